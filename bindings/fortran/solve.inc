! solver%solve. The macros are its name ROUTINE, the type SCALAR of the vectors, SEVERAL if it takes
! an array of times, and DIRECTED if it is complex.

#ifdef DIRECTED
recursive subroutine ROUTINE(self, t, w, status, u, v, forcing, monitor, direction)
#else
recursive subroutine ROUTINE(self, t, w, status, u, v, forcing, monitor)
#endif
  class(phirt_solver), target, intent(inout) :: self
#ifdef SEVERAL
  real(c_double), contiguous, target, intent(in) :: t(:)
  SCALAR, contiguous, target, intent(inout) :: w(:, :)
#else
  real(c_double), target, intent(in) :: t
  SCALAR, contiguous, target, intent(inout) :: w(:)
#endif
  integer(c_int), intent(out) :: status
  SCALAR, contiguous, target, intent(in), optional :: u(:), v(:), forcing(:, :)
  class(phirt_monitor), target, intent(inout), optional :: monitor
  type(request) :: job
#ifdef DIRECTED
  SCALAR, intent(in), optional :: direction

  if (present(direction)) job%direction = direction
#endif
  job%scalar_bits = storage_size(w)
  job%t = view(c_loc(t), shape(t, int64))
  job%w = view(c_loc(w), shape(w, int64))
  if (present(u)) job%u = view(c_loc(u), shape(u, int64))
  if (present(v)) job%v = view(c_loc(v), shape(v, int64))
  if (present(forcing)) job%forcing = view(c_loc(forcing), shape(forcing, int64))
  if (present(monitor)) job%callbacks%monitor => monitor
  status = run(self, job)
end subroutine

#undef ROUTINE
#undef SEVERAL
