!> Solvers on several threads, inside a callback, and inside an output statement.
module nesting
  use support
  implicit none

  !> A = exp(B) - 2 I, where B is the operator of the inner solver.
  type, extends(phirt_real_operator) :: outer
    type(phirt_solver) :: inner
  contains
    procedure :: apply
  end type

contains

  subroutine apply(self, x, y, status)
    class(outer), intent(inout) :: self
    real(8), intent(in) :: x(:)
    real(8), intent(out) :: y(:)
    integer, intent(out) :: status

    call self%inner%solve(1d0, y, status, v=x)
    y = y - 2*x
  end subroutine

  !> Solves one problem, and has another refused with a message that only this job gets.
  recursive integer function job(k)
    integer, intent(in) :: k
    type(diagonal) :: a
    real(8) :: w(n)
    character(2) :: digits

    call phirt_solve(a, 1d0*k, w, job, wave, ramp)
    call solved(job, w - exact(1d0*k, wave, ramp), "a job")
    call phirt_solve(a, 1d0, w, job, v=ramp(:10 + k))
    write (digits, "(i2)") 10 + k
    call refused(job, "size(v) is "//digits)
  end function

end module

program reentrant
  use nesting
  implicit none
  integer :: k, statuses(16)

  !$omp parallel do num_threads(4) schedule(static, 1)
  do k = 1, size(statuses)
    statuses(k) = job(k)
  end do
  call check(all(statuses == PHIRT_ERROR_ARGUMENT), "every job ran")
  print *, "status inside an output statement:", job(1)
  call nest()

contains

  subroutine nest()
    type(diagonal), target :: b
    type(outer) :: a
    real(8) :: w(n)
    integer :: status

    call a%inner%init(n, b, status)
    call a%inner%set(status, atol=1d-12)
    call phirt_solve(a, 1d0, w, status, v=ramp)
    call solved(status, w - exp(exp(rates) - 2)*ramp, "a solve inside a callback")
  end subroutine

end program
