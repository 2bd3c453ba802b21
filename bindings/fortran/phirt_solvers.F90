! These modules are included, so that scripts which list the files to compile keep working.
#include "handles.inc"
#include "sections.inc"
#include "spaces.inc"
#include "space_calls.inc"

!> The reusable solver. It checks the shapes of arrays, which C cannot see; the library checks the
!> rest. docs/fortran.md describes its use.
module phirt_solvers
  use, intrinsic :: iso_fortran_env, only: int32, int64
  use phirt_c_api
  use phirt_callbacks
  use phirt_handles
  use phirt_messages, only: refusal, no_memory
  use phirt_sections
  use phirt_space_calls
  use phirt_spaces
  implicit none
  private
  public :: phirt_solver, phirt_solve, phirt_solve_in_place
  ! For the released phirt_solve, in phirt_mod.
  public :: request, view, run_once

  integer, parameter :: real_bits = storage_size(0.0_c_double)
  !> The n of a solver on the caller's own vectors.
  integer(int64), parameter :: no_arrays = -1

  !> The data of a solver. Compiled programs hold its layout and its default values.
  type, abstract :: phirt_state
    private
    !> The address of `callbacks` when the handle was made. In a copy of the solver it differs, so
    !> the copy counts as not initialised, and never uses or frees the handle.
    type(c_ptr) :: home = c_null_ptr
    !> For phirt_handles. A copy that returns to `home` may bring one that is no longer valid.
    !> gfortran lets its name clash with a component of a program's extension, hence the prefix.
    integer(int64) :: phirt_ticket = 0
    type(context) :: callbacks
    !> `entries` is the number of values of a stored matrix, or -1 for an operator.
    integer(int64) :: n = 0, entries = -1
    integer :: scalar_bits = 0
  contains
    procedure :: free => release
  end type

#include "slots.inc"

  type, extends(phirt_slot_18) :: phirt_solver
  contains
    generic :: init => init_32, init_64, d_init_32, d_init_64, z_init_32, z_init_64
    generic :: set_values => d_set_values, z_set_values
    generic :: solve => d_solve, z_solve, z_solve_ct
    generic :: solve_in_place => d_in_place, z_in_place, z_in_place_ct
    generic :: set_mass_csr => d_set_mass_csr, z_set_mass_csr
    generic :: init => init_space
    generic :: solve => solve_vector, solve_vector_ct, solve_vectors
    generic :: solve_in_place => vector_in_place, vector_in_place_ct
    procedure, private, non_overridable :: init_space, solve_vector, solve_vector_ct, solve_vectors, &
      vector_in_place, vector_in_place_ct
    procedure, non_overridable :: set_growth_bound, set_weights, clear_weights, set_mass, clear_mass
    procedure, non_overridable :: set_shifted_solve, clear_shifted_solve, set_shift, &
      set_factor_memory, shifted_solves, factorisations
    procedure, non_overridable :: set_checks, check_products
    generic :: add_term_csr => d_add_term_csr, z_add_term_csr
    generic :: evolve => d_evolve, z_evolve, evolve_vector
    procedure, non_overridable :: set_average, clear_average, set_source, clear_source, &
      set_max_step, accepted_steps, rejected_steps
    procedure, private, non_overridable :: d_add_term_csr, z_add_term_csr, d_evolve, z_evolve, &
      evolve_vector
    procedure, private, non_overridable :: d_set_mass_csr, z_set_mass_csr
    procedure, private, non_overridable :: d_init_32, d_init_64, z_init_32, z_init_64, &
      d_set_values, z_set_values, d_solve, z_solve, z_solve_ct, d_in_place, z_in_place, z_in_place_ct
#ifndef __GFORTRAN__
    generic :: solve => d_solve_one, z_solve_one
    procedure, private, non_overridable :: d_solve_one, z_solve_one
#endif
    final :: finalise
  end type

  !> An array argument without its type. One that is absent has -1 rows.
  type :: array
    type(section) :: elements = section()
    integer(int64) :: rows = -1, columns = 0
  end type

  !> The arguments of a solve. `time` serves if `t` is absent.
  type :: request
    type(array) :: t, w, u, v, forcing
    real(c_double) :: time = 1
    complex(c_double) :: direction = 1
    logical :: is_in_place = .false.
    integer :: scalar_bits = 0
    type(context) :: callbacks
  end type

  !> One solve, on a solver of its own.
  interface phirt_solve
    module procedure d_once, z_once
  end interface

  !> phirt_solve, where w holds v on entry.
  interface phirt_solve_in_place
    module procedure d_once_in_place, z_once_in_place
  end interface

