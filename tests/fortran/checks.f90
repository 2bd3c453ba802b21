!> How often A is checked, and the count of the products for that.
program checks
  use support
  use fields
  implicit none
  real(8), parameter :: t = 0.1d0, zero(n) = 0
  integer, parameter :: real_arrays = 1, complex_arrays = 2, own_vectors = 3
  type(diagonal), target :: a
  type(complex_diagonal), target :: h
  type(full_space), target :: space
  type(phirt_solver) :: solver, copy
  type(phirt_report) :: report
  type(field) :: w
  integer :: carrier, status

  call solver%set_checks(PHIRT_CHECKS_OCCASIONAL, status)
  call refused(status, "not initialised")
  call check(solver%check_products() == 0, "no count before init")

  do carrier = real_arrays, own_vectors
    call start()
    call solver%set_checks(2, status)
    call refused(status, "checks")
    call step()
    call step()
    call check(solver%check_products() > 0, "by default each solve is checked")
    call check(solver%check_products() < report%products, "checks are a part of the products")
    call check(solver%shifted_solves() + solver%factorisations() == 0, "the other counts")
    copy = solver
    call check(copy%check_products() == 0, "a copy has no count")

    call start()
    call solver%set_growth_bound(1d0, 0d0, status)
    call step()
    call step()
    call check(solver%check_products() == 0 .and. report%is_proven == 1, "a bound saves the checks")

    call start()
    call solver%set_checks(PHIRT_CHECKS_OCCASIONAL, status)
    call check(status == PHIRT_SUCCESS, "occasional checks")
    call step()
    call check(solver%check_products() > 0, "the first solve is checked")
    call step()
    call check(solver%check_products() == 0 .and. report%is_estimate == 1, "the second is not")
    call solver%set_checks(PHIRT_CHECKS_ALWAYS, status)
    call step()
    call check(solver%check_products() > 0, "back to the default")
  end do
  call solver%free()

contains

  subroutine start()
    select case (carrier)
    case (real_arrays)
      call solver%init(n, a, status)
    case (complex_arrays)
      call solver%init(n, h, status)
    case (own_vectors)
      call solver%init(space, status, length=int(n, int64), has_random=.true.)
    end select
    call check(status == PHIRT_SUCCESS, "init")
  end subroutine

  subroutine step()
    real(8) :: x(n)

    x = ramp
    w%z = ramp
    select case (carrier)
    case (real_arrays)
      call solver%solve_in_place(t, x, status)
      w%z = x
    case (complex_arrays)
      call solver%solve_in_place(t, w%z, status)
    case (own_vectors)
      call solver%solve_in_place(t, w, status)
    end select
    call solved(status, abs(w%z - exact(t, zero, ramp))/2, "a short solve")
    report = solver%report()
  end subroutine

end program
