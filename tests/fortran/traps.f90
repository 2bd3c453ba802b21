!> A program that halts on floating-point exceptions, as with -ffpe-trap, is not halted by the
!> library's own arithmetic. Its callback still runs in its mode.
program traps
  use, intrinsic :: ieee_exceptions
  use support
  implicit none
  integer, parameter :: m = 10, liwsp = m + 3, lwsp = n*liwsp + 5*liwsp**2 + 7
  external :: watchful_product
  type(diagonal) :: a
  real(8) :: w(n), wsp(lwsp)
  integer :: iwsp(liwsp), status
  logical :: halts(size(ieee_usual)), wanted(size(ieee_usual)), raised(size(ieee_usual))
  common /mode/ wanted

  if (ieee_support_halting(ieee_overflow)) call ieee_set_halting_mode(ieee_usual, .true.)
  ! Where nothing can trap, as under valgrind, the mode stays off.
  call ieee_get_halting_mode(ieee_usual, wanted)

  call phirt(n, m, 9d0, wave, ramp, w, 1d-7, 1d0, wsp, lwsp, iwsp, liwsp, watchful_product, 0, status)
  call solved(status, w - exact(9d0, wave, ramp), "phirt")
  call phirt(n, m, -1d3, wave, ramp, w, 1d-7, 1d0, wsp, lwsp, iwsp, liwsp, watchful_product, 0, status)
  call check(status == -6, "phirt overflows")
  call phirt_solve(a, -1d3, w, status, wave, ramp)
  call check(status == PHIRT_ERROR_OVERFLOW, "phirt_solve overflows")

  call ieee_get_halting_mode(ieee_usual, halts)
  call ieee_get_flag(ieee_usual, raised)
  call check(all(halts .eqv. wanted) .and. .not. any(raised), "the mode and the flags are kept")
end program

subroutine watchful_product(x, y)
  use, intrinsic :: ieee_exceptions
  use support, only: check, n, rates
  implicit none
  real(8) :: x(n), y(n)
  logical :: halts(size(ieee_usual)), wanted(size(ieee_usual))
  common /mode/ wanted

  call ieee_get_halting_mode(ieee_usual, halts)
  call check(all(halts .eqv. wanted), "the callback runs in the program's mode")
  y = rates*x
end subroutine
