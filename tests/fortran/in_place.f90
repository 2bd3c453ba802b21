!> Solves whose w holds v on entry.
program in_place
  use support
  implicit none
  type, extends(phirt_solver) :: extended
    integer :: more = 0
  end type
  real(8), parameter :: zero(n) = 0
  complex(8), parameter :: turn = (0, -1)
  type(diagonal), target :: a
  type(complex_diagonal), target :: h
  class(phirt_solver), allocatable :: solver
  type(phirt_report) :: report
  real(8) :: w(n)
  complex(8) :: z(n)
  integer :: status

  w = ramp
  call phirt_solve_in_place(a, 1d0, w, status, wave, atol=1d-11, report=report)
  call solved(status, 1d4*(w - exact(1d0, wave, ramp)), "one call with atol")
  call check(report%products == a%calls, "its report")

  allocate (extended :: solver)
  call solver%init(n, a, status)
  w = ramp
  call solver%solve_in_place(1d0, w, status, forcing=reshape(wave, [n, 1]))
  call solved(status, w - exact(1d0, wave, ramp), "forcing")
  w = ramp
  call solver%solve_in_place(1d0, w(2:), status)
  call refused(status, "size(w, 1) is 59")
  call check(all(w == ramp), "a refusal keeps w")
  call with_v_as_w(w(n:1:-1))
  call with_v_as_w(w)

  call solver%init(n, PHIRT_FORMAT_TRIPLETS, [1], [1], [0d0], status)
  call solver%set_values([-1d0], status)
  w = 1
  call solver%solve_in_place(1d0, w, status)
  call solved(status, [w(1) - exp(-1d0), w(2:) - 1], "a stored matrix")

  call solver%init(n, h, status)
  z = ramp/30
  call solver%solve_in_place(2d0, z, status, direction=turn)
  call solved(status, abs(z - exp(2*turn*rates)*ramp/30), "a direction")
  z = ramp/30
  call solver%solve_in_place(2*turn, z, status)
  call solved(status, abs(z - exp(2*turn*rates)*ramp/30), "a complex time")
  deallocate (solver)

contains

  !> The standard forbids this, but programs do it.
  subroutine with_v_as_w(w)
    real(8) :: w(:)

    w = ramp
    call solver%solve(1d0, w, status, v=w)
    call solved(status, w - exact(1d0, zero, ramp), "v=w on a solver")
    w = ramp
    call phirt_solve(a, 1d0, w, status, u=wave, v=w)
    call solved(status, w - exact(1d0, wave, ramp), "v=w in one call")
  end subroutine

end program
