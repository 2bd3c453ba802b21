!> The Allen-Cahn equation y' = f(y) = D y + y - y^3, by an adaptive exponential Rosenbrock method of
!> order 4: EPIRK4s3A, of Rainwater and Tokman. With J = f'(y) and c = (1/2, 2/3, 1), a step is
!>
!>     z_i = c_i h phi_1(c_i h J) f(y),       d_i = f(y + z_i) - f(y) - J z_i,
!>     y <- y + z_3 + h phi_3(hJ) (32 d_1 - 13.5 d_2) + h phi_4(hJ) (81 d_2 - 144 d_1).
!>
!> Without its last term the method has order 3, so that term estimates the error.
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

  !> f(y + z) - f(y) - J z, to which only the cubic term adds.
  elemental real(8) function remainder(y, z)
    real(8), intent(in) :: y, z

    remainder = -(3*y + z)*z**2
  end function

  subroutine apply(self, x, y, status)
    class(jacobian), intent(inout) :: self
    real(8), intent(in) :: x(:)
    real(8), intent(out) :: y(:)
    integer, intent(out) :: status

    y = diffusion(x) + self%reaction*x
    status = 0
  end subroutine

  !> One step from y, on a solver whose operator is the Jacobian there.
  subroutine step(solver, h, y, next, error)
    type(phirt_solver), intent(inout) :: solver
    real(8), intent(in) :: h, y(n)
    real(8), intent(out) :: next(n), error
    real(8) :: z(n, 3), d1(n), d2(n), forcing(n, 4), third(n), fourth(n)
    integer :: status

    call solver%solve([h/2, 2*h/3, h], z, status, u=f(y))
    call check(status)
    d1 = remainder(y, z(:, 1))
    d2 = remainder(y, z(:, 2))

    ! Column k of the forcing is multiplied by h^k phi_k(hJ).
    forcing = 0
    forcing(:, 4) = (81*d2 - 144*d1)/h**3
    call solver%solve(h, fourth, status, forcing=forcing)
    call check(status)
    forcing(:, 3) = (32*d1 - 13.5d0*d2)/h**2
    call solver%solve(h, third, status, forcing=forcing(:, :3))
    call check(status)

    next = y + z(:, 3) + third + fourth
    error = norm2(fourth)
  end subroutine

  !> Takes y from time 0 to `finish`, in steps whose estimated errors are within `tolerance`.
  subroutine integrate(y, finish, tolerance, steps)
    real(8), intent(inout) :: y(n)
    real(8), intent(in) :: finish, tolerance
    integer, intent(out) :: steps
    type(jacobian), target :: j
    type(phirt_solver) :: solver
    real(8) :: left, h, next(n), error
    integer :: status

    call solver%init(n, j, status)
    if (status == PHIRT_SUCCESS) call solver%set(status, atol=tolerance/100)
    ! J changes little from step to step, so most solves can do without checking it.
    if (status == PHIRT_SUCCESS) call solver%set_checks(PHIRT_CHECKS_OCCASIONAL, status)
    call check(status)

    left = finish
    h = finish/100
    steps = 0
    do while (left > 0)
      h = min(h, left)
      j%reaction = 1 - 3*y**2  ! The solver points to j, so this changes its A.
      call step(solver, h, y, next, error)
      if (error <= tolerance) then
        y = next
        left = left - h
        steps = steps + 1
      end if
      ! The estimate goes as h^4. The next step is from a fifth to five times as long.
      h = h/min(5d0, max(0.2d0, (error/tolerance)**0.25d0/0.9d0))
    end do
  end subroutine

  subroutine check(status)
    integer, intent(in) :: status

    if (status /= PHIRT_SUCCESS) error stop phirt_last_message()
  end subroutine

  !> y at `finish` by the classical Runge-Kutta method, whose steps must be tiny to be stable.
  function reference(start, finish) result(y)
    real(8), intent(in) :: start(n), finish
    integer, parameter :: steps = 4000
    real(8) :: h, y(n), k1(n), k2(n), k3(n)
    integer :: i

    h = finish/steps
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
  real(8), parameter :: finish = 4, tolerances(3) = [1d-3, 1d-5, 1d-7]
  real(8) :: start(n), exact(n), y(n), error(3), order
  integer :: steps(3), i

  start = [(0.2d0 + 0.5d0*sin(2*acos(-1d0)*i/n), i=1, n)]
  exact = reference(start, finish)

  print "(a)", "tolerance  steps     error"
  do i = 1, 3
    y = start
    call integrate(y, finish, tolerances(i), steps(i))
    error(i) = norm2(y - exact)
    print "(es9.1, i7, es10.2)", tolerances(i), steps(i), error(i)
  end do
  if (.not. all(error <= 3*tolerances)) error stop "the error is too large"

  order = log(error(1)/error(3))/log(real(steps(3), 8)/steps(1))
  print "(a, f4.2)", "observed order ", order
  if (.not. abs(order - 4) < 0.5d0) error stop "the order is not 4"
end program
