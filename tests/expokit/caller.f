C     Calls any of the nine Krylov routines on the problem in COMMON.

C     Calls ACTION(NAME) for each routine that suits the problem.
      SUBROUTINE EACH(ACTION)
      EXTERNAL ACTION
      INCLUDE 'state.inc'
      CHARACTER*6 NAMES(9)
      LOGICAL ISREAL
      INTEGER K
      DATA NAMES /'ZGPHIV', 'ZHPHIV', 'ZGEXPV', 'ZHEXPV', 'DGPHIV',
     &            'DSPHIV', 'DGEXPV', 'DSEXPV', 'DMEXPV'/
      ISREAL = .TRUE.
      DO 10 K = 1, NZ
         IF (DIMAG(A(K)) .NE. 0) ISREAL = .FALSE.
   10 CONTINUE
      DO 20 K = 1, 9
         IF (K .GT. 4 .AND. .NOT. ISREAL) RETURN
         IF (K .LT. 9 .OR. MARKOV) CALL ACTION(NAMES(K))
   20 CONTINUE
      END

C     The routine succeeds, and keeps its promise about the error.
      SUBROUTINE SOLVES(NAME)
      CHARACTER*6 NAME
      DOUBLE PRECISION ERROR
      INCLUDE 'state.inc'
      CALL SOLVE(NAME)
      CALL EQUAL(IFLAG, 0, 'iflag')
      CALL ATMOST(ERROR(NAME), TOLOUT * MIN(1D0, ABS(T)), 'error')
      CALL ATMOST(ERROR(NAME), STATS(6), 'error beside wsp(6)')
      CALL CHECK(STATS(8) .EQ. T, 'time reached')
      END

      DOUBLE PRECISION FUNCTION ERROR(NAME)
      CHARACTER*6 NAME
      COMPLEX*16 EXACT
      INTEGER I
      INCLUDE 'state.inc'
      ERROR = 0
      DO 10 I = 1, N
         EXACT = FREE(I)
         IF (NAME(3:6) .EQ. 'PHIV') EXACT = EXACT + FORCED(I)
         ERROR = HYPOT(ERROR, ABS(W(I) - EXACT))
   10 CONTINUE
      END

      SUBROUTINE SOLVE(NAME)
      CHARACTER*6 NAME
      EXTERNAL DGPHIV, DSPHIV, ZGPHIV, ZHPHIV, DMATV, ZMATV
      EXTERNAL DGEXPV, DSEXPV, DMEXPV, ZGEXPV, ZHEXPV
      IF (NAME .EQ. 'DGPHIV') CALL GUARD(NAME, DGPHIV, DMATV, 1)
      IF (NAME .EQ. 'DSPHIV') CALL GUARD(NAME, DSPHIV, DMATV, 1)
      IF (NAME .EQ. 'DGEXPV') CALL GUARD(NAME, DGEXPV, DMATV, 1)
      IF (NAME .EQ. 'DSEXPV') CALL GUARD(NAME, DSEXPV, DMATV, 1)
      IF (NAME .EQ. 'DMEXPV') CALL GUARD(NAME, DMEXPV, DMATV, 1)
      IF (NAME(1:1) .EQ. 'D') RETURN
      IF (NAME .EQ. 'ZGPHIV') CALL GUARD(NAME, ZGPHIV, ZMATV, 2)
      IF (NAME .EQ. 'ZHPHIV') CALL GUARD(NAME, ZHPHIV, ZMATV, 2)
      IF (NAME .EQ. 'ZGEXPV') CALL GUARD(NAME, ZGEXPV, ZMATV, 2)
      IF (NAME .EQ. 'ZHEXPV') CALL GUARD(NAME, ZHEXPV, ZMATV, 2)
      END

