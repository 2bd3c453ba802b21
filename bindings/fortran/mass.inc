! A solver's weights and mass matrix.

#include "dummies.inc"

!> Copies the weights of the inner product, in whose norm the tolerances then hold.
recursive subroutine set_weights(self, weights, status)
  class(phirt_solver), target, intent(inout) :: self
  real(c_double), VECTOR, intent(in) :: weights
  integer(c_int), intent(out) :: status
  real(c_double), target :: none
  type(array) :: given
  type(section) :: arrays(1)

  given = VIEW(weights)
  status = check_arrays(self, self%scalar_bits)
  call expect_rank("weights", given, 1, status)
  call expect("size(weights)", given%rows, "n", self%n, status)
  if (status /= 0) return
  arrays = given%elements
  if (.not. gathered(arrays)) then
    status = no_memory("a copy of an array section")
    return
  end if
  ! A null address would remove the weights of an empty slice.
  if (self%n == 0) arrays(1)%address = c_loc(none)
  status = c_set_weights(own_handle(self), arrays(1)%address)
  call discard(arrays)
end subroutine

recursive subroutine clear_weights(self, status)
  class(phirt_solver), target, intent(inout) :: self
  integer(c_int), intent(out) :: status

  status = check_solver(self, self%scalar_bits)
  if (status == 0) status = c_set_weights(own_handle(self), c_null_ptr)
end subroutine

!> Makes the equation M w' = A w + u. `operator` applies M, and is declared as in init_64.
recursive subroutine set_mass(self, operator, status)
  class(phirt_solver), target, intent(inout) :: self
  class(phirt_operator), target, intent(inout) :: operator
  integer(c_int), intent(out) :: status
  type(context), target :: user
  type(c_funptr) :: callback

  select type (operator)
  class is (phirt_real_operator)
    user%real_operator => operator
    callback = c_funloc(on_real_product)
    status = check_callback(self, real_bits, "operator")
  class is (phirt_complex_operator)
    user%complex_operator => operator
    callback = c_funloc(on_complex_product)
    status = check_callback(self, 2*real_bits, "operator")
  class default
    status = refusal("operator is neither real nor complex")
    return
  end select
  if (status /= 0) return
  status = c_keep_mass(own_handle(self), callback, c_loc(user), storage_size(user, c_size_t)/8)
end subroutine

recursive integer(c_int) function store_mass(self, scalar_bits, row_start, column, values, &
                                             index_base) result(status)
  class(phirt_state), target, intent(inout) :: self
  integer, intent(in) :: scalar_bits
  type(array), intent(in) :: row_start, column, values
  integer(c_int), intent(in), optional :: index_base
  type(section) :: arrays(3)
  integer(c_int) :: base

  status = gather_rows(self, scalar_bits, row_start, column, values, index_base, arrays, base)
  if (status /= 0) return
  if (scalar_bits == real_bits) then
    status = c_dset_mass_csr(own_handle(self), arrays(1)%address, arrays(2)%address, &
                             arrays(3)%address, base)
  else
    status = c_zset_mass_csr(own_handle(self), arrays(1)%address, arrays(2)%address, &
                             arrays(3)%address, base)
  end if
  call discard(arrays)
end function

recursive subroutine clear_mass(self, status)
  class(phirt_solver), target, intent(inout) :: self
  integer(c_int), intent(out) :: status

  status = check_solver(self, self%scalar_bits)
  if (status /= 0) return
  if (self%scalar_bits == real_bits) then
    status = c_dset_mass(own_handle(self), c_null_funptr, c_null_ptr)
  else
    status = c_zset_mass(own_handle(self), c_null_funptr, c_null_ptr)
  end if
end subroutine
