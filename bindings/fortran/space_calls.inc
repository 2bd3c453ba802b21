!> The way back from C to a space. Not for users.
!>
!> A polymorphic object has no C address of its own, so C knows a vector by the address of a
!> phirt_vector_pointer, and a space by that of a space_pointer. They are read through their bytes,
!> as in phirt_callbacks.
module phirt_space_calls
  use phirt_c_api
  use phirt_callbacks, only: hook_context, hook_context_at
  use phirt_messages, only: refusal, no_memory
  use phirt_spaces
  implicit none
  private
  public :: new_space_handle, on_vector_source, on_vector_observation

  integer(c_int64_t), parameter :: PHIRT_VECTORS_OVERWRITE = 1

  !> phirt_dvector_ops and its twin.
  type, bind(c) :: operations
    integer(c_size_t) :: size
    type(c_funptr) :: create, destroy, dots, combine, matvec
    integer(c_int64_t) :: length = 0, flags = 0
    type(c_funptr) :: random = c_null_funptr, sum = c_null_funptr, mass = c_null_funptr, &
      scale = c_null_funptr, shifted = c_null_funptr, release = c_null_funptr, &
      gram = c_null_funptr, transform = c_null_funptr
  end type

  type :: space_pointer
    class(phirt_space), pointer :: space => null()
  end type

  interface
    type(c_ptr) function c_allocate(bytes) bind(c, name="malloc")
      import
      integer(c_size_t), value :: bytes
    end function

    subroutine c_deallocate(address) bind(c, name="free")
      import
      type(c_ptr), value :: address
    end subroutine
  end interface

