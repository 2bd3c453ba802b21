!> The types that users extend to give a callback its data, and the way back to them from C.
module phirt_callbacks
  use phirt_c_api
  implicit none
  private
  public :: phirt_operator, phirt_real_operator, phirt_complex_operator, phirt_monitor
  public :: phirt_shifted, phirt_real_shifted, phirt_complex_shifted
  public :: context, on_real_product, on_complex_product, on_progress
  public :: shifted_context, on_real_shifted, on_complex_shifted
  public :: phirt_hook, phirt_average, phirt_real_coefficient, phirt_complex_coefficient
  public :: phirt_source, phirt_real_source, phirt_complex_source
  public :: phirt_real_observer, phirt_complex_observer
  public :: hook_context, hook_context_at, on_drive, on_observation

  !> The parent of the two kinds of operator.
  type, abstract :: phirt_operator
  end type

  type, abstract, extends(phirt_operator) :: phirt_real_operator
  contains
    procedure(phirt_real_product), deferred :: apply
  end type

  type, abstract, extends(phirt_operator) :: phirt_complex_operator
  contains
    procedure(phirt_complex_product), deferred :: apply
  end type

  !> The parent of the two kinds of shifted solve.
  type, abstract :: phirt_shifted
  end type

  type, abstract, extends(phirt_shifted) :: phirt_real_shifted
  contains
    procedure(phirt_real_shifted_solve), deferred :: solve
  end type

  type, abstract, extends(phirt_shifted) :: phirt_complex_shifted
  contains
    procedure(phirt_complex_shifted_solve), deferred :: solve
  end type

  type, abstract :: phirt_monitor
  contains
    procedure(phirt_observation), deferred :: observe
  end type

  !> The parent of all that only `evolve` calls.
  type, abstract :: phirt_hook
  end type

  type, abstract, extends(phirt_hook) :: phirt_average
  contains
    procedure(phirt_averaging), deferred :: average
  end type

  type, abstract, extends(phirt_hook) :: phirt_real_coefficient
  contains
    procedure(phirt_real_coefficient_at), deferred :: evaluate
  end type

  type, abstract, extends(phirt_hook) :: phirt_complex_coefficient
  contains
    procedure(phirt_complex_coefficient_at), deferred :: evaluate
  end type

  !> The parent of the two kinds of source on arrays, and of phirt_vector_source.
  type, abstract, extends(phirt_hook) :: phirt_source
  end type

  type, abstract, extends(phirt_source) :: phirt_real_source
  contains
    procedure(phirt_real_source_at), deferred :: evaluate
  end type

  type, abstract, extends(phirt_source) :: phirt_complex_source
  contains
    procedure(phirt_complex_source_at), deferred :: evaluate
  end type

  type, abstract, extends(phirt_hook) :: phirt_real_observer
  contains
    procedure(phirt_real_observation), deferred :: observe
  end type

  type, abstract, extends(phirt_hook) :: phirt_complex_observer
  contains
    procedure(phirt_complex_observation), deferred :: observe
  end type

  ! gfortran lets these names clash with the external procedures of a program, hence the prefix.
  abstract interface
    !> Sets y = A x, and status to 0. Any other status ends the solve with PHIRT_ERROR_CALLBACK.
    subroutine phirt_real_product(self, x, y, status)
      import
      class(phirt_real_operator), intent(inout) :: self
      real(c_double), intent(in) :: x(:)
      real(c_double), intent(out) :: y(:)
      integer(c_int), intent(out) :: status
    end subroutine

    subroutine phirt_complex_product(self, x, y, status)
      import
      class(phirt_complex_operator), intent(inout) :: self
      complex(c_double), intent(in) :: x(:)
      complex(c_double), intent(out) :: y(:)
      integer(c_int), intent(out) :: status
    end subroutine

    !> Solves (M - gamma A) x = b, and sets status as a product does.
    subroutine phirt_real_shifted_solve(self, gamma, b, x, status)
      import
      class(phirt_real_shifted), intent(inout) :: self
      real(c_double), intent(in) :: gamma, b(:)
      real(c_double), intent(out) :: x(:)
      integer(c_int), intent(out) :: status
    end subroutine

    subroutine phirt_complex_shifted_solve(self, gamma, b, x, status)
      import
      class(phirt_complex_shifted), intent(inout) :: self
      real(c_double), intent(in) :: gamma
      complex(c_double), intent(in) :: b(:)
      complex(c_double), intent(out) :: x(:)
      integer(c_int), intent(out) :: status
    end subroutine

    !> Sets status to 0 to go on. Any other status ends the solve with PHIRT_CANCELLED.
    subroutine phirt_observation(self, progress, status)
      import
      class(phirt_monitor), intent(inout) :: self
      type(phirt_progress), intent(in) :: progress
      integer(c_int), intent(out) :: status
    end subroutine

    !> Makes the operator, and any shifted solve, use the sum of weights(j) A(times(j)) from now on.
    !> It sets status as a product does, and so do a coefficient and a source.
    subroutine phirt_averaging(self, times, weights, status)
      import
      class(phirt_average), intent(inout) :: self
      real(c_double), intent(in) :: times(:), weights(:)
      integer(c_int), intent(out) :: status
    end subroutine

    !> Sets c to the coefficient of a term at this time.
    subroutine phirt_real_coefficient_at(self, time, c, status)
      import
      class(phirt_real_coefficient), intent(inout) :: self
      real(c_double), intent(in) :: time
      real(c_double), intent(out) :: c
      integer(c_int), intent(out) :: status
    end subroutine

    subroutine phirt_complex_coefficient_at(self, time, c, status)
      import
      class(phirt_complex_coefficient), intent(inout) :: self
      real(c_double), intent(in) :: time
      complex(c_double), intent(out) :: c
      integer(c_int), intent(out) :: status
    end subroutine

    !> Sets g, which is zero on entry, to the source at this time.
    subroutine phirt_real_source_at(self, time, g, status)
      import
      class(phirt_real_source), intent(inout) :: self
      real(c_double), intent(in) :: time
      real(c_double), intent(inout) :: g(:)
      integer(c_int), intent(out) :: status
    end subroutine

    subroutine phirt_complex_source_at(self, time, g, status)
      import
      class(phirt_complex_source), intent(inout) :: self
      real(c_double), intent(in) :: time
      complex(c_double), intent(inout) :: g(:)
      integer(c_int), intent(out) :: status
    end subroutine

    !> Sees the solution at times(index), and sets status as a monitor does.
    subroutine phirt_real_observation(self, index, time, w, status)
      import
      class(phirt_real_observer), intent(inout) :: self
      integer(c_int), intent(in) :: index
      real(c_double), intent(in) :: time
      real(c_double), intent(in) :: w(:)
      integer(c_int), intent(out) :: status
    end subroutine

    subroutine phirt_complex_observation(self, index, time, w, status)
      import
      class(phirt_complex_observer), intent(inout) :: self
      integer(c_int), intent(in) :: index
      real(c_double), intent(in) :: time
      complex(c_double), intent(in) :: w(:)
      integer(c_int), intent(out) :: status
    end subroutine
  end interface

  !> What a C context points to. A polymorphic object has no C address of its own.
  type :: context
    class(phirt_real_operator), pointer :: real_operator => null()
    class(phirt_complex_operator), pointer :: complex_operator => null()
    class(phirt_monitor), pointer :: monitor => null()
  end type

  !> The same for a shifted solve. `context` is part of a solver, and so cannot grow.
  type :: shifted_context
    class(phirt_real_shifted), pointer :: real_shifted => null()
    class(phirt_complex_shifted), pointer :: complex_shifted => null()
  end type

  type :: hook_context
    class(phirt_hook), pointer :: hook => null()
  end type

