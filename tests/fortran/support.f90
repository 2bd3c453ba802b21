!> Assertions, a monitor, and diagonal operators with their exact solutions.
module support
  use, intrinsic :: iso_fortran_env, only: error_unit, int32, int64
  use phirt_mod
  implicit none

  integer, parameter :: n = 60
  integer, private :: i_
  !> The diagonal of the usual A, and two vectors.
  real(8), parameter :: rates(n) = [(-0.5d0*i_, i_=1, n)]
  real(8), parameter :: ramp(n) = [(1 + 0.1d0*i_, i_=1, n)], wave(n) = cos(7*ramp)

  type, extends(phirt_real_operator) :: diagonal
    real(8) :: entries(n) = rates
    !> Product number `fails_at` reports a failure.
    integer :: calls = 0, fails_at = 0
  contains
    procedure :: apply => apply_real
  end type

  type, extends(phirt_complex_operator) :: complex_diagonal
    complex(8) :: entries(n) = rates
  contains
    procedure :: apply => apply_complex
  end type

  type, extends(phirt_monitor) :: canceller
    integer :: after_cycles, calls = 0
    real(8) :: time_reached = -1, fraction_done = 0
  contains
    procedure :: observe => watch_or_cancel
  end type

contains

  recursive subroutine apply_real(self, x, y, status)
    class(diagonal), intent(inout) :: self
    real(8), intent(in) :: x(:)
    real(8), intent(out) :: y(:)
    integer, intent(out) :: status

    y = self%entries*x
    self%calls = self%calls + 1
    status = merge(42, 0, self%calls == self%fails_at)
  end subroutine

  subroutine apply_complex(self, x, y, status)
    class(complex_diagonal), intent(inout) :: self
    complex(8), intent(in) :: x(:)
    complex(8), intent(out) :: y(:)
    integer, intent(out) :: status

    status = 0
    y = x*self%entries
  end subroutine

  subroutine watch_or_cancel(self, progress, status)
    class(canceller), intent(inout) :: self
    type(phirt_progress), intent(in) :: progress
    integer, intent(out) :: status

    call check(progress%products > 0 .and. progress%residual >= 0, "the progress makes sense")
    call check(progress%fraction_done >= 0 .and. progress%fraction_done <= 1, "a fraction is done")
    call check(progress%fraction_done >= self%fraction_done, "the fraction never falls")
    self%fraction_done = progress%fraction_done
    self%calls = self%calls + 1
    self%time_reached = progress%time_reached
    status = merge(1, 0, progress%cycles >= self%after_cycles)
  end subroutine

  !> t^k phi_k(t a), by the recurrence from exp. The tests keep |t a| away from 0, where it cancels.
  elemental complex(8) function phi(k, t, a)
    integer, intent(in) :: k
    complex(8), intent(in) :: t, a
    integer :: j

    phi = exp(t*a)
    do j = 0, k - 1
      phi = (phi - t**j/gamma(j + 1d0))/a
    end do
  end function

  !> exp(tA) v + t phi(tA) u for the usual A.
  pure function exact(t, u, v)
    real(8), intent(in) :: t, u(n), v(n)
    real(8) :: exact(n)

    exact = exp(t*rates)*v + (exp(t*rates) - 1)/rates*u
  end function

  recursive subroutine check(holds, claim)
    logical, intent(in) :: holds
    character(*), intent(in) :: claim

    if (holds) return
    write (error_unit, "(4a)") "FAILED ", claim, "; last message: ", phirt_last_message()
    error stop 1
  end subroutine

  !> The call succeeded with the entries of `error` within 1e-7 in the 2-norm, which is what the
  !> default rtol of 1e-8 allows for a solution of norm 10.
  recursive subroutine solved(status, error, claim)
    integer, intent(in) :: status
    real(8), intent(in) :: error(:)
    character(*), intent(in) :: claim

    call check(status == PHIRT_SUCCESS, claim//": status")
    call check(norm2(error) <= 1d-7, claim//": error")
  end subroutine

  !> The call was refused, with a message that holds `words`.
  recursive subroutine refused(status, words)
    integer, intent(in) :: status
    character(*), intent(in) :: words

    call check(status == PHIRT_ERROR_ARGUMENT .and. index(phirt_last_message(), words) > 0, words)
  end subroutine

end module
