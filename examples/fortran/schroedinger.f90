!> A driven harmonic oscillator: i psi' = H(t) psi, with H(t) = -1/2 d^2/dx^2 + x^2/2 - force(t) x.
!> Each step applies exp(-i dt H), with H at the middle of the step, which is of order 2 in dt.
module oscillator
  use phirt_mod
  implicit none

  integer, parameter :: n = 200
  real(8), parameter :: dx = 0.08d0

  type, extends(phirt_complex_operator) :: hamiltonian
    real(8) :: potential(n)
  contains
    procedure :: apply
  end type

contains

  !> The second derivative is by differences of order 4, with psi = 0 beyond the grid.
  subroutine apply(self, x, y, status)
    class(hamiltonian), intent(inout) :: self
    complex(8), intent(in) :: x(:)
    complex(8), intent(out) :: y(:)
    integer, intent(out) :: status

    y = 30*x - 16*(eoshift(x, -1) + eoshift(x, 1)) + eoshift(x, -2) + eoshift(x, 2)
    y = y/(24*dx**2) + self%potential*x
    status = 0
  end subroutine

end module

program schroedinger
  use oscillator
  implicit none
  integer, parameter :: steps = 400
  real(8), parameter :: dt = 0.02d0, rtol = 1d-10, amplitude = 0.5d0, omega = 0.5d0
  type(hamiltonian), target :: h
  type(phirt_solver) :: solver
  complex(8) :: psi(n)
  real(8) :: x(n), t, mean, exact, drift
  integer :: i, step, status

  ! The ground state without the force.
  x = [((i - (n + 1)/2d0)*dx, i=1, n)]
  psi = exp(-x**2/2)/norm2(exp(-x**2/2))

  call solver%init(n, h, status)
  if (status == PHIRT_SUCCESS) call solver%set(status, rtol=rtol)
  ! Each H is Hermitian, so nothing grows. Saying so proves the error, and saves the checks of H.
  if (status == PHIRT_SUCCESS) call solver%set_growth_bound(1d0, 0d0, status)
  if (status /= PHIRT_SUCCESS) error stop phirt_last_message()

  print "(a)", "    t    mean x     exact  norm - 1"
  do step = 1, steps
    t = step*dt
    ! The solver points to h, so this changes its A.
    h%potential = x**2/2 - amplitude*sin(omega*(t - dt/2))*x
    call solver%solve_in_place((0, -1)*dt, psi, status)
    if (status /= PHIRT_SUCCESS) error stop phirt_last_message()

    ! The mean position moves as a classical particle does: x'' + x = force(t).
    mean = sum(x*abs(psi)**2)
    exact = amplitude*(sin(omega*t) - omega*sin(t))/(1 - omega**2)
    drift = norm2(abs(psi)) - 1
    if (mod(step, 50) == 0) print "(f5.1, 2f10.6, es10.1)", t, mean, exact, drift
    if (.not. abs(mean - exact) < 1d-4) error stop "the mean position is wrong"
    if (.not. abs(drift) <= step*rtol) error stop "the norm is not kept"
  end do
  call solver%free()
end program
