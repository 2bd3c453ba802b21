! phirt_solve. The macros are its name ROUTINE, the type SCALAR of the vectors, and the type
! OPERATOR_TYPE of the operator.

recursive subroutine ROUTINE(operator, t, w, status, u, v, rtol, atol, report)
  class(OPERATOR_TYPE), target, intent(inout) :: operator
  real(c_double), intent(in) :: t
  SCALAR, contiguous, target, intent(inout) :: w(:)
  integer(c_int), intent(out) :: status
  SCALAR, contiguous, target, intent(in), optional :: u(:), v(:)
  real(c_double), intent(in), optional :: rtol, atol
  type(phirt_report), intent(out), optional :: report
  type(phirt_solver) :: solver

  call solver%init(size(w, kind=c_int64_t), operator, status)
  if (status == 0) call solver%set(status, rtol, atol)
  if (status == 0) call solver%solve(t, w, status, u, v)
  if (present(report)) report = solver%report()
end subroutine

#undef ROUTINE
#undef OPERATOR_TYPE
