! What a program can ask to learn that phirt, and not a leftover EXPOKIT, serves it. These are
! subroutines, so that implicit typing cannot give a result the wrong type. They avoid TRIM and //,
! which need the compiler's run-time library.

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
  integer :: i

  call c_f_pointer(c_version(), letters, [len(version)])
  version = ""
  do i = 1, len(version)
    if (letters(i) == c_null_char) exit
    version(i:i) = letters(i)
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

  name = c_null_char
  do i = len(routine), 1, -1
    if (iachar(routine(i:i)) /= iachar(" ") .or. name(i + 1) /= c_null_char) name(i) = routine(i:i)
  end do
  calls = int(min(c_calls(name), int(huge(calls), c_int64_t)))
end subroutine
