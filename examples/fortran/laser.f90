!> An atom on a line in a laser pulse: i psi' = (H + E(s) x) psi, with H = -1/2 d^2/dx^2 + V(x).
!> The well V = -1/cosh(x)^2 has one bound state, 1/cosh(x), and the pulse frees a part of it.
module atom
  use phirt_mod
  implicit none

  real(8), parameter :: pi = acos(-1d0), duration = 40

  !> The electric field E(s).
  type, extends(phirt_complex_coefficient) :: pulse
    real(8) :: amplitude, omega
  contains
    procedure :: evaluate
  end type

  type, extends(phirt_complex_observer) :: detector
    real(8), allocatable :: x(:), ground(:)
    real(8) :: bound = 1
  contains
    procedure :: observe
  end type

contains

  subroutine evaluate(self, time, c, status)
    class(pulse), intent(inout) :: self
    real(8), intent(in) :: time
    complex(8), intent(out) :: c
    integer, intent(out) :: status

    c = self%amplitude*sin(self%omega*time)*sin(pi*time/duration)**2
    status = 0
  end subroutine

  subroutine observe(self, index, time, w, status)
    class(detector), intent(inout) :: self
    integer, intent(in) :: index
    real(8), intent(in) :: time
    complex(8), intent(in) :: w(:)
    integer, intent(out) :: status

    self%bound = abs(sum(self%ground*w))**2
    if (index == 1) print "(a)", "    s    mean x     bound"
    print "(f5.1, 2f10.6)", time, sum(self%x*abs(w)**2), self%bound
    status = 0
  end subroutine

end module

program laser
  use atom
  implicit none
  integer, parameter :: n = 600
  real(8), parameter :: dx = 0.2d0, rtol = 1d-6
  type(pulse), target :: field = pulse(amplitude=0.1d0, omega=0.6d0)
  type(detector) :: observer
  type(phirt_solver) :: solver
  real(8) :: x(n), ground(n)
  complex(8) :: h(3*n - 2), psi(n)
  integer :: i, status

  x = [((i - (n + 1)/2d0)*dx, i=1, n)]
  ground = 1/cosh(x)/norm2(1/cosh(x))
  observer = detector(x=x, ground=ground)

  ! H has a diagonal, and the two beside it. The field's term is the diagonal matrix of x.
  h(:n) = 1/dx**2 - 1/cosh(x)**2
  h(n + 1:) = -0.5d0/dx**2
  call solver%init(n, PHIRT_FORMAT_TRIPLETS, [(i, i=1, n), (i, i=2, n), (i, i=1, n - 1)], &
                   [(i, i=1, n), (i, i=1, n - 1), (i, i=2, n)], h, status)
  if (status == PHIRT_SUCCESS) then
    call solver%add_term_csr([(i, i=1, n + 1)], [(i, i=1, n)], cmplx(x, kind=8), field, status)
  end if
  if (status == PHIRT_SUCCESS) call solver%set(status, rtol=rtol)
  if (status /= PHIRT_SUCCESS) error stop phirt_last_message()

  psi = ground
  call solver%evolve(0d0, [(i*duration/10, i=1, 10)], psi, status, observer, direction=(0d0, -1d0))
  if (status /= PHIRT_SUCCESS) error stop phirt_last_message()
  print "(a, f8.6, a, i0)", "ionised: ", 1 - observer%bound, ", steps: ", solver%accepted_steps()

  ! The share that stays bound is from a Runge-Kutta method on this grid, at a tolerance of 1e-12.
  if (.not. abs(observer%bound - 0.55359450d0) <= 2*rtol) error stop "the ionisation is wrong"
  if (.not. abs(norm2(abs(psi)) - 1) <= 1d-10) error stop "the norm is not kept"
  call solver%free()
end program
