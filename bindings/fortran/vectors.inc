! A solver on the caller's own vectors.

!> `space` is declared as `operator` is in init_64.
recursive subroutine init_space(self, space, status, length, has_random, has_sum, has_mass, &
                                has_scale, has_shifted, has_gram, has_transform)
  class(phirt_solver), target, intent(inout) :: self
  class(phirt_space), target, intent(inout) :: space
  integer(c_int), intent(out) :: status
  integer(int64), intent(in), optional :: length
  logical, intent(in), optional :: has_random, has_sum, has_mass, has_scale, has_shifted, &
    has_gram, has_transform
  type(c_ptr) :: c_handle

  select type (space)
  class is (phirt_complex_space)
    call renew(self, no_arrays, 2*real_bits)
  class default
    call renew(self, no_arrays, real_bits)
  end select
  status = new_space_handle(space, c_handle, length, has_random, has_sum, has_mass, has_scale, &
                            has_shifted, has_gram, has_transform)
  if (status == 0) status = adopt(self, c_handle)
end subroutine

recursive subroutine solve_vectors(self, t, w, status, u, v, forcing, monitor, direction)
  class(phirt_solver), target, intent(inout) :: self
  real(c_double), intent(in) :: t(:)
  class(phirt_vector), target, intent(inout) :: w(:)
  integer(c_int), intent(out) :: status
  class(phirt_vector), target, intent(in), optional :: u, v, forcing(:)
  class(phirt_monitor), target, intent(inout), optional :: monitor
  complex(c_double), intent(in), optional :: direction
  type(phirt_vector_pointer) :: outputs(size(w))
  integer :: i

  do i = 1, size(w)
    outputs(i)%vector => w(i)
  end do
  status = run_on_vectors(self, t, outputs, u, v, forcing, monitor, direction)
end subroutine

recursive subroutine solve_vector(self, t, w, status, u, v, forcing, monitor, direction)
  class(phirt_solver), target, intent(inout) :: self
  real(c_double), intent(in) :: t
  class(phirt_vector), target, intent(inout) :: w
  integer(c_int), intent(out) :: status
  class(phirt_vector), target, intent(in), optional :: u, v, forcing(:)
  class(phirt_monitor), target, intent(inout), optional :: monitor
  complex(c_double), intent(in), optional :: direction
  type(phirt_vector_pointer) :: outputs(1)

  outputs(1)%vector => w
  status = run_on_vectors(self, [t], outputs, u, v, forcing, monitor, direction)
end subroutine

recursive subroutine solve_vector_ct(self, t, w, status, u, v, forcing, monitor)
  class(phirt_solver), target, intent(inout) :: self
  complex(c_double), intent(in) :: t
  class(phirt_vector), target, intent(inout) :: w
  integer(c_int), intent(out) :: status
  class(phirt_vector), target, intent(in), optional :: u, v, forcing(:)
  class(phirt_monitor), target, intent(inout), optional :: monitor

  call solve_vector(self, 1.0_c_double, w, status, u, v, forcing, monitor, t)
end subroutine

recursive subroutine vector_in_place(self, t, w, status, u, forcing, monitor, direction)
  class(phirt_solver), target, intent(inout) :: self
  real(c_double), intent(in) :: t
  class(phirt_vector), target, intent(inout) :: w
  integer(c_int), intent(out) :: status
  class(phirt_vector), target, intent(in), optional :: u, forcing(:)
  class(phirt_monitor), target, intent(inout), optional :: monitor
  complex(c_double), intent(in), optional :: direction
  type(phirt_vector_pointer) :: outputs(1)

  outputs(1)%vector => w
  status = run_on_vectors(self, [t], outputs, u, w, forcing, monitor, direction)
end subroutine

recursive subroutine vector_in_place_ct(self, t, w, status, u, forcing, monitor)
  class(phirt_solver), target, intent(inout) :: self
  complex(c_double), intent(in) :: t
  class(phirt_vector), target, intent(inout) :: w
  integer(c_int), intent(out) :: status
  class(phirt_vector), target, intent(in), optional :: u, forcing(:)
  class(phirt_monitor), target, intent(inout), optional :: monitor

  call vector_in_place(self, 1.0_c_double, w, status, u, forcing, monitor, t)
end subroutine

