!> Vectors of a program's own, and spaces of them with the usual A, and with M = diag(ramp).
module fields
  use, intrinsic :: ieee_arithmetic, only: ieee_value, ieee_quiet_nan
  use support
  implicit none

  !> A real space leaves the imaginary parts at 0.
  type, extends(phirt_vector) :: field
    complex(8), allocatable :: z(:)
  end type

  !> The required operations. Call number `fails_at` reports a failure.
  type, extends(phirt_real_space) :: plain_space
    integer :: calls = 0, fails_at = 0, created = 0, products = 0
    !> A solver to free, from inside its solve.
    type(phirt_solver), pointer :: victim => null()
  contains
    procedure :: create, matvec, dots, combine
  end type

  type, extends(plain_space) :: full_space
    integer :: destroyed = 0, randoms = 0, sums = 0, scales = 0, solves = 0
    real(8) :: gamma = 0
  contains
    procedure :: destroy, random, mass, shifted, sum => sum_ranks, scale => scale_field
  end type

  !> S A S^-1, since a symmetric matrix needs no gram.
  type, extends(plain_space) :: sheared_space
  contains
    procedure :: matvec => sheared_matvec
  end type

  type, extends(sheared_space) :: block_space
    integer :: grams = 0, transforms = 0
  contains
    procedure :: gram, transform
  end type

  type, extends(phirt_complex_space) :: complex_space
    complex(8) :: entries(n) = cmplx(rates, 3*wave, 8)
    integer :: calls = 0
  contains
    procedure :: create => complex_create, matvec => complex_matvec, dots => complex_dots, &
      combine => complex_combine
  end type

  type, extends(complex_space) :: complex_block_space
    integer :: grams = 0, transforms = 0
  contains
    procedure :: gram => complex_gram, transform => complex_transform
  end type