contains

  !> The C handle, or null before `init`. It stays the solver's own.
  recursive type(c_ptr) function handle(self)
    class(OWNER(phirt_slot_04)), target, intent(in) :: self

    handle = own_handle(self)
  end function

  recursive type(c_ptr) function own_handle(self)
    class(phirt_state), target, intent(in) :: self

    own_handle = handle_of(own_ticket(self))
  end function

  recursive integer(int64) function own_ticket(self)
    class(phirt_state), target, intent(in) :: self
    type(c_ptr) :: here

    here = c_loc(self%callbacks)
    own_ticket = merge(self%phirt_ticket, 0_int64, c_associated(self%home, here))
  end function

  !> Releases the solver's memory. It may then be initialised again.
  recursive subroutine release(self)
    class(phirt_state), target, intent(inout) :: self

    call free_handle(own_ticket(self))
    self%phirt_ticket = 0
  end subroutine

  impure elemental subroutine finalise(self)
    type(phirt_solver), intent(inout) :: self

    call release(self)
  end subroutine

  !> The first step of every `init`.
  recursive subroutine renew(self, n, scalar_bits)
    class(phirt_state), target, intent(inout) :: self
    integer(int64), intent(in) :: n
    integer, intent(in) :: scalar_bits

    call self%free()
    self%home = c_loc(self%callbacks)
    self%n = n
    self%entries = -1
    self%scalar_bits = scalar_bits
  end subroutine

  !> The last step of every `init` that has made a handle.
  recursive integer(c_int) function adopt(self, c_handle) result(status)
    class(phirt_state), intent(inout) :: self
    type(c_ptr), intent(in) :: c_handle

    status = 0
    self%phirt_ticket = new_ticket(c_handle)
    if (self%phirt_ticket == 0) status = no_memory("the table of solvers")
  end function

  !> `operator` must not be a POINTER here, though that would make the compiler insist on a TARGET:
  !> gfortran then assumes that its address is not kept, and drops the caller's later changes to it.
  recursive subroutine init_64(self, n, operator, status)
    class(OWNER(phirt_slot_03)), target, intent(inout) :: self
    integer(int64), intent(in) :: n
    class(phirt_operator), target, intent(inout) :: operator
    integer(c_int), intent(out) :: status

    call init_operator(self, n, operator, status)
  end subroutine

  recursive subroutine init_32(self, n, operator, status)
    class(OWNER(phirt_slot_02)), target, intent(inout) :: self
    integer(int32), intent(in) :: n
    class(phirt_operator), target, intent(inout) :: operator
    integer(c_int), intent(out) :: status

    call init_operator(self, int(n, int64), operator, status)
  end subroutine

  recursive subroutine init_operator(self, n, operator, status)
    class(phirt_state), target, intent(inout) :: self
    integer(int64), intent(in) :: n
    class(phirt_operator), target, intent(inout) :: operator
    integer(c_int), intent(out) :: status
    type(c_ptr) :: c_handle

    select type (operator)
    class is (phirt_real_operator)
      call renew(self, n, real_bits)
      self%callbacks%real_operator => operator
      status = c_dcreate(n, c_funloc(on_real_product), self%home, c_handle)
    class is (phirt_complex_operator)
      call renew(self, n, 2*real_bits)
      self%callbacks%complex_operator => operator
      status = c_zcreate(n, c_funloc(on_complex_product), self%home, c_handle)
    class default
      status = refusal("operator is neither real nor complex")
    end select
    if (status == 0) status = adopt(self, c_handle)
  end subroutine

  recursive integer(c_int) function init_stored(self, n, format, index_bits, scalar_bits, first, &
                                                second, values, index_base) result(status)
    class(phirt_state), target, intent(inout) :: self
    integer(int64), intent(in) :: n
    integer(c_int), intent(in) :: format
    integer, intent(in) :: index_bits, scalar_bits
    type(array), intent(in) :: first, second, values
    integer(c_int), intent(in), optional :: index_base
    type(section) :: arrays(3)
    type(c_ptr) :: c_handle
    integer(c_int) :: base

    call renew(self, n, scalar_bits)
    self%entries = values%rows
    base = 1
    if (present(index_base)) base = index_base
    status = 0
    call expect_rank("first", first, 1, status)
    call expect_rank("second", second, 1, status)
    call expect_rank("values", values, 1, status)
    if (status == 0) status = check_pattern(self, format, first%rows, second%rows)
    if (status /= 0) return
    arrays = [first%elements, second%elements, values%elements]
    if (.not. gathered(arrays)) then
      status = no_memory("a copy of an array section")
      return
    end if
    if (scalar_bits == real_bits) then
      status = c_dcreate_sparse(n, format, self%entries, arrays(1)%address, arrays(2)%address, &
                                int(index_bits/8, c_int), arrays(3)%address, base, c_handle)
    else
      status = c_zcreate_sparse(n, format, self%entries, arrays(1)%address, arrays(2)%address, &
                                int(index_bits/8, c_int), arrays(3)%address, base, c_handle)
    end if
    call discard(arrays)
    if (status == 0) status = adopt(self, c_handle)
  end function

  recursive integer(c_int) function replace_values(self, scalar_bits, values) result(status)
    class(phirt_state), target, intent(inout) :: self
    integer, intent(in) :: scalar_bits
    type(array), intent(in) :: values
    type(section) :: arrays(1)

    status = 0
    call expect_rank("values", values, 1, status)
    if (status == 0) status = check_values(self, scalar_bits, values%rows)
    if (status /= 0) return
    arrays = values%elements
    if (.not. gathered(arrays)) then
      status = no_memory("a copy of an array section")
      return
    end if
    if (scalar_bits == real_bits) then
      status = c_dset_values(own_handle(self), arrays(1)%address)
    else
      status = c_zset_values(own_handle(self), arrays(1)%address)
    end if
    call discard(arrays)
  end function

  recursive integer(c_int) function run_once(operator, job, rtol, atol, report) result(status)
    class(phirt_operator), target, intent(inout) :: operator
    type(request), target, intent(in) :: job
    real(c_double), intent(in), optional :: rtol, atol
    type(phirt_report), intent(out), optional :: report
    type(phirt_solver), target :: solver

    call solver%init(job%w%rows, operator, status)
    if (status == 0) call solver%set(status, rtol, atol)
    if (status == 0) status = run(solver, job)
    if (present(report)) report = solver%report()
  end function

  recursive integer(c_int) function run(self, job) result(status)
    class(phirt_state), target, intent(inout) :: self
    type(request), target, intent(in) :: job
    integer, parameter :: t = 1, u = 2, v = 3, w = 4
    type(section) :: arrays(4)
    type(c_ptr) :: c_handle, start
    integer(int64) :: terms

    arrays = [job%t%elements, job%u%elements, job%v%elements, job%w%elements]
    if (job%t%rows < 0) arrays(t)%address = c_loc(job%time)
    if (job%forcing%rows >= 0) arrays(u) = job%forcing%elements
    terms = max(job%u%columns, job%forcing%columns)

    c_handle = own_handle(self)
    if (check_request(self, job) /= 0) then
      call tell_other_ranks(self)
      status = check_request(self, job)
      return
    end if
    if (.not. gathered(arrays)) then
      call tell_other_ranks(self)
      status = no_memory("a copy of an array section")
      return
    end if
    start = arrays(merge(w, v, job%is_in_place))%address

    status = attach_monitor(self, job%callbacks)
    if (status == 0) then
      if (job%scalar_bits == real_bits) then
        status = c_dsolve(c_handle, times(job), arrays(t)%address, terms, arrays(u)%address, start, &
                          arrays(w)%address)
      else
        status = c_zsolve(c_handle, real(job%direction), aimag(job%direction), times(job), &
                          arrays(t)%address, terms, arrays(u)%address, start, arrays(w)%address)
      end if
      call scatter(arrays(w))
      call detach_monitor(self, job%callbacks)
    end if
    call discard(arrays)
  end function

  recursive integer(c_int) function attach_monitor(self, callbacks) result(status)
    class(phirt_state), target, intent(in) :: self
    type(context), target, intent(in) :: callbacks

    status = 0
    if (.not. associated(callbacks%monitor)) return
    status = c_set_monitor(own_handle(self), c_funloc(on_progress), c_loc(callbacks))
  end function

  recursive subroutine detach_monitor(self, callbacks)
    class(phirt_state), target, intent(in) :: self
    type(context), intent(in) :: callbacks
    type(c_ptr) :: c_handle
    integer(c_int) :: ignored

    if (.not. associated(callbacks%monitor)) return
    ! A callback may have freed the solver.
    c_handle = own_handle(self)
    if (c_associated(c_handle)) ignored = c_set_monitor(c_handle, c_null_funptr, c_null_ptr)
  end subroutine

  !> With a reduction the other ranks wait for this one. A call that the library refuses tells them.
  !> It also replaces the last message.
  recursive subroutine tell_other_ranks(self)
    class(phirt_state), target, intent(in) :: self
    type(c_ptr), parameter :: none = c_null_ptr
    integer(c_int) :: ignored

    if (self%n /= no_arrays) then
      ignored = c_dsolve(own_handle(self), -1_int64, none, 0_int64, none, none, none)
    else if (self%scalar_bits == real_bits) then
      ignored = c_dsolve_vectors(own_handle(self), -1_int64, none, 0_int64, none, none, none)
    else
      ignored = c_zsolve_vectors(own_handle(self), 1.0_c_double, 0.0_c_double, -1_int64, none, &
                                 0_int64, none, none, none)
    end if
  end subroutine

  !> The number of times.
  recursive integer(int64) function times(job)
    type(request), intent(in) :: job

    times = merge(job%t%rows, 1_int64, job%t%rows >= 0)
  end function

  !> Changes the options that are given. Of rtol and atol, one given alone sets the other to 0.
  recursive subroutine set(self, status, rtol, atol, method, krylov_dim, threads, max_products)
    class(OWNER(phirt_slot_08)), target, intent(inout) :: self
    integer(c_int), intent(out) :: status
    real(c_double), intent(in), optional :: rtol, atol
    integer(c_int), intent(in), optional :: method, krylov_dim, threads
    integer(int64), intent(in), optional :: max_products
    real(c_double) :: limits(2)
    type(c_ptr) :: c_handle

    c_handle = own_handle(self)
    status = check_solver(self, self%scalar_bits)
    if (status == 0 .and. (present(rtol) .or. present(atol))) then
      limits = 0
      if (present(rtol)) limits(1) = rtol
      if (present(atol)) limits(2) = atol
      status = c_set_tolerances(c_handle, limits(1), limits(2))
    end if
    if (status == 0 .and. present(method)) status = c_set_method(c_handle, method)
    if (status == 0 .and. present(threads)) status = c_set_threads(c_handle, threads)
    if (status == 0 .and. present(krylov_dim)) then
      status = c_set_krylov_dim(c_handle, int(krylov_dim, int64))
    end if
    if (status == 0 .and. present(max_products)) then
      status = c_set_max_products(c_handle, max_products)
    end if
  end subroutine

  !> States that the norm of exp(sA) is at most factor*exp(rate*|s|), for all s between 0 and the
  !> times solved for. A factor of +Infinity withdraws the statement.
  recursive subroutine set_growth_bound(self, factor, rate, status)
    class(phirt_solver), target, intent(inout) :: self
    real(c_double), intent(in) :: factor, rate
    integer(c_int), intent(out) :: status

    status = check_solver(self, self%scalar_bits)
    if (status == 0) status = c_set_growth_bound(own_handle(self), factor, rate)
  end subroutine

  !> Chooses how often A is checked for noise and hidden growth, by a PHIRT_CHECKS_ constant.
  recursive subroutine set_checks(self, checks, status)
    class(phirt_solver), target, intent(inout) :: self
    integer(c_int), intent(in) :: checks
    integer(c_int), intent(out) :: status

    status = check_solver(self, self%scalar_bits)
    if (status == 0) status = c_set_checks(own_handle(self), checks)
  end subroutine

  !> The part of the latest solve's products that went to those checks.
  recursive integer(int64) function check_products(self)
    class(phirt_solver), target, intent(in) :: self

    check_products = later_count(self, 3)
  end function

  !> The account of the latest solve; all zero if there is none to give.
  recursive function report(self)
    class(OWNER(phirt_slot_11)), target, intent(in) :: self
    type(phirt_report) :: report
    type(phirt_report), target :: filled
    type(c_ptr) :: c_handle

    c_handle = own_handle(self)
    if (.not. c_associated(c_handle)) return
    filled%size = c_sizeof(filled)
    if (c_get_report(c_handle, c_loc(filled)) == 0) report = filled
  end function

  !> One of the counts that follow phirt_report in the C report; zero if there is none to give.
  recursive integer(int64) function later_count(self, place)
    class(phirt_state), target, intent(in) :: self
    integer, intent(in) :: place
    type, bind(c) :: c_report
      type(phirt_report) :: start
      integer(c_int64_t) :: counts(5)
    end type
    type(c_report), target :: filled
    type(c_ptr) :: c_handle

    later_count = 0
    c_handle = own_handle(self)
    if (.not. c_associated(c_handle)) return
    filled%start%size = c_sizeof(filled)
    if (c_get_report(c_handle, c_loc(filled)) == 0) later_count = filled%counts(place)
  end function

  !> A scalar has one row and one column.
  recursive type(array) function view(elements)
    type(section), intent(in) :: elements

    view = array(elements, max(elements%extent(1), 0_c_intptr_t), elements%extent(2))
  end function

  recursive integer(c_int) function check_solver(self, scalar_bits) result(status)
    class(phirt_state), target, intent(in) :: self
    integer, intent(in) :: scalar_bits

    status = 0
    if (.not. c_associated(own_handle(self))) then
      status = refusal("solver is not initialised, or is a copy: call its init")
    else if (scalar_bits < self%scalar_bits) then
      status = refusal("solver is complex, but the arrays are real")
    else if (scalar_bits > self%scalar_bits) then
      status = refusal("solver is real, but the arrays are complex")
    end if
  end function

  !> check_solver for a call that takes arrays, or a callback on arrays.
  recursive integer(c_int) function check_arrays(self, scalar_bits) result(status)
    class(phirt_state), target, intent(in) :: self
    integer, intent(in) :: scalar_bits

    status = check_solver(self, scalar_bits)
    if (status == 0 .and. self%n == no_arrays) then
      status = refusal("solver works on the vectors of a space, and this call is for arrays")
    end if
  end function

  recursive integer(c_int) function check_callback(self, scalar_bits, name) result(status)
    class(phirt_state), target, intent(in) :: self
    integer, intent(in) :: scalar_bits
    character(*), intent(in) :: name

    status = check_arrays(self, self%scalar_bits)
    if (status /= 0) return
    if (scalar_bits < self%scalar_bits) status = refusal("solver is complex, but "//name//" is real")
    if (scalar_bits > self%scalar_bits) status = refusal("solver is real, but "//name//" is complex")
  end function

  recursive integer(c_int) function check_request(self, job) result(status)
    class(phirt_state), target, intent(in) :: self
    type(request), intent(in) :: job

    status = check_arrays(self, job%scalar_bits)
    if (status == 0 .and. min(job%u%rows, job%forcing%rows) >= 0) then
      status = refusal("u and forcing are both given: make u the first column of forcing")
    end if
    if (job%t%elements%rank > 0) call expect_rank("t", job%t, 1, status)
    call expect_rank("w", job%w, job%t%elements%rank + 1, status)
    call expect_rank("u", job%u, 1, status)
    call expect_rank("v", job%v, 1, status)
    call expect_rank("forcing", job%forcing, 2, status)
    call expect("size(w, 1)", job%w%rows, "n", self%n, status)
    call expect("size(w, 2)", job%w%columns, "size(t)", times(job), status)
    call expect("size(u)", job%u%rows, "n", self%n, status)
    call expect("size(v)", job%v%rows, "n", self%n, status)
    call expect("size(forcing, 1)", job%forcing%rows, "n", self%n, status)
  end function

  recursive integer(c_int) function check_pattern(self, format, first, second) result(status)
    class(phirt_state), intent(in) :: self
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
    class(phirt_state), target, intent(in) :: self
    integer, intent(in) :: scalar_bits
    integer(int64), intent(in) :: entries

    status = check_solver(self, scalar_bits)
    if (status == 0 .and. self%entries < 0) status = refusal("solver has no stored matrix")
    call expect("size(values)", entries, "the size at init", self%entries, status)
  end function

  !> Refuses an array of another rank or of assumed size, unless it is absent or a check has already
  !> failed.
  recursive subroutine expect_rank(name, argument, wanted, status)
    character(*), intent(in) :: name
    type(array), intent(in) :: argument
    integer, intent(in) :: wanted
    integer(c_int), intent(inout) :: status

    if (status /= 0 .or. argument%rows < 0) return
    if (argument%elements%rank /= wanted) then
      status = refusal(name//" must have rank "//achar(iachar("0") + wanted))
    else if (any(argument%elements%extent < 0)) then
      status = refusal(name//" has assumed size: pass a section of it")
    end if
  end subroutine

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

#include "rows.inc"
#include "mass.inc"
#include "shift.inc"
#include "vectors.inc"
#include "drive.inc"
#include "evolution.inc"
#include "entries.inc"
#include "released.inc"

end module