recursive integer(c_int) function run_on_vectors(self, t, w, u, v, forcing, monitor, direction) &
  result(status)
  class(phirt_state), target, intent(inout) :: self
  real(c_double), intent(in) :: t(:)
  type(phirt_vector_pointer), intent(in) :: w(:)
  class(phirt_vector), target, optional :: u, v, forcing(:)
  class(phirt_monitor), target, intent(inout), optional :: monitor
  complex(c_double), intent(in), optional :: direction
  !> The w, then v, then the terms.
  type(phirt_vector_pointer), allocatable, target :: vectors(:)
  type(c_ptr), allocatable, target :: addresses(:)
  real(c_double), allocatable, target :: moments(:)
  type(context), target :: callbacks
  complex(c_double) :: along
  integer :: terms, start, i, failure
  logical :: has_both

  has_both = present(u) .and. present(forcing)
  if (check_vectors(self, size(t), size(w), has_both, present(direction)) /= 0) then
    call tell_other_ranks(self)
    status = check_vectors(self, size(t), size(w), has_both, present(direction))
    return
  end if
  terms = merge(1, 0, present(u))
  if (present(forcing)) terms = size(forcing)
  start = size(w) + 1
  ! Each has a spare element, since an empty array has no address.
  allocate (vectors(start + terms), addresses(start + terms + 1), moments(start), stat=failure)
  if (failure /= 0) then
    call tell_other_ranks(self)
    status = no_memory("a list of vectors")
    return
  end if

  moments(:size(t)) = t
  vectors(:size(w)) = w
  if (present(v)) vectors(start)%vector => v
  if (present(u)) vectors(start + 1)%vector => u
  if (present(forcing)) then
    do i = 1, terms
      vectors(start + i)%vector => forcing(i)
    end do
  end if
  call find_addresses(vectors, size(w), addresses)
  along = 1
  if (present(direction)) along = direction
  if (present(monitor)) callbacks%monitor => monitor

  status = attach_monitor(self, callbacks)
  if (status /= 0) return
  if (self%scalar_bits == real_bits) then
    status = c_dsolve_vectors(own_handle(self), size(t, kind=int64), c_loc(moments), &
                              int(terms, int64), c_loc(addresses(start + 1)), addresses(start), &
                              c_loc(addresses))
  else
    status = c_zsolve_vectors(own_handle(self), real(along), aimag(along), size(t, kind=int64), &
                              c_loc(moments), int(terms, int64), c_loc(addresses(start + 1)), &
                              addresses(start), c_loc(addresses))
  end if
  call detach_monitor(self, callbacks)
end function

!> How C knows the vectors. It sees that an input is one of the first `outputs` by their addresses.
recursive subroutine find_addresses(vectors, outputs, addresses)
  type(phirt_vector_pointer), target, intent(in) :: vectors(:)
  integer, intent(in) :: outputs
  type(c_ptr), intent(out) :: addresses(:)
  integer :: i, j

  addresses = c_null_ptr
  do i = 1, size(vectors)
    if (associated(vectors(i)%vector)) addresses(i) = c_loc(vectors(i))
    if (i <= outputs) cycle
    do j = 1, outputs
      if (associated(vectors(i)%vector, vectors(j)%vector)) addresses(i) = addresses(j)
    end do
  end do
end subroutine

recursive integer(c_int) function check_vectors(self, n_times, outputs, has_u_and_forcing, &
                                                has_complex_time) result(status)
  class(phirt_state), target, intent(in) :: self
  integer, intent(in) :: n_times, outputs
  logical, intent(in) :: has_u_and_forcing, has_complex_time

  status = check_space(self, has_complex_time)
  if (status == 0 .and. has_u_and_forcing) then
    status = refusal("u and forcing are both given: make u the first element of forcing")
  end if
  call expect("size(w)", int(outputs, int64), "size(t)", int(n_times, int64), status)
end function

!> check_solver for a call that takes vectors, or a callback on vectors.
recursive integer(c_int) function check_space(self, has_complex_time) result(status)
  class(phirt_state), target, intent(in) :: self
  logical, intent(in) :: has_complex_time

  status = check_solver(self, self%scalar_bits)
  if (status /= 0) return
  if (self%n /= no_arrays) then
    status = refusal("solver works on arrays, and this call is for the vectors of a space")
  else if (has_complex_time .and. self%scalar_bits == real_bits) then
    status = refusal("solver is real, but the time is complex")
  end if
end function
