C     Callbacks as people write them. In all, state i passes its
C     contents to state i + 1 at the rate 1, and the last one absorbs.
      PROGRAM CALLBK
      INTEGER N, I
      PARAMETER (N = 500)
      DOUBLE PRECISION FIRST(N), LAST(N), EVEN(N), SPREAD(N)
      EXTERNAL ADDS, SKIPS, PARTLY, ZERO, MINUS0, ADDS0
      DO 10 I = 1, N
         FIRST(I) = 0
         LAST(I) = 0
         EVEN(I) = 1
         SPREAD(I) = EXP((I - 1) * LOG(9D0) - 9 - LOG_GAMMA(DBLE(I)))
   10 CONTINUE
      FIRST(1) = 1
      LAST(N) = 1
      CALL GIVES('adds into y', ADDS, FIRST, SPREAD)
      CALL GIVES('adds, and A v = 0', ADDS, LAST, LAST)
      CALL GIVES('skips zeros', SKIPS, FIRST, SPREAD)
      CALL GIVES('skips zeros, and A v = 0', SKIPS, LAST, LAST)
      CALL GIVES('leaves entries unwritten', PARTLY, FIRST, SPREAD)
      CALL GIVES('A = 0', ZERO, EVEN, EVEN)
      CALL GIVES('A = -0', MINUS0, EVEN, EVEN)
      CALL GIVES('subtracts 0 x', ADDS0, EVEN, EVEN)
      CALL EDITS(FIRST)
      CALL SHIFTS(FIRST)
      CALL FINISH
      END

      SUBROUTINE GIVES(NAME, MATVEC, V, EXACT)
      CHARACTER*(*) NAME
      EXTERNAL MATVEC
      DOUBLE PRECISION V(500), EXACT(500), W(500), WSP(7500), OVER0
      INTEGER IWSP(13), IFLAG, NOUT, NCALLS
      COMMON /COUNTS/ NCALLS
      INCLUDE 'tally.inc'
      TITLE = NAME
      WSP = OVER0(0D0)
      NCALLS = 0
      CALL BEFORE('DGEXPV')
      CALL DGEXPV(500, 10, 9D0, V, W, 1D-9, 1D0, WSP, 7500, IWSP, 12,
     &            MATVEC, 0, IFLAG)
      CALL AFTER(IFLAG, NOUT)
      CALL EQUAL(IFLAG, 0, 'iflag')
      CALL ATMOST(NORM2(W - EXACT), 1D-9, 'error')
      CALL EQUAL(IWSP(1), NCALLS, 'products')
      END

C     A callback with the arguments (n, x, y) is refused.
      SUBROUTINE EDITS(V)
      DOUBLE PRECISION V(500), W(500), WSP(7500)
      INTEGER IWSP(13), IFLAG, NOUT, K
      EXTERNAL EDITED
      INCLUDE 'tally.inc'
      TITLE = 'an edited callback'
      DO 10 K = 1, 2
         W = 0
         IF (K .EQ. 1) THEN
            CALL BEFORE('DGEXPV')
            CALL DGEXPV(500, 10, 9D0, V, W, 1D-9, 1D0, WSP, 7500, IWSP,
     &                  12, EDITED, 0, IFLAG)
         ELSE
            CALL BEFORE('DGPHIV')
            CALL DGPHIV(500, 10, 9D0, V, V, W, 1D-9, 1D0, WSP, 7500,
     &                  IWSP, 13, EDITED, 0, IFLAG)
         END IF
         CALL AFTER(IFLAG, NOUT)
         CALL EQUAL(IFLAG, -7, 'iflag')
         CALL NAMED('never writes y')
         CALL CHECK(ALL(W .NE. W), 'w is NaN')
   10 CONTINUE
      END

C     So is one with a boundary value inside.
      SUBROUTINE SHIFTS(V)
      DOUBLE PRECISION V(500), W(500), WSP(7500)
      INTEGER IWSP(13), IFLAG, NOUT
      EXTERNAL AFFINE
      INCLUDE 'tally.inc'
      TITLE = 'an affine callback'
      CALL BEFORE('DGEXPV')
      CALL DGEXPV(500, 10, 9D0, V, W, 1D-9, 1D0, WSP, 7500, IWSP, 12,
     &            AFFINE, 0, IFLAG)
      CALL AFTER(IFLAG, NOUT)
      CALL EQUAL(IFLAG, -7, 'iflag')
      CALL NAMED('not linear')
      CALL CHECK(ALL(W .NE. W), 'w is NaN')
      END

      SUBROUTINE AFFINE(X, Y)
      DOUBLE PRECISION X(500), Y(500)
      Y = 0
      Y(1) = 2
      CALL ADDS(X, Y)
      END

C     What matvec(n, x, y) sees. Any n above 0 would send it through a
C     pointer that nobody passed.
      SUBROUTINE EDITED(N, X)
      INTEGER*4 N
      DOUBLE PRECISION X(*)
      IF (N .GT. 0) WRITE (0, *) 'matvec got n =', N, X(1)
      END

      SUBROUTINE TALLY1
      INTEGER NCALLS
      COMMON /COUNTS/ NCALLS
      NCALLS = NCALLS + 1
      END

      SUBROUTINE ADDS(X, Y)
      DOUBLE PRECISION X(500), Y(500)
      CALL TALLY1
      Y(1:499) = Y(1:499) - X(1:499)
      Y(2:500) = Y(2:500) + X(1:499)
      END

      SUBROUTINE SKIPS(X, Y)
      DOUBLE PRECISION X(500), Y(500)
      INTEGER I
      CALL TALLY1
      DO 10 I = 1, 499
         IF (X(I) .EQ. 0) GO TO 10
         Y(I) = Y(I) - X(I)
         Y(I + 1) = Y(I + 1) + X(I)
   10 CONTINUE
      END

C     The rows beyond 400, where nothing arrives in time, are zero.
      SUBROUTINE PARTLY(X, Y)
      DOUBLE PRECISION X(500), Y(500)
      CALL TALLY1
      Y(1) = -X(1)
      Y(2:400) = X(1:399) - X(2:400)
      END

      SUBROUTINE ZERO(X, Y)
      DOUBLE PRECISION X(500), Y(500)
      CALL TALLY1
      Y = 0 * ABS(X)
      END

      SUBROUTINE MINUS0(X, Y)
      DOUBLE PRECISION X(500), Y(500)
      CALL TALLY1
      Y = SIGN(0 * X, -1D0)
      END

      SUBROUTINE ADDS0(X, Y)
      DOUBLE PRECISION X(500), Y(500)
      CALL TALLY1
      Y = Y - 0 * X
      END
