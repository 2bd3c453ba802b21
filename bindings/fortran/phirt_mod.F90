!> The Fortran interface of phirt: w = exp(tA) v + t phi(tA) u. docs/fortran.md describes it.
!> This is the only module that programs use.
module phirt_mod
  use phirt_bounds
  use phirt_c_api
  use phirt_callbacks
  use phirt_legacy, only:  ! Tells fpm, which does not look into krylov.inc, to compile it first.
  use phirt_messages
  use phirt_sections
  use phirt_solvers
  use phirt_spaces
  implicit none
  private

  public :: phirt, phirt_solve, phirt_solve_in_place, phirt_solver, phirt_report
  public :: phirt_real_operator, phirt_complex_operator, phirt_monitor, phirt_progress
  public :: phirt_real_shifted, phirt_complex_shifted
  public :: phirt_vector, phirt_vector_pointer, phirt_real_space, phirt_complex_space
  public :: phirt_average, phirt_real_coefficient, phirt_complex_coefficient
  public :: phirt_real_source, phirt_complex_source, phirt_vector_source
  public :: phirt_real_observer, phirt_complex_observer, phirt_vector_observer
  public :: phirt_strerror, phirt_last_message, phirt_version
  public :: phirt_residual_bound, phirt_residual_bound_closed, phirt_plan_restarts, phirt_plan
  public :: PHIRT_SUCCESS, PHIRT_ROUNDING_FLOOR, PHIRT_WORK_LIMIT, PHIRT_CANCELLED, PHIRT_INACCURATE
  public :: PHIRT_ERROR_ARGUMENT, PHIRT_ERROR_NOT_FINITE, PHIRT_ERROR_CALLBACK, PHIRT_ERROR_MEMORY
  public :: PHIRT_ERROR_OVERFLOW, PHIRT_ERROR_INTERNAL
  public :: PHIRT_METHOD_AUTO, PHIRT_METHOD_RT, PHIRT_METHOD_SHIFT_INVERT
  public :: PHIRT_CHECKS_ALWAYS, PHIRT_CHECKS_OCCASIONAL
  public :: PHIRT_FORMAT_CSR, PHIRT_FORMAT_CSC, PHIRT_FORMAT_TRIPLETS

  !> DGPHIV or ZGPHIV, by the type of the vectors, with integers of 4 or 8 bytes.
  interface phirt
    module procedure phirt_dphiv_32, phirt_dphiv_64, phirt_zphiv_32, phirt_zphiv_64
  end interface

  ! Programs built against the first release call these. gfortran exports a private procedure only
  ! if a type binds it.
  type, abstract :: phirt_released
  contains
    procedure, nopass :: real_phiv_32, real_phiv_64, complex_phiv_32, complex_phiv_64, real_solve, &
      complex_solve
  end type

contains

#define ANY_RANK

#define SCALAR real(c_double)
#define ROUTINE phirt_dphiv_32
#define WHOLE integer(c_int32_t)
#include "krylov.inc"
#define ROUTINE phirt_dphiv_64
#define WHOLE integer(c_int64_t)
#include "krylov.inc"
#define RELEASED
#define ROUTINE real_phiv_32
#define WHOLE integer(c_int32_t)
#include "krylov.inc"
#define ROUTINE real_phiv_64
#define WHOLE integer(c_int64_t)
#include "krylov.inc"
#define ROUTINE real_solve
#define OPERATOR_TYPE phirt_real_operator
#include "solve_once.inc"
#undef OPERATOR_TYPE
#undef RELEASED
#undef SCALAR

#define SCALAR complex(c_double)
#define ROUTINE phirt_zphiv_32
#define WHOLE integer(c_int32_t)
#include "krylov.inc"
#define ROUTINE phirt_zphiv_64
#define WHOLE integer(c_int64_t)
#include "krylov.inc"
#define RELEASED
#define ROUTINE complex_phiv_32
#define WHOLE integer(c_int32_t)
#include "krylov.inc"
#define ROUTINE complex_phiv_64
#define WHOLE integer(c_int64_t)
#include "krylov.inc"
#define ROUTINE complex_solve
#define OPERATOR_TYPE phirt_complex_operator
#include "solve_once.inc"
#undef OPERATOR_TYPE
#undef RELEASED
#undef SCALAR

end module
