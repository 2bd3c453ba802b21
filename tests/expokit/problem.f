C     Builds the problem in COMMON, with answers that owe nothing to
C     the library.

C     Starts a case: A = 0, u = 0, v = 0 and ordinary options.
      SUBROUTINE BEGIN(NAME, ORDER, TIME)
      CHARACTER*(*) NAME
      INTEGER ORDER, I
      DOUBLE PRECISION TIME
      INCLUDE 'state.inc'
      INCLUDE 'tally.inc'
      TITLE = NAME
      N = ORDER
      T = TIME
      NZ = 0
      MARKOV = .FALSE.
      DO 10 I = 1, MAXN
         U(I) = 0
         V(I) = 0
   10 CONTINUE
      CALL OPTS(30, 1D-9)
      END

      SUBROUTINE OPTS(KRYLOV, LIMIT)
      INTEGER KRYLOV
      DOUBLE PRECISION LIMIT
      INCLUDE 'state.inc'
      M = KRYLOV
      TOL = LIMIT
      ANORM = 1
      ITRACE = 0
      LESSW = 0
      LESSI = 0
      BADAT = 0
      SHARED = ' '
      END

C     Adds X to A(I, J).
      SUBROUTINE PUT(I, J, X)
      INTEGER I, J
      DOUBLE PRECISION X
      INCLUDE 'state.inc'
      NZ = NZ + 1
      IA(NZ) = I
      JA(NZ) = J
      A(NZ) = X
      END

      SUBROUTINE SCALEA(Z)
      COMPLEX*16 Z
      INTEGER K
      INCLUDE 'state.inc'
      DO 10 K = 1, NZ
         A(K) = Z * A(K)
   10 CONTINUE
      END

C     A random walk with the rates UP and DOWN, from a distribution v
C     and with a source u. It suits all nine routines.
      SUBROUTINE WALK(NAME, ORDER, TIME, UP, DOWN)
      CHARACTER*(*) NAME
      INTEGER ORDER, I
      DOUBLE PRECISION TIME, UP, DOWN
      INCLUDE 'state.inc'
      CALL BEGIN(NAME, ORDER, TIME)
      MARKOV = T .GE. 0
      DO 10 I = 1, N - 1
         CALL PUT(I + 1, I, UP)
         CALL PUT(I, I, -UP)
         CALL PUT(I, I + 1, DOWN)
         CALL PUT(I + 1, I + 1, -DOWN)
   10 CONTINUE
      DO 20 I = 1, N
         V(I) = DBLE(2 * I) / (N * (N + 1))
         U(I) = SIN(DBLE(I * I)) / N
   20 CONTINUE
      CALL REFER(T)
      END

C     A = diag(FIRST ... LAST) and v = ones.
      SUBROUTINE DIAGON(FIRST, LAST)
      DOUBLE PRECISION FIRST, LAST
      INTEGER I
      INCLUDE 'state.inc'
      DO 10 I = 1, N
         CALL PUT(I, I, FIRST + (LAST - FIRST) * (I - 1) / (N - 1))
         V(I) = 1
   10 CONTINUE
      END

      SUBROUTINE TIMESA(X, Y)
      COMPLEX*16 X(*), Y(*)
      INTEGER I, K
      INCLUDE 'state.inc'
      DO 10 I = 1, N
         Y(I) = 0
   10 CONTINUE
      DO 20 K = 1, NZ
         Y(IA(K)) = Y(IA(K)) + A(K) * X(JA(K))
   20 CONTINUE
      END

C     Sets FREE and FORCED for the time S.
      SUBROUTINE REFER(S)
      DOUBLE PRECISION S
      INCLUDE 'state.inc'
      COMPLEX*16 ZERO(MAXN)
      DATA ZERO /MAXN * (0D0, 0D0)/
      CALL TAYLOR(S, ZERO, V, FREE)
      CALL TAYLOR(S, U, ZERO, FORCED)
      END

C     Integrates y' = A y + G from Y0 to the time S. Steps have
C     |h A| <= 2, where 25 terms leave an error below 1e-18.
      SUBROUTINE TAYLOR(S, G, Y0, Y)
      DOUBLE PRECISION S, H, NORM
      COMPLEX*16 G(*), Y0(*), Y(*)
      INCLUDE 'state.inc'
      COMPLEX*16 TERM(MAXN), NEXT(MAXN)
      DOUBLE PRECISION COLUMN(MAXN)
      INTEGER I, K, STEP, NSTEPS
      DO 10 I = 1, N
         Y(I) = Y0(I)
         COLUMN(I) = 0
   10 CONTINUE
      NORM = 0
      DO 20 K = 1, NZ
         COLUMN(JA(K)) = COLUMN(JA(K)) + ABS(A(K))
         NORM = MAX(NORM, COLUMN(JA(K)))
   20 CONTINUE
      NSTEPS = 1 + INT(ABS(S) * NORM / 2)
      H = S / NSTEPS
      DO 50 STEP = 1, NSTEPS
         CALL TIMESA(Y, NEXT)
         DO 40 K = 1, 25
            DO 30 I = 1, N
               IF (K .EQ. 1) NEXT(I) = NEXT(I) + G(I)
               TERM(I) = NEXT(I) * (H / K)
               Y(I) = Y(I) + TERM(I)
   30       CONTINUE
            CALL TIMESA(TERM, NEXT)
   40    CONTINUE
   50 CONTINUE
      END
