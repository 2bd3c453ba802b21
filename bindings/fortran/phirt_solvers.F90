!> The reusable solver. It checks the shapes of arrays, which C cannot see; the library checks the
!> rest. docs/fortran.md describes its use.
module phirt_solvers
  use, intrinsic :: iso_fortran_env, only: int32, int64
  use phirt_c_api
  use phirt_callbacks
  use phirt_messages, only: refusal
  implicit none
  private
  public :: phirt_solver

  integer, parameter :: real_bits = storage_size(0.0_c_double)

  type :: phirt_solver
    private
    !> The address of `callbacks` when the handle was made. In a copy of the solver it differs, so
    !> the copy counts as not initialised, and never uses or frees the handle.
    type(c_ptr) :: home = c_null_ptr
    type(c_ptr) :: c_handle = c_null_ptr
    type(context) :: callbacks
    !> `entries` is the number of values of a stored matrix, or -1 for an operator.
    integer(int64) :: n = 0, entries = -1
    integer :: scalar_bits = 0
  contains
    generic :: init => init_32, init_64, init_real_32, init_real_64, init_complex_32, init_complex_64
    generic :: set_values => set_real_values, set_complex_values
    generic :: solve => solve_real, solve_real_several, solve_complex, solve_complex_several, &
      solve_complex_time
    procedure :: set, report, handle
    procedure :: free => release
    procedure, private :: init_32, init_64, init_real_32, init_real_64, init_complex_32, &
      init_complex_64, set_real_values, set_complex_values, solve_real, solve_real_several, &
      solve_complex, solve_complex_several, solve_complex_time, renew
    final :: finalise
  end type

  !> An array argument without its type. One that is absent has -1 rows.
  type :: array
    type(c_ptr) :: address = c_null_ptr
    integer(int64) :: rows = -1, columns = 0
  end type

  !> The arguments of a solve.
  type :: request
    type(array) :: t, w, u, v, forcing
    complex(c_double) :: direction = 1
    integer :: scalar_bits = 0
    type(context) :: callbacks
  end type

contains

  !> The C handle, or null before `init`. It stays the solver's own.
  recursive type(c_ptr) function handle(self)
    class(phirt_solver), target, intent(in) :: self
    type(c_ptr) :: here

    here = c_loc(self%callbacks)
    handle = c_null_ptr
    if (c_associated(self%home, here)) handle = self%c_handle
  end function

  !> Releases the solver's memory. It may then be initialised again.
  recursive subroutine release(self)
    class(phirt_solver), target, intent(inout) :: self

    if (c_associated(self%handle())) call c_free(self%c_handle)
    self%c_handle = c_null_ptr
  end subroutine

  impure elemental subroutine finalise(self)
    type(phirt_solver), intent(inout) :: self

    call self%free()
  end subroutine

  !> The first step of every `init`.
  recursive subroutine renew(self, n, scalar_bits)
    class(phirt_solver), target, intent(inout) :: self
    integer(int64), intent(in) :: n
    integer, intent(in) :: scalar_bits

    call self%free()
    self%home = c_loc(self%callbacks)
    self%n = n
    self%entries = -1
    self%scalar_bits = scalar_bits
  end subroutine

  !> `operator` must not be a POINTER here, though that would make the compiler insist on a TARGET:
  !> gfortran then assumes that its address is not kept, and drops the caller's later changes to it.
  recursive subroutine init_64(self, n, operator, status)
    class(phirt_solver), target, intent(inout) :: self
    integer(int64), intent(in) :: n
    class(phirt_operator), target, intent(inout) :: operator
    integer(c_int), intent(out) :: status

    select type (operator)
    class is (phirt_real_operator)
      call self%renew(n, real_bits)
      self%callbacks%real_operator => operator
      status = c_dcreate(n, c_funloc(on_real_product), self%home, self%c_handle)
    class is (phirt_complex_operator)
      call self%renew(n, 2*real_bits)
      self%callbacks%complex_operator => operator
      status = c_zcreate(n, c_funloc(on_complex_product), self%home, self%c_handle)
    class default
      status = refusal("operator is neither real nor complex")
    end select
  end subroutine

  recursive subroutine init_32(self, n, operator, status)
    class(phirt_solver), target, intent(inout) :: self
    integer(int32), intent(in) :: n
    class(phirt_operator), target, intent(inout) :: operator
    integer(c_int), intent(out) :: status

    call self%init_64(int(n, int64), operator, status)
  end subroutine

