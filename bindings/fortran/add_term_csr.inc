! solver%add_term_csr. The macros are its name ROUTINE, the type SELF of the solver, the type SCALAR
! of the values, and COEFFICIENT_TYPE.

#include "dummies.inc"

recursive subroutine ROUTINE(self, row_start, column, values, coefficient, status, index_base)
  class(SELF), target, intent(inout) :: self
  integer(c_int32_t), VECTOR, intent(in) :: row_start, column
  SCALAR, VECTOR, intent(in) :: values
  class(COEFFICIENT_TYPE), target, intent(inout) :: coefficient
  integer(c_int), intent(out) :: status
  integer(c_int), intent(in), optional :: index_base

  status = store_term(self, storage_size(values), coefficient, &
                      VIEW(row_start), &
                      VIEW(column), &
                      VIEW(values), index_base)
end subroutine

#undef ROUTINE
#undef COEFFICIENT_TYPE
