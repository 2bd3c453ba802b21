C     The nine dense routines. H is the matrix A in COMMON.
      PROGRAM DENSE
      INCLUDE 'state.inc'
      INTEGER I, J, ORDER
      DO 10 ORDER = 0, 12, 3
         CALL WALK('tridiagonal', ORDER, 1.5D0, 2D0, 1D0)
         CALL EVERY(.TRUE.)
   10 CONTINUE
      CALL WALK('growth', 7, -0.5D0, 2D0, 2D0)
      CALL EVERY(.TRUE.)
      CALL WALK('t = 0', 4, 0D0, 2D0, 1D0)
      CALL EVERY(.TRUE.)
      CALL WALK('H = 0', 1, 5D0, 0D0, 0D0)
      CALL EVERY(.TRUE.)
      CALL WALK('imaginary spectrum', 9, 3D0, 2D0, 2D0)
      CALL SCALEA((0D0, -1D0))
      CALL EVERY(.TRUE.)
      CALL WALK('full', 10, 0.7D0, 0D0, 0D0)
      DO 30 J = 1, N
         DO 20 I = 1, N
            CALL PUT(I, J, SIN(DBLE(I + J * J)))
   20    CONTINUE
   30 CONTINUE
      CALL EVERY(.FALSE.)
      CALL LARGE
      CALL SMALL
      CALL ERRORS
      CALL FINISH
      END

C     Every routine that suits H gives exp(tH) v.
      SUBROUTINE EVERY(HESSEN)
      LOGICAL HESSEN
      INCLUDE 'state.inc'
      CHARACTER*6 NAMES(9)
      DOUBLE PRECISION ERROR
      INTEGER K
      DATA NAMES /'ZGPADM', 'ZHPADM', 'ZGCHBV', 'ZNCHBV', 'DGPADM',
     &            'DSPADM', 'DGCHBV', 'DSCHBV', 'DNCHBV'/
      CALL REFER(T)
      DO 10 K = 1, 9
         IF (K .GT. 4 .AND. DIMAG(A(1)) .NE. 0) RETURN
         IF (NAMES(K)(2:2) .EQ. 'N' .AND. .NOT. HESSEN) GO TO 10
         M = MOD(K, 2) * 6
         CALL APPLY(NAMES(K), N + MOD(K, 3), 0)
         CALL ATMOST(ERROR(NAMES(K)), 1D-14, 'error')
   10 CONTINUE
      END

C     Sets W = exp(tH) v by the routine NAME, which must end with FLAG.
C     M is the Pade degree, and ISTATS(3) gets the squarings. Entries
C     of H that must not be read are NaN.
      SUBROUTINE APPLY(NAME, LDH, FLAG)
      CHARACTER*6 NAME
      INTEGER LDH, FLAG
      INCLUDE 'state.inc'
      COMPLEX*16 ZH(200), E(200)
      DOUBLE PRECISION H(400), KEPT(400), Y(30), WSP(1300), OVER0
      INTEGER IPIV(12), I, J, K, NP, LWSP, IEXPH
      NP = INDEX('DZ', NAME(1:1))
      DO 10 K = 1, 200
         I = MOD(K - 1, MAX(LDH, 1)) + 1
         J = (K - 1) / MAX(LDH, 1) + 1
         ZH(K) = 0
         IF (MAX(I, J) .GT. N .OR.
     &       NAME(2:2) .EQ. 'N' .AND. I .GT. J + 1) ZH(K) = OVER0(0D0)
   10 CONTINUE
      DO 20 K = 1, NZ
         I = IA(K) + LDH * (JA(K) - 1)
         ZH(I) = ZH(I) + A(K)
   20 CONTINUE
      CALL STORE(200, NP, ZH(1), H(1))
      CALL STORE(200, NP, ZH(1), KEPT(1))
      CALL STORE(N + 1, NP, V(1), Y(1))
      LWSP = 4 * N * N + M + 1 - LESSW
      WSP(1) = -777
      WSP(NP * LWSP + 2) = -777

      IFLAG = FLAG
      IF (NAME(2:2) .NE. 'N') IFLAG = 99
      CALL BEFORE(NAME)
      CALL CHOOSE(NAME, H, LDH, Y, WSP(2), LWSP, IPIV, IEXPH)
      CALL AFTER(FLAG, NOUT)
      CALL EQUAL(IFLAG, FLAG, 'iflag')
      CALL EQUAL(NOUT, 0, 'lines on stdout')
      CALL CHECK(WSP(1) .EQ. -777 .AND. WSP(NP * LWSP + 2) .EQ. -777,
     &           'guard values are untouched')
      DO 30 K = 1, NP * 200
         IF (KEPT(K) .EQ. KEPT(K))
     &      CALL CHECK(H(K) .EQ. KEPT(K), 'H is unchanged')
   30 CONTINUE

      CALL FETCH(N + 1, NP, Y(1), W(1))
      IF (N .GE. 0) CALL CHECK(W(N + 1) .EQ. 0, 'y ends at m')
      IF (NAME(3:6) .EQ. 'CHBV') RETURN
      CALL FETCH(N * MAX(N, 0), NP, WSP(2 + NP * (IEXPH - 1)), E(1))
      DO 50 I = 1, N
         W(I) = 0
         DO 40 J = 1, N
            W(I) = W(I) + E(I + N * (J - 1)) * V(J)
   40    CONTINUE
   50 CONTINUE
      END

      SUBROUTINE CHOOSE(NAME, H, LDH, Y, WSP, LWSP, IPIV, IEXPH)
      CHARACTER*6 NAME
      DOUBLE PRECISION H(*), Y(*), WSP(*)
      INTEGER LDH, LWSP, IPIV(*), IEXPH
      INCLUDE 'state.inc'
      IF (NAME .EQ. 'DGPADM') THEN
         CALL DGPADM(M,N,T,H,LDH,WSP,LWSP,IPIV,IEXPH,ISTATS(3),IFLAG)
      ELSE IF (NAME .EQ. 'DSPADM') THEN
         CALL DSPADM(M,N,T,H,LDH,WSP,LWSP,IPIV,IEXPH,ISTATS(3),IFLAG)
      ELSE IF (NAME .EQ. 'ZGPADM') THEN
         CALL ZGPADM(M,N,T,H,LDH,WSP,LWSP,IPIV,IEXPH,ISTATS(3),IFLAG)
      ELSE IF (NAME .EQ. 'ZHPADM') THEN
         CALL ZHPADM(M,N,T,H,LDH,WSP,LWSP,IPIV,IEXPH,ISTATS(3),IFLAG)
      END IF
      IF (NAME .EQ. 'DGCHBV') CALL DGCHBV(N,T,H,LDH,Y,WSP,IPIV,IFLAG)
      IF (NAME .EQ. 'DSCHBV') CALL DSCHBV(N,T,H,LDH,Y,WSP,IPIV,IFLAG)
      IF (NAME .EQ. 'ZGCHBV') CALL ZGCHBV(N,T,H,LDH,Y,WSP,IPIV,IFLAG)
      IF (NAME .EQ. 'DNCHBV') CALL DNCHBV(N,T,H,LDH,Y,WSP)
      IF (NAME .EQ. 'ZNCHBV') CALL ZNCHBV(N,T,H,LDH,Y,WSP)
      END

