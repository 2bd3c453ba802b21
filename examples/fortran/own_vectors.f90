! Decay on vectors of the program's own type, through the operations that every such type needs.
module decay_fields
  use phirt_mod
  implicit none
  type, extends(phirt_vector) :: field
    real(8), allocatable :: at(:)
  end type
  type, extends(phirt_real_space) :: decay
    real(8), allocatable :: rates(:)
  contains
    procedure :: create, dots, combine, matvec, entries
  end type
contains
  function entries(self, x)
    class(decay), intent(in) :: self
    class(phirt_vector), intent(in) :: x
    real(8) :: entries(size(self%rates))
    entries = 0
    select type (x)
    type is (field)
      entries = x%at
    end select
  end function

  subroutine create(self, x, status)
    class(decay), intent(inout) :: self
    class(phirt_vector), pointer, intent(out) :: x
    integer, intent(out) :: status
    allocate (x, source=field(self%rates), stat=status)
  end subroutine

  subroutine dots(self, x, y, results, status)
    class(decay), intent(inout) :: self
    type(phirt_vector_pointer), intent(in) :: x(:)
    class(phirt_vector), intent(in) :: y
    real(8), intent(out) :: results(:)
    integer, intent(out) :: status
    integer :: j
    results = [(dot_product(self%entries(x(j)%vector), self%entries(y)), j=1, size(x))]
    status = 0
  end subroutine

  subroutine combine(self, y, a, c, x, status)
    class(decay), intent(inout) :: self
    class(phirt_vector), intent(inout) :: y
    real(8), intent(in) :: a, c(:)
    type(phirt_vector_pointer), intent(in) :: x(:)
    integer, intent(out) :: status
    integer :: j
    select type (y)
    type is (field)
      if (a == 0) y%at = 0  ! y may hold NaN
      y%at = a*y%at
      do j = 1, size(x)
        y%at = y%at + c(j)*self%entries(x(j)%vector)
      end do
    end select
    status = 0
  end subroutine

  subroutine matvec(self, x, y, status)
    class(decay), intent(inout) :: self
    class(phirt_vector), intent(in) :: x
    class(phirt_vector), intent(inout) :: y
    integer, intent(out) :: status
    select type (y)
    type is (field)
      y%at = -self%rates*self%entries(x)
    end select
    status = 0
  end subroutine
end module

program own_vectors
  use decay_fields
  implicit none
  type(decay), target :: space
  type(phirt_solver) :: solver
  type(field) :: w
  integer :: status

  space%rates = [1d0, 10d0, 100d0]
  w%at = [1d0, 1d0, 1d0]
  call solver%init(space, status, length=3_8)
  if (status == PHIRT_SUCCESS) call solver%solve_in_place(0.1d0, w, status)
  if (status /= PHIRT_SUCCESS) error stop phirt_last_message()
  call solver%free()
  print *, w%at
end program
