!> Linear finite elements for a cold wall, 0 < x < 1, whose face x = 0 is suddenly held at the
!> temperature 1. They give M w' = -K w + u. The mesh is graded towards the hot face, which makes
!> the problem very stiff; shift-and-invert takes a few solves a step, and factors only once.
program elements
  use phirt_mod
  implicit none
  integer, parameter :: n = 1000, steps = 8
  real(8), parameter :: dt = 0.005d0, pi = acos(-1d0)
  type(phirt_solver) :: solver
  real(8) :: x(0:n + 1), mass(3*n - 2), stiffness(3*n - 2), u(n), w(n), error
  integer :: row_start(n + 1), column(3*n - 2), node, step, status

  x = [((node/(n + 1d0))**2, node=0, n + 1)]
  call assemble()

  call solver%init(n, PHIRT_FORMAT_CSR, row_start, column, -stiffness, status)
  if (status == PHIRT_SUCCESS) call solver%set_mass_csr(row_start, column, mass, status)
  if (status == PHIRT_SUCCESS) call solver%set(status, rtol=1d-6, method=PHIRT_METHOD_SHIFT_INVERT)
  if (status /= PHIRT_SUCCESS) error stop phirt_last_message()

  print "(a)", "       t  solves  factorisations  error at the nodes"
  w = 0
  do step = 1, steps
    call solver%solve_in_place(dt, w, status, u=u)
    if (status /= PHIRT_SUCCESS) error stop phirt_last_message()
    error = maxval(abs(w - temperature(x(1:n), step*dt)))
    print "(f8.3, i8, i16, es20.1)", step*dt, solver%shifted_solves(), solver%factorisations(), error
    if (.not. error < 1d-5) error stop "the answer is wrong"
    if (solver%factorisations() /= merge(1, 0, step == 1)) error stop "the factors were not kept"
  end do
  call solver%free()

contains

  !> M and K share one pattern, in which entry (i, j) is number 2 i + j - 2. Nodes 0 and n + 1 are
  !> not unknowns: the temperature of the first goes to u.
  subroutine assemble()
    integer :: element, i, j, at
    real(8) :: h

    row_start = [1, (3*i, i=1, n - 1), 3*n - 1]
    mass = 0
    stiffness = 0
    do element = 0, n
      h = x(element + 1) - x(element)
      do i = max(element, 1), min(element + 1, n)
        do j = max(element, 1), min(element + 1, n)
          at = 2*i + j - 2
          column(at) = j
          mass(at) = mass(at) + merge(2, 1, i == j)*h/6
          stiffness(at) = stiffness(at) + merge(1, -1, i == j)/h
        end do
      end do
    end do
    u = 0
    u(1) = 1/(x(1) - x(0))
  end subroutine

  !> The solution of the heat equation itself, as a Fourier series.
  elemental real(8) function temperature(depth, t)
    real(8), intent(in) :: depth, t
    integer :: k

    temperature = 1 - depth
    do k = 1, 30
      temperature = temperature - 2/(k*pi)*exp(-(k*pi)**2*t)*sin(k*pi*depth)
    end do
  end function

end program
