! solver%init for a stored matrix. The macros are its name ROUTINE, the type SELF of the solver, the
! type SCALAR of the values, and the type WHOLE of the indices.

#include "dummies.inc"

recursive subroutine ROUTINE(self, n, format, first, second, values, status, index_base)
  class(SELF), target, intent(inout) :: self
  WHOLE, intent(in) :: n
  integer(c_int), intent(in) :: format
  WHOLE, VECTOR, intent(in) :: first, second
  SCALAR, VECTOR, intent(in) :: values
  integer(c_int), intent(out) :: status
  integer(c_int), intent(in), optional :: index_base

  status = init_stored(self, int(n, c_int64_t), format, storage_size(n), storage_size(values), &
                       VIEW(first), &
                       VIEW(second), &
                       VIEW(values), index_base)
end subroutine

#undef ROUTINE
#undef WHOLE
