C     A program written for EXPOKIT, which knows nothing of phirt.
      PROGRAM LEGACY
      INTEGER N, M, LWSP, I, IFLAG
      PARAMETER (N = 50, M = 10, LWSP = N*(M+2) + 5*(M+2)**2 + 7)
      INTEGER IWSP(M+2)
      DOUBLE PRECISION V(N), W(N), WSP(LWSP)
      EXTERNAL DECAY
      DATA V /N*1D0/
      CALL DGEXPV(N, M, 1D0, V, W, 1D-9, 1D0, WSP, LWSP, IWSP, M+2,
     &            DECAY, 0, IFLAG)
      IF (IFLAG .NE. 0) STOP 1
      DO 10 I = 1, N
         IF (.NOT. ABS(W(I) - EXP(-DBLE(I))) .LE. 1D-9) STOP 2
   10 CONTINUE
      END

      SUBROUTINE DECAY(X, Y)
      DOUBLE PRECISION X(50), Y(50)
      INTEGER I
      DO 10 I = 1, 50
         Y(I) = -I*X(I)
   10 CONTINUE
      END
