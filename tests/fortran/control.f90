!> Options, reports, monitors, failures, and the life of a solver.
program control
  use, intrinsic :: ieee_arithmetic
  use, intrinsic :: iso_c_binding, only: c_associated
  use support
  implicit none
  type(diagonal), target :: a
  type(phirt_report) :: report
  real(8) :: w(n)
  integer :: status

  call options()
  call growth_bound()
  call watching()
  call early_ends()
  call failures()
  call lifetime()
  call bounds()

contains

  subroutine options()
    type(phirt_solver) :: solver
    integer(int64) :: loose

    call solver%init(n, a, status)
    call solver%set(status, rtol=1d-3, method=PHIRT_METHOD_RT, krylov_dim=8, threads=2)
    call solver%solve(2d0, w, status, wave, ramp)
    report = solver%report()
    loose = report%products
    call check(status == 0 .and. loose == a%calls .and. report%cycles > 1, "products and cycles")
    call check(norm2(w - exact(2d0, wave, ramp)) <= report%error_bound, "the error bound holds")
    call check(report%error_bound <= 1d-3*report%norm .and. report%is_estimate == 0, "its size")
    call check(abs(report%norm - norm2(w)) < 1d-12 .and. report%time_reached == 2, "norm and time")
    call check(report%outputs == 1 .and. report%reductions >= loose, "outputs and reductions")

    call solver%set(status, atol=1d-7)
    call solver%solve(2d0, w, status, wave, ramp)
    call solved(status, w - exact(2d0, wave, ramp), "atol alone replaces rtol")
    report = solver%report()
    call check(report%products > loose, "a tight tolerance costs more")

    call solver%set(status, method=7)
    call refused(status, "method")
    call solver%set(status, krylov_dim=0, max_products=5_int64)
    call check(status == PHIRT_ERROR_ARGUMENT, "the first fault is the one returned")
    call solver%set(status, threads=-1)
    call refused(status, "threads")
    call solver%set(status, rtol=1d-20)
    call solver%solve(2d0, w, status, wave, ramp)
    call check(status == PHIRT_ROUNDING_FLOOR, "below the rounding floor")
  end subroutine

  subroutine growth_bound()
    type(phirt_solver) :: solver
    real(8) :: infinity

    infinity = ieee_value(1d0, ieee_positive_inf)
    call solver%set_growth_bound(1d0, 0d0, status)
    call refused(status, "not initialised")
    call solver%init(n, a, status)
    call solver%set_growth_bound(1d0, 0d0, status)
    call check(status == PHIRT_SUCCESS, "a growth bound is accepted")
    call solver%solve(1d0, w, status, wave, ramp)
    call solved(status, w - exact(1d0, wave, ramp), "a solve with a growth bound")
    report = solver%report()
    call check(report%is_estimate == 0 .and. report%is_proven == 1, "the error is then bounded")

    call solver%set_growth_bound(0.5d0, 0d0, status)
    call check(status == PHIRT_ERROR_ARGUMENT, "a factor below 1")
    call solver%set_growth_bound(1d0, infinity, status)
    call check(status == PHIRT_ERROR_ARGUMENT, "a rate that is not finite")
    call solver%set_growth_bound(infinity, 0d0, status)
    call check(status == PHIRT_SUCCESS, "an infinite factor withdraws the bound")
  end subroutine

  subroutine watching()
    type(phirt_solver) :: solver
    type(canceller) :: monitor
    type(phirt_progress) :: progress

    monitor = canceller(after_cycles=huge(0))
    call solver%init(n, a, status)
    call solver%set(status, krylov_dim=8)
    call solver%solve(5d0, w, status, wave, ramp, monitor=monitor)
    call check(status == 0 .and. monitor%calls > 1 .and. monitor%fraction_done > 0, "it moves")

    progress = phirt_progress(0, 1, 1, 0.5d0, 0d0)
    call check(progress%fraction_done == 0, "a constructor may leave the fraction out")
  end subroutine

  subroutine early_ends()
    type(phirt_solver) :: solver
    type(canceller) :: monitor

    monitor = canceller(after_cycles=2)
    call solver%init(n, a, status)
    call solver%set(status, method=PHIRT_METHOD_RT, krylov_dim=8)
    call solver%solve(5d0, w, status, wave, ramp, monitor=monitor)
    report = solver%report()
    call check(status == PHIRT_CANCELLED .and. monitor%time_reached == report%time_reached, "cancel")
    call check(report%time_reached > 0 .and. report%time_reached < 5, "the time of the cancel")
    call check(norm2(w - exact(report%time_reached, wave, ramp)) <= report%error_bound, "its w")

    monitor%calls = 0
    call solver%set(status, max_products=30_int64)
    call solver%solve(5d0, w, status, wave, ramp)
    report = solver%report()
    call check(status == PHIRT_WORK_LIMIT .and. report%products <= 30, "the work limit")
    call check(monitor%calls == 0, "a monitor serves one solve")
  end subroutine

  subroutine failures()
    type(phirt_solver) :: solver
    integer :: products, k

    call solver%init(n, a, status)
    call solver%set(status, krylov_dim=12)
    a%calls = 0
    call solver%solve(0.5d0, w, status, wave, ramp)
    products = a%calls
    do k = 1, products
      a%calls = 0
      a%fails_at = k
      call solver%solve(0.5d0, w, status, wave, ramp)
      call check(status == PHIRT_ERROR_CALLBACK .and. index(phirt_last_message(), "42") > 0, "failure")
    end do
    a%fails_at = 0
    call solver%solve(ieee_value(1d0, ieee_quiet_nan), w, status, wave, ramp)
    call check(status == PHIRT_ERROR_NOT_FINITE, "t is NaN")
    call solver%solve(-1d3, w, status, wave, ramp)
    call check(status == PHIRT_ERROR_OVERFLOW, "the solution overflows")
    call solver%solve(1d0, w, status, wave, ramp)
    call solved(status, w - exact(1d0, wave, ramp), "after the failures")

    call solver%init(-1, a, status)
    call refused(status, "n = -1")
    call solver%init(2_int64**50, a, status)
    call check(status == PHIRT_ERROR_MEMORY, "too large an n")
    call check(phirt_strerror(status) == "out of memory", "phirt_strerror")
    call check(phirt_strerror(PHIRT_ERROR_INTERNAL) == "internal error", "PHIRT_ERROR_INTERNAL")
    call check(index(phirt_strerror(PHIRT_INACCURATE), "confirmed") > 0, "PHIRT_INACCURATE")
    call check(len(phirt_version()) >= 5 .and. verify(phirt_version(), "0123456789.") == 0, &
               "phirt_version")
  end subroutine

  !> Valgrind sees whether each handle is freed once.
  subroutine lifetime()
    type(phirt_solver) :: solver, copy
    type(phirt_solver), allocatable :: several(:)
    integer :: k

    call check(.not. c_associated(solver%handle()), "no handle before init")
    call solver%solve(1d0, w, status)
    call refused(status, "not initialised")
    call solver%init(n, a, status)
    call solver%init(n, a, status)
    call check(c_associated(solver%handle()), "a handle after init")

    copy = solver
    call copy%set(status, rtol=1d-3)
    call refused(status, "copy")
    call copy%free()
    call solver%solve(1d0, w, status, wave, ramp)
    call solved(status, w - exact(1d0, wave, ramp), "the original outlives its copy")
    call solver%free()
    call solver%free()
    report = solver%report()
    call check(report%products == 0, "no report after free")

    allocate (several(3))
    do k = 1, 3
      call several(k)%init(n, a, status)
    end do
  end subroutine

  subroutine bounds()
    type(phirt_plan) :: plan
    real(8) :: series, ellipse, closed

    call phirt_residual_bound_closed(5, 0.5d0, 1d0, closed, status)
    call check(status == 0 .and. abs(closed - 16*0.5d0**5/945) < 1d-16, "the closed form")
    call phirt_residual_bound(5, 0.5d0, 1d0, series, status)
    call check(status == 0 .and. series > 0 .and. series < closed, "the series lies below it")
    call phirt_residual_bound(5, 0.5d0, 1d0, ellipse, status, rho=2d0)
    call check(status == 0 .and. ellipse > 32*series, "an ellipse costs rho**k")
    call phirt_residual_bound_closed(5, 2d0, 1d0, closed, status)
    call check(status == PHIRT_ERROR_ARGUMENT, "the closed form needs k >= 5ct")

    call phirt_plan_restarts(20, 500d0, 1d0, 1d-6, plan, status)
    call check(status == 0 .and. (plan%restarts + 1)*plan%interval >= 1, "the cycles cover t")
    call phirt_residual_bound(int(plan%unrestarted_dim), 500d0, 1d0, series, status)
    call check(plan%restarts > 0 .and. series <= 1d-6, "the dimension that needs no restart")
  end subroutine

end program
