!> The Allen-Cahn equation y' = F(y) = D y + y - y^3, by an exponential Rosenbrock method of order 4
!> on one solver. With J = F'(y), a step of length h is
!>
!>     z = (3h/4) phi_1(3hJ/4) F(y)
!>     y <- y + h phi_1(hJ) F(y) + (32/9) h phi_3(hJ) (F(y + z) - F(y) - J z)
module allen_cahn
  use phirt_mod
  implicit none

  integer, parameter :: n = 100

  !> J = D + diag(reaction)
  type, extends(phirt_real_operator) :: jacobian
    real(8) :: reaction(n)
  contains
    procedure :: apply
  end type

contains

  !> D y on the periodic unit interval.
  pure function diffusion(y)
    real(8), intent(in) :: y(n)
    real(8) :: diffusion(n)

    diffusion = 0.01d0*n**2*(cshift(y, -1) - 2*y + cshift(y, 1))
  end function

  pure function f(y)
    real(8), intent(in) :: y(n)
    real(8) :: f(n)

    f = diffusion(y) + y - y**3
  end function

  subroutine apply(self, x, y, status)
    class(jacobian), intent(inout) :: self
    real(8), intent(in) :: x(:)
    real(8), intent(out) :: y(:)
    integer, intent(out) :: status

    y = diffusion(x) + self%reaction*x
    status = 0
  end subroutine

  !> `j` is the operator that `solver` was initialised with, so changing it changes the solver's A.
  subroutine step(solver, j, h, y)
    type(phirt_solver), intent(inout) :: solver
    type(jacobian), target, intent(inout) :: j
    real(8), intent(in) :: h
    real(8), intent(inout) :: y(n)
    real(8) :: forcing(n, 3), z(n)
    integer :: status

    j%reaction = 1 - 3*y**2
    forcing(:, 1) = f(y)
    call solver%solve(0.75d0*h, z, status, u=forcing(:, 1))
    if (status /= PHIRT_SUCCESS) error stop phirt_last_message()
    ! Column k of the forcing is multiplied by h^k phi_k(hJ).
    forcing(:, 2) = 0
    forcing(:, 3) = 32/(9*h**2)*(y**3 + 3*y**2*z - (y + z)**3)
    call solver%solve(h, z, status, forcing=forcing)
    if (status /= PHIRT_SUCCESS) error stop phirt_last_message()
    y = y + z
  end subroutine

  !> y at time 1 by the classical Runge-Kutta method, whose steps must be tiny to be stable.
  function reference(start) result(y)
    real(8), intent(in) :: start(n)
    integer, parameter :: steps = 1000
    real(8), parameter :: h = 1d0/steps
    real(8), dimension(n) :: y, k1, k2, k3
    integer :: i

    y = start
    do i = 1, steps
      k1 = f(y)
      k2 = f(y + h/2*k1)
      k3 = f(y + h/2*k2)
      y = y + h/6*(k1 + 2*k2 + 2*k3 + f(y + h*k3))
    end do
  end function

end module

program rosenbrock
  use allen_cahn
  implicit none
  type(jacobian), target :: j
  type(phirt_solver) :: solver
  real(8) :: start(n), exact(n), y(n), error(5), order
  integer :: i, level, status

  start = [(0.2d0 + 0.5d0*sin(2*acos(-1d0)*i/n), i=1, n)]
  exact = reference(start)
  call solver%init(n, j, status)
  if (status == PHIRT_SUCCESS) call solver%set(status, rtol=1d-10)
  if (status /= PHIRT_SUCCESS) error stop phirt_last_message()

  print "(a)", "steps     error"
  do level = 1, size(error)
    y = start
    do i = 1, 2**level
      call step(solver, j, 0.5d0**level, y)
    end do
    error(level) = maxval(abs(y - exact))
    print "(i5, es10.2)", 2**level, error(level)
  end do
  call solver%free()

  order = log(error(3)/error(5))/log(4d0)
  print "(a, f4.2)", "observed order ", order
  if (.not. abs(order - 4) < 0.2d0) error stop "the order is not 4"
end program
