C     The migration guide's recipe for extra arguments: on threads that
C     each have other data, and inside a callback with another order.
      PROGRAM EXTRA
      INTEGER JOBS, K
      PARAMETER (JOBS = 12)
      DOUBLE PRECISION PLAIN(JOBS), INSIDE(JOBS), MISS
      EXTERNAL DECAY, NESTED
C$OMP PARALLEL DO NUM_THREADS(4) SCHEDULE(STATIC, 1)
      DO 10 K = 1, JOBS
         PLAIN(K) = MISS(5 * K - 4, 0.1D0 * K, DECAY)
         INSIDE(K) = MISS(K + 2, 0.1D0 * K, NESTED)
   10 CONTINUE
      DO 20 K = 1, JOBS
         CALL ATMOST(PLAIN(K), 1D-9, 'error')
         CALL ATMOST(INSIDE(K), 1D-9, 'error with nested calls')
   20 CONTINUE
      CALL FINISH
      END

C     The error at t = 1 for A = -RATE diag(1 ... N) and v = ones.
      RECURSIVE DOUBLE PRECISION FUNCTION MISS(N, RATE, MATVEC)
      INTEGER N, IWSP(12), IFLAG, I
      DOUBLE PRECISION RATE, RATES(N), V(N), W(N), WSP(12 * N + 727)
      EXTERNAL MATVEC
      RATES = [(RATE * I, I = 1, N)]
      V = 1
      CALL MYEXPV(N, 10, 1D0, V, W, 1D-9, 1D0, WSP, SIZE(WSP), IWSP, 12,
     &            MATVEC, RATES, 0, IFLAG)
      MISS = ABS(IFLAG) + NORM2(W - EXP(-RATES))
      END

C     The pause lets other threads in.
      RECURSIVE SUBROUTINE DECAY(N, X, Y, RATES)
      INTEGER N
      DOUBLE PRECISION X(N), Y(N), RATES(N)
      CALL YIELD
      Y = -RATES * X
      END

C     The same A, as -exp(-diag(-log RATES)), in two halves.
      RECURSIVE SUBROUTINE NESTED(N, X, Y, RATES)
      INTEGER N, IWSP(12), IFLAG, HALF, I, J
      DOUBLE PRECISION X(N), Y(N), RATES(N), WSP(12 * N + 727)
      EXTERNAL DECAY
      DO 10 HALF = 0, 1
         I = HALF * N / 2 + 1
         J = (HALF + 1) * N / 2
         CALL MYEXPV(J - I + 1, 10, 1D0, -X(I:J), Y(I:J), 1D-13, 1D0,
     &               WSP, SIZE(WSP), IWSP, 12, DECAY, -LOG(RATES(I:J)),
     &               0, IFLAG)
         IF (IFLAG .NE. 0) ERROR STOP 'an inner call failed'
   10 CONTINUE
      END
