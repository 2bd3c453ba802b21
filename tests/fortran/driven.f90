!> w' = direction (a(s) A w + g(s)) for the usual A, with a(s) = 1 + s and w(start) = ramp. The
!> source, if there is one, adds sin(s - start) wave to the solution.
module driven
  use fields
  implicit none

  real(8), parameter :: start = 0.5d0, times(3) = start + [0.02d0, 0.05d0, 0.1d0]
  complex(8) :: direction = 1
  logical :: is_fed = .false.
  !> The observers count the times that they have seen, and stop after so many.
  integer :: seen = 0, stops_after = 0

  type, extends(plain_space) :: varied_space
    real(8) :: entries(n) = rates
  contains
    procedure :: matvec => varied_matvec
  end type

  !> It sets the entries of every kind of operator.
  type, extends(phirt_average) :: averager
    type(diagonal) :: a
    type(complex_diagonal) :: h
    type(varied_space) :: space
    type(complex_space) :: z_space
    integer :: outcome = 0
  contains
    procedure :: average
  end type

  !> c(s) = slope s
  type, extends(phirt_real_coefficient) :: real_line
    real(8) :: slope
    integer :: outcome = 0
  contains
    procedure :: evaluate => real_line_at
  end type

  type, extends(phirt_complex_coefficient) :: complex_line
    complex(8) :: slope
    integer :: outcome = 0
  contains
    procedure :: evaluate => complex_line_at
  end type

  type, extends(phirt_real_source) :: real_feed
    integer :: outcome = 0
  contains
    procedure :: evaluate => real_feed_at
  end type

  type, extends(phirt_complex_source) :: complex_feed
    integer :: outcome = 0
  contains
    procedure :: evaluate => complex_feed_at
  end type

  type, extends(phirt_vector_source) :: field_feed
    integer :: outcome = 0
  contains
    procedure :: evaluate => field_feed_at
  end type

  type, extends(phirt_real_observer) :: real_watcher
    !> A solver to free, from inside its run.
    type(phirt_solver), pointer :: victim => null()
  contains
    procedure :: observe => watch_real
  end type

  type, extends(phirt_complex_observer) :: complex_watcher
    real(8) :: latest = 0
  contains
    procedure :: observe => watch_complex
  end type

  type, extends(phirt_vector_observer) :: field_watcher
    real(8) :: latest = 0
  contains
    procedure :: observe => watch_field
  end type

contains

  logical function is_solution(s, w)
    real(8), intent(in) :: s
    complex(8), intent(in) :: w(:)
    complex(8) :: wanted(n)

    wanted = exp(direction*rates*(s - start + (s**2 - start**2)/2))*ramp
    if (is_fed) wanted = wanted + sin(s - start)*wave
    is_solution = norm2(abs(w - wanted)) <= 1d-8*norm2(abs(w))
  end function

  function feed(s)
    real(8), intent(in) :: s
    complex(8) :: feed(n)

    feed = (cos(s - start)/direction - (1 + s)*rates*sin(s - start))*wave
  end function

  subroutine varied_matvec(self, x, y, status)
    class(varied_space), intent(inout) :: self
    class(phirt_vector), intent(in) :: x
    class(phirt_vector), intent(inout) :: y
    integer, intent(out) :: status

    call put(self%entries*entries_of(x), y)
    status = 0
  end subroutine

  subroutine average(self, times, weights, status)
    class(averager), intent(inout) :: self
    real(8), intent(in) :: times(:), weights(:)
    integer, intent(out) :: status

    call check(size(times) == size(weights), "a weight for each time")
    self%a%entries = sum(weights*(1 + times))*rates
    self%h%entries = self%a%entries
    self%space%entries = self%a%entries
    self%z_space%entries = self%a%entries
    status = self%outcome
  end subroutine

  subroutine real_line_at(self, time, c, status)
    class(real_line), intent(inout) :: self
    real(8), intent(in) :: time
    real(8), intent(out) :: c
    integer, intent(out) :: status

    c = self%slope*time
    status = self%outcome
  end subroutine

  subroutine complex_line_at(self, time, c, status)
    class(complex_line), intent(inout) :: self
    real(8), intent(in) :: time
    complex(8), intent(out) :: c
    integer, intent(out) :: status

    c = self%slope*time
    status = self%outcome
  end subroutine

  ! The sources count on a g that is zero.

  subroutine real_feed_at(self, time, g, status)
    class(real_feed), intent(inout) :: self
    real(8), intent(in) :: time
    real(8), intent(inout) :: g(:)
    integer, intent(out) :: status

    g = g + real(feed(time))
    status = self%outcome
  end subroutine

  subroutine complex_feed_at(self, time, g, status)
    class(complex_feed), intent(inout) :: self
    real(8), intent(in) :: time
    complex(8), intent(inout) :: g(:)
    integer, intent(out) :: status

    g = g + feed(time)
    status = self%outcome
  end subroutine

  subroutine field_feed_at(self, time, g, status)
    class(field_feed), intent(inout) :: self
    real(8), intent(in) :: time
    class(phirt_vector), intent(inout) :: g
    integer, intent(out) :: status

    call put(entries_of(g) + feed(time), g)
    status = self%outcome
  end subroutine

  integer function watch(index, time, w) result(status)
    integer, intent(in) :: index
    real(8), intent(in) :: time
    complex(8), intent(in) :: w(:)

    seen = seen + 1
    call check(index == seen .and. time == times(seen), "the times come in order, from 1")
    call check(size(w) == n, "the observer sees all of w")
    call check(is_solution(time, w), "the observer sees the solution")
    status = merge(1, 0, seen == stops_after)
  end function

  subroutine watch_real(self, index, time, w, status)
    class(real_watcher), intent(inout) :: self
    integer, intent(in) :: index
    real(8), intent(in) :: time, w(:)
    integer, intent(out) :: status

    status = watch(index, time, cmplx(w, kind=8))
    if (associated(self%victim)) call self%victim%free()
  end subroutine

  subroutine watch_complex(self, index, time, w, status)
    class(complex_watcher), intent(inout) :: self
    integer, intent(in) :: index
    real(8), intent(in) :: time
    complex(8), intent(in) :: w(:)
    integer, intent(out) :: status

    self%latest = time
    status = watch(index, time, w)
  end subroutine

  subroutine watch_field(self, index, time, w, status)
    class(field_watcher), intent(inout) :: self
    integer, intent(in) :: index
    real(8), intent(in) :: time
    class(phirt_vector), intent(in) :: w
    integer, intent(out) :: status

    self%latest = time
    status = watch(index, time, entries_of(w))
  end subroutine

end module
