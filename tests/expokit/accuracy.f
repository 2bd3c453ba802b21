C     The digits of a small w, and when the flag is 2. The order is too
C     large for a dense exponential.
      PROGRAM ACCURA
      INCLUDE 'state.inc'
      EXTERNAL DIGITS, CHEAP, QUIET, WARNS
      INTEGER I, K
      DO 20 K = 5, 100, 95
         CALL WALK('small inputs', 500, 4D0, 5D0, 2D0)
         DO 10 I = 1, N
            V(I) = V(I) * (1 + SIN(DBLE(I))) * 10D0**(-K)
            U(I) = U(I) * 10D0**(-K)
   10    CONTINUE
         CALL REFER(T)
         CALL EACH(DIGITS)
   20 CONTINUE
      CALL MODES('decay', 50D0, -1D0, -5D0, 1D0, 0D0)
      CALL EACH(DIGITS)
      CALL MODES('decay to a weak source', 50D0, -1D0, -5D0, 1D0, 1D-24)
      CALL EACH(DIGITS)
      CALL MODES('stiff decay', 30D0, -1D0, -1D3, 1D0, 0D0)
      CALL EACH(DIGITS)
      CALL MODES('deep decay', 400D0, -1D0, -5D0, 1D0, 0D0)
      CALL EACH(DIGITS)
      CALL OUTFLO
      CALL EACH(DIGITS)
      CALL MODES('underflow', 1D4, -1D0, -5D0, 1D0, 0D0)
      CALL EACH(CHEAP)

      CALL CANCEL('cancellation below tol', 1D0)
      CALL QUIET('DGPHIV')
      CALL QUIET('ZGPHIV')
      CALL CANCEL('cancellation above tol', 1D12)
      CALL WARNS('DGPHIV')
      CALL WARNS('ZGPHIV')
      CALL MODES('large w', 2D0, -1D0, -5D0, 1D20, 1D20)
      CALL EACH(QUIET)
      CALL RISES
      CALL EACH(QUIET)
      CALL PAIRS('rounding leaves few digits', 1D13)
      CALL EACH(WARNS)
      CALL FINISH
      END

C     A is diagonal, and all entries of v are START and of u SOURCE.
      SUBROUTINE MODES(NAME, TIME, FIRST, LAST, START, SOURCE)
      CHARACTER*(*) NAME
      DOUBLE PRECISION TIME, FIRST, LAST, START, SOURCE, RATE
      INTEGER I
      INCLUDE 'state.inc'
      CALL BEGIN(NAME, 500, TIME)
      CALL DIAGON(FIRST, LAST)
      DO 10 I = 1, N
         RATE = DBLE(A(I))
         V(I) = START
         U(I) = SOURCE
         FREE(I) = START * EXP(T * RATE)
         FORCED(I) = SOURCE * (EXP(T * RATE) - 1) / RATE
   10 CONTINUE
      END

C     Each state passes its contents on, and the last one out. All but
C     the tail of Poisson's distribution has left.
      SUBROUTINE OUTFLO
      INTEGER I
      INCLUDE 'state.inc'
      CALL BEGIN('outflow', 500, 100D0)
      DO 10 I = 1, N
         CALL PUT(I, I, -1D0)
         IF (I .LT. N) CALL PUT(I + 1, I, 1D0)
         FREE(I) = 0
         IF (I .GE. 460) FREE(I) =
     &      EXP((I - 460) * LOG(T) - T - LOG_GAMMA(I - 459D0))
         FORCED(I) = 0
   10 CONTINUE
      V(460) = 1
      END

C     The source takes away all that is left of v, so w is 0.
      SUBROUTINE CANCEL(NAME, START)
      CHARACTER*(*) NAME
      DOUBLE PRECISION START
      INTEGER I
      INCLUDE 'state.inc'
      CALL MODES(NAME, 1D0, -1D0, -2D0, START, 1D0)
      DO 10 I = 1, N
         U(I) = -FREE(I) / FORCED(I)
         FORCED(I) = -FREE(I)
   10 CONTINUE
      END

C     The modes that grow start small and end at 1. A model of rounding
C     errors must let them grow by exp(18), and only a second solve can
C     show that they do not.
      SUBROUTINE RISES
      INTEGER I
      INCLUDE 'state.inc'
      CALL MODES('rounding that is measured', 1D0, -18D0, 18D0, 1D0,
     &           0D0)
      DO 10 I = N / 2 + 1, N
         V(I) = 1 / FREE(I)
         FREE(I) = 1
   10 CONTINUE
      TOL = 1D-12
      END

C     Pairs of states that mix at about the rate FAST, and decay at the
C     rate 1. Each pair ends with the mean of its start, decayed.
      SUBROUTINE PAIRS(NAME, FAST)
      CHARACTER*(*) NAME
      DOUBLE PRECISION FAST, RATE
      INTEGER I, J
      INCLUDE 'state.inc'
      CALL BEGIN(NAME, 500, 1D0)
      DO 20 I = 1, N, 2
         RATE = FAST + 1024 * MOD(I, 3)
         V(I) = 2 + SIN(DBLE(I))
         V(I + 1) = 2 + COS(DBLE(I))
         DO 10 J = 0, 1
            CALL PUT(I + J, I + J, -RATE - 1)
            CALL PUT(I + J, I + 1 - J, RATE)
            FREE(I + J) = (V(I) + V(I + 1)) / 2 * EXP(-T)
            FORCED(I + J) = 0
   10    CONTINUE
   20 CONTINUE
      TOL = 1D-12
      END

      DOUBLE PRECISION FUNCTION WNORM()
      INTEGER I
      INCLUDE 'state.inc'
      WNORM = 0
      DO 10 I = 1, N
         WNORM = HYPOT(WNORM, ABS(W(I)))
   10 CONTINUE
      END

C     The error is at most tol |w|, for several m and tol.
      SUBROUTINE DIGITS(NAME)
      CHARACTER*6 NAME
      DOUBLE PRECISION ERROR, WNORM
      INTEGER K
      INCLUDE 'state.inc'
      DO 10 K = 1, 2
         CALL OPTS(20 * K - 10, 1D-3**(K + 1))
         CALL SOLVES(NAME)
         CALL ATMOST(ERROR(NAME), TOL * WNORM(), 'relative error')
   10 CONTINUE
      END

C     Digits that are not to be had cost little, and are no warning.
C     Following the decay through all of t takes over t |A| products.
      SUBROUTINE CHEAP(NAME)
      CHARACTER*6 NAME
      INCLUDE 'state.inc'
      CALL SOLVES(NAME)
      CALL ATMOST(DBLE(NCALLS), 5 * T / 10, 'products')
      END

      SUBROUTINE QUIET(NAME)
      CHARACTER*6 NAME
      DOUBLE PRECISION ERROR, WNORM
      INCLUDE 'state.inc'
      CALL SOLVE(NAME)
      CALL EQUAL(IFLAG, 0, 'iflag')
      CALL ATMOST(ERROR(NAME), STATS(6), 'error')
      CALL ATMOST(STATS(6), MAX(TOL, 1.5D-8 * WNORM()), 'summed error')
      END

      SUBROUTINE WARNS(NAME)
      CHARACTER*6 NAME
      DOUBLE PRECISION ERROR, WNORM
      INCLUDE 'state.inc'
      CALL SOLVE(NAME)
      CALL EQUAL(IFLAG, 2, 'iflag')
      CALL NAMED('rounding')
      CALL ATMOST(ERROR(NAME), STATS(6), 'error')
      CALL ATMOST(MAX(TOL, 1.5D-8 * WNORM()), STATS(6), 'summed error')
      END
