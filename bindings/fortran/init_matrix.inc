! solver%init for a stored matrix. The macros are its name ROUTINE, the type SCALAR of the values,
! the type WHOLE of the indices, and the C function CREATE.

recursive subroutine ROUTINE(self, n, format, first, second, values, status, index_base)
  class(phirt_solver), target, intent(inout) :: self
  WHOLE, intent(in) :: n
  integer(c_int), intent(in) :: format
  WHOLE, contiguous, target, intent(in) :: first(:), second(:)
  SCALAR, contiguous, target, intent(in) :: values(:)
  integer(c_int), intent(out) :: status
  integer(c_int), intent(in), optional :: index_base
  integer(c_int) :: base

  call self%renew(int(n, int64), storage_size(values))
  self%entries = size(values, kind=int64)
  base = 1
  if (present(index_base)) base = index_base
  status = check_pattern(self, format, size(first, kind=int64), size(second, kind=int64))
  if (status /= 0) return
  status = CREATE(self%n, format, self%entries, c_loc(first), c_loc(second), &
                  int(c_sizeof(n), c_int), c_loc(values), base, self%c_handle)
end subroutine

#undef ROUTINE
#undef WHOLE
