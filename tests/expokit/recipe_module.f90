! The migration guide's recipe with an operator.
program recipe_module
  use chain_model
  implicit none
  integer :: i
  real(8) :: rates(50) = [(0.3d0*i, i=1, 50)], v(50) = 2, w(50)

  call advance(0.7d0, v, w, rates)
  call atmost(norm2(w - 2*exp(-0.7d0*rates)), 1d-9, "error")
  call finish
end program

subroutine matvec(n, x, y, rates)
  implicit none
  integer :: n
  real(8) :: x(n), y(n), rates(n)

  y = -rates*x
end subroutine
