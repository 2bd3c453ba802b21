!> Anisotropic diffusion on the periodic unit cube, by fourth-order finite volumes on 40^3 cells.
!> The matrix is symmetric, singular and stiff: its norm is about 1000.
module heat_problem
  implicit none
  private
  public :: source, conduct, exact_solution

  integer, parameter :: side = 40
  integer, parameter, public :: cells = side**3
  !> The conductivities along x, y and z.
  real(8), parameter, public :: anisotropic(3) = [1d4, 1d2, 1d0]
  !> The weights of a cell and of its neighbours along one axis.
  real(8), parameter :: weights(0:3) = [-1460, 783, -54, 1]*(81d0/side**4)
  real(8), parameter :: pi = acos(-1d0)

contains

  function source() result(u)
    real(8), allocatable :: u(:)
    real(8) :: centre(side), wave(side), hump(side)
    integer :: i, j, k

    centre = [((i - 0.5d0)/side, i=1, side)]
    wave = sin(2*pi*centre)
    hump = centre*(1 - centre)
    allocate (u(cells))
    do k = 1, side
      do j = 1, side
        i = side*(j - 1 + side*(k - 1))
        u(i + 1:i + side) = wave*wave(j)*wave(k) + hump*hump(j)*hump(k)
      end do
    end do
  end function

  !> y = A x, with a stencil of 19 points.
  subroutine conduct(conductivity, x, y)
    real(8), intent(in) :: conductivity(3), x(side, 0:side - 1, 0:side - 1)
    real(8), intent(out) :: y(side, 0:side - 1, 0:side - 1)
    real(8) :: line(-2:side + 3), c(3)
    integer :: i, j, k, d, south, north, below, above

    do k = 0, side - 1
      do j = 0, side - 1
        line(-2:0) = x(side - 2:, j, k)
        line(1:side) = x(:, j, k)
        line(side + 1:) = x(:3, j, k)
        y(:, j, k) = weights(0)*(conductivity(1) + conductivity(2) + conductivity(3))*line(1:side)
        do d = 1, 3
          c = weights(d)*conductivity
          south = modulo(j - d, side)
          north = modulo(j + d, side)
          below = modulo(k - d, side)
          above = modulo(k + d, side)
          do i = 1, side
            y(i, j, k) = y(i, j, k) + c(1)*(line(i - d) + line(i + d)) &
                         + c(2)*(x(i, south, k) + x(i, north, k)) &
                         + c(3)*(x(i, j, below) + x(i, j, above))
          end do
        end do
      end do
    end do
  end subroutine

  !> t phi(tA) u. Along each axis A is a symmetric circulant, which the Hartley transform diagonalises.
  function exact_solution(conductivity, t, u) result(w)
    real(8), intent(in) :: conductivity(3), t, u(cells)
    real(8), allocatable :: w(:)
    real(8) :: half(side), line(side), z
    integer :: i, j, k, mode

    half = [(pi*i/side, i=0, side - 1)]
    line = 81d0/side**4*(54*sin(half) - 2*sin(3*half))**2
    w = u
    call hartley(w)
    mode = 0
    do k = 1, side
      do j = 1, side
        do i = 1, side
          mode = mode + 1
          ! (1 - exp(-2z))/(2z) in a form that does not cancel. Mode 1 is the constant.
          z = t*dot_product(conductivity, line([i, j, k]))/2
          if (mode > 1) w(mode) = w(mode)*tanh(z)/(1 + tanh(z))/z
        end do
      end do
    end do
    call hartley(w)
    w = t*w
  end function

  !> The orthogonal transform along all three axes. It is its own inverse.
  subroutine hartley(w)
    real(8), intent(inout) :: w(side, side, side)
    real(8) :: basis(side, side)
    integer :: i, j

    basis = reshape([((2*pi*modulo(i*j, side)/side, i=0, side - 1), j=0, side - 1)], shape(basis))
    basis = (cos(basis) + sin(basis))/sqrt(real(side, 8))
    do i = 1, side
      w(:, :, i) = matmul(basis, matmul(w(:, :, i), basis))
    end do
    do j = 1, side
      w(:, j, :) = matmul(w(:, j, :), basis)
    end do
  end subroutine

end module
