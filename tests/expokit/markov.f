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
            CALL DMEXPV(128, 30, T, P(1), P(1), TOL, 1D0, WSP(1), 10000,
     &                  IWSP, 32, FLIPS, 0, IFLAG)
            CALL FETCH(N, 1, P(1), W)
            CALL JUDGE(WSP)
   30    CONTINUE
   40 CONTINUE
      CALL MASSES
      CALL JUMPS
      CALL RESETS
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
      CALL NAMED('generator')
      CALL SUMSTO(1D0)
      END

C     From the first state of a queue, each state within m jumps has a
C     positive probability, however loose tol is and however short t.
      SUBROUTINE JUMPS
      INTEGER SIZE, LWSP
      PARAMETER (SIZE = 3000, LWSP = 32 * SIZE + 5 * 32 * 32 + 7)
      DOUBLE PRECISION P(SIZE), EXACT(SIZE), WSP(LWSP), DEATH, T
      INTEGER IWSP(32), IFLAG, N, M, I, J, K
      COMMON /QUEUES/ DEATH, N
      SAVE WSP
      EXTERNAL QUEUE
      INCLUDE 'tally.inc'
      TITLE = 'states within m jumps'
      DO 30 K = 0, 7
         N = MERGE(500, SIZE, BTEST(K, 0))
         M = MERGE(15, 30, BTEST(K, 1))
         DEATH = MERGE(0, 3, BTEST(K, 2))
         DO 20 J = -3, 1
            T = 10D0**J
            P = 0
            P(1) = 1
            CALL DMEXPV(N, M, T, P(1), P(1), 1D-4, 1D0, WSP(1), LWSP,
     &                  IWSP, 32, QUEUE, 0, IFLAG)
            CALL EQUAL(IFLAG, 0, 'iflag')
            CALL CHECK(ALL(P(1:M + 1) .GT. 0), 'positive')
            CALL CHECK(ALL(P .GE. 0), 'no negative entry')
            CALL ATMOST(ABS(SUM(P) - 1), 1D-14, 'change of the sum')
            IF (DEATH .GT. 0) GO TO 20
C           Without deaths the distribution is Poisson's.
            DO 10 I = 1, SIZE
               EXACT(I) = EXP((I - 1) * LOG(T) - T - LOG_GAMMA(DBLE(I)))
   10       CONTINUE
            CALL ATMOST(NORM2(P - EXACT), WSP(6), 'error')
            CALL ATMOST(MAXVAL(ABS(P(1:M + 1) / EXACT(1:M + 1) - 1)),
     &                  0.5D0, 'relative error of an entry')
   20    CONTINUE
   30 CONTINUE
      END

C     Births at the rate 1, and deaths at the rate DEATH.
      SUBROUTINE QUEUE(X, Y)
      DOUBLE PRECISION X(*), Y(*), DEATH, FLOW
      INTEGER N, I
      COMMON /QUEUES/ DEATH, N
      Y(1) = 0
      DO 10 I = 1, N - 1
         FLOW = X(I) - DEATH * X(I + 1)
         Y(I) = Y(I) - FLOW
         Y(I + 1) = FLOW
   10 CONTINUE
      END

C     Every state jumps to state i at the rate 1e11 i / (1 + ... + n).
C     Rounding errors of eps t |A| = 1e-5 change only the sum of w.
      SUBROUTINE RESETS
      DOUBLE PRECISION WSP(7000), P(500), ERROR
      INTEGER IWSP(32), I
      EXTERNAL RESET
      INCLUDE 'state.inc'
      CALL BEGIN('long at rest', 500, 1D0)
      DO 10 I = 1, N
         P(I) = MERGE(1, 0, I .EQ. 1)
         FREE(I) = I / 125250D0
   10 CONTINUE
      CALL DMEXPV(500, 10, T, P(1), P(1), TOL, 1D0, WSP(1), 7000, IWSP,
     &            12, RESET, 0, IFLAG)
      CALL FETCH(N, 1, P(1), W)
      CALL EQUAL(IFLAG, 0, 'iflag')
      CALL ATMOST(ERROR('DMEXPV'), WSP(6), 'error')
      CALL ATMOST(WSP(6), TOL, 'summed error')
      END

      SUBROUTINE RESET(X, Y)
      DOUBLE PRECISION X(500), Y(500)
      INTEGER I
      Y = 1D11 * (SUM(X) * (/(I, I = 1, 500)/) / 125250 - X)
      END
