!> Weights and mass matrices. With a diagonal M, entry i is the usual solution at t/M(i, i).
program mass
  use support
  implicit none
  real(8), parameter :: zero(n) = 0
  real(8), parameter :: wanted(n) = exp(rates/ramp)*ramp + (exp(rates/ramp) - 1)/rates*wave
  type(diagonal), target :: a, m
  type(complex_diagonal), target :: h, complex_m
  integer :: places(n + 1), i, status

  places = [(i, i=1, n + 1)]
  call weights()
  call operators()
  call stored()
  call complex_masses()
  call empty_slice()

contains

  !> Checks a solve, and that its norm is that of `diagonal`.
  subroutine check_solve(solver, solution, diagonal, claim)
    type(phirt_solver), intent(inout) :: solver
    real(8), intent(in) :: solution(n), diagonal(n)
    character(*), intent(in) :: claim
    type(phirt_report) :: report
    real(8) :: w(n)

    call solver%solve(1d0, w, status, wave, ramp)
    call solved(status, w - solution, claim)
    report = solver%report()
    call check(abs(report%norm - sqrt(sum(diagonal*w**2))) < 1d-10, claim//": norm")
  end subroutine

  subroutine weights()
    type(phirt_solver) :: solver
    real(8) :: rows(2, n)

    call solver%set_weights(ramp, status)
    call refused(status, "not initialised")
    call solver%clear_weights(status)
    call refused(status, "not initialised")
    call solver%init(n, a, status)
    rows = -1
    rows(1, n:1:-1) = ramp
    associate (reversed => rows(1, n:1:-1))
      call solver%set_weights(reversed, status)
    end associate
    call check(status == PHIRT_SUCCESS, "a section as weights")
    rows = -1
    call solver%set_weights(rows(2, :), status)
    call refused(status, "positive")
    call solver%set_weights(ramp(2:), status)
    call refused(status, "size(weights) is 59, but n is 60")
    call check_solve(solver, exact(1d0, wave, ramp), ramp, "weights")
    call solver%clear_weights(status)
    call check_solve(solver, exact(1d0, wave, ramp), zero + 1, "weights removed")
  end subroutine

  subroutine operators()
    type(phirt_solver) :: solver, earlier
    real(8) :: w(n)

    call solver%init(n, a, status)
    call solver%set_mass(m, status)
    call check(status == PHIRT_SUCCESS, "set_mass")
    call solver%set_mass(complex_m, status)
    call refused(status, "solver is real, but operator is complex")
    m%entries = ramp
    call check_solve(solver, wanted, ramp, "a change to the operator after set_mass")

    earlier = solver
    call earlier%set_mass(a, status)
    call refused(status, "is a copy")
    call earlier%clear_mass(status)
    call refused(status, "is a copy")

    m%fails_at = m%calls + 2
    call solver%solve(1d0, w, status, wave, ramp)
    call check(status == PHIRT_ERROR_CALLBACK .and. index(phirt_last_message(), "42") > 0, "M fails")
    m%entries = -ramp
    call solver%solve(1d0, w, status, wave, ramp)
    call refused(status, "definite")
    m%entries = ramp
    call check_solve(solver, wanted, ramp, "after the faults")

    call solver%clear_mass(status)
    call check_solve(solver, exact(1d0, wave, ramp), zero + 1, "mass removed")
    call solver%set_mass(m, status)
    call solver%init(n, a, status)
    call check_solve(solver, exact(1d0, wave, ramp), zero + 1, "init forgets the mass")
  end subroutine

  subroutine stored()
    type(phirt_solver) :: solver
    real(8) :: values(2, n)
    integer :: indices(2, n + 1)

    call solver%set_mass_csr(places, places(:n), ramp, status)
    call refused(status, "not initialised")
    call solver%init(n, a, status)
    call solver%set_mass_csr(places, places(:n), ramp, status)
    call check_solve(solver, wanted, ramp, "a stored mass")
    call solver%clear_mass(status)

    values = -1
    values(1, :) = ramp
    indices = -1
    indices(2, :) = places - 1
    call solver%set_mass_csr(indices(2, :), indices(2, :n), values(1, :), status, index_base=0)
    call check(status == PHIRT_SUCCESS, "sections as a mass")

    call solver%set_mass_csr(places(:n), places(:n), ramp, status)
    call refused(status, "size(row_start) is 60, but n + 1 is 61")
    call solver%set_mass_csr(places, places, ramp, status)
    call refused(status, "size(column) is 61, but size(values) is 60")
    call solver%set_mass_csr(places, places(2:n), ramp(2:), status)
    call refused(status, "size(values) is 59, but row_start(n + 1) - index_base is 60")
    call solver%set_mass_csr(places, places(:n), complex_m%entries, status)
    call refused(status, "solver is real")
    call solver%set_mass_csr(places, places(:n), -ramp, status)
    call refused(status, "positive")
    call check_solve(solver, wanted, ramp, "the old mass stays")
  end subroutine

  subroutine complex_masses()
    type(phirt_solver) :: solver
    complex(8), parameter :: t = (1d0, 0.5d0), v(n) = cmplx(ramp, wave, 8)
    complex(8) :: z(n)

    complex_m%entries = ramp
    call solver%init(n, h, status)
    call solver%set_mass(m, status)
    call refused(status, "solver is complex, but operator is real")
    call solver%set_mass(complex_m, status)
    call solver%solve(t, z, status, v=v)
    call solved(status, abs(z - exp(t*rates/ramp)*v), "a complex operator")
    call solver%set_mass_csr(places, places(:n), 2*complex_m%entries, status)
    call solver%solve(t, z, status, v=v)
    call solved(status, abs(z - exp(t*rates/ramp/2)*v), "a complex stored mass")
    call solver%clear_mass(status)
    call solver%set_weights(ramp, status)
    call solver%solve(t, z, status, v=v)
    call solved(status, abs(z - exp(t*rates)*v), "weights on a complex solver")
  end subroutine

  subroutine empty_slice()
    type(phirt_solver) :: solver

    call solver%init(0, a, status)
    call solver%set_weights(ramp(:0), status)
    call check(status == PHIRT_SUCCESS, "no weights for no entries")
  end subroutine

end program
