! solver%set_values. The macros are its name ROUTINE, the type SELF of the solver, and the type
! SCALAR of the values.

#include "dummies.inc"

recursive subroutine ROUTINE(self, values, status)
  class(SELF), target, intent(inout) :: self
  SCALAR, VECTOR, intent(in) :: values
  integer(c_int), intent(out) :: status

  status = replace_values(self, storage_size(values), &
                          VIEW(values))
end subroutine

#undef ROUTINE
