!> Brings arrays to C, which needs their elements side by side. Only an array that is not contiguous
!> is copied. Not for users.
module phirt_sections
  use phirt_c_api
  implicit none
  private
  public :: section, whole, gathered, scatter, discard
#ifdef __GFORTRAN__
  public :: section_of
#endif

  integer, parameter :: max_rank = 15

  !> Where an array's elements are.
  type :: section
    !> What C is given: the array itself if it is contiguous, or else its copy once it is gathered.
    type(c_ptr) :: address = c_null_ptr
    integer :: rank = 0
    !> The last extent of an array of assumed size is -1.
    integer(c_intptr_t) :: extent(max_rank) = 1
    logical :: is_strided = .false.
    !> If it is strided: the first element's address and size, and the steps between elements.
    integer(c_intptr_t) :: origin = 0, bytes = 0, step(max_rank) = 0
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

    type(c_ptr) function c_move(to, from, bytes) bind(c, name="memcpy")
      import
      type(c_ptr), value :: to, from
      integer(c_size_t), value :: bytes
    end function

#ifdef __GFORTRAN__
    !> C receives an array of assumed rank as the address of its descriptor.
    type(c_ptr) function c_copy_descriptor(to, array, bytes) bind(c, name="memmove")
      import
      type(c_ptr), value :: to
      type(*), target, intent(in) :: array(..)
      integer(c_size_t), value :: bytes
    end function
#endif
  end interface

contains

  !> An array that is known to be contiguous.
  recursive type(section) function whole(address, extent)
    type(c_ptr), intent(in) :: address
    integer(c_intptr_t), intent(in) :: extent(:)

    whole = section(address, size(extent))
    whole%extent(:size(extent)) = extent
  end function

#ifdef __GFORTRAN__
  !> Any array. It reads the C descriptor, because gfortran's IS_CONTIGUOUS is true for a pointer to
  !> `points(:)%x`, and its SHAPE is -1 for an empty expression.
  recursive type(section) function section_of(array, bits) result(this)
    type(*), target, intent(in) :: array(..)
    integer, intent(in) :: bits
    ! CFI_dim_t and CFI_cdesc_t of gfortran's ISO_Fortran_binding.h.
    type, bind(c) :: cfi_dim
      integer(c_ptrdiff_t) :: lower_bound, extent, sm
    end type
    type, bind(c) :: cfi_cdesc
      type(c_ptr) :: base_addr
      integer(c_size_t) :: elem_len
      integer(c_int) :: version
      integer(c_int8_t) :: rank, attribute
      integer(c_int16_t) :: type
      type(cfi_dim) :: dim(max_rank)
    end type
    type(cfi_cdesc), target :: descriptor
    type(c_ptr) :: ignored
    integer :: d

    this%rank = rank(array)
    ignored = c_copy_descriptor(c_loc(descriptor), array, &
                                c_sizeof(descriptor) - (max_rank - this%rank)*c_sizeof(descriptor%dim(1)))
    this%address = descriptor%base_addr
    this%origin = transfer(this%address, this%origin)
    this%bytes = bits/8
    this%extent(:this%rank) = descriptor%dim(:this%rank)%extent
    this%step(:this%rank) = descriptor%dim(:this%rank)%sm
    if (any(this%extent < 1)) return
    do d = 1, this%rank
      if (this%extent(d) == 1) cycle
      if (this%step(d) /= this%bytes*product(this%extent(:d - 1))) this%is_strided = .true.
    end do
    if (this%is_strided) this%address = c_null_ptr
  end function
#endif

  !> Makes the copies that are needed. False if memory ran out, and then none is left to discard.
  recursive logical function gathered(these)
    type(section), intent(inout) :: these(:)
    integer :: i

    gathered = .true.
    do i = 1, size(these)
      if (.not. these(i)%is_strided) cycle
      these(i)%address = c_allocate(int(these(i)%bytes*product(these(i)%extent), c_size_t))
      gathered = c_associated(these(i)%address)
      if (.not. gathered) then
        call discard(these(:i))
        return
      end if
      call move(these(i), to_copy=.true.)
    end do
  end function

  !> Writes the copy, if there is one, back to the array.
  recursive subroutine scatter(this)
    type(section), intent(in) :: this

    if (this%is_strided) call move(this, to_copy=.false.)
  end subroutine

  recursive subroutine discard(these)
    type(section), intent(in) :: these(:)
    integer :: i

    do i = 1, size(these)
      if (these(i)%is_strided) call c_deallocate(these(i)%address)
    end do
  end subroutine

  recursive subroutine move(this, to_copy)
    type(section), intent(in) :: this
    logical, intent(in) :: to_copy
    integer(c_intptr_t) :: column, rest, i, piece, in_array, in_copy
    type(c_ptr) :: from, to
    integer :: d

    ! A contiguous column moves in one piece.
    piece = merge(this%extent(1), 1_c_intptr_t, this%step(1) == this%bytes)
    in_copy = transfer(this%address, in_copy)
    do column = 0, product(this%extent(2:)) - 1
      in_array = this%origin
      rest = column
      do d = 2, this%rank
        in_array = in_array + mod(rest, this%extent(d))*this%step(d)
        rest = rest/this%extent(d)
      end do
      do i = 1, this%extent(1), piece
        from = transfer(merge(in_array, in_copy, to_copy), from)
        to = transfer(merge(in_copy, in_array, to_copy), to)
        to = c_move(to, from, int(piece*this%bytes, c_size_t))
        in_array = in_array + this%step(1)
        in_copy = in_copy + piece*this%bytes
      end do
    end do
  end subroutine

end module
