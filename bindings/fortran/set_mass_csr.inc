! solver%set_mass_csr. The macros are its name ROUTINE, the type SELF of the solver, and the type
! SCALAR of the values.

#include "dummies.inc"

recursive subroutine ROUTINE(self, row_start, column, values, status, index_base)
  class(SELF), target, intent(inout) :: self
  integer(c_int32_t), VECTOR, intent(in) :: row_start, column
  SCALAR, VECTOR, intent(in) :: values
  integer(c_int), intent(out) :: status
  integer(c_int), intent(in), optional :: index_base

  status = store_mass(self, storage_size(values), &
                      VIEW(row_start), &
                      VIEW(column), &
                      VIEW(values), index_base)
end subroutine

#undef ROUTINE
