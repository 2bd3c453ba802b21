!> The types that users extend to solve on vectors of their own. docs/vectors.md describes them.
!> Compiled programs hold their tables of bindings, so those cannot grow.
module phirt_spaces
  use phirt_c_api
  use phirt_callbacks, only: phirt_hook, phirt_source
  implicit none
  private
  public :: phirt_vector, phirt_vector_pointer, phirt_space, phirt_real_space, phirt_complex_space
  public :: phirt_vector_source, phirt_vector_observer

  type, abstract :: phirt_vector
  end type

  !> An element of a list of vectors.
  type :: phirt_vector_pointer
    class(phirt_vector), pointer :: vector => null()
  end type

  ! One binding to a type fixes their order in the table, as in slots.inc. Operations set status as
  ! an operator's `apply` does.
  type, abstract :: phirt_space_1
  contains
    procedure(phirt_space_create), deferred :: create
  end type

  type, abstract, extends(phirt_space_1) :: phirt_space_2
  contains
    procedure(phirt_space_matvec), deferred :: matvec
  end type

  type, abstract, extends(phirt_space_2) :: phirt_space_3; contains; procedure :: destroy => phirt_deallocate; end type

  ! These are called only if `init` is told of them, and fail unless they are overridden.
  type, abstract, extends(phirt_space_3) :: phirt_space_4; contains; procedure :: random => phirt_no_random; end type
  type, abstract, extends(phirt_space_4) :: phirt_space_5; contains; procedure :: sum => phirt_no_sum; end type
  type, abstract, extends(phirt_space_5) :: phirt_space_6; contains; procedure :: mass => phirt_no_mass; end type
  type, abstract, extends(phirt_space_6) :: phirt_space_7; contains; procedure :: scale => phirt_no_scale; end type

  !> The parent of the two kinds of space.
  type, abstract, extends(phirt_space_7) :: phirt_space
  contains
    procedure :: shifted => phirt_no_shifted
  end type

  type, abstract, extends(phirt_space) :: phirt_real_space_1
  contains
    procedure(phirt_real_dots), deferred :: dots
  end type

  type, abstract, extends(phirt_real_space_1) :: phirt_real_space_2
  contains
    procedure(phirt_real_combine), deferred :: combine
  end type

  type, abstract, extends(phirt_real_space_2) :: phirt_real_space_3
  contains
    procedure :: gram => phirt_no_real_gram
  end type

  type, abstract, extends(phirt_real_space_3) :: phirt_real_space
  contains
    procedure :: transform => phirt_no_real_transform
  end type

  type, abstract, extends(phirt_space) :: phirt_complex_space_1
  contains
    procedure(phirt_complex_dots), deferred :: dots
  end type

  type, abstract, extends(phirt_complex_space_1) :: phirt_complex_space_2
  contains
    procedure(phirt_complex_combine), deferred :: combine
  end type

  type, abstract, extends(phirt_complex_space_2) :: phirt_complex_space_3
  contains
    procedure :: gram => phirt_no_complex_gram
  end type

  type, abstract, extends(phirt_complex_space_3) :: phirt_complex_space
  contains
    procedure :: transform => phirt_no_complex_transform
  end type

  ! These two serve real and complex spaces alike.
  type, abstract, extends(phirt_source) :: phirt_vector_source
  contains
    procedure(phirt_vector_source_at), deferred :: evaluate
  end type

  type, abstract, extends(phirt_hook) :: phirt_vector_observer
  contains
    procedure(phirt_vector_observation), deferred :: observe
  end type

  abstract interface
    !> Allocates x, with any contents. One that fails leaves nothing to destroy.
    subroutine phirt_space_create(self, x, status)
      import
      class(phirt_space_1), intent(inout) :: self
      class(phirt_vector), pointer, intent(out) :: x
      integer(c_int), intent(out) :: status
    end subroutine

    !> Sets y = A x, whatever y holds.
    subroutine phirt_space_matvec(self, x, y, status)
      import
      class(phirt_space_2), intent(inout) :: self
      class(phirt_vector), intent(in) :: x
      class(phirt_vector), intent(inout) :: y
      integer(c_int), intent(out) :: status
    end subroutine

    !> Sets results(j) to the inner product of x(j), conjugated, and y, over all ranks.
    subroutine phirt_real_dots(self, x, y, results, status)
      import
      class(phirt_real_space_1), intent(inout) :: self
      type(phirt_vector_pointer), intent(in) :: x(:)
      class(phirt_vector), intent(in) :: y
      real(c_double), intent(out) :: results(:)
      integer(c_int), intent(out) :: status
    end subroutine

    subroutine phirt_complex_dots(self, x, y, results, status)
      import
      class(phirt_complex_space_1), intent(inout) :: self
      type(phirt_vector_pointer), intent(in) :: x(:)
      class(phirt_vector), intent(in) :: y
      complex(c_double), intent(out) :: results(:)
      integer(c_int), intent(out) :: status
    end subroutine

    !> Sets y = a y + sum_j c(j) x(j), and must not read y if a = 0. x may be empty.
    subroutine phirt_real_combine(self, y, a, c, x, status)
      import
      class(phirt_real_space_2), intent(inout) :: self
      class(phirt_vector), intent(inout) :: y
      real(c_double), intent(in) :: a, c(:)
      type(phirt_vector_pointer), intent(in) :: x(:)
      integer(c_int), intent(out) :: status
    end subroutine

    subroutine phirt_complex_combine(self, y, a, c, x, status)
      import
      class(phirt_complex_space_2), intent(inout) :: self
      class(phirt_vector), intent(inout) :: y
      complex(c_double), intent(in) :: a, c(:)
      type(phirt_vector_pointer), intent(in) :: x(:)
      integer(c_int), intent(out) :: status
    end subroutine

    !> Sets g, which is zero on entry, to the source at this time.
    subroutine phirt_vector_source_at(self, time, g, status)
      import
      class(phirt_vector_source), intent(inout) :: self
      real(c_double), intent(in) :: time
      class(phirt_vector), intent(inout) :: g
      integer(c_int), intent(out) :: status
    end subroutine

    !> Sees the solution at times(index), and sets status as a monitor does.
    subroutine phirt_vector_observation(self, index, time, w, status)
      import
      class(phirt_vector_observer), intent(inout) :: self
      integer(c_int), intent(in) :: index
      real(c_double), intent(in) :: time
      class(phirt_vector), intent(in) :: w
      integer(c_int), intent(out) :: status
    end subroutine
  end interface

