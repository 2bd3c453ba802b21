!> Runs under an A(s) and a source, on each kind of solver, and the calls that are refused.
program evolve
  use driven
  implicit none
  integer, parameter :: real_operator = 1, complex_operator = 2, real_terms = 3, complex_terms = 4, &
    real_vectors = 5, complex_vectors = 6
  type(averager), target :: model
  type(real_line), target :: lines(2) = [real_line(slope=0.25d0), real_line(slope=0.75d0)]
  type(complex_line), target :: z_line = complex_line(slope=(0, -1))
  type(real_feed), target :: source
  type(complex_feed), target :: z_source
  type(field_feed), target :: field_source
  type(real_watcher) :: observer
  type(complex_watcher) :: z_observer
  type(field_watcher) :: field_observer
  type(phirt_solver), target :: solver
  type(phirt_report) :: report
  type(field) :: w
  real(8) :: x(n)
  integer :: places(n + 1), carrier, status, i

  places = [(i, i=1, n + 1)]
  allocate (w%z(n))
  call before_init()
  do carrier = real_operator, complex_vectors
    call init()
    call runs()
    call early_stops()
    call failures()
    call clearing()
  end do
  call bad_arguments()
  call freed_by_the_observer()
  deallocate (w%z)

contains

  subroutine init()
    select case (carrier)
    case (real_operator)
      call solver%init(n, model%a, status)
    case (complex_operator)
      call solver%init(n, model%h, status)
    case (real_terms)
      call solver%init(n, PHIRT_FORMAT_CSR, places, places(:n), rates, status)
      call solver%add_term_csr(places, places(:n), rates, lines(1), status)
      call solver%add_term_csr(places - 1, places(:n) - 1, rates, lines(2), status, index_base=0)
    case (complex_terms)
      call solver%init(n, PHIRT_FORMAT_CSR, places, places(:n), cmplx(rates, kind=8), status)
      w%z = cmplx(0, rates(n:1:-1), 8)
      call solver%add_term_csr(places, places(:n), w%z(n:1:-1), z_line, status)
    case (real_vectors)
      call solver%init(model%space, status)
    case (complex_vectors)
      call solver%init(model%z_space, status)
    end select
    if (.not. has_terms()) call solver%set_average(model, status)
    call check(status == PHIRT_SUCCESS, "init")
  end subroutine

  logical function has_terms()
    has_terms = carrier == real_terms .or. carrier == complex_terms
  end function

  subroutine set_source()
    select case (carrier)
    case (real_operator, real_terms)
      call solver%set_source(source, status)
    case (complex_operator, complex_terms)
      call solver%set_source(z_source, status)
    case default
      call solver%set_source(field_source, status)
    end select
    call check(status == PHIRT_SUCCESS, "set_source")
    is_fed = .true.
  end subroutine

  !> An observed run from `ramp`, which leaves its result in w. The real arrays are strided.
  subroutine run(monitor, along)
    type(canceller), intent(inout), optional :: monitor
    complex(8), intent(in), optional :: along
    real(8) :: rows(2, n), moments(2, size(times))

    seen = 0
    w%z = ramp
    select case (carrier)
    case (real_operator, real_terms)
      rows = spread(ramp, 1, 2)
      moments = 0
      moments(2, :) = times
      call solver%evolve(start, moments(2, :), rows(2, :), status, observer, monitor)
      call check(all(rows(1, :) == ramp), "the other row is untouched")
      w%z = rows(2, :)
    case (complex_operator, complex_terms)
      call solver%evolve(start, times, w%z, status, z_observer, monitor, along)
    case default
      call solver%evolve(start, times, w, status, field_observer, monitor, along)
    end select
    report = solver%report()
  end subroutine

  subroutine reached(wanted, time, claim)
    integer, intent(in) :: wanted
    real(8), intent(in) :: time
    character(*), intent(in) :: claim

    call check(status == wanted .and. report%time_reached == time, claim//": status and time")
    call check(report%outputs == seen .and. seen == count(times <= time), claim//": observations")
    call check(is_solution(time, w%z), claim//": w")
  end subroutine

  subroutine runs()
    integer(int64) :: steps

    call run()
    call reached(PHIRT_SUCCESS, times(3), "an A(s)")
    call check_counts()
    steps = solver%accepted_steps()
    call solver%set_max_step((times(3) - start)/(2*steps), status)
    call run()
    call reached(PHIRT_SUCCESS, times(3), "short steps")
    call check(solver%accepted_steps() >= 2*steps, "the steps are limited")
    call solver%set_max_step(0d0, status)

    call set_source()
    call run()
    call reached(PHIRT_SUCCESS, times(3), "a source")
    call check_counts()
    if (any(carrier == [real_operator, real_terms, real_vectors])) return
    direction = (0.5d0, -1)
    call run(along=direction)
    call reached(PHIRT_SUCCESS, times(3), "a direction")
    direction = 1
  end subroutine

  !> The counts are those of the C report.
  subroutine check_counts()
    use, intrinsic :: iso_c_binding, only: c_int, c_int64_t, c_ptr
    interface
      integer(c_int) function phirt_get_report(solver, words) bind(c)
        import :: c_int, c_int64_t, c_ptr
        type(c_ptr), value :: solver
        integer(c_int64_t), intent(inout) :: words(14)
      end function
    end interface
    integer(c_int64_t) :: words(14)

    words(1) = 8*size(words)
    call check(phirt_get_report(solver%handle(), words) == 0, "the C report")
    call check(all(words(13:) == [solver%accepted_steps(), solver%rejected_steps()]), "the counts")
  end subroutine

  subroutine early_stops()
    type(canceller) :: monitor

    stops_after = 2
    call run()
    call reached(PHIRT_CANCELLED, times(2), "the observer stops")
    stops_after = 0

    monitor = canceller(after_cycles=int(report%cycles))
    call run(monitor)
    call check(monitor%calls > 0 .and. report%time_reached < times(3), "the monitor is heard")
    call reached(PHIRT_CANCELLED, report%time_reached, "the monitor stops")
    call run()
    call reached(PHIRT_SUCCESS, times(3), "a monitor serves one run")
  end subroutine

  subroutine failures()
    do i = 41, 42
      model%outcome = merge(i, 0, i == 41)
      lines(2)%outcome = model%outcome
      z_line%outcome = model%outcome
      source%outcome = merge(i, 0, i == 42)
      z_source%outcome = source%outcome
      field_source%outcome = source%outcome
      call run()
      call check(status == PHIRT_ERROR_CALLBACK .and. all(w%z == ramp), "a failure leaves w")
      call check(index(phirt_last_message(), merge("41", "42", i == 41)) > 0, "its code is told")
    end do
  end subroutine

  !> The sources still fail.
  subroutine clearing()
    call solver%clear_source(status)
    is_fed = .false.
    call run()
    call reached(PHIRT_SUCCESS, times(3), "without the source")
    source%outcome = 0
    z_source%outcome = 0
    field_source%outcome = 0
    if (has_terms()) return

    call model%average([0d0], [1d0], status)
    call solver%clear_average(status)
    x = ramp
    w%z = ramp
    select case (carrier)
    case (real_operator)
      call solver%evolve(1d0, [0.9d0], x, status)
      w%z = x
    case (complex_operator)
      call solver%evolve(1d0, [0.9d0], w%z, status)
    case default
      call solver%evolve(1d0, [0.9d0], w, status)
    end select
    call check(status == PHIRT_SUCCESS, "backwards, with a constant A and no observer")
    call check(norm2(abs(w%z - exp(-0.1d0*rates)*ramp)) <= 1d-8*norm2(abs(w%z)), "its solution")
  end subroutine

  subroutine before_init()
    integer :: statuses(8)

    call solver%set_average(model, statuses(1))
    call solver%clear_average(statuses(2))
    call solver%add_term_csr(places, places(:n), rates, lines(1), statuses(3))
    call solver%set_source(source, statuses(4))
    call solver%clear_source(statuses(5))
    call solver%set_max_step(1d0, statuses(6))
    call solver%evolve(start, times, x, statuses(7))
    call solver%evolve(start, times, w, statuses(8))
    call check(all(statuses == PHIRT_ERROR_ARGUMENT), "every call needs an init")
    call refused(statuses(8), "not initialised")
    call check(solver%accepted_steps() + solver%rejected_steps() == 0, "no counts before init")
  end subroutine

  subroutine bad_arguments()
    carrier = real_terms
    call init()
    x = ramp
    call solver%evolve(start, times, x(2:), status)
    call refused(status, "size(w) is 59")
    call solver%evolve(start, times(:0), x, status)
    call refused(status, "at least one time")
    call solver%evolve(start, times(3:1:-1), x, status)
    call refused(status, "in order")
    call solver%evolve(start, times, w%z, status)
    call refused(status, "solver is real")
    call solver%evolve(start, times, w, status)
    call refused(status, "works on arrays")
    call solver%solve_in_place(1d0, x, status)
    call refused(status, "evolve")
    call check(all(x == ramp), "a refusal leaves w")
    call solver%set_source(z_source, status)
    call refused(status, "source is complex")
    call solver%set_source(field_source, status)
    call refused(status, "works on arrays")
    call solver%set_average(model, status)
    call refused(status, "add terms")
    call solver%set_max_step(-1d0, status)
    call refused(status, "step")
    call solver%add_term_csr(places(:n), places(:n - 1), rates(2:), lines(1), status)
    call refused(status, "size(row_start) is 60")
    call solver%add_term_csr(places, places(2:), rates, lines(1), status)
    call refused(status, "column")
    call solver%add_term_csr(places, places(:n), w%z, z_line, status)
    call refused(status, "solver is real")
    call run()
    call reached(PHIRT_SUCCESS, times(3), "after the refusals")

    call solver%init(n, model%h, status)
    call solver%set_source(source, status)
    call refused(status, "source is real")
    call solver%add_term_csr(places, places(:n), w%z, z_line, status)
    call refused(status, "only a stored matrix")

    call solver%init(model%space, status)
    call solver%set_source(source, status)
    call refused(status, "this call is for arrays")
    call solver%evolve(start, times, x, status)
    call refused(status, "this call is for arrays")
    call solver%evolve(start, times, w, status, direction=(0d0, 1d0))
    call refused(status, "solver is real")
    call solver%evolve(start, times(:0), w, status)
    call refused(status, "at least one time")
  end subroutine

  subroutine freed_by_the_observer()
    carrier = real_terms
    call init()
    call set_source()
    observer%victim => solver
    call run()
    call check(status == PHIRT_SUCCESS .and. seen == size(times), "the run goes on to its end")
    call run()
    call refused(status, "not initialised")
  end subroutine

end program
