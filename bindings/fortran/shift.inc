! A solver's options for shift-and-invert, and its counts.

!> `shifted` solves with M - gamma A, and is declared as `operator` is in init_64.
recursive subroutine set_shifted_solve(self, shifted, status)
  class(phirt_solver), target, intent(inout) :: self
  class(phirt_shifted), target, intent(inout) :: shifted
  integer(c_int), intent(out) :: status
  type(shifted_context), target :: user
  type(c_funptr) :: callback

  select type (shifted)
  class is (phirt_real_shifted)
    user%real_shifted => shifted
    callback = c_funloc(on_real_shifted)
    status = check_callback(self, real_bits, "shifted")
  class is (phirt_complex_shifted)
    user%complex_shifted => shifted
    callback = c_funloc(on_complex_shifted)
    status = check_callback(self, 2*real_bits, "shifted")
  class default
    status = refusal("shifted is neither real nor complex")
    return
  end select
  if (status /= 0) return
  status = c_keep_shifted_solve(own_handle(self), callback, c_loc(user), &
                                storage_size(user, c_size_t)/8)
end subroutine

recursive subroutine clear_shifted_solve(self, status)
  class(phirt_solver), target, intent(inout) :: self
  integer(c_int), intent(out) :: status

  status = check_solver(self, self%scalar_bits)
  if (status /= 0) return
  if (self%scalar_bits == real_bits) then
    status = c_dset_shifted_solve(own_handle(self), c_null_funptr, c_null_ptr)
  else
    status = c_zset_shifted_solve(own_handle(self), c_null_funptr, c_null_ptr)
  end if
end subroutine

!> Fixes gamma. 0 gives the choice back to the library.
recursive subroutine set_shift(self, gamma, status)
  class(phirt_solver), target, intent(inout) :: self
  real(c_double), intent(in) :: gamma
  integer(c_int), intent(out) :: status

  status = check_solver(self, self%scalar_bits)
  if (status == 0) status = c_set_shift(own_handle(self), gamma)
end subroutine

recursive subroutine set_factor_memory(self, bytes, status)
  class(phirt_solver), target, intent(inout) :: self
  integer(int64), intent(in) :: bytes
  integer(c_int), intent(out) :: status

  status = check_solver(self, self%scalar_bits)
  if (status == 0) status = c_set_factor_memory(own_handle(self), bytes)
end subroutine

!> The `solves` of the C report, for which phirt_report has no room.
recursive integer(int64) function shifted_solves(self)
  class(phirt_solver), target, intent(in) :: self

  shifted_solves = later_count(self, 1)
end function

!> The same for its `factorisations`.
recursive integer(int64) function factorisations(self)
  class(phirt_solver), target, intent(in) :: self

  factorisations = later_count(self, 2)
end function
