C     DMEXPV on a stiff chain: seven switches that flip independently,
C     at rates from 0.1 to 1e5. The distribution is a product of seven
C     two-state ones, which are known in closed form.
      PROGRAM CHAIN
      INCLUDE 'state.inc'
      EXTERNAL FLIPS
      DOUBLE PRECISION ON, OFF, P(128), WSP(10000)
      INTEGER IWSP(32), I, J, K
      COMMON /RATES/ ON(7), OFF(7)
      DO 10 K = 1, 7
         OFF(K) = 10D0**(K - 2)
         ON(K) = OFF(K) / 10D0**MOD(K, 4)
   10 CONTINUE
C     The first switch never comes on, so half the states stay empty.
      ON(1) = 0
      DO 40 J = -3, 3, 2
         DO 30 K = 3, 13, 5
            CALL BEGIN('switches', 128, 10D0**J)
            TOL = 10D0**(-K)
            DO 20 I = 1, N
               P(I) = 0
   20       CONTINUE
            P(1) = 1
            CALL DMEXPV(128, 30, T, P, P, TOL, 1D0, WSP, 10000, IWSP,
     &                  32, FLIPS, 0, IFLAG)
            CALL FETCH(N, 1, P, W)
            CALL JUDGE(WSP)
   30    CONTINUE
   40 CONTINUE
      CALL MASSES
      CALL FINISH
      END

C     Bit k of i - 1 is the position of switch k in state i.
      SUBROUTINE FLIPS(X, Y)
      DOUBLE PRECISION X(0:127), Y(0:127), ON, OFF, FLOW
      INTEGER I, J, K
      COMMON /RATES/ ON(7), OFF(7)
      DO 10 I = 0, 127
         Y(I) = 0
   10 CONTINUE
      DO 30 K = 1, 7
         DO 20 I = 0, 127
            J = IBSET(I, K - 1)
            IF (J .EQ. I) GO TO 20
            FLOW = ON(K) * X(I) - OFF(K) * X(J)
            Y(I) = Y(I) - FLOW
            Y(J) = Y(J) + FLOW
   20    CONTINUE
   30 CONTINUE
      END

C     The rounding floor is taken as eps t |A|, with |A| = 2e5.
      SUBROUTINE JUDGE(WSP)
      DOUBLE PRECISION WSP(4), ON, OFF, Q, ERROR, LIMIT
      INTEGER I, K
      COMMON /RATES/ ON(7), OFF(7)
      INCLUDE 'state.inc'
      DO 20 I = 1, N
         FREE(I) = 1
         DO 10 K = 1, 7
            Q = ON(K) / (ON(K) + OFF(K))
            Q = Q * (1 - EXP(-(ON(K) + OFF(K)) * T))
            IF (.NOT. BTEST(I - 1, K - 1)) Q = 1 - Q
            FREE(I) = FREE(I) * Q
   10    CONTINUE
         IF (MOD(I, 2) .EQ. 0) CALL CHECK(W(I) .EQ. 0, 'an empty state')
   20 CONTINUE
      CALL EQUAL(IFLAG, 0, 'iflag')
      LIMIT = MAX(TOL * MIN(T, 1D0), 2.2D-16 * T * 2D5)
      CALL ATMOST(ERROR('DMEXPV'), LIMIT, 'error')
      CALL SUMSTO(1D0)
      CALL CHECK(WSP(3) .GE. 0 .AND. WSP(3) .LE. WSP(4), 'drifts')
      CALL ATMOST(WSP(4), LIMIT / N, 'summed drift')
      END

      SUBROUTINE SUMSTO(MASS)
      DOUBLE PRECISION MASS, TOTAL
      INTEGER I
      INCLUDE 'state.inc'
      TOTAL = 0
      DO 10 I = 1, N
         CALL CHECK(DBLE(W(I)) .GE. 0, 'no negative entry')
         TOTAL = TOTAL + DBLE(W(I))
   10 CONTINUE
      CALL ATMOST(ABS(TOTAL - MASS), 1D-14 * MASS, 'change of the sum')
      END

      SUBROUTINE MASSES
      INCLUDE 'state.inc'
      INTEGER I
C     A front that moves, ahead of which DGEXPV undershoots.
      CALL WALK('a sum other than 1', 100, 6D0, 5D0, 0.1D0)
      DO 10 I = 1, N
         V(I) = 0
   10 CONTINUE
      V(1) = 250
      CALL REFER(T)
      CALL OPTS(8, 1D-1)
      CALL SOLVES('DMEXPV')
      CALL SUMSTO(250D0)
      CALL CHECK(STATS(3) .GT. 0, 'the drift is reported')

C     No w is both accurate and of the same sum when mass leaks away.
      CALL WALK('not a generator', 20, 1D0, 2D0, 1D0)
      CALL PUT(20, 20, -1D0)
      CALL SOLVE('DMEXPV')
      CALL EQUAL(IFLAG, 2, 'iflag')
      CALL SUMSTO(1D0)
      END
