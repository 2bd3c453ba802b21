!> Stored matrices in each format. A = [[-1, 3, 0], [0, -2, 0], [0, 0, 0]], with the 3 in two parts.
program stored
  use support
  implicit none
  integer, parameter :: rows(4) = [1, 1, 1, 2], columns(4) = [2, 1, 2, 2], row_start(4) = [1, 4, 5, 5]
  real(8), parameter :: values(4) = [1, -1, 2, -2], v(3) = [1, 1, 5]
  complex(8), parameter :: turn = (0, 1)

  call real_formats()
  call complex_formats()
  call faults()

contains

  function answer(t)
    complex(8), intent(in) :: t
    complex(8) :: answer(3)

    answer = [4*exp(-t) - 3*exp(-2*t), exp(-2*t), (5d0, 0d0)]
  end function

  !> The solver holds `factor` times A.
  subroutine holds(solver, factor, status, claim)
    type(phirt_solver), intent(inout) :: solver
    real(8), intent(in) :: factor
    integer, intent(inout) :: status
    character(*), intent(in) :: claim
    real(8) :: w(3)

    call check(status == PHIRT_SUCCESS, claim)
    call solver%solve(1d0, w, status, v=v)
    call solved(status, abs(w - answer(cmplx(factor, kind=8))), claim)
  end subroutine

  subroutine real_formats()
    type(phirt_solver) :: solver
    integer :: pairs(2, 4), status

    call solver%init(3, PHIRT_FORMAT_CSR, row_start, columns, values, status)
    call holds(solver, 1d0, status, "CSR")
    call solver%set_values(2*values, status)
    call holds(solver, 2d0, status, "new values")
    call solver%init(3_int64, PHIRT_FORMAT_CSR, row_start - 1_int64, columns - 1_int64, values, &
                     status, index_base=0)
    call holds(solver, 1d0, status, "CSR with 64-bit indices from 0")
    call solver%init(3, PHIRT_FORMAT_CSC, [1, 2, 4, 4], [1, 2, 1], [-1d0, -2d0, 3d0], status)
    call holds(solver, 1d0, status, "CSC")
    pairs(1, :) = rows
    pairs(2, :) = columns
    call solver%init(3, PHIRT_FORMAT_TRIPLETS, pairs(1, :), pairs(2, :), values, status)
    call holds(solver, 1d0, status, "strided triplets")
    call solver%init(3, PHIRT_FORMAT_TRIPLETS, rows(:0), columns(:0), values(:0), status)
    call holds(solver, 0d0, status, "no entries")
  end subroutine

  subroutine complex_formats()
    type(phirt_solver) :: solver
    complex(8) :: w(3)
    integer :: status

    call solver%init(3, PHIRT_FORMAT_CSR, row_start, columns, turn*values, status)
    call solver%solve(1d0, w, status, v=cmplx(v, kind=8))
    call solved(status, abs(w - answer(turn)), "complex CSR")
    call solver%init(3_int64, PHIRT_FORMAT_TRIPLETS, int(rows, int64), int(columns, int64), &
                     turn*values, status)
    call solver%set_values((1 + turn)*values, status)
    call solver%solve(1d0, w, status, v=cmplx(v, kind=8))
    call solved(status, abs(w - answer(1 + turn)), "new values for complex 64-bit triplets")
    call solver%set_values(values, status)
    call refused(status, "solver is complex")
  end subroutine

  subroutine faults()
    type(phirt_solver) :: solver
    type(diagonal), target :: a
    integer :: status

    call solver%init(3, PHIRT_FORMAT_CSR, row_start(:3), columns, values, status)
    call refused(status, "size(first) is 3, but n + 1 is 4")
    call solver%init(3, PHIRT_FORMAT_CSC, row_start, columns(:3), values, status)
    call refused(status, "size(second) is 3")
    call solver%init(3, PHIRT_FORMAT_TRIPLETS, rows(:3), columns, values, status)
    call refused(status, "size(first) is 3")
    call solver%init(3, 9, rows, columns, values, status)
    call refused(status, "format")
    call solver%init(3, PHIRT_FORMAT_CSR, row_start, columns(:3), values(:3), status)
    call check(status == PHIRT_ERROR_ARGUMENT, "row starts beyond the entries")
    call solver%init(3, PHIRT_FORMAT_TRIPLETS, rows, 7*columns, values, status)
    call refused(status, "14")

    call solver%init(3, PHIRT_FORMAT_TRIPLETS, rows, columns, values, status)
    call solver%set_values(values(:3), status)
    call refused(status, "size(values) is 3")
    status = 0
    call holds(solver, 1d0, status, "the matrix is unchanged")
    call solver%init(n, a, status)
    call solver%set_values(values, status)
    call refused(status, "no stored matrix")
  end subroutine

end program
