!> A copy that returns to the place of a freed solver is not initialised. Valgrind sees whether it
!> uses or frees the old handle.
module freeing
  use support
  implicit none

  type, extends(phirt_monitor) :: freer
    type(phirt_solver), pointer :: solver
  contains
    procedure :: observe
  end type

contains

  subroutine observe(self, progress, status)
    class(freer), intent(inout) :: self
    type(phirt_progress), intent(in) :: progress
    integer, intent(out) :: status

    call self%solver%free()
    status = merge(0, 1, progress%products > 0)
  end subroutine

end module

program copies
  use, intrinsic :: iso_c_binding, only: c_associated
  use freeing
  implicit none
  type :: model
    integer :: steps = 0
    type(phirt_solver) :: solver
  end type
  type(diagonal), target :: a
  real(8) :: w(n)
  integer :: status

  call assignment()
  call components()
  call arrays()
  call sourced()
  call freed_while_running()

contains

  subroutine is_dead(solver)
    class(phirt_solver), intent(inout) :: solver
    type(phirt_report) :: report

    call check(.not. c_associated(solver%handle()), "a stale copy has no handle")
    call solver%solve(1d0, w, status, wave, ramp)
    call refused(status, "not initialised")
    call solver%set(status, rtol=1d-3)
    call refused(status, "not initialised")
    call solver%set_values(rates, status)
    call refused(status, "not initialised")
    report = solver%report()
    call check(report%products == 0, "a stale copy has no report")
  end subroutine

  subroutine is_alive(solver)
    class(phirt_solver), intent(inout) :: solver

    call solver%solve(1d0, w, status, wave, ramp)
    call solved(status, w - exact(1d0, wave, ramp), "a live solver")
  end subroutine

  subroutine assignment()
    type(phirt_solver) :: solver, saved, other

    call solver%init(n, a, status)
    saved = solver
    call solver%free()
    ! This is likely to get the freed handle's address.
    call other%init(n, a, status)
    solver = saved
    call is_dead(solver)
    call solver%free()
    call is_alive(other)

    solver = saved
    call solver%init(n, a, status)
    call is_alive(solver)
    call is_alive(other)

    saved = solver
    call solver%init(2*n, a, status)
    solver = saved
    call is_dead(solver)
  end subroutine

  subroutine components()
    type(model) :: now, saved

    call now%solver%init(n, PHIRT_FORMAT_TRIPLETS, [1], [1], [1d0], status)
    saved = now
    call now%solver%free()
    now = saved
    call is_dead(now%solver)
  end subroutine

  !> So many that the table of handles grows.
  subroutine arrays()
    type(phirt_solver) :: solvers(40), saved(40)
    integer :: k

    do k = 1, size(solvers)
      call solvers(k)%init(n, a, status)
    end do
    saved = solvers
    do k = 1, size(solvers), 2
      call solvers(k)%free()
    end do
    solvers(::2) = saved(::2)
    do k = 1, size(solvers), 2
      call is_dead(solvers(k))
    end do
    call is_alive(solvers(2))
    call is_alive(solvers(40))
  end subroutine

  subroutine sourced()
    class(phirt_solver), allocatable :: solver, saved
    type(phirt_solver) :: fixed
    type(phirt_solver), allocatable :: held

    allocate (solver)
    call solver%init(n, a, status)
    allocate (saved, source=solver)
    call is_dead(saved)
    deallocate (solver)
    allocate (solver, source=saved)
    call is_dead(solver)

    call fixed%init(n, a, status)
    allocate (held, source=fixed)
    call fixed%free()
    fixed = held
    call is_dead(fixed)
  end subroutine

  subroutine freed_while_running()
    type(phirt_solver), target :: solver
    type(freer) :: monitor

    call solver%init(n, a, status)
    call solver%set(status, method=PHIRT_METHOD_RT, krylov_dim=8)
    monitor%solver => solver
    call solver%solve(1d0, w, status, wave, ramp, monitor=monitor)
    call solved(status, w - exact(1d0, wave, ramp), "the running solve ends")
    call is_dead(solver)
  end subroutine

end program
