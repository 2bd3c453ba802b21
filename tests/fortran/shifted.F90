!> Shift-and-invert, with M = diag(ramp). NO_FACTORS is defined if the build has no factors.
module inverses
  use support
  implicit none

  type, extends(phirt_real_shifted) :: inverse
    real(8) :: gamma = 0
    integer :: calls = 0, fails_at = 0
    !> A solver to free, from inside its solve.
    type(phirt_solver), pointer :: victim => null()
  contains
    procedure :: solve => solve_real
  end type

  type, extends(phirt_complex_shifted) :: complex_inverse
    integer :: calls = 0
  contains
    procedure :: solve => solve_complex
  end type

contains

  subroutine solve_real(self, gamma, b, x, status)
    class(inverse), intent(inout) :: self
    real(8), intent(in) :: gamma, b(:)
    real(8), intent(out) :: x(:)
    integer, intent(out) :: status

    x = b/(ramp - gamma*rates)
    self%gamma = gamma
    self%calls = self%calls + 1
    status = merge(42, 0, self%calls == self%fails_at)
    if (associated(self%victim)) call self%victim%free()
  end subroutine

  subroutine solve_complex(self, gamma, b, x, status)
    class(complex_inverse), intent(inout) :: self
    real(8), intent(in) :: gamma
    complex(8), intent(in) :: b(:)
    complex(8), intent(out) :: x(:)
    integer, intent(out) :: status

    x = b/(ramp - gamma*rates)
    self%calls = self%calls + 1
    status = 0
  end subroutine

end module

program shifted
  use inverses
  implicit none
  real(8), parameter :: wanted(n) = exp(rates/ramp)*ramp + (exp(rates/ramp) - 1)/rates*wave
  type(diagonal), target :: a, m = diagonal(ramp)
  type(complex_inverse), target :: complex_solve
  real(8) :: w(n)
  integer :: status

  call real_solves()
  call complex_solves()
  call copies()
  call factors()

contains

  subroutine check_solve(solver, claim)
    type(phirt_solver), intent(inout) :: solver
    character(*), intent(in) :: claim

    call solver%solve(1d0, w, status, wave, ramp)
    call solved(status, w - wanted, claim)
  end subroutine

  subroutine real_solves()
    type(phirt_solver) :: solver
    type(inverse), target :: solve

    call solver%init(n, a, status)
    call solver%set(status, method=PHIRT_METHOD_SHIFT_INVERT)
    call solver%set_mass(m, status)
    call solver%set_shifted_solve(solve, status)
    call solver%set_shifted_solve(complex_solve, status)
    call refused(status, "solver is real, but shifted is complex")
    call check_solve(solver, "a shifted solve")
    call check(solve%calls > 0, "it is called")
    call check(solver%shifted_solves() == solve%calls, "its calls are counted")
    call check(solver%factorisations() == 0, "it needs no factors")

    solve%fails_at = solve%calls + 3
    call solver%solve(1d0, w, status, wave, ramp)
    call check(status == PHIRT_ERROR_CALLBACK .and. index(phirt_last_message(), "42") > 0, "it fails")
    call solver%set_shift(0.125d0, status)
    call check_solve(solver, "a given shift")
    call check(solve%gamma == 0.125d0, "the shift arrives")

    call solver%clear_shifted_solve(status)
    call solver%solve(1d0, w, status, wave, ramp)
    call refused(status, "solve")
  end subroutine

  subroutine complex_solves()
    type(phirt_solver) :: solver
    type(complex_diagonal), target :: h, complex_m
    type(inverse), target :: solve
    complex(8), parameter :: v(n) = cmplx(ramp, wave, 8)
    complex(8) :: z(n)

    complex_m%entries = ramp
    call solver%init(n, h, status)
    call solver%set(status, method=PHIRT_METHOD_SHIFT_INVERT)
    call solver%set_mass(complex_m, status)
    call solver%set_shifted_solve(complex_solve, status)
    call solver%set_shifted_solve(solve, status)
    call refused(status, "solver is complex, but shifted is real")
    z = v
    call solver%solve_in_place(1d0, z, status)
    call solved(status, abs(z - exp(rates/ramp)*v), "a complex shifted solve")
    call check(solver%shifted_solves() == complex_solve%calls, "complex calls are counted")
    call solver%clear_shifted_solve(status)
    call solver%solve_in_place(1d0, z, status)
    call refused(status, "solve")
  end subroutine

  !> Valgrind sees whether the callbacks outlive a solver that is freed while it runs.
  subroutine copies()
    type(phirt_solver), target :: solver, copy
    type(inverse), target :: solve

    call solver%init(n, a, status)
    call solver%set(status, method=PHIRT_METHOD_SHIFT_INVERT)
    call solver%set_mass(m, status)
    call solver%set_shifted_solve(solve, status)
    call check_solve(solver, "before the copy")
    copy = solver
    call copy%set_shifted_solve(solve, status)
    call refused(status, "is a copy")
    call copy%clear_shifted_solve(status)
    call refused(status, "is a copy")
    call copy%set_shift(1d0, status)
    call refused(status, "is a copy")
    call copy%set_factor_memory(1_int64, status)
    call refused(status, "is a copy")
    call check(copy%shifted_solves() == 0, "a copy has no counts")
    call copy%free()

    solve%victim => solver
    call check_solve(solver, "the running solve ends")
    call solver%solve(1d0, w, status, wave, ramp)
    call refused(status, "not initialised")
  end subroutine

  subroutine factors()
    type(phirt_solver) :: solver
    integer :: places(n + 1), i

    places = [(i, i=1, n + 1)]
    call solver%init(n, PHIRT_FORMAT_CSR, places, places(:n), rates, status)
    call solver%set(status, method=PHIRT_METHOD_SHIFT_INVERT)
    call solver%set_mass_csr(places, places(:n), ramp, status)
    call solver%set_factor_memory(-1_int64, status)
    call refused(status, "bytes")
    call solver%set_factor_memory(8_int64, status)
    call solver%solve(1d0, w, status, wave, ramp)
#ifdef NO_FACTORS
    call refused(status, "solve")
#else
    call check(status == PHIRT_ERROR_MEMORY, "factors that do not fit")
    call solver%set_factor_memory(2_int64**32, status)
    call check_solve(solver, "own factors")
    call check(solver%factorisations() == 1, "one factorisation")
    call check_solve(solver, "kept factors")
    call check(solver%factorisations() == 0, "no further one")
    call check(solver%shifted_solves() > 0, "solves with the factors")
#endif
  end subroutine

end program
