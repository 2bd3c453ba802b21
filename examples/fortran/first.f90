!> The shortest use: heat spreads along a rod whose ends are held at 0.
module rod_model
  use phirt_mod
  implicit none

  !> The operator carries whatever data its product needs.
  type, extends(phirt_real_operator) :: rod
    real(8) :: rate
  contains
    procedure :: apply
  end type

contains

  subroutine apply(self, x, y, status)
    class(rod), intent(inout) :: self
    real(8), intent(in) :: x(:)
    real(8), intent(out) :: y(:)
    integer, intent(out) :: status

    y = self%rate*(eoshift(x, -1) - 2*x + eoshift(x, 1))
    status = 0
  end subroutine

end module

program first
  use rod_model
  implicit none
  integer, parameter :: n = 99
  real(8), parameter :: t = 0.1d0, angle = acos(-1d0)/(n + 1)
  type(rod) :: a = rod(rate=1d4)
  real(8) :: v(n), w(n), error
  integer :: i, status

  v = [(sin(i*angle), i=1, n)]
  call phirt_solve(a, t, w, status, v=v, rtol=1d-10)
  if (status /= PHIRT_SUCCESS) error stop phirt_last_message()

  ! This v is an eigenvector, so it only fades.
  error = norm2(w - exp(-4*a%rate*sin(angle/2)**2*t)*v)/norm2(w)
  print "(a, f8.6, a, es7.1)", "temperature in the middle ", w(50), ", relative error ", error
  if (.not. error <= 1d-10) error stop "the error is too large"
end program
