!> The types that users extend to give a callback its data, and the way back to them from C.
module phirt_callbacks
  use phirt_c_api
  implicit none
  private
  public :: phirt_operator, phirt_real_operator, phirt_complex_operator, phirt_monitor
  public :: phirt_shifted, phirt_real_shifted, phirt_complex_shifted
  public :: context, on_real_product, on_complex_product, on_progress
  public :: shifted_context, on_real_shifted, on_complex_shifted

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

end module
