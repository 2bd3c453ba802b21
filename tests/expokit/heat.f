C     One call of DSPHIV solves the stiff heat problem at full size.
      PROGRAM HEAT
      USE HEAT_PROBLEM
      INTEGER M, LWSP, IFLAG, IWSP(33)
      PARAMETER (M = 30, LWSP = CELLS * 33 + 5 * 33 * 33 + 7)
      DOUBLE PRECISION U(CELLS), V(CELLS), W(CELLS), WSP(LWSP), ERROR
      COMMON /ARRAYS/ U, V, W, WSP
      EXTERNAL MATVEC
      U = SOURCE()
      V = 0
      CALL DSPHIV(CELLS, M, 1D3, U, V, W, 1D-5, 1D3, WSP, LWSP, IWSP,
     &            33, MATVEC, 0, IFLAG)
      ERROR = NORM2(W - EXACT_SOLUTION(ANISOTROPIC, 1D3, U))
      WRITE (*, *) IWSP(1), ' products, error', ERROR
      CALL EQUAL(IFLAG, 0, 'iflag')
      CALL CHECK(WSP(8) .EQ. 1D3, 'time reached')
      CALL ATMOST(ERROR, 1D-5, 'error')
      CALL ATMOST(ABS(NORM2(W) - 1242.06758D0), 2D-5, 'norm of w')
      CALL FINISH
      END

      SUBROUTINE MATVEC(X, Y)
      USE HEAT_PROBLEM
      DOUBLE PRECISION X(CELLS), Y(CELLS)
      CALL CONDUCT(ANISOTROPIC, X, Y)
      END