#define SCALAR real(c_double)
#define CREATE c_dcreate_sparse
#define ROUTINE init_real_32
#define WHOLE integer(int32)
#include "init_matrix.inc"
#define ROUTINE init_real_64
#define WHOLE integer(int64)
#include "init_matrix.inc"
#define ROUTINE solve_real
#include "solve.inc"
#define ROUTINE solve_real_several
#define SEVERAL
#include "solve.inc"
#undef SCALAR
#undef CREATE

#define SCALAR complex(c_double)
#define CREATE c_zcreate_sparse
#define DIRECTED
#define ROUTINE init_complex_32
#define WHOLE integer(int32)
#include "init_matrix.inc"
#define ROUTINE init_complex_64
#define WHOLE integer(int64)
#include "init_matrix.inc"
#define ROUTINE solve_complex
#include "solve.inc"
#define ROUTINE solve_complex_several
#define SEVERAL
#include "solve.inc"

  recursive subroutine solve_complex_time(self, t, w, status, u, v, forcing, monitor)
    class(phirt_solver), target, intent(inout) :: self
    complex(c_double), intent(in) :: t
    complex(c_double), contiguous, target, intent(inout) :: w(:)
    integer(c_int), intent(out) :: status
    complex(c_double), contiguous, target, intent(in), optional :: u(:), v(:), forcing(:, :)
    class(phirt_monitor), target, intent(inout), optional :: monitor

    call self%solve_complex(1.0_c_double, w, status, u, v, forcing, monitor, direction=t)
  end subroutine

  recursive integer(c_int) function run(self, job) result(status)
    class(phirt_solver), target, intent(in) :: self
    type(request), target, intent(in) :: job
    type(array) :: u
    logical :: is_monitored
    integer(c_int) :: ignored

    ! With a reduction the other ranks wait for this one. A call that the library refuses tells them.
    if (check_request(self, job) /= 0) then
      ignored = c_dsolve(self%handle(), -1_int64, c_null_ptr, 0_int64, c_null_ptr, c_null_ptr, &
                         c_null_ptr)
      status = check_request(self, job)
      return
    end if

    is_monitored = associated(job%callbacks%monitor)
    if (is_monitored) then
      status = c_set_monitor(self%c_handle, c_funloc(on_progress), c_loc(job%callbacks))
      if (status /= 0) return
    end if
    u = job%u
    if (job%forcing%rows >= 0) u = job%forcing
    if (job%scalar_bits == real_bits) then
      status = c_dsolve(self%c_handle, job%t%rows, job%t%address, u%columns, u%address, &
                        job%v%address, job%w%address)
    else
      status = c_zsolve(self%c_handle, real(job%direction), aimag(job%direction), job%t%rows, &
                        job%t%address, u%columns, u%address, job%v%address, job%w%address)
    end if
    if (is_monitored .and. c_associated(self%c_handle)) then
      ignored = c_set_monitor(self%c_handle, c_null_funptr, c_null_ptr)
    end if
  end function

  !> Changes the options that are given. Of rtol and atol, one given alone sets the other to 0.
  recursive subroutine set(self, status, rtol, atol, method, krylov_dim, threads, max_products)
    class(phirt_solver), target, intent(inout) :: self
    integer(c_int), intent(out) :: status
    real(c_double), intent(in), optional :: rtol, atol
    integer(c_int), intent(in), optional :: method, krylov_dim, threads
    integer(int64), intent(in), optional :: max_products
    real(c_double) :: limits(2)

    status = check_solver(self, self%scalar_bits)
    if (status == 0 .and. (present(rtol) .or. present(atol))) then
      limits = 0
      if (present(rtol)) limits(1) = rtol
      if (present(atol)) limits(2) = atol
      status = c_set_tolerances(self%c_handle, limits(1), limits(2))
    end if
    if (status == 0 .and. present(method)) status = c_set_method(self%c_handle, method)
    if (status == 0 .and. present(threads)) status = c_set_threads(self%c_handle, threads)
    if (status == 0 .and. present(krylov_dim)) then
      status = c_set_krylov_dim(self%c_handle, int(krylov_dim, int64))
    end if
    if (status == 0 .and. present(max_products)) then
      status = c_set_max_products(self%c_handle, max_products)
    end if
  end subroutine

  recursive subroutine set_real_values(self, values, status)
    class(phirt_solver), target, intent(inout) :: self
    real(c_double), contiguous, target, intent(in) :: values(:)
    integer(c_int), intent(out) :: status

    status = check_values(self, storage_size(values), size(values, kind=int64))
    if (status == 0) status = c_dset_values(self%c_handle, c_loc(values))
  end subroutine

  recursive subroutine set_complex_values(self, values, status)
    class(phirt_solver), target, intent(inout) :: self
    complex(c_double), contiguous, target, intent(in) :: values(:)
    integer(c_int), intent(out) :: status

    status = check_values(self, storage_size(values), size(values, kind=int64))
    if (status == 0) status = c_zset_values(self%c_handle, c_loc(values))
  end subroutine

  !> The account of the latest solve; all zero if there is none to give.
  recursive function report(self)
    class(phirt_solver), target, intent(in) :: self
    type(phirt_report) :: report
    type(phirt_report), target :: filled

    if (.not. c_associated(self%handle())) return
    filled%size = c_sizeof(filled)
    if (c_get_report(self%c_handle, c_loc(filled)) == 0) report = filled
  end function

  !> A scalar has one row and one column.
  recursive type(array) function view(address, extents)
    type(c_ptr), intent(in) :: address
    integer(int64), intent(in) :: extents(:)

    view = array(address, product(extents(:min(1, size(extents)))), product(extents(2:)))
  end function

  recursive integer(c_int) function check_solver(self, scalar_bits) result(status)
    class(phirt_solver), target, intent(in) :: self
    integer, intent(in) :: scalar_bits

    status = 0
    if (.not. c_associated(self%handle())) then
      status = refusal("solver is not initialised, or is a copy: call its init")
    else if (scalar_bits < self%scalar_bits) then
      status = refusal("solver is complex, but the arrays are real")
    else if (scalar_bits > self%scalar_bits) then
      status = refusal("solver is real, but the arrays are complex")
    end if
  end function

  recursive integer(c_int) function check_request(self, job) result(status)
    class(phirt_solver), target, intent(in) :: self
    type(request), intent(in) :: job

    status = check_solver(self, job%scalar_bits)
    if (status == 0 .and. min(job%u%rows, job%forcing%rows) >= 0) then
      status = refusal("u and forcing are both given: make u the first column of forcing")
    end if
    call expect("size(w, 1)", job%w%rows, "n", self%n, status)
    call expect("size(w, 2)", job%w%columns, "size(t)", job%t%rows, status)
    call expect("size(u)", job%u%rows, "n", self%n, status)
    call expect("size(v)", job%v%rows, "n", self%n, status)
    call expect("size(forcing, 1)", job%forcing%rows, "n", self%n, status)
  end function

  recursive integer(c_int) function check_pattern(self, format, first, second) result(status)
    class(phirt_solver), intent(in) :: self
    integer(c_int), intent(in) :: format
    integer(int64), intent(in) :: first, second

    status = 0
    if (format == PHIRT_FORMAT_TRIPLETS) then
      call expect("size(first)", first, "size(values)", self%entries, status)
    else if (self%n >= 0 .and. any(format == [PHIRT_FORMAT_CSR, PHIRT_FORMAT_CSC])) then
      call expect("size(first)", first, "n + 1", self%n + 1, status)
    end if
    call expect("size(second)", second, "size(values)", self%entries, status)
  end function

  recursive integer(c_int) function check_values(self, scalar_bits, entries) result(status)
    class(phirt_solver), target, intent(in) :: self
    integer, intent(in) :: scalar_bits
    integer(int64), intent(in) :: entries

    status = check_solver(self, scalar_bits)
    if (status == 0 .and. self%entries < 0) status = refusal("solver has no stored matrix")
    call expect("size(values)", entries, "the size at init", self%entries, status)
  end function

  !> Refuses a size that is not the wanted one, unless it is of an absent array or a check has
  !> already failed.
  recursive subroutine expect(name, actual, wanted_name, wanted, status)
    character(*), intent(in) :: name, wanted_name
    integer(int64), intent(in) :: actual, wanted
    integer(c_int), intent(inout) :: status
    character(128) :: cause

    if (status /= 0 .or. actual < 0 .or. actual == wanted) return
    write (cause, "(a, ' is ', i0, ', but ', a, ' is ', i0)") name, actual, wanted_name, wanted
    status = refusal(trim(cause))
  end subroutine

end module
