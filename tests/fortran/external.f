C     Fortran 77 calls PHIRT without the module. The answer for the
C     rotation x' = s y + 1, y' = -s x from rest is known.
      PROGRAM OLD
      DOUBLE PRECISION U(2), V(2), W(2), WSP(500), SPEED, ERROR
      INTEGER IWSP(8), IFLAG
      COMMON /MODEL/ SPEED
      EXTERNAL TURN
      DATA U, V /1D0, 3 * 0D0/
      SPEED = 2
      CALL PHIRT(2, 5, 3D0, U, V, W, 1D-12, 1D0, WSP, 500, IWSP, 8,
     &           TURN, 0, IFLAG)
      ERROR = HYPOT(W(1) - SIN(6D0) / 2, W(2) - (COS(6D0) - 1) / 2)
      IF (IFLAG .NE. 0 .OR. .NOT. ERROR .LE. 1D-12) STOP 1
      END

      SUBROUTINE TURN(X, Y)
      DOUBLE PRECISION X(2), Y(2), SPEED
      COMMON /MODEL/ SPEED
      Y(1) = SPEED * X(2)
      Y(2) = -SPEED * X(1)
      END
