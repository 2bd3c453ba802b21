! phirt_solve and phirt_solve_in_place. The macros are its name ROUTINE, the type SCALAR of the
! vectors, the type OPERATOR_TYPE of the operator, and IN_PLACE if w holds v on entry.

#include "dummies.inc"

#ifdef IN_PLACE
recursive subroutine ROUTINE(operator, t, w, status, u, rtol, atol, report)
#else
recursive subroutine ROUTINE(operator, t, w, status, u, v, rtol, atol, report)
#endif
  class(OPERATOR_TYPE), target, intent(inout) :: operator
  real(c_double), intent(in) :: t
  SCALAR, VECTOR, intent(inout) :: w
  integer(c_int), intent(out) :: status
  SCALAR, VECTOR, intent(in), optional :: u
#ifndef IN_PLACE
  SCALAR, VECTOR, intent(in), optional :: v
#endif
  real(c_double), intent(in), optional :: rtol, atol
  type(phirt_report), intent(out), optional :: report
  type(request) :: job

  job%time = t
  job%scalar_bits = storage_size(w)
  job%w = VIEW(w)
  if (present(u)) job%u = VIEW(u)
#ifdef IN_PLACE
  job%is_in_place = .true.
#else
  if (present(v)) job%v = VIEW(v)
#endif
  status = run_once(operator, job, rtol, atol, report)
end subroutine

#undef ROUTINE
#undef IN_PLACE
