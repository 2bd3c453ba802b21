! solver%evolve on arrays. The macros are its name ROUTINE, the type SELF of the solver, the type
! SCALAR of w, OBSERVER_TYPE, and DIRECTED if it takes a direction.

#include "dummies.inc"

#ifdef DIRECTED
recursive subroutine ROUTINE(self, start, times, w, status, observer, monitor, direction)
#else
recursive subroutine ROUTINE(self, start, times, w, status, observer, monitor)
#endif
  class(SELF), target, intent(inout) :: self
  real(c_double), intent(in) :: start
  real(c_double), VECTOR, intent(in) :: times
  SCALAR, VECTOR, intent(inout) :: w
  integer(c_int), intent(out) :: status
  class(OBSERVER_TYPE), target, intent(inout), optional :: observer
  class(phirt_monitor), target, intent(inout), optional :: monitor
#ifdef DIRECTED
  SCALAR, intent(in), optional :: direction
#endif
  type(request) :: job
  type(hook_context) :: user

  job%time = start
  job%t = VIEW(times)
  job%w = VIEW(w)
  job%scalar_bits = storage_size(w)
#ifdef DIRECTED
  if (present(direction)) job%direction = direction
#endif
  if (present(monitor)) job%callbacks%monitor => monitor
  if (present(observer)) user%hook => observer
  status = evolve_array(self, job, user)
end subroutine

#undef ROUTINE
#undef OBSERVER_TYPE
#undef DIRECTED
