!> The solver on vectors of a program's own.
program vectors
  use support
  use fields
  implicit none
  real(8), parameter :: zero(n) = 0, close_times(2) = [0.999d0, 1d0]
  complex(8), parameter :: one = 1, a(n) = rates
  type(field), target :: u, v, w, terms(3), several(3)
  integer :: status, i

  u%z = wave
  v%z = ramp
  w%z = spoilt()
  do i = 1, 3
    terms(i)%z = wave**i
    several(i)%z = spoilt()
  end do
  call real_solves()
  call lists()
  call complex_solves()
  call optional_operations()
  call blocks(.true., .false.)
  call blocks(.false., .true.)
  call blocks(.true., .true.)
  call missing_blocks("gram")
  call missing_blocks("transform")
  call failures()
  call monitors()
  call refusals()
  call lifetimes()
  call check(all(u%z == wave) .and. all(v%z == ramp), "inputs are not written")

contains

  subroutine check_solve(solver, claim)
    type(phirt_solver), intent(inout) :: solver
    character(*), intent(in) :: claim

    w%z = spoilt()
    call solver%solve(1d0, w, status, u, v)
    call solved(status, abs(w%z - exact(1d0, wave, ramp)), claim)
  end subroutine

  subroutine check_mass_solve(solver, claim)
    type(phirt_solver), intent(inout) :: solver
    character(*), intent(in) :: claim

    w%z = spoilt()
    call solver%solve(1d0, w, status, u, v)
    call solved(status, abs(w%z - exp(rates/ramp)*ramp - (exp(rates/ramp) - 1)/rates*wave), claim)
  end subroutine

  subroutine real_solves()
    type(phirt_solver) :: solver
    type(plain_space), target :: space
    type(phirt_report) :: report
    integer :: created

    call solver%init(space, status)
    call check(status == 0 .and. space%calls == 0, "init calls nothing")
    call solver%set(status, krylov_dim=20)
    call check_solve(solver, "u and v")
    report = solver%report()
    call check(report%products == space%products, "the report")
    call check(report%is_estimate == 1, "an estimate without random")
    created = space%created
    call check(created > 0 .and. created <= 23, "m + 3 vectors")

    call solver%set_growth_bound(1d0, 0d0, status)
    call solver%solve(1d0, w, status, u=u)
    call solved(status, abs(w%z - exact(1d0, wave, zero)), "u alone")
    report = solver%report()
    call check(report%is_proven == 1, "a stated bound")
    call solver%solve(1d0, w, status)
    call check(status == 0 .and. all(w%z == 0), "no inputs")
    w%z = ramp
    call solver%solve_in_place(1d0, w, status, u=u)
    call solved(status, abs(w%z - exact(1d0, wave, ramp)), "in place")
    call check(space%created == created, "later solves create nothing")
  end subroutine

  subroutine hand_on(solver, x, forcing)
    type(phirt_solver), intent(inout) :: solver
    class(phirt_vector), intent(inout) :: x(:)
    class(phirt_vector), intent(in), optional :: forcing(:)

    call solver%solve([0.5d0, 1d0], x, status, v=v, forcing=forcing)
  end subroutine

  subroutine lists()
    type(phirt_solver) :: solver
    type(plain_space), target :: space
    type(field), pointer :: alias
    real(8) :: times(4) = [0.5d0, -1d0, 1d0, -1d0]

    call solver%init(space, status)
    call solver%solve(times(::2), several(:2), status, v=v, forcing=terms(:2))
    do i = 1, 2
      call solved(status, abs(several(i)%z - forced(0.5d0*i, wave, wave**2)), "times and terms")
    end do
    call solver%solve([0.5d0, 1d0], several(3:1:-2), status, v=v, forcing=terms(3:1:-2))
    call solved(status, abs(several(3)%z - forced(0.5d0, wave**3, wave)), "sections")
    call solved(status, abs(several(1)%z - forced(1d0, wave**3, wave)), "the end of a section")
    call hand_on(solver, several(::2), terms(2:))
    call solved(status, abs(several(3)%z - forced(1d0, wave**2, wave**3)), "polymorphic lists")
    call hand_on(solver, several(2:))
    call solved(status, abs(several(3)%z - exact(1d0, zero, ramp)), "an absent list, handed on")
    w%z = ramp
    call solver%solve_in_place(1d0, w, status, forcing=terms(:0))
    call solved(status, abs(w%z - exact(1d0, zero, ramp)), "no terms")

    alias => several(1)
    alias%z = wave
    call solver%solve([0.5d0, 1d0], several(:2), status, u=alias, v=alias)
    call solved(status, abs(several(2)%z - exact(1d0, wave, wave)), "inputs that are outputs")
  end subroutine

  function forced(t, first, second)
    real(8), intent(in) :: t, first(n), second(n)
    complex(8) :: forced(n)

    forced = exact(t, first, ramp) + phi(2, t*one, a)*second
  end function

  subroutine complex_solves()
    complex(8), parameter :: t = (0.5d0, -0.25d0), start(n) = cmplx(ramp, wave, 8)
    type(phirt_solver) :: solver
    type(complex_space), target :: space
    type(field) :: z

    allocate (z%z, source=start)
    call solver%init(space, status, length=int(n, int64))
    call solver%set(status, krylov_dim=12)
    associate (h => space%entries)
      call solver%solve(1d0, w, status, u, z)
      call solved(status, abs(w%z - exp(h)*start - phi(1, one, h)*wave), "complex")
      call solver%solve(t, w, status, u, z)
      call solved(status, abs(w%z - exp(t*h)*start - phi(1, t, h)*wave), "a complex time")
      call solver%solve([1d0, 2d0], several(:2), status, v=z, direction=t)
      call solved(status, abs(several(2)%z - exp(2*t*h)*start), "a direction")
      call solver%solve_in_place(t, z, status, forcing=terms(:2))
      call solved(status, abs(z%z - exp(t*h)*start - phi(1, t, h)*wave - phi(2, t, h)*wave**2), &
                  "a complex time in place")
      z%z = start
      call solver%solve_in_place(2d0, z, status, direction=t)
      call solved(status, abs(z%z - exp(2*t*h)*start), "a direction in place")
    end associate
    call solver%solve([1d0], several, status, v=z)
    call refused(status, "size(w) is 3, but size(t) is 1")
  end subroutine

  subroutine optional_operations()
    type(phirt_solver) :: solver
    type(full_space), target :: space
    type(plain_space), target :: lacking
    type(phirt_report) :: report

    call solver%init(space, status, length=int(n, int64), has_random=.true., has_mass=.false.)
    call solver%set(status, krylov_dim=200)
    call check_solve(solver, "only what init is told of")
    report = solver%report()
    call check(space%randoms > 0 .and. report%is_estimate == 0, "random")
    call check(space%sums + space%scales + space%solves == 0, "the others are not called")
    call check(space%created < 100, "a length saves vectors")

    call solver%init(space, status, has_sum=.true., has_mass=.true., has_scale=.true.)
    call check(space%destroyed == space%created, "init destroys the old vectors")
    call check_mass_solve(solver, "a mass matrix")
    call check(space%sums > 0 .and. space%scales > 0, "sum and scale")

    call solver%init(space, status, has_mass=.true., has_shifted=.true.)
    call solver%set(status, method=PHIRT_METHOD_SHIFT_INVERT)
    call solver%set_shift(0.125d0, status)
    call check_mass_solve(solver, "a shifted solve")
    call check(space%gamma == 0.125d0, "the shift arrives")
    call check(solver%shifted_solves() == space%solves, "the solves are counted")

    call solver%init(lacking, status, has_mass=.true.)
    call solver%solve(1d0, w, status, u, v)
    call check(status == PHIRT_ERROR_CALLBACK .and. index(phirt_last_message(), "mass") > 0, &
               "an operation that is not overridden")
    call solver%free()
  end subroutine

  !> The outputs at close times are formed together.
  subroutine solve_with_blocks(solver)
    type(phirt_solver), intent(inout) :: solver

    call solver%set(status, krylov_dim=16)
    call solver%solve(close_times, several(:2), status, u, v)
  end subroutine

  subroutine blocks(has_gram, has_transform)
    logical, intent(in) :: has_gram, has_transform
    type(phirt_solver) :: solver
    type(block_space), target :: space
    type(complex_block_space), target :: twin

    call solver%init(space, status, has_gram=has_gram, has_transform=has_transform)
    call solve_with_blocks(solver)
    do i = 1, 2
      associate (t => close_times(i)*one, u0 => sheared(u%z, -1), v0 => sheared(v%z, -1))
        call solved(status, abs(several(i)%z - sheared(exp(t*a)*v0 + phi(1, t, a)*u0, 1)), "real blocks")
      end associate
    end do
    call solver%init(twin, status, has_gram=has_gram, has_transform=has_transform)
    call solve_with_blocks(solver)
    do i = 1, 2
      associate (h => twin%entries, t => close_times(i)*one)
        call solved(status, abs(several(i)%z - exp(t*h)*ramp - phi(1, t, h)*wave), "complex blocks")
      end associate
    end do
    call check(all([space%grams, twin%grams] > 0 .eqv. has_gram), "gram")
    call check(all([space%transforms, twin%transforms] > 0 .eqv. has_transform), "transform")
    call solver%free()
  end subroutine

  subroutine missing_blocks(name)
    character(*), intent(in) :: name
    type(phirt_solver) :: solver
    type(sheared_space), target :: space
    type(complex_space), target :: twin

    call solver%init(space, status, has_gram=name == "gram", has_transform=name == "transform")
    call solve_with_blocks(solver)
    call check(status == PHIRT_ERROR_CALLBACK .and. index(phirt_last_message(), name) > 0, &
               "a real block that is not overridden")
    call solver%init(twin, status, has_gram=name == "gram", has_transform=name == "transform")
    call solve_with_blocks(solver)
    call check(status == PHIRT_ERROR_CALLBACK .and. index(phirt_last_message(), name) > 0, &
               "a complex block that is not overridden")
    call solver%free()
  end subroutine

  subroutine failures()
    type(phirt_solver) :: solver
    type(full_space), target :: space
    integer :: at

    call solver%init(space, status, int(n, int64), .true., .true., .true., .true., .true.)
    call solver%set(status, krylov_dim=14, method=PHIRT_METHOD_SHIFT_INVERT)
    do at = 1, 40
      space%fails_at = space%calls + at
      call solver%solve(1d0, w, status, u, v)
      call check(status == PHIRT_ERROR_CALLBACK .and. index(phirt_last_message(), "42") > 0, "a failure")
      call check(space%calls == space%fails_at, "no call follows it")
    end do
    call check_mass_solve(solver, "after failures")
    call solver%free()
    call check(space%destroyed == space%created, "free destroys all")
  end subroutine

  subroutine monitors()
    type(phirt_solver) :: solver
    type(plain_space), target :: space
    type(canceller) :: monitor
    type(phirt_report) :: report

    monitor = canceller(after_cycles=2)
    call solver%init(space, status)
    call solver%set(status, method=PHIRT_METHOD_RT, krylov_dim=8)
    call solver%solve(1d0, w, status, u, v, monitor=monitor)
    report = solver%report()
    call check(status == PHIRT_CANCELLED .and. report%time_reached < 1, "cancelling")
    call solved(0, abs(w%z - exact(report%time_reached, wave, ramp)), "the time reached")
    call check_solve(solver, "a monitor serves one solve")
  end subroutine

  subroutine refusals()
    type(phirt_solver) :: solver
    type(plain_space), target :: space
    type(diagonal), target :: operator
    real(8) :: x(n)

    call solver%solve(1d0, w, status, v=v)
    call refused(status, "not initialised")
    call solver%init(space, status, length=-1_int64)
    call refused(status, "length")
    call solver%init(n, operator, status)
    call solver%solve(1d0, w, status, v=v)
    call refused(status, "solver works on arrays")

    call solver%init(space, status)
    call solver%solve(1d0, x, status, v=ramp)
    call refused(status, "is for arrays")
    call solver%set_weights(ramp, status)
    call refused(status, "is for arrays")
    call solver%set_mass(operator, status)
    call refused(status, "is for arrays")
    call solver%set_mass_csr([1, 2], [1], [1d0], status)
    call refused(status, "is for arrays")
    call solver%clear_mass(status)
    call refused(status, "vectors")
    call solver%set_values(ramp, status)
    call refused(status, "no stored matrix")
    call solver%solve(1d0, w, status, u=u, forcing=terms)
    call refused(status, "both given")
    call solver%solve((0d0, 1d0), w, status, v=v)
    call refused(status, "the time is complex")
    call solver%solve([1d0, 2d0], several, status, v=v)
    call refused(status, "size(w) is 3, but size(t) is 2")
    call check_solve(solver, "after refusals")
  end subroutine

  subroutine lifetimes()
    type(full_space), target :: space
    type(phirt_solver), target :: solver, copy

    block
      type(phirt_solver) :: inner

      call inner%init(space, status)
      call check_solve(inner, "in a block")
    end block
    call check(space%destroyed == space%created, "the end of the scope destroys all")

    call solver%init(space, status)
    copy = solver
    call copy%solve(1d0, w, status, v=v)
    call refused(status, "is a copy")
    call copy%free()
    space%victim => solver
    call check_solve(solver, "the running solve ends")
    call check(space%destroyed == space%created, "and then destroys all")
    call solver%solve(1d0, w, status, v=v)
    call refused(status, "not initialised")
  end subroutine

end program
