!> A stiff problem at full size: 64,000 unknowns and t |A| = 1e6, through a stencil callback.
module heat_callbacks
  use, intrinsic :: iso_fortran_env, only: output_unit
  use heat_problem
  use phirt_mod
  implicit none

  type, extends(phirt_real_operator) :: conduction
    real(8) :: conductivity(3)
  contains
    procedure :: apply
  end type

  !> Prints a line every so many products.
  type, extends(phirt_monitor) :: printer
    integer(8) :: every = 200, next = 0
  contains
    procedure :: observe
  end type

contains

  subroutine apply(self, x, y, status)
    class(conduction), intent(inout) :: self
    real(8), intent(in) :: x(:)
    real(8), intent(out) :: y(:)
    integer, intent(out) :: status

    call conduct(self%conductivity, x, y)
    status = 0
  end subroutine

  subroutine observe(self, progress, status)
    class(printer), intent(inout) :: self
    type(phirt_progress), intent(in) :: progress
    integer, intent(out) :: status

    status = 0
    if (progress%products < self%next) return
    self%next = progress%products + self%every
    print "(i10, es12.2, f8.1, a)", progress%products, progress%residual, &
      100*progress%fraction_done, "%"
    flush (output_unit)
  end subroutine

end module

program heat
  use heat_callbacks
  implicit none
  real(8), parameter :: t = 1000, rtol = 1d-6
  type(conduction), target :: a = conduction(anisotropic)
  type(printer) :: monitor
  type(phirt_solver) :: solver
  type(phirt_report) :: report
  real(8) :: u(cells), w(cells), error
  integer(8) :: start, finish, ticks
  integer :: status

  print "(a, i0, a, i0, a, es7.1)", "Solving w' = A w + u with n = ", cells, " up to t = ", nint(t), &
    ", rtol = ", rtol
  print "(a)", "The monitor shows the products with A so far, the residual of the current cycle,", &
    "and an estimate of how much of the work is done.", "", "  products    residual     done"
  u = source()

  call system_clock(start, ticks)
  call solver%init(cells, a, status)
  if (status == PHIRT_SUCCESS) call solver%set(status, rtol=rtol)
  if (status == PHIRT_SUCCESS) call solver%solve(t, w, status, u=u, monitor=monitor)
  if (status /= PHIRT_SUCCESS) error stop phirt_last_message()
  call system_clock(finish)

  report = solver%report()
  error = norm2(w - exact_solution(a%conductivity, t, u))/norm2(w)
  print "(/, a, f10.1)", "reached t =", report%time_reached
  print "(a, i10)", "products   ", report%products
  print "(a, f10.2, a)", "time       ", real(finish - start, 8)/ticks, " s"
  print "(a, es10.2, a)", "error bound", report%error_bound/report%norm, " relative"
  print "(a, es10.2, a)", "true error ", error, " relative"
  call solver%free()
  if (.not. error <= rtol) error stop "the error is too large"
end program
