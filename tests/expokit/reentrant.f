C     Calls from several threads, from inside a callback, and from
C     inside an output statement.
      PROGRAM REENT
      INTEGER JOBS, K
      PARAMETER (JOBS = 12)
      DOUBLE PRECISION ALONE(JOBS), SHARED(JOBS), MISS
      CHARACTER*30 TEXT
      EXTERNAL DIRECT, NESTED
      DO 10 K = 1, JOBS
         ALONE(K) = MISS(0.1D0 * K, DIRECT)
   10 CONTINUE
C$OMP PARALLEL DO NUM_THREADS(4) SCHEDULE(STATIC, 1)
      DO 20 K = 1, JOBS
         SHARED(K) = MISS(0.1D0 * K, DIRECT)
   20 CONTINUE
      DO 30 K = 1, JOBS
         CALL ATMOST(SHARED(K), 1D-9, 'error on a thread')
         CALL CHECK(SHARED(K) .EQ. ALONE(K), 'the same bits as alone')
   30 CONTINUE
      CALL ATMOST(MISS(0.5D0, NESTED), 1D-9, 'error with nested calls')
      WRITE (*, *) 'error inside a WRITE:', MISS(0.1D0, DIRECT)
      WRITE (TEXT, *) MISS(0.1D0, DIRECT) .EQ. ALONE(1)
      CALL CHECK(INDEX(TEXT, 'T') .GT. 0, 'the same inside a WRITE')
      CALL FINISH
      END

C     The error of DGEXPV for A = -diag(1 ... 40) and v = ones.
      RECURSIVE DOUBLE PRECISION FUNCTION MISS(T, MATVEC)
      DOUBLE PRECISION T, W(40), WSP(1300)
      EXTERNAL MATVEC
      INTEGER IWSP(12), IFLAG, I
      DO 10 I = 1, 40
         W(I) = 1
   10 CONTINUE
      CALL DGEXPV(40, 10, T, W, W, 1D-9, 1D0, WSP, 1300, IWSP, 12,
     &            MATVEC, 0, IFLAG)
      MISS = ABS(IFLAG)
      DO 20 I = 1, 40
         MISS = HYPOT(MISS, W(I) - EXP(-I * T))
   20 CONTINUE
      END

      RECURSIVE SUBROUTINE DIRECT(X, Y)
      DOUBLE PRECISION X(40), Y(40)
      INTEGER I
      DO 10 I = 1, 40
         Y(I) = -I * X(I)
   10 CONTINUE
      END

C     The same A, as -exp(B) with B = diag(log 1 ... log 40).
      SUBROUTINE NESTED(X, Y)
      DOUBLE PRECISION X(40), Y(40), WSP(7000)
      EXTERNAL LOGS
      INTEGER IWSP(32), IFLAG, I
      CALL DGEXPV(40, 30, 1D0, X, Y, 1D-13, 1D0, WSP, 7000, IWSP, 32,
     &            LOGS, 0, IFLAG)
      CALL EQUAL(IFLAG, 0, 'iflag of the inner call')
      DO 10 I = 1, 40
         Y(I) = -Y(I)
   10 CONTINUE
      END

      SUBROUTINE LOGS(X, Y)
      DOUBLE PRECISION X(40), Y(40)
      INTEGER I
      DO 10 I = 1, 40
         Y(I) = LOG(DBLE(I)) * X(I)
   10 CONTINUE
      END