C     A norm of 2**40, beside a slow mode that must keep its digits.
      SUBROUTINE LARGE
      INCLUDE 'state.inc'
      DOUBLE PRECISION ERROR
      CALL BEGIN('large norm', 2, 1D0)
      CALL DIAGON(-1D0, -2D0**40)
      FREE(1) = EXP(-1D0)
      FREE(2) = 0
      CALL APPLY('DGPADM', 2, 0)
      CALL ATMOST(ERROR('DGPADM'), 1D-14, 'error')
      CALL CHECK(ABS(ISTATS(3) - 42) .LE. 2, 'squarings')
      T = 0
      CALL APPLY('ZGPADM', 2, 0)
      CALL EQUAL(ISTATS(3), 0, 'squarings')
      END

C     Small entries have their own digits: on the diagonal, and at the
C     end of a chain.
      SUBROUTINE SMALL
      INCLUDE 'state.inc'
      CHARACTER*6 NAMES(4)
      DOUBLE PRECISION TERM
      INTEGER I, K
      DATA NAMES /'DGPADM', 'ZGPADM', 'DGCHBV', 'ZNCHBV'/
      DO 30 K = 1, 4
         CALL BEGIN('decay', 2, 40D0)
         CALL PUT(1, 1, -1D0)
         CALL PUT(2, 1, 1D0)
         V(1) = 1
         V(2) = 0
         CALL APPLY(NAMES(K), 2, 0)
         CALL ATMOST(ABS(W(1) / 4.248354255291589D-18 - 1), 1D-13,
     &               'error of a small entry')
         CALL BEGIN('births', 12, 1D-5)
         DO 10 I = 1, N
            CALL PUT(I, I, -1D0)
            IF (I .GT. 1) CALL PUT(I, I - 1, 1D0)
            V(I) = 0
   10    CONTINUE
         V(1) = 1
         CALL APPLY(NAMES(K), N, 0)
         TERM = EXP(-T)
         DO 20 I = 1, N
            CALL ATMOST(ABS(W(I) / TERM - 1), 1D-13, 'error of a term')
            TERM = TERM * T / I
   20    CONTINUE
   30 CONTINUE
      END

      SUBROUTINE ERRORS
      INCLUDE 'state.inc'
      DOUBLE PRECISION OVER0
      CALL WALK('errors', 4, 1D0, 2D0, 1D0)
      CALL APPLY('DGPADM', 3, -1)
      CALL NAMED('ldh')
      CALL CHECK(W(4) .NE. W(4), 'the result is NaN')
      CALL APPLY('ZGCHBV', 3, -1)
      CALL CHECK(W(4) .EQ. V(4), 'y is kept where there is a flag')
      CALL APPLY('DNCHBV', 3, -1)
      CALL CHECK(W(4) .NE. W(4), 'y is NaN where there is none')
      LESSW = 1
      CALL APPLY('ZHPADM', 4, -2)
      CALL NAMED('lwsp')
      LESSW = 0
      T = -1D3
      CALL APPLY('DSPADM', 4, -6)
      T = OVER0(1D0)
      CALL APPLY('DSCHBV', 4, -4)
      T = 1
      V(2) = OVER0(0D0)
      CALL APPLY('DGCHBV', 4, -4)
      CALL NAMED('y holds')
      CALL PUT(2, 2, OVER0(0D0))
      CALL APPLY('ZGPADM', 4, -4)
      CALL NAMED('H holds')
      CALL BEGIN('negative order', -1, 1D0)
      CALL APPLY('DGPADM', 4, -3)
      END
