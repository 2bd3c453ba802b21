!> Calls every released binding of phirt_solver through its table: the library's table, and that of
!> a type that extends it. It may use only what the first release has.
module extension
  use support
  implicit none

  type, extends(phirt_solver) :: counted
    integer :: frees = 0
  contains
    procedure :: free => count_free
    procedure :: own
  end type

contains

  recursive subroutine count_free(self)
    class(counted), target, intent(inout) :: self

    self%frees = self%frees + 1
    call self%phirt_solver%free()
  end subroutine

  integer function own(self)
    class(counted), intent(in) :: self

    own = self%frees
  end function

end module

program bindings
  use, intrinsic :: iso_c_binding, only: c_associated
  use extension
  implicit none
  class(phirt_solver), allocatable :: plain
  class(counted), allocatable :: extended
  real(8), target :: rows(2, n)

  allocate (plain, extended)
  call every_binding(plain)
  call every_binding(extended)
  call check(extended%own() == 7, "each init, and the program, calls the overriding free")
  deallocate (plain, extended)

contains

  function first_row()
    real(8), pointer :: first_row(:)

    first_row => rows(1, :)
  end function

  subroutine every_binding(solver)
    class(phirt_solver), intent(inout) :: solver
    real(8), parameter :: zero(n) = 0
    type(diagonal), target :: a
    type(complex_diagonal), target :: h
    type(phirt_report) :: report
    real(8) :: w(n, 2), wanted(n)
    complex(8) :: z(n, 2), v(n)
    integer :: places(n), i, status

    places = [(i, i=1, n)]
    wanted = exact(1d0, zero, ramp)
    v = ramp
    rows = 7
    rows(1, :) = ramp

    call solver%init(n, a, status)
    call check(c_associated(solver%handle()), "handle")
    call solver%set(status, rtol=-1d0)
    call refused(status, "rtol")
    call solver%solve(1d0, rows(2, :), status, v=first_row())
    call solved(status, rows(2, :) - wanted, "arrays that the program has packed")
    report = solver%report()
    call check(report%products == a%calls, "report")
    call solver%solve([0.5d0, 1d0], w, status, v=ramp)
    call solved(status, w(:, 2) - wanted, "several real")

    call solver%init(int(n, int64), h, status)
    call solver%solve(1d0, z(:, 1), status, v=v)
    call solved(status, abs(z(:, 1) - wanted), "complex")
    call solver%solve([0.5d0, 1d0], z, status, v=v)
    call solved(status, abs(z(:, 2) - wanted), "several complex")
    call solver%solve((1d0, 0.1d0), z(:, 1), status, v=v)
    call solved(status, abs(z(:, 1) - exp((1d0, 0.1d0)*rates)*v), "a complex time")

    call solver%init(n, PHIRT_FORMAT_TRIPLETS, places, places, rates, status)
    call solver%solve(1d0, w(:, 1), status, v=ramp)
    call solved(status, w(:, 1) - wanted, "a real matrix")
    call solver%init(int(n, int64), PHIRT_FORMAT_TRIPLETS, int(places, int64), int(places, int64), &
                     wave, status)
    call solver%set_values(rates, status)
    call solver%solve(1d0, w(:, 1), status, v=ramp)
    call solved(status, w(:, 1) - wanted, "real values")

    call solver%init(n, PHIRT_FORMAT_TRIPLETS, places, places, h%entries, status)
    call solver%solve(1d0, z(:, 1), status, v=v)
    call solved(status, abs(z(:, 1) - wanted), "a complex matrix")
    call solver%init(int(n, int64), PHIRT_FORMAT_TRIPLETS, int(places, int64), int(places, int64), &
                     v, status)
    call solver%set_values(h%entries, status)
    call solver%solve(1d0, z(:, 1), status, v=v)
    call solved(status, abs(z(:, 1) - wanted), "complex values")

    call solver%free()
    call check(.not. c_associated(solver%handle()), "free")
  end subroutine

end program