contains

  !> It goes through the bytes because flang warns of C_F_POINTER to a type that is not BIND(C).
  recursive function context_at(address) result(user)
    type(c_ptr), intent(in) :: address
    type(context) :: user
    integer(c_int8_t), pointer :: bytes(:)

    call c_f_pointer(address, bytes, [storage_size(user)/8])
    user = transfer(bytes, user)
  end function

  recursive function shifted_context_at(address) result(user)
    type(c_ptr), intent(in) :: address
    type(shifted_context) :: user
    integer(c_int8_t), pointer :: bytes(:)

    call c_f_pointer(address, bytes, [storage_size(user)/8])
    user = transfer(bytes, user)
  end function

  recursive function hook_context_at(address) result(user)
    type(c_ptr), intent(in) :: address
    type(hook_context) :: user
    integer(c_int8_t), pointer :: bytes(:)

    call c_f_pointer(address, bytes, [storage_size(user)/8])
    user = transfer(bytes, user)
  end function

  recursive function on_real_product(ctx, n, x, y) result(status) bind(c, name="")
    type(c_ptr), value :: ctx
    integer(c_int64_t), value :: n
    real(c_double), intent(in) :: x(n)
    real(c_double), intent(out) :: y(n)
    integer(c_int) :: status
    type(context) :: user

    user = context_at(ctx)
    call user%real_operator%apply(x, y, status)
  end function

  recursive function on_complex_product(ctx, n, x, y) result(status) bind(c, name="")
    type(c_ptr), value :: ctx
    integer(c_int64_t), value :: n
    complex(c_double_complex), intent(in) :: x(n)
    complex(c_double_complex), intent(out) :: y(n)
    integer(c_int) :: status
    type(context) :: user

    user = context_at(ctx)
    call user%complex_operator%apply(x, y, status)
  end function

  recursive function on_real_shifted(ctx, n, gamma, b, x) result(status) bind(c, name="")
    type(c_ptr), value :: ctx
    integer(c_int64_t), value :: n
    real(c_double), value :: gamma
    real(c_double), intent(in) :: b(n)
    real(c_double), intent(out) :: x(n)
    integer(c_int) :: status
    type(shifted_context) :: user

    user = shifted_context_at(ctx)
    call user%real_shifted%solve(gamma, b, x, status)
  end function

  recursive function on_complex_shifted(ctx, n, gamma, b, x) result(status) bind(c, name="")
    type(c_ptr), value :: ctx
    integer(c_int64_t), value :: n
    real(c_double), value :: gamma
    complex(c_double_complex), intent(in) :: b(n)
    complex(c_double_complex), intent(out) :: x(n)
    integer(c_int) :: status
    type(shifted_context) :: user

    user = shifted_context_at(ctx)
    call user%complex_shifted%solve(gamma, b, x, status)
  end function

  recursive function on_progress(ctx, progress) result(status) bind(c, name="")
    type(c_ptr), value :: ctx
    type(phirt_progress), intent(in) :: progress
    integer(c_int) :: status
    type(context) :: user

    user = context_at(ctx)
    call user%monitor%observe(progress, status)
  end function

  !> The callback of c_add_drive. `data` has `count` entries: the weights of as many times, or a
  !> coefficient or a source to set at one time.
  recursive function on_drive(ctx, count, times, data) result(status) bind(c, name="")
    type(c_ptr), value :: ctx, data
    integer(c_int64_t), value :: count
    real(c_double), intent(in) :: times(*)
    integer(c_int) :: status
    type(hook_context) :: user
    real(c_double), pointer :: x(:)
    complex(c_double_complex), pointer :: z(:)

    user = hook_context_at(ctx)
    select type (hook => user%hook)
    class is (phirt_average)
      call c_f_pointer(data, x, [count])
      call hook%average(times(:count), x, status)
    class is (phirt_real_coefficient)
      call c_f_pointer(data, x, [count])
      call hook%evaluate(times(1), x(1), status)
    class is (phirt_complex_coefficient)
      call c_f_pointer(data, z, [count])
      call hook%evaluate(times(1), z(1), status)
    class is (phirt_real_source)
      call c_f_pointer(data, x, [count])
      call hook%evaluate(times(1), x, status)
    class is (phirt_complex_source)
      call c_f_pointer(data, z, [count])
      call hook%evaluate(times(1), z, status)
    end select
  end function

  recursive function on_observation(ctx, n, index, time, w) result(status) bind(c, name="")
    type(c_ptr), value :: ctx, w
    integer(c_int64_t), value :: n, index
    real(c_double), value :: time
    integer(c_int) :: status
    type(hook_context) :: user
    real(c_double), pointer :: x(:)
    complex(c_double_complex), pointer :: z(:)

    user = hook_context_at(ctx)
    select type (hook => user%hook)
    class is (phirt_real_observer)
      call c_f_pointer(w, x, [n])
      call hook%observe(int(index + 1, c_int), time, x, status)
    class is (phirt_complex_observer)
      call c_f_pointer(w, z, [n])
      call hook%observe(int(index + 1, c_int), time, z, status)
    end select
  end function

end module
