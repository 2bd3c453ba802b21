C     Inputs on which Krylov codes are known to go wrong.
      PROGRAM INPUTS
      CALL ZEROS
      CALL SMALL
      CALL KNOWN
      CALL SCALES
      CALL SPOTS
      CALL FINISH
      END

C     The answer is v + t u, and the statistics are numbers.
      SUBROUTINE PLAIN(NAME)
      CHARACTER*6 NAME
      INCLUDE 'state.inc'
      INTEGER I
      DO 10 I = 1, N
         FREE(I) = V(I)
         FORCED(I) = T * U(I)
   10 CONTINUE
      TOL = 1D-14
      CALL SOLVES(NAME)
      CALL CHECK(NCALLS .LE. 2, 'at most two products')
      DO 20 I = 1, 10
         IF (I .GT. 8 .AND. NAME(3:6) .EQ. 'PHIV') RETURN
         CALL ATMOST(ABS(STATS(I)), MAX(2D0, T), 'a statistic')
   20 CONTINUE
      END

      SUBROUTINE ZEROS
      INCLUDE 'state.inc'
      EXTERNAL PLAIN, SOLVES
      INTEGER I
      CALL WALK('t = 0', 10, 0D0, 2D0, 1D0)
      CALL EACH(PLAIN)
      CALL WALK('n = 0', 0, 1D0, 2D0, 1D0)
      CALL EACH(PLAIN)
      CALL WALK('A = 0', 10, 3D0, 0D0, 0D0)
      CALL EACH(PLAIN)
      CALL WALK('A v = 0 and A u = 0', 8, 3D0, 1D0, 1D0)
      DO 10 I = 1, N
         U(I) = -2
         V(I) = 0.125D0
   10 CONTINUE
      CALL EACH(PLAIN)
      CALL BEGIN('A = 0 and v = 0', 10, 3D0)
      MARKOV = .TRUE.
      CALL EACH(PLAIN)
      U(4) = 1
      CALL EACH(PLAIN)
      CALL WALK('v = 0', 10, 3D0, 2D0, 1D0)
      DO 20 I = 1, N
         V(I) = 0
   20 CONTINUE
      CALL REFER(T)
      CALL EACH(SOLVES)
      CALL BEGIN('v at rest', 10, 3D0)
      CALL DIAGON(-1D0, -10D0)
      DO 30 I = 1, N
         U(I) = I
   30 CONTINUE
      CALL REFER(T)
      CALL EACH(SOLVES)
      END

      SUBROUTINE FEW(NAME)
      CHARACTER*6 NAME
      INCLUDE 'state.inc'
      CALL OPTS(30, 1D-12)
      CALL SOLVES(NAME)
      CALL CHECK(NCALLS .LE. N + 2, 'a few products for m > n')
      M = N
      CALL SOLVES(NAME)
      CALL CHECK(NCALLS .LE. N + 2, 'a few products for m = n')
      END

      SUBROUTINE SMALL
      INCLUDE 'state.inc'
      EXTERNAL FEW
      INTEGER ORDER
      DO 10 ORDER = 1, 6
         CALL WALK('small n', ORDER, 2D0, 3D0, 1D0)
         CALL EACH(FEW)
         CALL PUT(1, ORDER, -0.7D0)
         MARKOV = .FALSE.
         CALL REFER(T)
         CALL EACH(FEW)
   10 CONTINUE
      END

