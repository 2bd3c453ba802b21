C     Growth and slow modes that v hides. A small system gets the right
C     answer. A large one gets that, or the flag 2.
      PROGRAM HIDDEN
      EXTERNAL RIGHT, HONEST
      CALL PATCH(100)
      CALL EACH(RIGHT)
      CALL PATCH(500)
      CALL EACH(HONEST)
      CALL LADDER(100)
      CALL EACH(RIGHT)
      CALL LADDER(500)
      CALL EACH(HONEST)
      CALL MODE(41, -1D0, 1D-16, -45D0)
      CALL EACH(RIGHT)
      CALL MODE(500, 150D0, 1D-60, -1D0)
      CALL EACH(HONEST)
      CALL FINISH
      END

C     A population diffuses across hostile ground to a patch where it
C     multiplies.
      SUBROUTINE PATCH(ORDER)
      INTEGER ORDER, I
      DOUBLE PRECISION HOP
      PARAMETER (HOP = 51.005D0)
      INCLUDE 'state.inc'
      CALL BEGIN('far growth', ORDER, 1D0)
      DO 10 I = 1, N
         CALL PUT(I, I, -2 * HOP + MERGE(100, -1, I .GT. N - 15))
         IF (I .GT. 1) CALL PUT(I, I - 1, HOP)
         IF (I .LT. N) CALL PUT(I, I + 1, HOP)
         IF (I .GT. N - 100 .AND. I .LE. N - 85) V(I) = 1
   10 CONTINUE
      CALL REFER(T)
      END

C     Entry k feeds entry k + 1 at the rate k, so every entry of w is 1.
      SUBROUTINE LADDER(ORDER)
      INTEGER ORDER, I
      INCLUDE 'state.inc'
      CALL BEGIN('ladder', ORDER, 1D0)
      DO 10 I = 1, N
         IF (I .LT. N) CALL PUT(I + 1, I, DBLE(I))
         FREE(I) = 1
         FORCED(I) = 0
   10 CONTINUE
      V(1) = 1
      END

C     The first mode has this rate and share. The others start at 1,
C     with rates from NEXT down to -1e4.
      SUBROUTINE MODE(ORDER, RATE, SHARE, NEXT)
      INTEGER ORDER, I
      DOUBLE PRECISION RATE, SHARE, NEXT
      INCLUDE 'state.inc'
      CALL BEGIN('hidden mode', ORDER, 1D0)
      CALL PUT(1, 1, RATE)
      V(1) = SHARE
      DO 10 I = 2, N
         CALL PUT(I, I, NEXT - (1D4 + NEXT) * (I - 2) / (N - 2))
         V(I) = 1
   10 CONTINUE
      DO 20 I = 1, N
         FREE(I) = V(I) * EXP(A(I))
         FORCED(I) = 0
   20 CONTINUE
      END

      DOUBLE PRECISION FUNCTION SIZEOW()
      INCLUDE 'state.inc'
      SIZEOW = NORM2(ABS(FREE(1:N)))
      END

      SUBROUTINE RIGHT(NAME)
      CHARACTER*6 NAME
      DOUBLE PRECISION ERROR, SIZEOW
      INCLUDE 'state.inc'
      CALL OPTS(30, 1D-7)
      CALL SOLVE(NAME)
      CALL EQUAL(IFLAG, 0, 'iflag')
      CALL ATMOST(ERROR(NAME), TOL * SIZEOW(), 'relative error')
      END

      SUBROUTINE HONEST(NAME)
      CHARACTER*6 NAME
      DOUBLE PRECISION ERROR, SIZEOW
      INCLUDE 'state.inc'
      CALL OPTS(30, 1D-7)
      CALL SOLVE(NAME)
      CALL CHECK(IFLAG .EQ. 0 .OR. IFLAG .EQ. 2, 'iflag')
      CALL ATMOST(ERROR(NAME), STATS(6), 'error beside wsp(6)')
      IF (IFLAG .EQ. 0) CALL ATMOST(ERROR(NAME),
     &   MAX(TOL, 1.5D-8 * SIZEOW()), 'error')
      END
