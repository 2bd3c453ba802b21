!> The generic phirt accepts what callers of DGPHIV and ZGPHIV pass.
module explicit_callback
  use support
  implicit none

contains

  subroutine with_interface(x, y)
    real(8), intent(in) :: x(n)
    real(8), intent(out) :: y(n)

    y = rates*x
  end subroutine

end module

program generic
  use explicit_callback
  implicit none
  integer, parameter :: m = 10, liwsp = m + 3, lwsp = n*liwsp + 5*liwsp**2 + 7
  external :: real_product, complex_product
  real(8) :: w(n), wsp(lwsp), pool(3*n + lwsp), grid(6, 10), rows(2, n), wanted(n), tol
  complex(8) :: z(n), zwsp(lwsp)
  integer :: iwsp(liwsp + 1), iflag
  integer(int64) :: long_iwsp(liwsp), long_iflag

  wanted = exact(1d0, wave, ramp)
  call phirt(n, m, 1d0, wave, ramp, w, 1d-7, 1d0, wsp, lwsp, iwsp, liwsp, real_product, 0, iflag)
  call solved(iflag, w - wanted, "constants and an EXTERNAL callback")
  call check(iwsp(1) > 0 .and. wsp(8) == 1, "statistics")

  tol = 0
  w = ramp
  call phirt(n, m, 1d0, wave, w, w, tol, 1d0, wsp, lwsp, iwsp, liwsp, with_interface, 0, iflag)
  call solved(iflag, w - wanted, "v is w, and a module procedure")
  call check(tol == sqrt(epsilon(tol)), "tol is replaced")

  pool(:2*n) = [wave, ramp]
  call phirt(n, m, 1d0, pool(1), pool(n + 1), pool(2*n + 1), tol, 1d0, pool(3*n + 1), lwsp, &
             iwsp(2), liwsp, real_product, 0, iflag)
  call solved(iflag, pool(2*n + 1:3*n) - wanted, "array elements")
  call check(iwsp(2) == iwsp(1), "statistics at an array element")
  call phirt(n, m, 1d0, pool(1), pool(n + 1), w, tol, 1d0, pool(2*n), lwsp, iwsp, liwsp, &
             real_product, 0, iflag)
  call check(iflag == -7, "v overlaps wsp")

  rows(1, :) = wave
  call phirt(n, m, 1d0, rows(1, :), ramp, rows(2, :), tol, 1d0, wsp, lwsp, iwsp, liwsp, &
             real_product, 0, iflag)
  call solved(iflag, rows(2, :) - wanted, "strided sections")

  call assumed_size(reshape(ramp, [6, 10]), grid, wsp)
  call solved(iflag, reshape(grid, [n]) - wanted, "rank 2 and assumed size")

  call phirt(n, m, 1d0, cmplx(0, wave, 8), cmplx(0, ramp, 8), z, tol, 1d0, zwsp, lwsp, iwsp, liwsp, &
             complex_product, 0, iflag)
  call solved(iflag, abs(z - cmplx(0, wanted, 8)), "complex")

  call phirt(int(n, int64), int(m, int64), 1d0, wave, ramp, w, tol, 1d0, wsp, int(lwsp, int64), &
             long_iwsp, int(liwsp, int64), real_product, 0_int64, long_iflag)
  call solved(int(long_iflag), w - wanted, "8-byte integers")
  call check(long_iwsp(1) > 0 .and. long_iwsp(7) == m, "8-byte statistics")

contains

  subroutine assumed_size(v, result, work)
    real(8) :: v(6, *), result(6, 10), work(*)

    call phirt(n, m, 1d0, wave, v, result, tol, 1d0, work, lwsp, iwsp, liwsp, real_product, 0, iflag)
  end subroutine

end program

subroutine real_product(x, y)
  use support, only: n, rates
  real(8) :: x(*), y(*)

  y(:n) = rates*x(:n)
end subroutine

subroutine complex_product(x, y)
  use support, only: n, rates
  complex(8) :: x(n), y(n)

  y = rates*x
end subroutine
