C     Each routine's calls are counted under its own name.
      PROGRAM QUERY
      CHARACTER*6 NAMES(18)
      CHARACTER*40 LONG
      CHARACTER*2 SHORT(2)
      INTEGER I, J, CALLS
      DATA NAMES /'DGPHIV', 'DSPHIV', 'ZGPHIV', 'ZHPHIV', 'DGEXPV',
     &  'DSEXPV', 'DMEXPV', 'ZGEXPV', 'ZHEXPV', 'DGPADM', 'DSPADM',
     &  'ZGPADM', 'ZHPADM', 'DGCHBV', 'DSCHBV', 'ZGCHBV', 'DNCHBV',
     &  'ZNCHBV'/
      DO 20 I = 1, 18
         CALL ONCE(I)
         CALL ONCE(I)
         DO 10 J = 1, 18
            CALL PHIRT_EXPOKIT_CALLS(NAMES(J), CALLS)
            CALL EQUAL(CALLS, MERGE(2, 0, J .LE. I), NAMES(J))
   10    CONTINUE
   20 CONTINUE
      CALL PHIRT_EXPOKIT_CALLS('dgexpv   ', CALLS)
      CALL EQUAL(CALLS, 2, 'lower case and blanks')
      CALL PHIRT_EXPOKIT_CALLS('DGEXP', CALLS)
      CALL EQUAL(CALLS, -1, 'an unknown name')
      CALL PHIRT_EXPOKIT_CALLS('', CALLS)
      CALL EQUAL(CALLS, -1, 'no name')

      LONG = REPEAT('?', 40)
      SHORT = '??'
      CALL PHIRT_EXPOKIT_VERSION(LONG)
      CALL PHIRT_EXPOKIT_VERSION(SHORT(1))
      CALL CHECK(LONG .NE. ' ' .AND. VERIFY(LONG, '0123456789. ').EQ.0,
     &           'the version is padded')
      CALL CHECK(SHORT(1) .EQ. LONG(1:2) .AND. SHORT(2) .EQ. '??',
     &           'the version is cut')
      CALL FINISH
      END

C     Calls the routine number I for a problem of order 0.
      SUBROUTINE ONCE(I)
      INTEGER I, IW(9), IE, NS, IFL
      DOUBLE PRECISION T, TOL, U(1), V(1), W(1), R(99)
      COMPLEX*16 X(1), Y(1), Z(1), C(99)
      EXTERNAL F
      DATA T, TOL, U, V, W, X, Y, Z /8 * 1/
      IFL = 0
      IF (I.EQ.1) CALL DGPHIV(0,1,T,U,V,W,TOL,T,R,99,IW,9,F,0,IFL)
      IF (I.EQ.2) CALL DSPHIV(0,1,T,U,V,W,TOL,T,R,99,IW,9,F,0,IFL)
      IF (I.EQ.3) CALL ZGPHIV(0,1,T,X,Y,Z,TOL,T,C,99,IW,9,F,0,IFL)
      IF (I.EQ.4) CALL ZHPHIV(0,1,T,X,Y,Z,TOL,T,C,99,IW,9,F,0,IFL)
      IF (I.EQ.5) CALL DGEXPV(0,1,T,V,W,TOL,T,R,99,IW,9,F,0,IFL)
      IF (I.EQ.6) CALL DSEXPV(0,1,T,V,W,TOL,T,R,99,IW,9,F,0,IFL)
      IF (I.EQ.7) CALL DMEXPV(0,1,T,V,W,TOL,T,R,99,IW,9,F,0,IFL)
      IF (I.EQ.8) CALL ZGEXPV(0,1,T,Y,Z,TOL,T,C,99,IW,9,F,0,IFL)
      IF (I.EQ.9) CALL ZHEXPV(0,1,T,Y,Z,TOL,T,C,99,IW,9,F,0,IFL)
      IF (I.EQ.10) CALL DGPADM(6,0,T,U,1,R,99,IW,IE,NS,IFL)
      IF (I.EQ.11) CALL DSPADM(6,0,T,U,1,R,99,IW,IE,NS,IFL)
      IF (I.EQ.12) CALL ZGPADM(6,0,T,X,1,C,99,IW,IE,NS,IFL)
      IF (I.EQ.13) CALL ZHPADM(6,0,T,X,1,C,99,IW,IE,NS,IFL)
      IF (I.EQ.14) CALL DGCHBV(0,T,U,1,W,C,IW,IFL)
      IF (I.EQ.15) CALL DSCHBV(0,T,U,1,W,C,IW,IFL)
      IF (I.EQ.16) CALL ZGCHBV(0,T,X,1,Z,C,IW,IFL)
      IF (I.EQ.17) CALL DNCHBV(0,T,U,1,W,C)
      IF (I.EQ.18) CALL ZNCHBV(0,T,X,1,Z,C)
      CALL EQUAL(IFL, 0, 'iflag')
      END

      SUBROUTINE F
      END
