! The runs behind solver%evolve, and their counts. A request's `time` is the start of the run.

recursive integer(c_int) function evolve_array(self, job, observer) result(status)
  class(phirt_state), target, intent(inout) :: self
  type(request), intent(in) :: job
  type(hook_context), intent(in) :: observer
  integer, parameter :: t = 1, w = 2
  type(section) :: arrays(2)

  if (check_evolution(self, job) /= 0) then
    call tell_other_ranks(self)
    status = check_evolution(self, job)
    return
  end if
  arrays = [job%t%elements, job%w%elements]
  if (.not. gathered(arrays)) then
    call tell_other_ranks(self)
    status = no_memory("a copy of an array section")
    return
  end if
  status = run_evolution(self, job, observer, arrays(t)%address, arrays(w)%address)
  call scatter(arrays(w))
  call discard(arrays)
end function

recursive subroutine evolve_vector(self, start, times, w, status, observer, monitor, direction)
  class(phirt_solver), target, intent(inout) :: self
  real(c_double), intent(in) :: start, times(:)
  class(phirt_vector), target, intent(inout) :: w
  integer(c_int), intent(out) :: status
  class(phirt_vector_observer), target, intent(inout), optional :: observer
  class(phirt_monitor), target, intent(inout), optional :: monitor
  complex(c_double), intent(in), optional :: direction
  real(c_double), allocatable, target :: moments(:)
  type(phirt_vector_pointer), target :: state
  type(request) :: job
  type(hook_context) :: user
  integer :: failure

  if (check_space(self, present(direction)) /= 0) then
    call tell_other_ranks(self)
    status = check_space(self, present(direction))
    return
  end if
  job%t%rows = size(times, kind=int64)
  ! It has a spare element, since an empty array has no address.
  allocate (moments(job%t%rows + 1), stat=failure)
  if (failure /= 0) then
    call tell_other_ranks(self)
    status = no_memory("a copy of the times")
    return
  end if
  moments(:job%t%rows) = times
  job%time = start
  if (present(direction)) job%direction = direction
  if (present(monitor)) job%callbacks%monitor => monitor
  if (present(observer)) user%hook => observer
  state%vector => w
  status = run_evolution(self, job, user, c_loc(moments), c_loc(state))
end subroutine

!> t and w are the addresses by which C knows the times and the solution.
recursive integer(c_int) function run_evolution(self, job, observer, t, w) result(status)
  class(phirt_state), target, intent(inout) :: self
  type(request), target, intent(in) :: job
  type(hook_context), target, intent(in) :: observer
  type(c_ptr), intent(in) :: t, w
  type(c_ptr) :: c_handle, ctx
  type(c_funptr) :: callback

  c_handle = own_handle(self)
  ctx = c_loc(observer)
  callback = c_funloc(on_observation)
  if (self%n == no_arrays) callback = c_funloc(on_vector_observation)
  if (.not. associated(observer%hook)) callback = c_null_funptr

  status = attach_monitor(self, job%callbacks)
  if (status /= 0) return
  associate (re => real(job%direction), im => aimag(job%direction))
    if (self%n == no_arrays .and. self%scalar_bits == real_bits) then
      status = c_devolve_vectors(c_handle, job%time, times(job), t, w, callback, ctx)
    else if (self%n == no_arrays) then
      status = c_zevolve_vectors(c_handle, re, im, job%time, times(job), t, w, callback, ctx)
    else if (self%scalar_bits == real_bits) then
      status = c_devolve(c_handle, job%time, times(job), t, w, callback, ctx)
    else
      status = c_zevolve(c_handle, re, im, job%time, times(job), t, w, callback, ctx)
    end if
  end associate
  call detach_monitor(self, job%callbacks)
end function

recursive integer(c_int) function check_evolution(self, job) result(status)
  class(phirt_state), target, intent(in) :: self
  type(request), intent(in) :: job

  status = check_arrays(self, job%scalar_bits)
  call expect_rank("times", job%t, 1, status)
  call expect_rank("w", job%w, 1, status)
  call expect("size(w)", job%w%rows, "n", self%n, status)
end function

!> The `accepted_steps` of the C report, for which phirt_report has no room.
recursive integer(int64) function accepted_steps(self)
  class(phirt_solver), target, intent(in) :: self

  accepted_steps = later_count(self, 4)
end function

!> The same for its `rejected_steps`.
recursive integer(int64) function rejected_steps(self)
  class(phirt_solver), target, intent(in) :: self

  rejected_steps = later_count(self, 5)
end function
