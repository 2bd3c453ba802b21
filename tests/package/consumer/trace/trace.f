C     Asks for a trace, and leaves its own last line in the buffer.
      PROGRAM TRACE
      INTEGER N, M, LWSP, IFLAG
      PARAMETER (N = 4, M = 3, LWSP = N*(M+2) + 5*(M+2)**2 + 7)
      INTEGER IWSP(M+2)
      DOUBLE PRECISION V(N), W(N), WSP(LWSP)
      EXTERNAL DECAY
      DATA V /N*1D0/
      CALL DGEXPV(N, M, 1D0, V, W, 1D-9, 1D0, WSP, LWSP, IWSP, M+2,
     &            DECAY, 1, IFLAG)
      IF (IFLAG .NE. 0) STOP 1
      WRITE (6, '(A, F9.6)') 'w(2) =', W(2)
      END

      SUBROUTINE DECAY(X, Y)
      DOUBLE PRECISION X(4), Y(4)
      INTEGER I
      DO 10 I = 1, 4
         Y(I) = -I*X(I)
   10 CONTINUE
      END
