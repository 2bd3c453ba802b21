! solver%solve and solver%solve_in_place. It takes these macros:
!
!   ROUTINE       its name
!   SELF, SCALAR  the types of the solver and of the vectors
!   SEVERAL       defined if it takes an array of times
!   COMPLEX_TIME  defined if it takes a complex time
!   DIRECTED      defined if it takes a direction
!   IN_PLACE      defined if w holds v on entry

#include "dummies.inc"

#if defined(IN_PLACE) && defined(DIRECTED)
recursive subroutine ROUTINE(self, t, w, status, u, forcing, monitor, direction)
#elif defined(IN_PLACE)
recursive subroutine ROUTINE(self, t, w, status, u, forcing, monitor)
#elif defined(DIRECTED)
recursive subroutine ROUTINE(self, t, w, status, u, v, forcing, monitor, direction)
#else
recursive subroutine ROUTINE(self, t, w, status, u, v, forcing, monitor)
#endif
  class(SELF), target, intent(inout) :: self
#if defined(SEVERAL)
  real(c_double), VECTOR, intent(in) :: t
  SCALAR, MATRIX, intent(inout) :: w
#elif defined(COMPLEX_TIME)
  complex(c_double), intent(in) :: t
  SCALAR, VECTOR, intent(inout) :: w
#else
  real(c_double), target, intent(in) :: t
  SCALAR, VECTOR, intent(inout) :: w
#endif
  integer(c_int), intent(out) :: status
  SCALAR, VECTOR, intent(in), optional :: u
#ifndef IN_PLACE
  SCALAR, VECTOR, intent(in), optional :: v
#endif
  SCALAR, MATRIX, intent(in), optional :: forcing
  class(phirt_monitor), target, intent(inout), optional :: monitor
#ifdef DIRECTED
  SCALAR, intent(in), optional :: direction
#endif
  type(request) :: job

#if defined(SEVERAL)
  job%t = VIEW(t)
#elif defined(COMPLEX_TIME)
  job%direction = t
#else
  job%time = t
#endif
#ifdef DIRECTED
  if (present(direction)) job%direction = direction
#endif
  job%scalar_bits = storage_size(w)
  job%w = VIEW(w)
  if (present(u)) job%u = VIEW(u)
#ifdef IN_PLACE
  job%is_in_place = .true.
#else
  if (present(v)) job%v = VIEW(v)
#endif
  if (present(forcing)) job%forcing = VIEW(forcing)
  if (present(monitor)) job%callbacks%monitor => monitor
  status = run(self, job)
end subroutine

#undef ROUTINE
#undef SEVERAL
#undef COMPLEX_TIME
#undef DIRECTED
#undef IN_PLACE
