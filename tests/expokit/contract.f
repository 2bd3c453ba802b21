C     What a successful call of each Krylov routine promises.
      PROGRAM PROMIS
      INCLUDE 'state.inc'
      EXTERNAL SOLVES, DIMENS, TOLS, FLOORS, NORMS, ALIASD, TRACES
      EXTERNAL COUNTS, BREAKS
      INTEGER K
      CALL WALK('symmetric', 30, 2D0, 3D0, 3D0)
      CALL EACH(DIMENS)
      CALL WALK('not symmetric', 30, 2D0, 5D0, 1D0)
      CALL EACH(DIMENS)
      CALL WALK('tolerances', 50, 4D0, 2D0, 2D0)
      CALL EACH(TOLS)
      CALL WALK('short time', 50, 1D-3, 4D3, 1D3)
      CALL EACH(TOLS)
      CALL WALK('negative time', 50, -0.5D0, 1D0, 0.5D0)
      CALL EACH(TOLS)
      CALL WALK('complex', 50, 2D0, 2D0, 2D0)
      CALL SCALEA((0.6D0, -0.8D0))
      DO 10 K = 1, N
         V(K) = V(K) * EXP(DCMPLX(0, K))
         U(K) = U(K) * (0.8D0, 0.6D0)
   10 CONTINUE
      CALL REFER(T)
      CALL EACH(TOLS)
      CALL EACH(FLOORS)
      CALL WALK('rounding floor', 50, 2D0, 2D0, 1D0)
      CALL EACH(FLOORS)
      CALL WALK('anorm', 30, 1D0, 2D0, 1D0)
      CALL EACH(NORMS)
      CALL WALK('shared arrays', 40, 5D0, 3D0, 1D0)
      CALL EACH(ALIASD)
      CALL WALK('trace', 40, 5D0, 3D0, 1D0)
      CALL EACH(TRACES)
      CALL WALK('statistics', 60, 8D0, 6D0, 0D0)
      CALL EACH(COUNTS)
      CALL WALK('statistics backwards', 60, -1D0, 1D0, 0.5D0)
      CALL EACH(COUNTS)
      DO 20 K = -12, 12, 12
         CALL BEGIN('breakdown', 40, 10D0**(-K))
         CALL DIAGON(-1D0 / T, -40D0 / T)
         CALL EACH(BREAKS)
   20 CONTINUE
      CALL CONSTS
      CALL FINISH
      END

C     Any m will do, on either side of n.
      SUBROUTINE DIMENS(NAME)
      CHARACTER*6 NAME
      INCLUDE 'state.inc'
      INTEGER K, MS(7)
      DOUBLE PRECISION LIMITS(7)
      DATA MS /1, 2, 5, 29, 30, 31, 55/
      DATA LIMITS /1D-1, 1D-3, 5 * 1D-10/
      DO 10 K = 1, 7
         CALL OPTS(MS(K), LIMITS(K))
         CALL SOLVES(NAME)
   10 CONTINUE
      END

C     Only a tol of at most 2.22e-16 is replaced.
      SUBROUTINE TOLS(NAME)
      CHARACTER*6 NAME
      INCLUDE 'state.inc'
      INTEGER K
      DOUBLE PRECISION GIVEN(6)
      DATA GIVEN /1D-2, 1D-6, 1D-10, 2.22D-16, 0D0, -1D0/
      DO 10 K = 1, 6
         CALL OPTS(12, GIVEN(K))
         CALL SOLVES(NAME)
         IF (K .GT. 3) TOL = 1.4901161193847656D-8
         CALL CHECK(TOLOUT .EQ. TOL, 'tol on return')
   10 CONTINUE
      END

