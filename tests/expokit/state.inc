C     The problem, the way to call, and the outcome of the latest call.
      INTEGER MAXN, MAXNZ
      PARAMETER (MAXN = 500, MAXNZ = 2000)

C     A is held as triplets. FREE is exp(tA) v and FORCED is
C     t phi(tA) u. MARKOV says that DMEXPV applies.
      COMPLEX*16 A(MAXNZ), U(MAXN), V(MAXN), FREE(MAXN), FORCED(MAXN)
      DOUBLE PRECISION T
      INTEGER N, NZ, IA(MAXNZ), JA(MAXNZ)
      LOGICAL MARKOV
      COMMON /PROBLM/ A, U, V, FREE, FORCED, T, N, NZ, IA, JA, MARKOV

C     LWSP and LIWSP fall short of the least legal values by LESSW and
C     LESSI. Product number BADAT holds BAD. SHARED names the vectors
C     that are one array: ' ', 'VW', 'UW', 'UV' or 'UVW'.
      DOUBLE PRECISION TOL, ANORM, BAD
      INTEGER M, ITRACE, LESSW, LESSI, BADAT
      COMMON /OPTION/ TOL, ANORM, BAD, M, ITRACE, LESSW, LESSI, BADAT
      CHARACTER*3 SHARED
      COMMON /ALIAS/ SHARED

C     NOUT counts the lines on stdout. TOLOUT is tol on return.
      COMPLEX*16 W(MAXN)
      DOUBLE PRECISION STATS(10), TOLOUT
      INTEGER IFLAG, ISTATS(7), NCALLS, NOUT
      COMMON /OUTCOM/ W, STATS, TOLOUT, IFLAG, ISTATS, NCALLS, NOUT