contains

  ! The empty ASSOCIATE constructs keep compilers from warning of unused arguments.

  recursive subroutine phirt_deallocate(self, x)
    class(phirt_space_3), intent(inout) :: self
    class(phirt_vector), pointer, intent(inout) :: x

    associate (unused => self); end associate
    deallocate (x)
  end subroutine

  !> Fills x with independent real numbers, uniform in [low, high), the same for the same seed.
  recursive subroutine phirt_no_random(self, seed, low, high, x, status)
    class(phirt_space_4), intent(inout) :: self
    integer(c_int64_t), intent(in) :: seed
    real(c_double), intent(in) :: low, high
    class(phirt_vector), intent(inout) :: x
    integer(c_int), intent(out) :: status

    associate (unused => self, a => seed, b => low, c => high, d => x); end associate
    status = PHIRT_ERROR_ARGUMENT
  end subroutine

  !> Replaces each of the values by its sum over all ranks.
  recursive subroutine phirt_no_sum(self, values, status)
    class(phirt_space_5), intent(inout) :: self
    real(c_double), intent(inout) :: values(:)
    integer(c_int), intent(out) :: status

    associate (unused => self, a => size(values)); end associate
    status = PHIRT_ERROR_ARGUMENT
  end subroutine

  !> Sets y = M x, whatever y holds.
  recursive subroutine phirt_no_mass(self, x, y, status)
    class(phirt_space_6), intent(inout) :: self
    class(phirt_vector), intent(in) :: x
    class(phirt_vector), intent(inout) :: y
    integer(c_int), intent(out) :: status

    associate (unused => self, a => x, b => y); end associate
    status = PHIRT_ERROR_ARGUMENT
  end subroutine

  !> Multiplies x(i) by M(i, i)**exponent.
  recursive subroutine phirt_no_scale(self, exponent, x, status)
    class(phirt_space_7), intent(inout) :: self
    real(c_double), intent(in) :: exponent
    class(phirt_vector), intent(inout) :: x
    integer(c_int), intent(out) :: status

    associate (unused => self, a => exponent, b => x); end associate
    status = PHIRT_ERROR_ARGUMENT
  end subroutine

  !> Solves (M - gamma A) x = b. x is zero on entry.
  recursive subroutine phirt_no_shifted(self, gamma, b, x, status)
    class(phirt_space), intent(inout) :: self
    real(c_double), intent(in) :: gamma
    class(phirt_vector), intent(in) :: b
    class(phirt_vector), intent(inout) :: x
    integer(c_int), intent(out) :: status

    associate (unused => self, a => gamma, c => b, d => x); end associate
    status = PHIRT_ERROR_ARGUMENT
  end subroutine

  !> Sets results(i, j) to the inner product of x(i), conjugated, and x(first + j - 1), over all
  !> ranks. Only i <= first + j - 1 is read.
  recursive subroutine phirt_no_real_gram(self, x, first, results, status)
    class(phirt_real_space_3), intent(inout) :: self
    type(phirt_vector_pointer), intent(in) :: x(:)
    integer(c_int), intent(in) :: first
    real(c_double), intent(out) :: results(:, :)
    integer(c_int), intent(out) :: status

    associate (unused => self, a => size(x), b => first); end associate
    results = 0
    status = PHIRT_ERROR_ARGUMENT
  end subroutine

  recursive subroutine phirt_no_complex_gram(self, x, first, results, status)
    class(phirt_complex_space_3), intent(inout) :: self
    type(phirt_vector_pointer), intent(in) :: x(:)
    integer(c_int), intent(in) :: first
    complex(c_double), intent(out) :: results(:, :)
    integer(c_int), intent(out) :: status

    associate (unused => self, a => size(x), b => first); end associate
    results = 0
    status = PHIRT_ERROR_ARGUMENT
  end subroutine

  !> Sets x(j) = sum_i c(i, j) x(i) for all j <= size(c, 2) at once, from the old values.
  recursive subroutine phirt_no_real_transform(self, x, c, status)
    class(phirt_real_space), intent(inout) :: self
    type(phirt_vector_pointer), intent(in) :: x(:)
    real(c_double), intent(in) :: c(:, :)
    integer(c_int), intent(out) :: status

    associate (unused => self, a => size(x), b => size(c)); end associate
    status = PHIRT_ERROR_ARGUMENT
  end subroutine

  recursive subroutine phirt_no_complex_transform(self, x, c, status)
    class(phirt_complex_space), intent(inout) :: self
    type(phirt_vector_pointer), intent(in) :: x(:)
    complex(c_double), intent(in) :: c(:, :)
    integer(c_int), intent(out) :: status

    associate (unused => self, a => size(x), b => size(c)); end associate
    status = PHIRT_ERROR_ARGUMENT
  end subroutine

end module
