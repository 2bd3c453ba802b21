!> Statuses, their causes and the version, in words.
!>
!> The results do not have a deferred length, which gfortran keeps in a static variable of the
!> caller, where threads would share it.
module phirt_messages
  use phirt_c_api
  implicit none
  private
  public :: phirt_strerror, phirt_last_message, phirt_version, refusal, no_memory

  interface
    pure type(c_ptr) function c_strerror(status) bind(c, name="phirt_strerror")
      import
      integer(c_int), value :: status
    end function

    pure type(c_ptr) function c_last_message() bind(c, name="phirt_last_message")
      import
    end function

    pure type(c_ptr) function c_version() bind(c, name="phirt_version")
      import
    end function

    pure integer(c_size_t) function c_strlen(string) bind(c, name="strlen")
      import
      type(c_ptr), value :: string
    end function

    pure subroutine c_copy(text, string, length) bind(c, name="strncpy")
      import
      character(kind=c_char), intent(out) :: text(*)
      type(c_ptr), value :: string
      integer(c_size_t), value :: length
    end subroutine

    integer(c_int) function c_fail(status, message) bind(c, name="phirt_internal_fail")
      import
      integer(c_int), value :: status
      character(kind=c_char), intent(in) :: message(*)
    end function
  end interface

contains

  !> What a status means.
  pure recursive function phirt_strerror(status) result(text)
    integer(c_int), intent(in) :: status
    character(c_strlen(c_strerror(status))) :: text

    call c_copy(text, c_strerror(status), len(text, c_size_t))
  end function

  !> The cause of the latest status other than 0 on this thread.
  pure recursive function phirt_last_message() result(text)
    character(c_strlen(c_last_message())) :: text

    call c_copy(text, c_last_message(), len(text, c_size_t))
  end function

  !> The version of the library that runs, as "major.minor.patch".
  pure recursive function phirt_version() result(text)
    character(c_strlen(c_version())) :: text

    call c_copy(text, c_version(), len(text, c_size_t))
  end function

  !> Leaves the message for a bad argument, and returns its status.
  recursive integer(c_int) function refusal(cause)
    character(*), intent(in) :: cause

    refusal = c_fail(PHIRT_ERROR_ARGUMENT, cause//c_null_char)
  end function

  !> The same for an allocation that failed.
  recursive integer(c_int) function no_memory(purpose)
    character(*), intent(in) :: purpose

    no_memory = c_fail(PHIRT_ERROR_MEMORY, "there is no memory for "//purpose//c_null_char)
  end function

end module