C     A tolerance below the rounding floor gives full precision.
      SUBROUTINE FLOORS(NAME)
      CHARACTER*6 NAME
      DOUBLE PRECISION ERROR
      INCLUDE 'state.inc'
      CALL OPTS(30, 2.3D-16)
      CALL SOLVE(NAME)
      CALL EQUAL(IFLAG, 0, 'iflag')
      CALL CHECK(TOLOUT .EQ. TOL, 'tol on return')
      CALL ATMOST(ERROR(NAME), 2D-14, 'error')
      CALL ATMOST(ERROR(NAME), STATS(6), 'rounding is in the sum')
      CALL ATMOST(STATS(6), STATS(5) * ISTATS(4) * (1 + 1D-12),
     &            'rounding is in the largest local error')
      END

      SUBROUTINE NORMS(NAME)
      CHARACTER*6 NAME
      INCLUDE 'state.inc'
      DOUBLE PRECISION OVER0, GUESS(3)
      COMPLEX*16 FIRST
      INTEGER K
      GUESS(1) = 0
      GUESS(2) = 1D300
      GUESS(3) = OVER0(0D0)
      CALL OPTS(10, 1D-6)
      CALL SOLVES(NAME)
      FIRST = W(N)
      DO 10 K = 1, 3
         ANORM = GUESS(K)
         CALL SOLVES(NAME)
         CALL CHECK(W(N) .EQ. FIRST, 'the same bits for any anorm')
   10 CONTINUE
      END

      SUBROUTINE ALIASD(NAME)
      CHARACTER*6 NAME
      INCLUDE 'state.inc'
      CHARACTER*3 WAYS(4)
      INTEGER I, K
      DATA WAYS /'VW', 'UW', 'UV', 'UVW'/
      CALL OPTS(8, 1D-9)
      DO 20 K = 1, 4
         SHARED = WAYS(K)
         DO 10 I = 1, N
            U(I) = COS(DBLE(I))
            IF (K .GT. 2) U(I) = V(I)
   10    CONTINUE
         CALL REFER(T)
         CALL SOLVES(NAME)
         IF (NAME(3:6) .EQ. 'EXPV') RETURN
   20 CONTINUE
      END

      SUBROUTINE TRACES(NAME)
      CHARACTER*6 NAME
      INCLUDE 'state.inc'
      INTEGER K
      DO 10 K = 6, 40, 34
         CALL OPTS(K, 1D-8)
         ITRACE = 7 - K
         CALL SOLVES(NAME)
         CALL CHECK(NOUT .GT. 0, 'a trace is written')
         CALL EQUAL(NOUT, ISTATS(4), 'one line a cycle')
   10 CONTINUE
      END

      SUBROUTINE COUNTS(NAME)
      CHARACTER*6 NAME
      INCLUDE 'state.inc'
      DOUBLE PRECISION MEAN, BEFOR, AFTR, ERROR
      INTEGER I
      CALL OPTS(6, 1D-8)
      CALL SOLVES(NAME)
      CALL CHECK(ISTATS(2) .GE. ISTATS(4), 'small exponentials')
      CALL CHECK(ISTATS(3) .GT. 0, 'squarings')
      CALL CHECK(ISTATS(4) .GE. 1 .AND. ISTATS(5) .GE. 0, 'steps')
      CALL EQUAL(ISTATS(6), 0, 'no breakdown')
      CALL EQUAL(ISTATS(7), M, 'basis size')
      MEAN = ABS(T) / ISTATS(4)
      CALL CHECK(STATS(1) .GT. 0, 'the shortest step is unsigned')
      CALL ATMOST(STATS(1), MEAN * (1 + 1D-12), 'shortest step')
      CALL ATMOST(MEAN * (1 - 1D-12), STATS(2), 'longest step')
      CALL ATMOST(STATS(2), ABS(T), 'longest step')
      IF (NAME .NE. 'DMEXPV') THEN
         CALL CHECK(STATS(3) .EQ. 0 .AND. STATS(4) .EQ. 0, 'drift')
      END IF
      CALL ATMOST(ERROR(NAME), STATS(6), 'summed error')
      CALL CHECK(STATS(5) .GT. 0, 'largest local error')
      CALL ATMOST(STATS(5), STATS(6), 'largest local error')
      CALL ATMOST(STATS(6), TOL, 'summed error')
      CALL CHECK(STATS(7) .EQ. 0, 'start of the breakdown step')
      IF (NAME(3:6) .EQ. 'PHIV') RETURN
      BEFOR = 0
      AFTR = 0
      DO 10 I = 1, N
         BEFOR = HYPOT(BEFOR, ABS(V(I)))
         AFTR = HYPOT(AFTR, ABS(FREE(I)))
   10 CONTINUE
      CALL ATMOST(ABS(STATS(10) - AFTR / BEFOR), 1D-7, 'final growth')
C     In both problems the norm only grows.
      CALL ATMOST(ABS(STATS(9) - STATS(10)), 1D-7, 'largest growth')
      END

C     u and v lie in an invariant subspace of dimension 3.
      SUBROUTINE BREAKS(NAME)
      CHARACTER*6 NAME
      INCLUDE 'state.inc'
      INTEGER I
      DO 10 I = 1, N
         IF (I .GT. 3) V(I) = 0
         U(I) = V(I) * 5 / T
   10 CONTINUE
      CALL REFER(T)
      CALL OPTS(10, 1D-12 / MIN(1D0, T))
      CALL SOLVES(NAME)
      CALL EQUAL(ISTATS(6), 1, 'breakdown')
      CALL EQUAL(ISTATS(7), 3, 'basis size')
      CALL CHECK(STATS(7) .EQ. 0, 'start of the breakdown step')
      IF (NAME(3:6) .EQ. 'PHIV') RETURN
      CALL CHECK(STATS(9) .EQ. 1 .AND. STATS(10) .LT. 0.3D0, 'growth')
      END

C     Constants lie in read-only memory, so a write to one would crash.
      SUBROUTINE CONSTS
      INCLUDE 'state.inc'
      DOUBLE PRECISION X(20), Y(20), WSP(700), ERROR
      INTEGER IWSP(9)
      EXTERNAL DMATV
      CALL WALK('constants', 20, 2D0, 2D0, 1D0)
      CALL STORE(20, 1, V, X)
      CALL DGEXPV(20, 7, 2D0, X, Y, 1D-7, 1D0, WSP, 700, IWSP, 9,
     &            DMATV, 0, IFLAG)
      CALL FETCH(20, 1, Y, W)
      CALL EQUAL(IFLAG, 0, 'iflag')
      CALL ATMOST(ERROR('DGEXPV'), 1D-7, 'error')
      END
