C     Every flag other than 0, from each Krylov routine.
      PROGRAM FAILS
      INCLUDE 'state.inc'
      EXTERNAL SIZES, VALUES, OVERFL, LIMIT, AMPLIF
      CALL WALK('sizes', 20, 1D0, 2D0, 1D0)
      CALL EACH(SIZES)
      CALL WALK('values', 20, 1D0, 2D0, 1D0)
      CALL EACH(VALUES)
      CALL BEGIN('overflow', 3, 1D0)
      CALL DIAGON(1D3, 2D3)
      CALL EACH(OVERFL)
      CALL WALK('work limit', 410, 50D0, 1D0, 1D0)
      CALL EACH(LIMIT)
      CALL WALK('amplified errors', 40, 0D0, 1D0, 1D0)
      CALL EACH(AMPLIF)
      CALL WRAPS
      CALL FINISH
      END

C     The call fails with FLAG and names WORD. w is NaN, unless it is
C     an input. The options are then put back.
      SUBROUTINE REFUSE(NAME, FLAG, WORD)
      CHARACTER*(*) NAME, WORD
      INTEGER FLAG, I
      INCLUDE 'state.inc'
      CALL SOLVE(NAME)
      CALL EQUAL(IFLAG, FLAG, WORD)
      CALL NAMED(WORD)
      DO 10 I = 1, N
         IF (SHARED .EQ. ' ') CALL CHECK(W(I) .NE. W(I), 'w is NaN')
         IF (SHARED .EQ. 'VW') CALL CHECK(W(I) .EQ. V(I), 'v is kept')
         IF (SHARED .EQ. 'UW') CALL CHECK(W(I) .EQ. U(I), 'u is kept')
   10 CONTINUE
      CALL OPTS(8, 1D-9)
      END

      SUBROUTINE SIZES(NAME)
      CHARACTER*6 NAME
      INCLUDE 'state.inc'
      LESSW = 1
      CALL REFUSE(NAME, -1, 'lwsp')
      LESSI = 1
      CALL REFUSE(NAME, -2, 'liwsp')
      M = 0
      CALL REFUSE(NAME, -3, 'm is 0')
      M = -1
      SHARED = 'VW'
      CALL REFUSE(NAME, -3, 'm is -1')
      IF (NAME(3:6) .EQ. 'PHIV') SHARED = 'UW'
      LESSW = 1
      CALL REFUSE(NAME, -1, 'lwsp')
      N = -1
      CALL REFUSE(NAME, -3, 'n is -1')
      N = 20
      END

C     NaN, and then infinity, in each input and from the callback.
      SUBROUTINE VALUES(NAME)
      CHARACTER*6 NAME
      DOUBLE PRECISION OVER0
      COMPLEX*16 KEPT
      INTEGER K, J
      INCLUDE 'state.inc'
      DO 20 K = 0, 1
         BAD = OVER0(DBLE(K))
         T = BAD
         CALL REFUSE(NAME, -4, 't holds')
         T = 1
         TOL = -BAD
         CALL REFUSE(NAME, -4, 'tol holds')
         KEPT = V(7)
         V(7) = BAD
         CALL REFUSE(NAME, -4, 'v')
         V(7) = KEPT
         KEPT = U(20)
         U(20) = BAD
         IF (NAME(3:6) .EQ. 'PHIV') CALL REFUSE(NAME, -4, 'u')
         U(20) = KEPT
         DO 10 J = 1, 13, 3
            BADAT = J
            CALL REFUSE(NAME, -4, 'NaN')
   10    CONTINUE
         BADAT = 13
         SHARED = 'VW'
         CALL REFUSE(NAME, -4, 'NaN')
   20 CONTINUE
      CALL SOLVES(NAME)
      END

      SUBROUTINE OVERFL(NAME)
      CHARACTER*6 NAME
      CALL REFUSE(NAME, -6, 'overflow')
      END

C     One vector cannot reach this tolerance within the work limit, and
C     the order is too large for the dense way.
      SUBROUTINE LIMIT(NAME)
      CHARACTER*6 NAME
      DOUBLE PRECISION ERROR
      INCLUDE 'state.inc'
      CALL OPTS(1, 1D-10)
      CALL SOLVE(NAME)
      CALL EQUAL(IFLAG, 1, 'iflag')
      CALL CHECK(STATS(8) .GE. 0 .AND. STATS(8) .LT. T, 'time reached')
      CALL REFER(STATS(8))
      CALL ATMOST(ERROR(NAME), TOL, 'error at the time reached')
      END

C     Diffusion backwards from its slowest mode. The answer is of order
C     1, but rounding errors grow by exp(60).
      SUBROUTINE AMPLIF(NAME)
      CHARACTER*6 NAME
      INTEGER I
      INCLUDE 'state.inc'
      DO 10 I = 1, N
         U(I) = 0
         V(I) = 1 + COS(4 * ATAN(1D0) * (I - 0.5D0) / N)
   10 CONTINUE
      T = -15
      CALL SOLVE(NAME)
      CALL EQUAL(IFLAG, 2, 'iflag')
      CALL NAMED('the error may be')
      END

C     n (m + 2) is 2**32, which is 0 in 32 bits. The vector is both v
C     and w, so the routine has no cause to touch it.
      SUBROUTINE WRAPS
      DOUBLE PRECISION X(1), WSP(6000)
      INTEGER IWSP(32), IFLAG, NOUT
      EXTERNAL DMATV
      CALL BEGIN('sizes beyond 32 bits', 0, 1D0)
      CALL BEFORE('DGEXPV')
      CALL DGEXPV(134217728, 30, 1D0, X, X, 1D-6, 1D0, WSP, 6000,
     &            IWSP, 32, DMATV, 0, IFLAG)
      CALL AFTER(IFLAG, NOUT)
      CALL EQUAL(IFLAG, -1, 'iflag')
      CALL NAMED('4294972423')
      END
