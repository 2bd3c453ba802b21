!> Every procedure that takes arrays accepts every kind of actual argument, and touches only it.
program arguments
  use, intrinsic :: iso_c_binding, only: c_f_pointer, c_loc
  use support
  implicit none
  type :: point
    real(8) :: u, v
    integer :: place
    real(8) :: w
  end type
  real(8), parameter :: zero(n) = 0
  integer, parameter :: m = 10, liwsp = m + 3, lwsp = n*liwsp + 5*liwsp**2 + 7
  external :: real_product, complex_product
  type(diagonal), target :: a
  type(complex_diagonal), target :: h
  type(phirt_solver) :: solver, complex_solver
  real(8) :: wanted(n)
  integer :: status

  wanted = exact(1d0, wave, ramp)
  call solver%init(n, a, status)
  call complex_solver%init(n, h, status)
  call associate_names()
  call complex_associate_names()
  call pointers()
  call several_times()
  call stored_matrices()
  call absent()
  call odd_bounds()
  call intrinsic_results()
  call no_copies()
  call old_arguments()

contains

  subroutine associate_names()
    real(8) :: rows(4, n)
    integer :: way

    do way = 1, 4
      rows = 7
      rows(2, :) = wave
      rows(3, n:1:-1) = ramp
      associate (w => rows(1, :), u => rows(2, :), v => rows(3, n:1:-1))
        if (way > 2) w = ramp
        if (way == 1) call solver%solve(1d0, w, status, u, v)
        if (way == 2) call phirt_solve(a, 1d0, w, status, u, v)
        if (way == 3) call solver%solve_in_place(1d0, w, status, u)
        if (way == 4) call phirt_solve_in_place(a, 1d0, w, status, u)
      end associate
      call solved(status, rows(1, :) - wanted, "associate names")
      call check(all(rows(2, :) == wave .and. rows(3, n:1:-1) == ramp .and. rows(4, :) == 7), "rows")
    end do
  end subroutine

  subroutine complex_associate_names()
    complex(8) :: rows(4, n)
    integer :: way

    do way = 1, 6
      rows = 7
      rows(2, :) = wave
      rows(3, :) = ramp
      associate (w => rows(1, n:1:-1), u => rows(2, :), v => rows(3, :))
        if (way > 3) w = ramp
        if (way == 1) call complex_solver%solve(1d0, w, status, u, v)
        if (way == 2) call complex_solver%solve((1d0, 0d0), w, status, u, v)
        if (way == 3) call phirt_solve(h, 1d0, w, status, u, v)
        if (way == 4) call complex_solver%solve_in_place(1d0, w, status, u)
        if (way == 5) call complex_solver%solve_in_place((1d0, 0d0), w, status, u)
        if (way == 6) call phirt_solve_in_place(h, 1d0, w, status, u)
      end associate
      call solved(status, abs(rows(1, n:1:-1) - wanted), "complex associate names")
      call check(all(rows(2, :) == wave .and. rows(3, :) == ramp .and. rows(4, :) == 7), "rows")
    end do
  end subroutine

  subroutine pointers()
    real(8), target :: rows(3, n)
    type(point), target :: points(n)
    real(8), pointer :: u(:), v(:), w(:)
    integer, pointer :: places(:)
    integer :: i

    rows(1, :) = wave
    rows(2, n:1:-1) = ramp
    u => rows(1, :)
    v => rows(2, n:1:-1)
    w(-5:) => rows(3, :)
    call through_pointers(u, v, w)
    call check(all(rows(1, :) == wave .and. rows(2, n:1:-1) == ramp), "the rows of the inputs")

    points = [(point(wave(i), ramp(i), i, 7d0), i=1, n)]
    u => points%u
    v => points%v
    w => points%w
    places => points%place
    call through_pointers(u, v, w)
    w = rates
    call matrix_through_pointers(places, w)
    call check(all(points%u == wave .and. points%v == ramp), "the other components")
  end subroutine

  subroutine through_pointers(u, v, w)
    real(8), pointer, intent(in) :: u(:), v(:), w(:)
    real(8) :: wsp(lwsp), result(n)
    integer :: iwsp(liwsp), way

    do way = 1, 3
      w = 7
      if (way == 1) call solver%solve(1d0, w, status, u, v)
      if (way == 2) call phirt_solve(a, 1d0, w, status, u, v)
      if (way == 3) call phirt(n, m, 1d0, u, v, w, 1d-7, 1d0, wsp, lwsp, iwsp, liwsp, &
                               real_product, 0, status)
      result = w
      call solved(status, result - wanted, "pointers")
    end do
  end subroutine

  subroutine matrix_through_pointers(places, values)
    integer, pointer, intent(in) :: places(:)
    real(8), pointer, intent(in) :: values(:)
    type(phirt_solver) :: stored
    real(8) :: w(n)

    call stored%init(n, PHIRT_FORMAT_TRIPLETS, places, places, values, status)
    call stored%solve(1d0, w, status, wave, ramp)
    call solved(status, w - wanted, "a matrix through pointers")
  end subroutine

  subroutine several_times()
    real(8) :: block(2, n, 3), times(3), terms(2, n)
    complex(8) :: padded(n + 1, 2)

    block = 7
    times = [1, 9, 2]
    terms(1, :) = wave
    terms(2, :) = 0
    associate (w => block(1, :, 3:1:-2), t => times(::2))
      call solver%solve(t, w, status, v=ramp, forcing=transpose(terms))
    end associate
    call solved(status, block(1, :, 3) - wanted, "the first time")
    call solved(status, block(1, :, 1) - exact(2d0, wave, ramp), "the second time")
    call check(count(block == 7) == 4*n, "the rest of the block")

    padded = 7
    block(2, :, 1) = wave
    associate (forcing => block(2, :, 1:1))
      call solver%solve(1d0, block(1, :, 2), status, v=ramp, forcing=forcing)
    end associate
    call solved(status, block(1, :, 2) - wanted, "forcing")
    associate (w => padded(:n, :), t => times(::2))
      call complex_solver%solve(t, w, status, v=cmplx(ramp, kind=8))
    end associate
    call solved(status, abs(padded(:n, 2) - exact(2d0, zero, ramp)), "padded columns")
    call check(all(padded(n + 1, :) == 7), "the padding")
  end subroutine

  subroutine stored_matrices()
    type(phirt_solver) :: stored
    integer :: pairs(2, n), i
    integer(int64) :: long_pairs(2, n)
    real(8) :: values(2, n), w(n)
    complex(8) :: complex_values(2, n), z(n)

    pairs = 0
    pairs(1, :) = [(i, i=1, n)]
    long_pairs = pairs
    values(1, :) = rates
    values(2, :) = 2*rates
    complex_values = values
    associate (short => pairs(1, :), long => long_pairs(1, :), once => values(1, :), &
               twice => values(2, :), z_once => complex_values(1, :), z_twice => complex_values(2, :))
      do i = 1, 2
        if (i == 1) call stored%init(n, PHIRT_FORMAT_TRIPLETS, short, short, once, status)
        if (i == 2) call stored%init(int(n, int64), PHIRT_FORMAT_TRIPLETS, long, long, once, status)
        call stored%solve(1d0, w, status, wave, ramp)
        call solved(status, w - wanted, "a real matrix")
        call stored%set_values(twice, status)
        call stored%solve(0.5d0, w, status, 2*wave, ramp)
        call solved(status, w - wanted, "real values")

        if (i == 1) call stored%init(n, PHIRT_FORMAT_TRIPLETS, short, short, z_once, status)
        if (i == 2) call stored%init(int(n, int64), PHIRT_FORMAT_TRIPLETS, long, long, z_once, status)
        call stored%solve(1d0, z, status, cmplx(wave, kind=8), cmplx(ramp, kind=8))
        call solved(status, abs(z - wanted), "a complex matrix")
        call stored%set_values(z_twice, status)
        call stored%solve(0.5d0, z, status, cmplx(2*wave, kind=8), cmplx(ramp, kind=8))
        call solved(status, abs(z - wanted), "complex values")
      end do
    end associate
  end subroutine

  subroutine absent()
    real(8), allocatable :: unallocated(:)
    real(8), pointer :: unassociated(:)
    real(8) :: w(n), rows(2, n)

    call hand_on(exact(1d0, zero, ramp))
    rows = spread(wave, 1, 2)
    call hand_on(wanted, rows(1, :))
    call hand_on_complex()
    call hand_on_others()
    ! gfortran's caller reads the bounds of these, so they are given some for valgrind's sake.
    allocate (unallocated(n), unassociated(n))
    deallocate (unallocated, unassociated)
    call solver%solve(1d0, w, status, unallocated, unassociated)
    call solved(status, w, "an unallocated u and an unassociated v are absent")
  end subroutine

  subroutine hand_on(answer, u, v, forcing, monitor, rtol, report)
    real(8), intent(in) :: answer(n)
    real(8), intent(in), optional :: u(:), v(:), forcing(:, :), rtol
    class(phirt_monitor), intent(inout), optional :: monitor
    type(phirt_report), intent(out), optional :: report
    real(8) :: w(n, 1)
    integer :: way

    do way = 1, 5
      w(:, 1) = ramp
      if (way == 1) call solver%solve(1d0, w(:, 1), status, u, ramp, forcing, monitor)
      if (way == 2) call solver%solve([1d0], w, status, u, ramp, forcing, monitor)
      if (way == 3) call phirt_solve(a, 1d0, w(:, 1), status, u, ramp, rtol, report=report)
      if (way == 4) call solver%solve_in_place(1d0, w(:, 1), status, u, forcing, monitor)
      if (way == 5) call phirt_solve_in_place(a, 1d0, w(:, 1), status, u, rtol, report=report)
      call solved(status, w(:, 1) - answer, "optional arguments that are handed on")
    end do
    call solver%solve(1d0, w(:, 1), status, wave, v)
    call solved(status, w(:, 1) - exact(1d0, wave, zero), "an absent v")
  end subroutine

  subroutine hand_on_complex(u, v, forcing, direction)
    complex(8), intent(in), optional :: u(:), v(:), forcing(:, :), direction
    complex(8) :: w(n, 1)
    integer :: way

    do way = 1, 4
      w = 7
      if (way == 1) call complex_solver%solve(1d0, w(:, 1), status, u, v, forcing, direction=direction)
      if (way == 2) call complex_solver%solve([1d0], w, status, u, v, forcing, direction=direction)
      if (way == 3) call complex_solver%solve((1d0, 1d0), w(:, 1), status, u, v, forcing)
      if (way == 4) call phirt_solve(h, 1d0, w(:, 1), status, u, v)
      call solved(status, abs(w(:, 1)), "absent complex arguments")
    end do
  end subroutine

  subroutine hand_on_others(sized_u, contiguous_v)
    real(8), intent(in), optional :: sized_u(n)
    real(8), contiguous, intent(in), optional :: contiguous_v(:)
    real(8) :: w(n)

    call solver%solve(1d0, w, status, sized_u, contiguous_v)
    call solved(status, w, "an absent explicit shape and an absent contiguous array")
  end subroutine

  !> In gfortran's descriptors an upper bound of -1 also marks an assumed size.
  subroutine odd_bounds()
    type(phirt_solver) :: stored
    real(8), allocatable :: w(:), none(:, :)
    integer :: places(2) = [1, 2]

    allocate (w(-n:-1), none(n, 0))
    call solver%solve(1d0, w, status, v=ramp, forcing=2*none)
    call solved(status, w - exact(1d0, zero, ramp), "an empty expression as forcing")
    call stored%init(n, PHIRT_FORMAT_TRIPLETS, pack(places, places < 0), pack(places, places < 0), &
                     pack(w, w < -9), status)
    call stored%solve(1d0, w, status, v=ramp)
    call solved(status, w - ramp, "empty expressions as a matrix")
  end subroutine

  !> gfortran leaves a part of their descriptors undefined.
  subroutine intrinsic_results()
    real(8), allocatable :: u(:), v(:), w(:)

    allocate (w, source=ramp)
    v = eoshift(w, 0)
    w = wave
    u = pack(w, w < 2)
    call solver%solve(1d0, w, status, u, v)
    call solved(status, w - wanted, "allocatables that hold the results of intrinsics")
  end subroutine

  !> The library can see that v overlaps w only if neither is copied.
  subroutine no_copies()
    real(8), target :: pool(2*n + 1)
    real(8), pointer :: v(:), w(:), columns(:, :)

    pool = 1
    v => pool(2:n + 1)
    call c_f_pointer(c_loc(pool), w, [n])
    columns(1:n, 1:2) => pool
    call solver%solve(1d0, w, status, v=v)
    call refused(status, "overlaps w")
    call solver%solve([1d0, 2d0], columns, status, v=v)
    call refused(status, "overlaps w")
    call phirt_solve_in_place(a, 1d0, w, status, u=v)
    call refused(status, "overlaps w")
  end subroutine

  subroutine old_arguments()
    real(8) :: rows(3, n), block(2, 3, 4, 5), work(2, lwsp)
    complex(8) :: z(3, n), zwsp(lwsp)
    integer :: counts(2, liwsp)

    rows(1, :) = wave
    rows(2, :) = ramp
    rows(3, :) = 7
    z = rows
    block = 7
    work = 7
    counts = -7
    associate (u => rows(1, :), v => rows(2, :), w => block(1, :, :, :), wsp => work(1, :), &
               iwsp => counts(1, :))
      call phirt(n, m, 1d0, u, v, w, 1d-7, 1d0, wsp, lwsp, iwsp, liwsp, real_product, 0, status)
    end associate
    call solved(status, reshape(block(1, :, :, :), [n]) - wanted, "phirt with associate names")
    call check(counts(1, 1) > 0 .and. work(1, 8) == 1, "its statistics")
    call check(all(block(2, :, :, :) == 7) .and. all(work(2, :) == 7) .and. all(counts(2, :) == -7), &
               "the rest of its arrays")
    associate (u => z(1, :), v => z(2, :), w => z(3, :), iwsp => counts(1, :))
      call phirt(n, m, 1d0, u, v, w, 1d-7, 1d0, zwsp, lwsp, iwsp, liwsp, complex_product, 0, status)
    end associate
    call solved(status, abs(z(3, :) - wanted), "complex phirt with associate names")
  end subroutine

end program

subroutine real_product(x, y)
  use support, only: n, rates
  real(8) :: x(n), y(n)

  y = rates*x
end subroutine

subroutine complex_product(x, y)
  use support, only: n, rates
  complex(8) :: x(n), y(n)

  y = rates*x
end subroutine
