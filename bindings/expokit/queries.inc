! What a program can ask to learn that phirt, and not a leftover EXPOKIT, serves it. These are
! subroutines, so that implicit typing cannot give a result the wrong type. They handle one letter at
! a time, since whole strings and arrays need the compiler's run-time library.

!> The version of the library that runs, cut or padded with blanks to fit.
recursive subroutine phirt_expokit_version(version)
  use, intrinsic :: iso_c_binding
  implicit none
  character(*), intent(out) :: version
  interface
    type(c_ptr) function c_version() bind(c, name="phirt_version")
      import
    end function
  end interface
  character(kind=c_char), pointer :: letters(:)
  logical :: has_ended
  integer :: i

  call c_f_pointer(c_version(), letters, [len(version)])
  has_ended = .false.
  do i = 1, len(version)
    if (.not. has_ended) has_ended = iachar(letters(i)) == 0
    version(i:i) = " "
    if (.not. has_ended) version(i:i) = letters(i)
  end do
end subroutine

!> How often phirt's routine of this name has run in this process, or -1 if it has no such routine.
recursive subroutine phirt_expokit_calls(routine, calls)
  use, intrinsic :: iso_c_binding
  implicit none
  character(*), intent(in) :: routine
  integer, intent(out) :: calls
  interface
    integer(c_int64_t) function c_calls(routine) bind(c, name="phirt_internal_calls")
      import
      character(kind=c_char), intent(in) :: routine(*)
    end function
  end interface
  character(kind=c_char) :: name(len(routine) + 1)
  integer :: i

  name(len(routine) + 1) = c_null_char
  do i = len(routine), 1, -1
    name(i) = routine(i:i)
    if (iachar(name(i)) == iachar(" ") .and. iachar(name(i + 1)) == 0) name(i) = c_null_char
  end do
  calls = int(min(c_calls(name), int(huge(calls), c_int64_t)))
end subroutine