contains

  function spoilt()
    complex(8) :: spoilt(n)

    spoilt = ieee_value(0d0, ieee_quiet_nan)
  end function

  function entries_of(x) result(z)
    class(phirt_vector), intent(in) :: x
    complex(8) :: z(n)

    z = 0
    select type (x)
    type is (field)
      z = x%z
    class default
      call check(.false., "a vector keeps its type")
    end select
  end function

  subroutine put(z, x)
    complex(8), intent(in) :: z(n)
    class(phirt_vector), intent(inout) :: x

    select type (x)
    type is (field)
      x%z(:) = z
    class default
      call check(.false., "a vector keeps its type")
    end select
  end subroutine

  subroutine new_field(x)
    class(phirt_vector), pointer, intent(out) :: x
    type(field), pointer :: made

    allocate (made)
    allocate (made%z, source=spoilt())
    x => made
  end subroutine

  function inner_products(x, y) result(results)
    type(phirt_vector_pointer), intent(in) :: x(:)
    class(phirt_vector), intent(in) :: y
    complex(8) :: results(size(x))
    integer :: j

    do j = 1, size(x)
      results(j) = dot_product(entries_of(x(j)%vector), entries_of(y))
    end do
  end function

  subroutine add_up(y, a, c, x)
    class(phirt_vector), intent(inout) :: y
    complex(8), intent(in) :: a, c(:)
    type(phirt_vector_pointer), intent(in) :: x(:)
    complex(8) :: total(n)
    integer :: j

    call check(size(c) == size(x), "a coefficient for each vector")
    total = 0
    if (a /= 0) total = a*entries_of(y)
    do j = 1, size(x)
      total = total + c(j)*entries_of(x(j)%vector)
    end do
    call put(total, y)
  end subroutine

  !> NaN where nothing may be read.
  function gram_columns(x, first) result(results)
    type(phirt_vector_pointer), intent(in) :: x(:)
    integer, intent(in) :: first
    complex(8) :: results(size(x), first:size(x))
    integer :: j

    results = ieee_value(0d0, ieee_quiet_nan)
    do j = first, size(x)
      results(:j, j) = inner_products(x(:j), x(j)%vector)
    end do
  end function

  subroutine multiply(x, c)
    type(phirt_vector_pointer), intent(in) :: x(:)
    complex(8), intent(in) :: c(:, :)
    complex(8) :: old(n, size(x))
    integer :: j

    call check(size(c, 1) == size(x) .and. size(c, 2) <= size(x), "a row for each vector")
    do j = 1, size(x)
      old(:, j) = entries_of(x(j)%vector)
    end do
    do j = 1, size(c, 2)
      select type (y => x(j)%vector)
      type is (field)
        y%z(:) = matmul(old, c(:, j))
      end select
    end do
  end subroutine

  subroutine count_call(self, status)
    class(plain_space), intent(inout) :: self
    integer, intent(out) :: status

    self%calls = self%calls + 1
    status = merge(42, 0, self%calls == self%fails_at)
  end subroutine

  subroutine create(self, x, status)
    class(plain_space), intent(inout) :: self
    class(phirt_vector), pointer, intent(out) :: x
    integer, intent(out) :: status

    call count_call(self, status)
    if (status /= 0) return
    call new_field(x)
    self%created = self%created + 1
  end subroutine

  subroutine matvec(self, x, y, status)
    class(plain_space), intent(inout) :: self
    class(phirt_vector), intent(in) :: x
    class(phirt_vector), intent(inout) :: y
    integer, intent(out) :: status

    call put(rates*entries_of(x), y)
    self%products = self%products + 1
    call count_call(self, status)
    if (associated(self%victim)) call self%victim%free()
  end subroutine

  subroutine dots(self, x, y, results, status)
    class(plain_space), intent(inout) :: self
    type(phirt_vector_pointer), intent(in) :: x(:)
    class(phirt_vector), intent(in) :: y
    real(8), intent(out) :: results(:)
    integer, intent(out) :: status

    call check(size(results) == size(x), "a result for each vector")
    results = real(inner_products(x, y))
    call count_call(self, status)
  end subroutine

  subroutine combine(self, y, a, c, x, status)
    class(plain_space), intent(inout) :: self
    class(phirt_vector), intent(inout) :: y
    real(8), intent(in) :: a, c(:)
    type(phirt_vector_pointer), intent(in) :: x(:)
    integer, intent(out) :: status

    call add_up(y, cmplx(a, kind=8), cmplx(c, kind=8), x)
    call count_call(self, status)
  end subroutine

  subroutine destroy(self, x)
    class(full_space), intent(inout) :: self
    class(phirt_vector), pointer, intent(inout) :: x

    self%destroyed = self%destroyed + 1
    deallocate (x)
  end subroutine

  !> Park and Miller's generator.
  subroutine random(self, seed, low, high, x, status)
    class(full_space), intent(inout) :: self
    integer(int64), intent(in) :: seed
    real(8), intent(in) :: low, high
    class(phirt_vector), intent(inout) :: x
    integer, intent(out) :: status
    integer(int64), parameter :: prime = 2147483647
    integer(int64) :: state
    complex(8) :: z(n)
    integer :: i

    call check(low < high, "the range of the random numbers")
    state = 1 + modulo(seed, prime - 1)
    do i = 1, n
      state = modulo(48271*state, prime)
      z(i) = low + (high - low)*real(state, 8)/real(prime, 8)
    end do
    call put(z, x)
    self%randoms = self%randoms + 1
    call count_call(self, status)
  end subroutine

  !> On one rank, the values are their own sums.
  subroutine sum_ranks(self, values, status)
    class(full_space), intent(inout) :: self
    real(8), intent(inout) :: values(:)
    integer, intent(out) :: status

    call check(size(values) > 0, "something to sum")
    self%sums = self%sums + 1
    call count_call(self, status)
  end subroutine

  subroutine mass(self, x, y, status)
    class(full_space), intent(inout) :: self
    class(phirt_vector), intent(in) :: x
    class(phirt_vector), intent(inout) :: y
    integer, intent(out) :: status

    call put(ramp*entries_of(x), y)
    call count_call(self, status)
  end subroutine

  subroutine scale_field(self, exponent, x, status)
    class(full_space), intent(inout) :: self
    real(8), intent(in) :: exponent
    class(phirt_vector), intent(inout) :: x
    integer, intent(out) :: status

    call put(ramp**exponent*entries_of(x), x)
    self%scales = self%scales + 1
    call count_call(self, status)
  end subroutine

  subroutine shifted(self, gamma, b, x, status)
    class(full_space), intent(inout) :: self
    real(8), intent(in) :: gamma
    class(phirt_vector), intent(in) :: b
    class(phirt_vector), intent(inout) :: x
    integer, intent(out) :: status

    call put(entries_of(b)/(ramp - gamma*rates), x)
    self%gamma = gamma
    self%solves = self%solves + 1
    call count_call(self, status)
  end subroutine

  !> S z for a factor of 1, and its inverse for -1.
  function sheared(z, factor)
    complex(8), intent(in) :: z(n)
    integer, intent(in) :: factor
    complex(8) :: sheared(n)

    sheared = z
    sheared(::2) = z(::2) + 0.5d0*factor*z(2::2)
  end function

  subroutine sheared_matvec(self, x, y, status)
    class(sheared_space), intent(inout) :: self
    class(phirt_vector), intent(in) :: x
    class(phirt_vector), intent(inout) :: y
    integer, intent(out) :: status

    call put(sheared(rates*sheared(entries_of(x), -1), 1), y)
    call count_call(self, status)
  end subroutine

  subroutine gram(self, x, first, results, status)
    class(block_space), intent(inout) :: self
    type(phirt_vector_pointer), intent(in) :: x(:)
    integer, intent(in) :: first
    real(8), intent(out) :: results(:, :)
    integer, intent(out) :: status

    call check(all(shape(results) == [size(x), size(x) - first + 1]), "columns from the first on")
    results = real(gram_columns(x, first))
    self%grams = self%grams + 1
    call count_call(self, status)
  end subroutine

  subroutine transform(self, x, c, status)
    class(block_space), intent(inout) :: self
    type(phirt_vector_pointer), intent(in) :: x(:)
    real(8), intent(in) :: c(:, :)
    integer, intent(out) :: status

    call multiply(x, cmplx(c, kind=8))
    self%transforms = self%transforms + 1
    call count_call(self, status)
  end subroutine

  subroutine complex_create(self, x, status)
    class(complex_space), intent(inout) :: self
    class(phirt_vector), pointer, intent(out) :: x
    integer, intent(out) :: status

    call new_field(x)
    self%calls = self%calls + 1
    status = 0
  end subroutine

  subroutine complex_matvec(self, x, y, status)
    class(complex_space), intent(inout) :: self
    class(phirt_vector), intent(in) :: x
    class(phirt_vector), intent(inout) :: y
    integer, intent(out) :: status

    call put(self%entries*entries_of(x), y)
    status = 0
  end subroutine

  subroutine complex_dots(self, x, y, results, status)
    class(complex_space), intent(inout) :: self
    type(phirt_vector_pointer), intent(in) :: x(:)
    class(phirt_vector), intent(in) :: y
    complex(8), intent(out) :: results(:)
    integer, intent(out) :: status

    results = inner_products(x, y)
    self%calls = self%calls + 1
    status = 0
  end subroutine

  subroutine complex_combine(self, y, a, c, x, status)
    class(complex_space), intent(inout) :: self
    class(phirt_vector), intent(inout) :: y
    complex(8), intent(in) :: a, c(:)
    type(phirt_vector_pointer), intent(in) :: x(:)
    integer, intent(out) :: status

    call add_up(y, a, c, x)
    self%calls = self%calls + 1
    status = 0
  end subroutine

  subroutine complex_gram(self, x, first, results, status)
    class(complex_block_space), intent(inout) :: self
    type(phirt_vector_pointer), intent(in) :: x(:)
    integer, intent(in) :: first
    complex(8), intent(out) :: results(:, :)
    integer, intent(out) :: status

    results = gram_columns(x, first)
    self%grams = self%grams + 1
    status = 0
  end subroutine

  subroutine complex_transform(self, x, c, status)
    class(complex_block_space), intent(inout) :: self
    type(phirt_vector_pointer), intent(in) :: x(:)
    complex(8), intent(in) :: c(:, :)
    integer, intent(out) :: status

    call multiply(x, c)
    self%transforms = self%transforms + 1
    status = 0
  end subroutine

end module