C     Answers in closed form.
      SUBROUTINE KNOWN
      INCLUDE 'state.inc'
      EXTERNAL FEW
      INTEGER J
      CALL BEGIN('antidiagonal', 9, -0.1D0)
      DO 10 J = 1, 9
         CALL PUT(10 - J, J, DBLE(J - 5))
         V(J) = 1
         FREE(J) = COS(0.1D0 * (5 - J)) - SIN(0.1D0 * (5 - J))
         FORCED(J) = 0
   10 CONTINUE
      CALL EACH(FEW)
      CALL BEGIN('exchange', 2, ATAN(1D0))
      CALL PUT(1, 2, 1D0)
      CALL PUT(2, 1, 1D0)
      V(1) = 1
      FREE(1) = 1.3246090892520057D0
      FREE(2) = 0.8686709614860095D0
      CALL EACH(FEW)
      CALL SCALEA((0D0, -1D0))
      FREE(1) = SQRT(0.5D0)
      FREE(2) = (0D0, -1D0) * SQRT(0.5D0)
      CALL EACH(FEW)
      END

      SUBROUTINE SCALES
      INCLUDE 'state.inc'
      EXTERNAL SOLVES, BOTH, LOOSER
      INTEGER I
      CALL BEGIN('small A and long t', 100, 1D9)
      CALL DIAGON(-1D-9, -1D-7)
      DO 10 I = 1, N
         U(I) = 1D-9
         FREE(I) = EXP(-DBLE(I))
         FORCED(I) = (1 - FREE(I)) / I
   10 CONTINUE
      CALL EACH(SOLVES)
      CALL WALK('forward and back', 40, 1D0, 1D0, 0.5D0)
      CALL EACH(BOTH)
      CALL WALK('loose and tight', 100, 10D0, 2D0, 2D0)
      CALL EACH(LOOSER)
      END

C     The way back amplifies the first error by at most exp(3) < 21.
      SUBROUTINE BOTH(NAME)
      CHARACTER*6 NAME
      INCLUDE 'state.inc'
      COMPLEX*16 START(MAXN)
      DOUBLE PRECISION ERROR
      INTEGER I
      CALL OPTS(10, 1D-11)
      CALL SOLVE(NAME)
      DO 10 I = 1, N
         START(I) = V(I)
         V(I) = W(I)
   10 CONTINUE
      T = -1
      CALL SOLVE(NAME)
      CALL EQUAL(IFLAG, 0, 'iflag')
      T = 1
      DO 20 I = 1, N
         V(I) = START(I)
         FREE(I) = START(I)
         FORCED(I) = 0
   20 CONTINUE
      CALL ATMOST(ERROR(NAME), 22 * TOL, 'distance from v')
      END

      SUBROUTINE LOOSER(NAME)
      CHARACTER*6 NAME
      INCLUDE 'state.inc'
      INTEGER LOOSE
      CALL OPTS(30, 1D-3)
      CALL SOLVES(NAME)
      LOOSE = NCALLS
      TOL = 1D-10
      CALL SOLVES(NAME)
      CALL CHECK(LOOSE .LT. NCALLS, 'fewer products when loose')
      END

C     Where the published residual-time algorithm fails.
      SUBROUTINE SPOTS
      INCLUDE 'state.inc'
      EXTERNAL SOLVES
      INTEGER I
      CALL BEGIN('oscillating residual', 200, 48 * ATAN(1D0))
      DO 10 I = 1, N - 1
         CALL PUT(I + 1, I, -1D0)
         CALL PUT(I, I + 1, 1D0)
   10 CONTINUE
      U(1) = 1
      CALL REFER(T)
      CALL EACH(SOLVES)
      U(1) = 0
      V(1) = 1
      CALL REFER(T)
      CALL EACH(SOLVES)

C     The answer has norm 2.1e-22, and tol asks for six digits of it.
C     Scaling v by 1e15 lets tol stay above 2.22e-16.
      CALL BEGIN('decay', 200, 50D0)
      CALL DIAGON(-1D0, -5D0)
      DO 20 I = 1, N
         V(I) = 1D15
         FREE(I) = V(I) * EXP(T * A(I))
         FORCED(I) = 0
   20 CONTINUE
      TOL = 2D-13
      CALL EACH(SOLVES)

      CALL BEGIN('stiff', 200, 1D0)
      CALL DIAGON(-1D-2, -1D4)
      DO 30 I = 1, N
         U(I) = 1
         FREE(I) = EXP(A(I))
         FORCED(I) = (FREE(I) - 1) / A(I)
   30 CONTINUE
      TOL = 1D-7
      CALL EACH(SOLVES)
      END
