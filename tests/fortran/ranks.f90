!> Under gfortran an array of the wrong rank or of assumed size compiles, and is refused.
program ranks
  use support
  implicit none
  type(diagonal), target :: a
  type(phirt_solver) :: solver
  real(8) :: w(n), columns(n, 1)
  integer :: status

  columns = 1
  call solver%init(n, a, status)
  call solver%solve(1d0, columns, status)
  call refused(status, "w must have rank 1")
  call solver%solve([1d0], w, status)
  call refused(status, "w must have rank 2")
  call solver%solve(columns, w, status)
  call refused(status, "t must have rank 1")
  call solver%solve(1d0, w, status, u=1d0)
  call refused(status, "u must have rank 1")
  call phirt_solve(a, 1d0, w, status, v=columns)
  call refused(status, "v must have rank 1")
  call solver%solve_in_place(1d0, w, status, forcing=wave)
  call refused(status, "forcing must have rank 2")
  call solver%evolve(0d0, 1d0, w, status)
  call refused(status, "times must have rank 1")
  call solver%evolve(0d0, [1d0], columns, status)
  call refused(status, "w must have rank 1")
  call assumed_size(columns)
  call solver%set_weights(columns, status)
  call refused(status, "weights must have rank 1")
  call solver%set_mass_csr(1, [1], [1d0], status)
  call refused(status, "row_start must have rank 1")
  call solver%set_values(columns, status)
  call refused(status, "values must have rank 1")
  call solver%init(n, PHIRT_FORMAT_TRIPLETS, 1, [1], [1d0], status)
  call refused(status, "first must have rank 1")

contains

  subroutine assumed_size(v)
    real(8), intent(in) :: v(*)

    call phirt_solve(a, 1d0, w, status, v=v)
    call refused(status, "v has assumed size")
  end subroutine

end program
