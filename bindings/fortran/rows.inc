! A further matrix of the solver's order, in compressed rows.

!> Checks the sizes, and gathers the three arrays. After a success the caller discards them.
recursive integer(c_int) function gather_rows(self, scalar_bits, row_start, column, values, &
                                              index_base, arrays, base) result(status)
  class(phirt_state), target, intent(in) :: self
  integer, intent(in) :: scalar_bits
  type(array), intent(in) :: row_start, column, values
  integer(c_int), intent(in), optional :: index_base
  type(section), intent(out) :: arrays(3)
  integer(c_int), intent(out) :: base
  integer(c_int32_t), pointer :: starts(:)

  base = 1
  if (present(index_base)) base = index_base
  status = check_arrays(self, scalar_bits)
  call expect_rank("row_start", row_start, 1, status)
  call expect_rank("column", column, 1, status)
  call expect_rank("values", values, 1, status)
  call expect("size(row_start)", row_start%rows, "n + 1", self%n + 1, status)
  call expect("size(column)", column%rows, "size(values)", values%rows, status)
  if (status /= 0) return
  arrays = [row_start%elements, column%elements, values%elements]
  if (.not. gathered(arrays)) then
    status = no_memory("a copy of an array section")
    return
  end if
  call c_f_pointer(arrays(1)%address, starts, [row_start%rows])
  call expect("size(values)", values%rows, "row_start(n + 1) - index_base", &
              int(starts(self%n + 1), int64) - base, status)
  if (status /= 0) call discard(arrays)
end function
