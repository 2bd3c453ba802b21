C     Assertions. A failure is printed with the titles of the case and
C     of the routine, and makes FINISH end the program with status 1.

      BLOCK DATA NONE
      INCLUDE 'tally.inc'
      DATA NCHECK, NFAIL /0, 0/, TITLE, CALLED /' ', ' '/
      END

C     With 8-byte integers, flang 19 keeps comparisons at 4 bytes.
      SUBROUTINE CHECK(HOLDS, CLAIM)
      LOGICAL(KIND(0 .EQ. 0)) HOLDS
      CHARACTER*(*) CLAIM
      INCLUDE 'tally.inc'
      NCHECK = NCHECK + 1
      IF (HOLDS) RETURN
      NFAIL = NFAIL + 1
      WRITE (0, '(6A)') 'FAILED ', TITLE, ' ', CALLED, ': ', CLAIM
      END

      SUBROUTINE ATMOST(X, LIMIT, WHAT)
      DOUBLE PRECISION X, LIMIT
      CHARACTER*(*) WHAT
      CALL CHECK(X .LE. LIMIT, WHAT)
      IF (.NOT. X .LE. LIMIT) WRITE (0, *) X, ' is above ', LIMIT
      END

      SUBROUTINE EQUAL(I, WANTED, WHAT)
      INTEGER I, WANTED
      CHARACTER*(*) WHAT
      CALL CHECK(I .EQ. WANTED, WHAT)
      IF (I .NE. WANTED) WRITE (0, *) I, ' is not ', WANTED
      END

C     Starts a call of the routine NAME, and listens to what it writes.
      SUBROUTINE BEFORE(NAME)
      CHARACTER*6 NAME
      INCLUDE 'tally.inc'
      CALLED = NAME
      CALL LISTEN
      END

C     Ends it. Only 2 and a negative flag come with output on stderr:
C     one line that names the routine. NOUT counts the lines on stdout.
      SUBROUTINE AFTER(IFLAG, NOUT)
      INTEGER IFLAG, NOUT
      INTEGER*4 LINES(2)
      INCLUDE 'tally.inc'
      CALL HEARD(LINES, CAUSE)
      NOUT = LINES(1)
      IF (IFLAG .LT. 0 .OR. IFLAG .EQ. 2) THEN
         CALL CHECK(LINES(2) .EQ. 1, 'one line on stderr')
         CALL NAMED(CALLED)
      ELSE
         CALL CHECK(LINES(2) .EQ. 0, CAUSE)
      END IF
      END

C     The latest line on stderr holds WORD.
      SUBROUTINE NAMED(WORD)
      CHARACTER*(*) WORD
      INCLUDE 'tally.inc'
      CALL CHECK(INDEX(CAUSE, WORD) .GT. 0, CAUSE)
      END

      SUBROUTINE FINISH
      INCLUDE 'tally.inc'
      WRITE (*, '(I0, A, I0, A)') NCHECK, ' checks, ', NFAIL, ' failed'
      IF (NFAIL .GT. 0 .OR. NCHECK .EQ. 0) STOP 1
      END

C     NaN for X = 0, or else infinity.
      DOUBLE PRECISION FUNCTION OVER0(X)
      DOUBLE PRECISION X
      OVER0 = X / (X - X)
      END

C     Copies Z to X, as real entries for NP = 1 or complex for NP = 2.
      SUBROUTINE STORE(N, NP, Z, X)
      INTEGER N, NP, I
      COMPLEX*16 Z(*)
      DOUBLE PRECISION X(NP, *)
      DO 10 I = 1, N
         X(NP, I) = DIMAG(Z(I))
         X(1, I) = DBLE(Z(I))
   10 CONTINUE
      END

C     The reverse of STORE.
      SUBROUTINE FETCH(N, NP, X, Z)
      INTEGER N, NP, I
      DOUBLE PRECISION X(NP, *)
      COMPLEX*16 Z(*)
      DO 10 I = 1, N
         Z(I) = X(1, I)
         IF (NP .EQ. 2) Z(I) = DCMPLX(X(1, I), X(NP, I))
   10 CONTINUE
      END
