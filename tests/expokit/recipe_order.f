C     The migration guide's recipe for MATVEC(N, X, Y), on threads that
C     each have another N.
      PROGRAM ORDERS
      INTEGER JOBS, K
      PARAMETER (JOBS = 24)
      DOUBLE PRECISION ERRORS(JOBS), MISS
C$OMP PARALLEL DO NUM_THREADS(4) SCHEDULE(STATIC, 1)
      DO 10 K = 1, JOBS
         ERRORS(K) = MISS(5 * K - 4)
   10 CONTINUE
      DO 20 K = 1, JOBS
         CALL ATMOST(ERRORS(K), 1D-9, 'error')
   20 CONTINUE
      CALL FINISH
      END

      RECURSIVE DOUBLE PRECISION FUNCTION MISS(N)
      INTEGER N, IFLAG, I
      DOUBLE PRECISION V(N), W(N), WSP(32 * N + 5127)
      V = 1
      CALL STEP(N, 1D0, V, W, WSP, SIZE(WSP), IFLAG)
      MISS = ABS(IFLAG)
      DO 10 I = 1, N
         MISS = HYPOT(MISS, W(I) - EXP(-40D0 * I / N**1.5D0))
   10 CONTINUE
      END

C     Every entry of A depends on N. The pause lets other threads in.
      RECURSIVE SUBROUTINE MATVEC(N, X, Y)
      INTEGER N, I
      DOUBLE PRECISION X(N), Y(N)
      CALL YIELD
      DO 10 I = 1, N
         Y(I) = -40D0 * I / N**1.5D0 * X(I)
   10 CONTINUE
      END
