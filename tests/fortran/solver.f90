!> The solves on a phirt_solver, with every shape of argument.
program solves
  use support
  implicit none
  real(8), parameter :: zero(n) = 0

  call vectors()
  call sections()
  call polynomial_forcing()
  call complex_times()
  call wrong_shapes()
  call one_call()

contains

  subroutine vectors()
    type(diagonal), target :: a
    type(phirt_solver) :: solver
    real(8) :: w(n)
    integer :: status

    call solver%init(n, a, status)
    call solver%solve(1d0, w, status, wave, ramp)
    call solved(status, w - exact(1d0, wave, ramp), "u and v")
    call solver%solve(1d0, w, status, v=ramp)
    call solved(status, w - exact(1d0, zero, ramp), "v alone")
    call solver%solve(-0.01d0, w, status, u=wave)
    call solved(status, w - exact(-0.01d0, wave, zero), "u alone, backwards")
    call solver%solve(1d0, w, status)
    call solved(status, w, "neither")
    w = ramp
    call solver%solve(1d0, w, status, u=wave, v=w)
    call solved(status, w - exact(1d0, wave, ramp), "v is w")
    w = wave
    call solver%solve(1d0, w, status, u=w, v=ramp)
    call solved(status, w - exact(1d0, wave, ramp), "u is w")
    a%entries = 2*rates
    call solver%solve(0.5d0, w, status, v=ramp)
    call solved(status, w - exact(1d0, zero, ramp), "the operator has changed")
  end subroutine

  subroutine sections()
    type(diagonal), target :: a
    type(phirt_solver) :: solver
    real(8) :: rows(6, n), t(3)
    integer :: status

    call solver%init(int(n, int64), a, status)
    rows = 7
    rows(1, :) = wave
    rows(2, n:1:-1) = ramp
    call solver%solve(1d0, rows(3, :), status, u=rows(1, :), v=rows(2, n:1:-1))
    call solved(status, rows(3, :) - exact(1d0, wave, ramp), "strided vectors")
    call solver%solve(1d0, rows(1, :), status, v=rows(1, :))
    call solved(status, rows(1, :) - exact(1d0, zero, wave), "a strided v that is w")
    call check(all(rows(4:, :) == 7) .and. all(rows(2, n:1:-1) == ramp), "other rows are intact")

    t = [1d0, 9d0, 2d0]
    block
      real(8) :: w(0:n + 1, 3)

      w = 7
      call solver%solve(t(::2), w(1:n, ::2), status, u=wave)
      call solved(status, w(1:n, 1) - exact(1d0, wave, zero), "the first strided column")
      call solved(status, w(1:n, 3) - exact(2d0, wave, zero), "the second strided column")
      call check(count(w == 7) == n + 6, "the rest of the array is intact")
    end block
  end subroutine

  subroutine polynomial_forcing()
    real(8), parameter :: t(3) = [1d0, 1.5d0, 2d0]
    type(diagonal), target :: a
    type(phirt_solver) :: solver
    real(8) :: forcing(n, 8), w(n, 3), wanted(n, 3)
    integer :: j, k, status

    wanted = 0
    do k = 1, 8
      forcing(:, k) = cos(k*ramp)
      do j = 1, 3
        wanted(:, j) = wanted(:, j) + &
                       real(phi(k, cmplx(t(j), kind=8), cmplx(rates, kind=8)))*forcing(:, k)
      end do
    end do
    call solver%init(n, a, status)
    call solver%solve(t(3), w(:, 1), status, forcing=forcing)
    call solved(status, w(:, 1) - wanted(:, 3), "eight terms")
    w(:, 2) = ramp
    call solver%solve(t, w, status, v=w(:, 2), forcing=forcing)
    do j = 1, 3
      call solved(status, w(:, j) - wanted(:, j) - exact(t(j), zero, ramp), "several times")
    end do
    call solver%solve(t(3:1:-1), w, status, v=ramp)
    call refused(status, "times")
  end subroutine

  subroutine complex_times()
    complex(8), parameter :: turn = (0, -1), t = (0.25d0, -0.5d0), u(n) = wave*turn, v(n) = ramp/30
    type(complex_diagonal), target :: h
    type(phirt_solver) :: solver
    complex(8) :: w(n, 2)
    integer :: j, status

    call solver%init(n, h, status)
    call solver%solve(t, w(:, 1), status, u, v)
    call solved(status, abs(w(:, 1) - phi(0, t, h%entries)*v - phi(1, t, h%entries)*u), "complex t")
    call solver%solve([1d0, 2d0], w, status, v=v, direction=turn)
    do j = 1, 2
      call solved(status, abs(w(:, j) - exp(turn*j*rates)*v), "a direction")
    end do
    h%entries = turn*rates
    call solver%solve(2d0, w(:, 1), status, v=v)
    call solved(status, abs(w(:, 1) - exp(turn*2*rates)*v), "a complex operator and a real t")
  end subroutine

  subroutine wrong_shapes()
    type(diagonal), target :: a
    type(complex_diagonal), target :: h
    type(phirt_solver) :: solver
    real(8) :: w(n), columns(n, 2)
    complex(8) :: z(n)
    integer :: status

    call solver%init(n, a, status)
    call solver%solve(1d0, w(2:), status, v=ramp)
    call refused(status, "size(w, 1) is 59, but n is 60")
    call solver%solve(1d0, w, status, u=wave(:0))
    call refused(status, "size(u) is 0")
    call solver%solve(1d0, w, status, v=[ramp, 1d0])
    call refused(status, "size(v) is 61")
    columns = 0
    call solver%solve(1d0, w, status, forcing=transpose(columns))
    call refused(status, "size(forcing, 1) is 2")
    call solver%solve(1d0, w, status, u=wave, forcing=columns)
    call refused(status, "both")
    call solver%solve([1d0], columns, status, v=ramp)
    call refused(status, "size(w, 2) is 2, but size(t) is 1")
    call solver%solve(1d0, z, status)
    call refused(status, "solver is real")
    call solver%solve(1d0, w, status, v=ramp)
    call solved(status, w - exact(1d0, zero, ramp), "after the refusals")
    call solver%init(n, h, status)
    call solver%solve(1d0, w, status)
    call refused(status, "solver is complex")
  end subroutine

  subroutine one_call()
    type(diagonal) :: a
    type(complex_diagonal) :: h
    type(phirt_report) :: report
    real(8) :: w(n)
    complex(8) :: z(n)
    integer :: status

    call phirt_solve(a, 1d0, w, status, wave, ramp, atol=1d-11, report=report)
    call solved(status, 1d4*(w - exact(1d0, wave, ramp)), "phirt_solve with atol")
    call check(report%products == a%calls, "phirt_solve's report")
    z = ramp
    call phirt_solve(h, 1d0, z, status, v=z)
    call solved(status, abs(z - exact(1d0, zero, ramp)), "complex phirt_solve")
    call phirt_solve(a, 1d0, w, status, v=ramp, rtol=-1d0)
    call refused(status, "rtol")
    call phirt_solve(a, 1d0, w(:0), status)
    call check(status == PHIRT_SUCCESS, "n = 0")
  end subroutine

end program
