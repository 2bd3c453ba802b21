C     For the script leftover: a program that solves w' = -w twice, and
C     with STAND_IN a DGEXPV for order 1 that plays a leftover EXPOKIT.
#ifndef STAND_IN
      PROGRAM SOLVE
      DOUBLE PRECISION V(1), W(1), WSP(99)
      INTEGER IWSP(9), IFLAG, I
      EXTERNAL NEGATE
      V = 1
      DO 10 I = 1, 2
         CALL DGEXPV(1, 1, 1D0, V, W, 1D-9, 1D0, WSP, 99, IWSP, 9,
     &               NEGATE, 0, IFLAG)
         IF (ABS(W(1) - EXP(-1D0)) .GT. 1D-9) ERROR STOP 'wrong answer'
   10 CONTINUE
#ifdef ASKS
      CALL CONFIRM
#endif
      END

      SUBROUTINE NEGATE(X, Y)
      DOUBLE PRECISION X(1), Y(1)
      Y = -X
      END
#else
      SUBROUTINE DGEXPV(N, M, T, V, W, TOL, ANORM, WSP, LWSP, IWSP,
     &                  LIWSP, MATVEC, ITRACE, IFLAG)
      DOUBLE PRECISION T, V(1), W(1), TOL, ANORM, WSP(*), A(1)
      INTEGER IWSP(*)
      EXTERNAL MATVEC
      CALL MATVEC([1D0], A)
#ifdef CALLS_PADM
      CALL DGPADM(6, 1, T, A, 1, WSP, LWSP, IWSP, IEXPH, NS, IFLAG)
      W = WSP(IEXPH) * V
#else
      W = EXP(T * A) * V
#endif
      END
#endif
