!> The part of phirt.h that the Fortran interface is built on. Not for users.
module phirt_c_api
  use, intrinsic :: iso_c_binding
  implicit none

  integer(c_int), parameter :: PHIRT_SUCCESS = 0, PHIRT_ROUNDING_FLOOR = 1, PHIRT_WORK_LIMIT = 2, &
    PHIRT_CANCELLED = 3, PHIRT_INACCURATE = 4, PHIRT_ERROR_ARGUMENT = -1, &
    PHIRT_ERROR_NOT_FINITE = -2, PHIRT_ERROR_CALLBACK = -3, PHIRT_ERROR_MEMORY = -4, &
    PHIRT_ERROR_OVERFLOW = -5, PHIRT_ERROR_INTERNAL = -6
  integer(c_int), parameter :: PHIRT_METHOD_AUTO = 0, PHIRT_METHOD_RT = 1, &
    PHIRT_METHOD_SHIFT_INVERT = 2
  integer(c_int), parameter :: PHIRT_CHECKS_ALWAYS = 0, PHIRT_CHECKS_OCCASIONAL = 1
  integer(c_int), parameter :: PHIRT_FORMAT_CSR = 0, PHIRT_FORMAT_CSC = 1, PHIRT_FORMAT_TRIPLETS = 2

  !> What a monitor sees. It grows at its end, so it is only ever passed by reference.
  type, bind(c) :: phirt_progress
    integer(c_size_t) :: size
    integer(c_int64_t) :: products, cycles
    real(c_double) :: time_reached, residual
    real(c_double) :: fraction_done = 0  ! The default lets a structure constructor leave it out.
  end type

  !> The account of a solve. It cannot grow: compiled programs make room for it as a result.
  type, bind(c) :: phirt_report
    integer(c_size_t) :: size = 0
    integer(c_int64_t) :: products = 0, cycles = 0, reductions = 0, outputs = 0
    real(c_double) :: error_bound = 0, time_reached = 0, norm = 0
    integer(c_int) :: is_estimate = 0, is_proven = 0
  end type

  !> What the a priori bounds guarantee for residual-time restarting.
  type, bind(c) :: phirt_plan
    integer(c_size_t) :: size = 0
    real(c_double) :: interval = 0
    integer(c_int64_t) :: restarts = 0, unrestarted_dim = 0
  end type

  !> What the callback of c_add_drive is for.
  integer(c_int), parameter :: role_average = 0, role_source = 1, role_term = 2

  ! Each is written out: with PROCEDURE(shared), BIND(C), gfortran 12 forgets the VALUE attributes
  ! after the first call.
  interface
    integer(c_int) function c_dcreate(n, matvec, ctx, solver) bind(c, name="phirt_dcreate")
      import
      integer(c_int64_t), value :: n
      type(c_funptr), value :: matvec
      type(c_ptr), value :: ctx
      type(c_ptr), intent(out) :: solver
    end function

    integer(c_int) function c_zcreate(n, matvec, ctx, solver) bind(c, name="phirt_zcreate")
      import
      integer(c_int64_t), value :: n
      type(c_funptr), value :: matvec
      type(c_ptr), value :: ctx
      type(c_ptr), intent(out) :: solver
    end function

    integer(c_int) function c_dcreate_sparse(n, format, entries, first, second, index_bytes, &
      values, index_base, solver) bind(c, name="phirt_dcreate_sparse")
      import
      integer(c_int64_t), value :: n, entries
      integer(c_int), value :: format, index_bytes, index_base
      type(c_ptr), value :: first, second, values
      type(c_ptr), intent(out) :: solver
    end function

    integer(c_int) function c_zcreate_sparse(n, format, entries, first, second, index_bytes, &
      values, index_base, solver) bind(c, name="phirt_zcreate_sparse")
      import
      integer(c_int64_t), value :: n, entries
      integer(c_int), value :: format, index_bytes, index_base
      type(c_ptr), value :: first, second, values
      type(c_ptr), intent(out) :: solver
    end function

    integer(c_int) function c_dset_values(solver, values) bind(c, name="phirt_dset_values")
      import
      type(c_ptr), value :: solver, values
    end function

    integer(c_int) function c_zset_values(solver, values) bind(c, name="phirt_zset_values")
      import
      type(c_ptr), value :: solver, values
    end function

    integer(c_int) function c_get_report(solver, report) bind(c, name="phirt_get_report")
      import
      type(c_ptr), value :: solver, report
    end function

    integer(c_int) function c_set_method(solver, method) bind(c, name="phirt_set_method")
      import
      type(c_ptr), value :: solver
      integer(c_int), value :: method
    end function

    integer(c_int) function c_set_checks(solver, checks) bind(c, name="phirt_set_checks")
      import
      type(c_ptr), value :: solver
      integer(c_int), value :: checks
    end function

    integer(c_int) function c_set_threads(solver, threads) bind(c, name="phirt_set_threads")
      import
      type(c_ptr), value :: solver
      integer(c_int), value :: threads
    end function

    integer(c_int) function c_set_krylov_dim(solver, m) bind(c, name="phirt_set_krylov_dim")
      import
      type(c_ptr), value :: solver
      integer(c_int64_t), value :: m
    end function

    integer(c_int) function c_set_max_products(solver, limit) bind(c, name="phirt_set_max_products")
      import
      type(c_ptr), value :: solver
      integer(c_int64_t), value :: limit
    end function

    integer(c_int) function c_set_tolerances(solver, rtol, atol) bind(c, name="phirt_set_tolerances")
      import
      type(c_ptr), value :: solver
      real(c_double), value :: rtol, atol
    end function

    integer(c_int) function c_set_growth_bound(solver, factor, rate) &
      bind(c, name="phirt_set_growth_bound")
      import
      type(c_ptr), value :: solver
      real(c_double), value :: factor, rate
    end function

    integer(c_int) function c_set_weights(solver, weights) bind(c, name="phirt_set_weights")
      import
      type(c_ptr), value :: solver, weights
    end function

    integer(c_int) function c_dset_mass(solver, matvec, ctx) bind(c, name="phirt_dset_mass")
      import
      type(c_ptr), value :: solver, ctx
      type(c_funptr), value :: matvec
    end function

    integer(c_int) function c_zset_mass(solver, matvec, ctx) bind(c, name="phirt_zset_mass")
      import
      type(c_ptr), value :: solver, ctx
      type(c_funptr), value :: matvec
    end function

    integer(c_int) function c_dset_mass_csr(solver, row_start, column, values, index_base) &
      bind(c, name="phirt_dset_mass_csr")
      import
      type(c_ptr), value :: solver, row_start, column, values
      integer(c_int), value :: index_base
    end function

    integer(c_int) function c_zset_mass_csr(solver, row_start, column, values, index_base) &
      bind(c, name="phirt_zset_mass_csr")
      import
      type(c_ptr), value :: solver, row_start, column, values
      integer(c_int), value :: index_base
    end function

    integer(c_int) function c_dset_shifted_solve(solver, solve, ctx) &
      bind(c, name="phirt_dset_shifted_solve")
      import
      type(c_ptr), value :: solver, ctx
      type(c_funptr), value :: solve
    end function

    integer(c_int) function c_zset_shifted_solve(solver, solve, ctx) &
      bind(c, name="phirt_zset_shifted_solve")
      import
      type(c_ptr), value :: solver, ctx
      type(c_funptr), value :: solve
    end function

    !> These two keep a copy of the bytes at ctx.
    integer(c_int) function c_keep_mass(solver, matvec, ctx, bytes) &
      bind(c, name="phirt_internal_set_mass")
      import
      type(c_ptr), value :: solver, ctx
      type(c_funptr), value :: matvec
      integer(c_size_t), value :: bytes
    end function

    integer(c_int) function c_keep_shifted_solve(solver, solve, ctx, bytes) &
      bind(c, name="phirt_internal_set_shifted_solve")
      import
      type(c_ptr), value :: solver, ctx
      type(c_funptr), value :: solve
      integer(c_size_t), value :: bytes
    end function

    integer(c_int) function c_set_shift(solver, gamma) bind(c, name="phirt_set_shift")
      import
      type(c_ptr), value :: solver
      real(c_double), value :: gamma
    end function

    integer(c_int) function c_set_factor_memory(solver, bytes) &
      bind(c, name="phirt_set_factor_memory")
      import
      type(c_ptr), value :: solver
      integer(c_int64_t), value :: bytes
    end function

    integer(c_int) function c_set_monitor(solver, monitor, ctx) bind(c, name="phirt_set_monitor")
      import
      type(c_ptr), value :: solver, ctx
      type(c_funptr), value :: monitor
    end function

    integer(c_int) function c_dsolve(solver, n_times, times, terms, u, v, w) &
      bind(c, name="phirt_dsolve_poly")
      import
      type(c_ptr), value :: solver, times, u, v, w
      integer(c_int64_t), value :: n_times, terms
    end function

    integer(c_int) function c_zsolve(solver, re, im, n_times, times, terms, u, v, w) &
      bind(c, name="phirt_zsolve_poly_ct")
      import
      real(c_double), value :: re, im
      type(c_ptr), value :: solver, times, u, v, w
      integer(c_int64_t), value :: n_times, terms
    end function

    integer(c_int) function c_dcreate_vectors(ops, ctx, solver) bind(c, name="phirt_dcreate_vectors")
      import
      type(c_ptr), value :: ops, ctx
      type(c_ptr), intent(out) :: solver
    end function

    integer(c_int) function c_zcreate_vectors(ops, ctx, solver) bind(c, name="phirt_zcreate_vectors")
      import
      type(c_ptr), value :: ops, ctx
      type(c_ptr), intent(out) :: solver
    end function

    integer(c_int) function c_dsolve_vectors(solver, n_times, times, terms, u, v, w) &
      bind(c, name="phirt_dsolve_poly_vectors")
      import
      type(c_ptr), value :: solver, times, u, v, w
      integer(c_int64_t), value :: n_times, terms
    end function

    integer(c_int) function c_zsolve_vectors(solver, re, im, n_times, times, terms, u, v, w) &
      bind(c, name="phirt_zsolve_poly_ct_vectors")
      import
      real(c_double), value :: re, im
      type(c_ptr), value :: solver, times, u, v, w
      integer(c_int64_t), value :: n_times, terms
    end function

    !> It keeps a copy of the bytes at ctx. `rows` is null, unless the role is that of a term.
    integer(c_int) function c_add_drive(solver, role, drive, ctx, bytes, rows) &
      bind(c, name="phirt_internal_add_drive")
      import
      type(c_ptr), value :: solver, ctx, rows
      integer(c_int), value :: role
      type(c_funptr), value :: drive
      integer(c_size_t), value :: bytes
    end function

    integer(c_int) function c_set_average(solver, average, ctx) bind(c, name="phirt_set_average")
      import
      type(c_ptr), value :: solver, ctx
      type(c_funptr), value :: average
    end function

    integer(c_int) function c_dset_source(solver, source, ctx) bind(c, name="phirt_dset_source")
      import
      type(c_ptr), value :: solver, ctx
      type(c_funptr), value :: source
    end function

    integer(c_int) function c_zset_source(solver, source, ctx) bind(c, name="phirt_zset_source")
      import
      type(c_ptr), value :: solver, ctx
      type(c_funptr), value :: source
    end function

    integer(c_int) function c_dset_source_vectors(solver, source, ctx) &
      bind(c, name="phirt_dset_source_vectors")
      import
      type(c_ptr), value :: solver, ctx
      type(c_funptr), value :: source
    end function

    integer(c_int) function c_zset_source_vectors(solver, source, ctx) &
      bind(c, name="phirt_zset_source_vectors")
      import
      type(c_ptr), value :: solver, ctx
      type(c_funptr), value :: source
    end function

    integer(c_int) function c_set_max_step(solver, step) bind(c, name="phirt_set_max_step")
      import
      type(c_ptr), value :: solver
      real(c_double), value :: step
    end function

    integer(c_int) function c_devolve(solver, start, n_times, times, w, observer, ctx) &
      bind(c, name="phirt_devolve")
      import
      type(c_ptr), value :: solver, times, w, ctx
      real(c_double), value :: start
      integer(c_int64_t), value :: n_times
      type(c_funptr), value :: observer
    end function

    integer(c_int) function c_zevolve(solver, re, im, start, n_times, times, w, observer, ctx) &
      bind(c, name="phirt_zevolve_ct")
      import
      type(c_ptr), value :: solver, times, w, ctx
      real(c_double), value :: re, im, start
      integer(c_int64_t), value :: n_times
      type(c_funptr), value :: observer
    end function

    integer(c_int) function c_devolve_vectors(solver, start, n_times, times, w, observer, ctx) &
      bind(c, name="phirt_devolve_vectors")
      import
      type(c_ptr), value :: solver, times, w, ctx
      real(c_double), value :: start
      integer(c_int64_t), value :: n_times
      type(c_funptr), value :: observer
    end function

    integer(c_int) function c_zevolve_vectors(solver, re, im, start, n_times, times, w, observer, ctx) &
      bind(c, name="phirt_zevolve_ct_vectors")
      import
      type(c_ptr), value :: solver, times, w, ctx
      real(c_double), value :: re, im, start
      integer(c_int64_t), value :: n_times
      type(c_funptr), value :: observer
    end function

    subroutine c_free(solver) bind(c, name="phirt_free")
      import
      type(c_ptr), value :: solver
    end subroutine
  end interface

end module