C     Calls SUB with the least legal workspace, and checks what holds
C     for every call. An entry has NP reals. All arrays lie in POOL,
C     with guard values round each.
      SUBROUTINE GUARD(NAME, SUB, MATVEC, NP)
      CHARACTER*6 NAME
      EXTERNAL SUB, MATVEC
      INTEGER NP, GAP, ROOM
      INCLUDE 'state.inc'
      PARAMETER (GAP = 17, ROOM = 60000)
      DOUBLE PRECISION POOL(ROOM), COPY(ROOM)
      INTEGER IPOOL(MAXN), I, K, LEN, IU, IV, IW, IWSP, LWSP, LIWSP
      LOGICAL PHIV
      INTEGER NHURT
      SAVE POOL, COPY
      PHIV = NAME(3:6) .EQ. 'PHIV'
      K = M + 2
      IF (PHIV) K = M + 3
      LWSP = N * K + 5 * K * K + 7 - LESSW
      LIWSP = K - LESSI
      LEN = NP * MAX(N, 0)
      IU = GAP
      IV = IU + LEN + GAP
      IW = IV + LEN + GAP
      IWSP = IW + LEN + GAP
      IF (SHARED(1:2) .EQ. 'UV') IU = IV
      IF (INDEX(SHARED, 'VW') .GT. 0) IW = IV
      IF (SHARED .EQ. 'UW') IW = IU
      DO 10 I = 1, IWSP + NP * LWSP + GAP
         POOL(I) = -777
   10 CONTINUE
      CALL STORE(N, NP, U, POOL(IU))
      CALL STORE(N, NP, V, POOL(IV))
      DO 20 I = 1, IWSP + NP * LWSP + GAP
         COPY(I) = POOL(I)
   20 CONTINUE
      DO 30 I = 1, MAXN
         IPOOL(I) = -777
   30 CONTINUE

      TOLOUT = TOL
      NCALLS = 0
      CALL BEFORE(NAME)
      IF (PHIV) THEN
         CALL CALL15(SUB, POOL(IU), POOL(IV), POOL(IW), POOL(IWSP),
     &               LWSP, IPOOL(GAP), LIWSP, MATVEC)
      ELSE
         CALL SUB(N, M, T, POOL(IV), POOL(IW), TOLOUT, ANORM,
     &            POOL(IWSP), LWSP, IPOOL(GAP), LIWSP, MATVEC,
     &            ITRACE, IFLAG)
      END IF
      CALL AFTER(IFLAG, NOUT)
      IF (ITRACE .EQ. 0) CALL EQUAL(NOUT, 0, 'lines on stdout')

      NHURT = 0
      DO 40 I = 1, IWSP + NP * LWSP + GAP
         IF (I .GE. IW .AND. I .LT. IW + LEN) GO TO 40
         IF (I .GE. IWSP .AND. I .LT. IWSP + NP * LWSP) GO TO 40
         IF (POOL(I) .NE. COPY(I) .AND. COPY(I) .EQ. COPY(I))
     &      NHURT = NHURT + 1
   40 CONTINUE
      DO 50 I = 1, MAXN
         IF (I .GE. GAP .AND. I .LT. GAP + MIN(7, LIWSP)) GO TO 50
         IF (IPOOL(I) .NE. -777) NHURT = NHURT + 1
   50 CONTINUE
      CALL EQUAL(NHURT, 0, 'changed inputs and guard values')

      CALL FETCH(N, NP, POOL(IW), W)
      DO 60 I = 1, 10
         STATS(I) = POOL(IWSP + NP * (I - 1))
         IF (I .LE. 7) ISTATS(MIN(I, 7)) = IPOOL(GAP + I - 1)
   60 CONTINUE
      IF (IFLAG .GE. 0) CALL EQUAL(ISTATS(1), NCALLS, 'products')
      END

C     Compilers want one argument list for all calls of SUB in a unit.
      SUBROUTINE CALL15(SUB, UU, VV, WW, WSP, LWSP, IWSP, LIWSP, MATVEC)
      EXTERNAL SUB, MATVEC
      DOUBLE PRECISION UU(*), VV(*), WW(*), WSP(*)
      INTEGER LWSP, IWSP(*), LIWSP
      INCLUDE 'state.inc'
      CALL SUB(N, M, T, UU, VV, WW, TOLOUT, ANORM, WSP, LWSP, IWSP,
     &         LIWSP, MATVEC, ITRACE, IFLAG)
      END

      SUBROUTINE ZMATV(X, Y)
      COMPLEX*16 X(*), Y(*)
      INCLUDE 'state.inc'
      CALL TIMESA(X, Y)
      NCALLS = NCALLS + 1
      IF (NCALLS .EQ. BADAT) Y(N) = BAD
      END

      SUBROUTINE DMATV(X, Y)
      DOUBLE PRECISION X(*), Y(*)
      INCLUDE 'state.inc'
      COMPLEX*16 ZX(MAXN), ZY(MAXN)
      CALL FETCH(N, 1, X(1), ZX)
      CALL ZMATV(ZX, ZY)
      CALL STORE(N, 1, ZY, Y(1))
      END