contains

  recursive integer(c_int) function new_space_handle(space, c_handle, length, has_random, has_sum, &
                                                     has_mass, has_scale, has_shifted, has_gram, &
                                                     has_transform) result(status)
    class(phirt_space), target, intent(inout) :: space
    type(c_ptr), intent(out) :: c_handle
    integer(c_int64_t), intent(in), optional :: length
    logical, intent(in), optional :: has_random, has_sum, has_mass, has_scale, has_shifted, &
      has_gram, has_transform
    type(operations), target :: ops
    type(space_pointer) :: user
    type(c_ptr) :: ctx

    ! One by one: gfortran 12 drops a private procedure whose C_FUNLOC is only an actual argument.
    ops%size = c_sizeof(ops)
    ops%create = c_funloc(on_create)
    ops%destroy = c_funloc(on_destroy)
    ops%matvec = c_funloc(on_matvec)
    if (present(length)) ops%length = length
    ops%flags = PHIRT_VECTORS_OVERWRITE
    if (is_true(has_random)) ops%random = c_funloc(on_random)
    if (is_true(has_sum)) ops%sum = c_funloc(on_sum)
    if (is_true(has_mass)) ops%mass = c_funloc(on_mass)
    if (is_true(has_scale)) ops%scale = c_funloc(on_scale)
    if (is_true(has_shifted)) ops%shifted = c_funloc(on_shifted)
    ops%release = c_funloc(on_release)

    user%space => space
    ctx = kept(transfer(user, [0_c_int8_t]))
    if (.not. c_associated(ctx)) then
      status = no_memory("a solver")
      return
    end if
    select type (space)
    class is (phirt_real_space)
      ops%dots = c_funloc(on_real_dots)
      ops%combine = c_funloc(on_real_combine)
      if (is_true(has_gram)) ops%gram = c_funloc(on_real_gram)
      if (is_true(has_transform)) ops%transform = c_funloc(on_real_transform)
      status = c_dcreate_vectors(c_loc(ops), ctx, c_handle)
    class is (phirt_complex_space)
      ops%dots = c_funloc(on_complex_dots)
      ops%combine = c_funloc(on_complex_combine)
      if (is_true(has_gram)) ops%gram = c_funloc(on_complex_gram)
      if (is_true(has_transform)) ops%transform = c_funloc(on_complex_transform)
      status = c_zcreate_vectors(c_loc(ops), ctx, c_handle)
    class default
      status = refusal("space is neither real nor complex")
    end select
    if (status /= 0) call c_deallocate(ctx)
  end function

  recursive logical function is_true(option)
    logical, intent(in), optional :: option

    is_true = .false.
    if (present(option)) is_true = option
  end function

  !> A copy on the heap, or null if there is no memory.
  recursive type(c_ptr) function kept(bytes) result(address)
    integer(c_int8_t), intent(in) :: bytes(:)
    integer(c_int8_t), pointer :: copy(:)

    address = c_allocate(size(bytes, kind=c_size_t))
    if (.not. c_associated(address)) return
    call c_f_pointer(address, copy, shape(bytes))
    copy = bytes
  end function

  recursive function space_at(address) result(user)
    type(c_ptr), intent(in) :: address
    type(space_pointer) :: user
    integer(c_int8_t), pointer :: bytes(:)

    call c_f_pointer(address, bytes, [storage_size(user)/8])
    user = transfer(bytes, user)
  end function

  recursive function vector_at(address) result(x)
    type(c_ptr), intent(in) :: address
    type(phirt_vector_pointer) :: x
    integer(c_int8_t), pointer :: bytes(:)

    call c_f_pointer(address, bytes, [storage_size(x)/8])
    x = transfer(bytes, x)
  end function

  recursive subroutine find_vectors(addresses, list)
    type(c_ptr), intent(in) :: addresses(:)
    type(phirt_vector_pointer), intent(out) :: list(:)
    integer :: j

    do j = 1, size(list)
      list(j) = vector_at(addresses(j))
    end do
  end subroutine

  recursive function on_create(ctx, x) result(status) bind(c, name="")
    type(c_ptr), value :: ctx
    type(c_ptr), intent(out) :: x
    integer(c_int) :: status
    type(space_pointer) :: user
    type(phirt_vector_pointer) :: made

    x = c_null_ptr
    user = space_at(ctx)
    call user%space%create(made%vector, status)
    if (status == 0 .and. .not. associated(made%vector)) status = PHIRT_ERROR_MEMORY
    if (status /= 0) return
    x = kept(transfer(made, [0_c_int8_t]))
    if (c_associated(x)) return
    call user%space%destroy(made%vector)
    status = PHIRT_ERROR_MEMORY
  end function

  recursive subroutine on_destroy(ctx, x) bind(c, name="")
    type(c_ptr), value :: ctx, x
    type(space_pointer) :: user
    type(phirt_vector_pointer) :: made

    user = space_at(ctx)
    made = vector_at(x)
    call user%space%destroy(made%vector)
    call c_deallocate(x)
  end subroutine

  recursive subroutine on_release(ctx) bind(c, name="")
    type(c_ptr), value :: ctx

    call c_deallocate(ctx)
  end subroutine

  recursive function on_real_dots(ctx, count, x, y, results) result(status) bind(c, name="")
    type(c_ptr), value :: ctx, y
    integer(c_int64_t), value :: count
    type(c_ptr), intent(in) :: x(count)
    real(c_double), intent(out) :: results(count)
    integer(c_int) :: status
    type(space_pointer) :: user
    type(phirt_vector_pointer) :: list(count), other

    user = space_at(ctx)
    other = vector_at(y)
    call find_vectors(x, list)
    select type (space => user%space)
    class is (phirt_real_space)
      call space%dots(list, other%vector, results, status)
    end select
  end function

  recursive function on_complex_dots(ctx, count, x, y, results) result(status) bind(c, name="")
    type(c_ptr), value :: ctx, y
    integer(c_int64_t), value :: count
    type(c_ptr), intent(in) :: x(count)
    complex(c_double_complex), intent(out) :: results(count)
    integer(c_int) :: status
    type(space_pointer) :: user
    type(phirt_vector_pointer) :: list(count), other

    user = space_at(ctx)
    other = vector_at(y)
    call find_vectors(x, list)
    select type (space => user%space)
    class is (phirt_complex_space)
      call space%dots(list, other%vector, results, status)
    end select
  end function

  recursive function on_real_combine(ctx, y, a, count, c, x) result(status) bind(c, name="")
    type(c_ptr), value :: ctx, y
    real(c_double), value :: a
    integer(c_int64_t), value :: count
    real(c_double), intent(in) :: c(count)
    type(c_ptr), intent(in) :: x(count)
    integer(c_int) :: status
    type(space_pointer) :: user
    type(phirt_vector_pointer) :: list(count), total

    user = space_at(ctx)
    total = vector_at(y)
    call find_vectors(x, list)
    select type (space => user%space)
    class is (phirt_real_space)
      call space%combine(total%vector, a, c, list, status)
    end select
  end function

  recursive function on_complex_combine(ctx, y, a, count, c, x) result(status) bind(c, name="")
    type(c_ptr), value :: ctx, y
    complex(c_double_complex), value :: a
    integer(c_int64_t), value :: count
    complex(c_double_complex), intent(in) :: c(count)
    type(c_ptr), intent(in) :: x(count)
    integer(c_int) :: status
    type(space_pointer) :: user
    type(phirt_vector_pointer) :: list(count), total

    user = space_at(ctx)
    total = vector_at(y)
    call find_vectors(x, list)
    select type (space => user%space)
    class is (phirt_complex_space)
      call space%combine(total%vector, a, c, list, status)
    end select
  end function

  recursive function on_real_gram(ctx, count, x, first, results) result(status) bind(c, name="")
    type(c_ptr), value :: ctx
    integer(c_int64_t), value :: count, first
    type(c_ptr), intent(in) :: x(count)
    real(c_double), intent(out) :: results(count, count - first)
    integer(c_int) :: status
    type(space_pointer) :: user
    type(phirt_vector_pointer) :: list(count)

    user = space_at(ctx)
    call find_vectors(x, list)
    select type (space => user%space)
    class is (phirt_real_space)
      call space%gram(list, int(first + 1, c_int), results, status)
    end select
  end function

  recursive function on_complex_gram(ctx, count, x, first, results) result(status) bind(c, name="")
    type(c_ptr), value :: ctx
    integer(c_int64_t), value :: count, first
    type(c_ptr), intent(in) :: x(count)
    complex(c_double_complex), intent(out) :: results(count, count - first)
    integer(c_int) :: status
    type(space_pointer) :: user
    type(phirt_vector_pointer) :: list(count)

    user = space_at(ctx)
    call find_vectors(x, list)
    select type (space => user%space)
    class is (phirt_complex_space)
      call space%gram(list, int(first + 1, c_int), results, status)
    end select
  end function

  recursive function on_real_transform(ctx, count, x, targets, c) result(status) bind(c, name="")
    type(c_ptr), value :: ctx
    integer(c_int64_t), value :: count, targets
    type(c_ptr), intent(in) :: x(count)
    real(c_double), intent(in) :: c(count, targets)
    integer(c_int) :: status
    type(space_pointer) :: user
    type(phirt_vector_pointer) :: list(count)

    user = space_at(ctx)
    call find_vectors(x, list)
    select type (space => user%space)
    class is (phirt_real_space)
      call space%transform(list, c, status)
    end select
  end function

  recursive function on_complex_transform(ctx, count, x, targets, c) result(status) bind(c, name="")
    type(c_ptr), value :: ctx
    integer(c_int64_t), value :: count, targets
    type(c_ptr), intent(in) :: x(count)
    complex(c_double_complex), intent(in) :: c(count, targets)
    integer(c_int) :: status
    type(space_pointer) :: user
    type(phirt_vector_pointer) :: list(count)

    user = space_at(ctx)
    call find_vectors(x, list)
    select type (space => user%space)
    class is (phirt_complex_space)
      call space%transform(list, c, status)
    end select
  end function

  recursive function on_matvec(ctx, x, y) result(status) bind(c, name="")
    type(c_ptr), value :: ctx, x, y
    integer(c_int) :: status
    type(space_pointer) :: user
    type(phirt_vector_pointer) :: pair(2)

    user = space_at(ctx)
    call find_vectors([x, y], pair)
    call user%space%matvec(pair(1)%vector, pair(2)%vector, status)
  end function

  recursive function on_mass(ctx, x, y) result(status) bind(c, name="")
    type(c_ptr), value :: ctx, x, y
    integer(c_int) :: status
    type(space_pointer) :: user
    type(phirt_vector_pointer) :: pair(2)

    user = space_at(ctx)
    call find_vectors([x, y], pair)
    call user%space%mass(pair(1)%vector, pair(2)%vector, status)
  end function

  recursive function on_shifted(ctx, gamma, b, x) result(status) bind(c, name="")
    type(c_ptr), value :: ctx, b, x
    real(c_double), value :: gamma
    integer(c_int) :: status
    type(space_pointer) :: user
    type(phirt_vector_pointer) :: pair(2)

    user = space_at(ctx)
    call find_vectors([b, x], pair)
    call user%space%shifted(gamma, pair(1)%vector, pair(2)%vector, status)
  end function

  recursive function on_scale(ctx, exponent, x) result(status) bind(c, name="")
    type(c_ptr), value :: ctx, x
    real(c_double), value :: exponent
    integer(c_int) :: status
    type(space_pointer) :: user
    type(phirt_vector_pointer) :: scaled

    user = space_at(ctx)
    scaled = vector_at(x)
    call user%space%scale(exponent, scaled%vector, status)
  end function

  recursive function on_random(ctx, seed, low, high, x) result(status) bind(c, name="")
    type(c_ptr), value :: ctx, x
    integer(c_int64_t), value :: seed
    real(c_double), value :: low, high
    integer(c_int) :: status
    type(space_pointer) :: user
    type(phirt_vector_pointer) :: filled

    user = space_at(ctx)
    filled = vector_at(x)
    call user%space%random(seed, low, high, filled%vector, status)
  end function

  recursive function on_sum(ctx, count, values) result(status) bind(c, name="")
    type(c_ptr), value :: ctx
    integer(c_int64_t), value :: count
    real(c_double), intent(inout) :: values(count)
    integer(c_int) :: status
    type(space_pointer) :: user

    user = space_at(ctx)
    call user%space%sum(values, status)
  end function

  !> on_drive for a source on vectors, of which `count` is 1.
  recursive function on_vector_source(ctx, count, times, g) result(status) bind(c, name="")
    type(c_ptr), value :: ctx, g
    integer(c_int64_t), value :: count
    real(c_double), intent(in) :: times(count)
    integer(c_int) :: status
    type(hook_context) :: user
    type(phirt_vector_pointer) :: filled

    user = hook_context_at(ctx)
    filled = vector_at(g)
    select type (source => user%hook)
    class is (phirt_vector_source)
      call source%evaluate(times(1), filled%vector, status)
    end select
  end function

  recursive function on_vector_observation(ctx, index, time, w) result(status) bind(c, name="")
    type(c_ptr), value :: ctx, w
    integer(c_int64_t), value :: index
    real(c_double), value :: time
    integer(c_int) :: status
    type(hook_context) :: user
    type(phirt_vector_pointer) :: seen

    user = hook_context_at(ctx)
    seen = vector_at(w)
    select type (observer => user%hook)
    class is (phirt_vector_observer)
      call observer%observe(int(index + 1, c_int), time, seen%vector, status)
    end select
  end function

end module
