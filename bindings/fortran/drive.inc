! How a solver's equation depends on the time. `average`, `source` and `coefficient` are declared as
! `operator` is in init_64.

recursive subroutine set_average(self, average, status)
  class(phirt_solver), target, intent(inout) :: self
  class(phirt_average), target, intent(inout) :: average
  integer(c_int), intent(out) :: status

  status = check_solver(self, self%scalar_bits)
  if (status == 0) status = add_drive(self, role_average, average, c_null_ptr)
end subroutine

recursive subroutine clear_average(self, status)
  class(phirt_solver), target, intent(inout) :: self
  integer(c_int), intent(out) :: status

  status = check_solver(self, self%scalar_bits)
  if (status == 0) status = c_set_average(own_handle(self), c_null_funptr, c_null_ptr)
end subroutine

recursive integer(c_int) function store_term(self, scalar_bits, coefficient, row_start, column, &
                                             values, index_base) result(status)
  class(phirt_state), target, intent(inout) :: self
  integer, intent(in) :: scalar_bits
  class(phirt_hook), target, intent(inout) :: coefficient
  type(array), intent(in) :: row_start, column, values
  integer(c_int), intent(in), optional :: index_base
  type, bind(c) :: c_rows
    type(c_ptr) :: row_start, column, values
    integer(c_int) :: index_base
  end type
  type(c_rows), target :: rows
  type(section) :: arrays(3)
  integer(c_int) :: base

  status = gather_rows(self, scalar_bits, row_start, column, values, index_base, arrays, base)
  if (status /= 0) return
  rows = c_rows(arrays(1)%address, arrays(2)%address, arrays(3)%address, base)
  status = add_drive(self, role_term, coefficient, c_loc(rows))
  call discard(arrays)
end function

recursive subroutine set_source(self, source, status)
  class(phirt_solver), target, intent(inout) :: self
  class(phirt_source), target, intent(inout) :: source
  integer(c_int), intent(out) :: status

  select type (source)
  class is (phirt_real_source)
    status = check_callback(self, real_bits, "source")
  class is (phirt_complex_source)
    status = check_callback(self, 2*real_bits, "source")
  class is (phirt_vector_source)
    status = check_space(self, has_complex_time=.false.)
  class default
    status = refusal("source is neither real, nor complex, nor for vectors")
  end select
  if (status == 0) status = add_drive(self, role_source, source, c_null_ptr)
end subroutine

recursive subroutine clear_source(self, status)
  class(phirt_solver), target, intent(inout) :: self
  integer(c_int), intent(out) :: status

  status = check_solver(self, self%scalar_bits)
  if (status /= 0) return
  if (self%n == no_arrays .and. self%scalar_bits == real_bits) then
    status = c_dset_source_vectors(own_handle(self), c_null_funptr, c_null_ptr)
  else if (self%n == no_arrays) then
    status = c_zset_source_vectors(own_handle(self), c_null_funptr, c_null_ptr)
  else if (self%scalar_bits == real_bits) then
    status = c_dset_source(own_handle(self), c_null_funptr, c_null_ptr)
  else
    status = c_zset_source(own_handle(self), c_null_funptr, c_null_ptr)
  end if
end subroutine

!> Limits the steps under an A(s) or a source. 0 gives the choice back to the library.
recursive subroutine set_max_step(self, step, status)
  class(phirt_solver), target, intent(inout) :: self
  real(c_double), intent(in) :: step
  integer(c_int), intent(out) :: status

  status = check_solver(self, self%scalar_bits)
  if (status == 0) status = c_set_max_step(own_handle(self), step)
end subroutine

recursive integer(c_int) function add_drive(self, role, hook, rows) result(status)
  class(phirt_state), target, intent(inout) :: self
  integer(c_int), intent(in) :: role
  class(phirt_hook), target, intent(inout) :: hook
  type(c_ptr), intent(in) :: rows
  type(hook_context), target :: user
  type(c_funptr) :: callback

  user%hook => hook
  callback = c_funloc(on_drive)
  if (role == role_source .and. self%n == no_arrays) callback = c_funloc(on_vector_source)
  status = c_add_drive(own_handle(self), role, callback, c_loc(user), &
                       storage_size(user, c_size_t)/8, rows)
end function
