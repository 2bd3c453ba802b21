!> EXPOKIT's argument lists, over the library's entry points for them. Not for users.
!>
!> Integers cross into the library as 64-bit values, whatever the size of the caller's.
module phirt_legacy
  use, intrinsic :: iso_c_binding
  implicit none

  !> Which Krylov routine is meant. The values are those of src/ffi/legacy.rs.
  integer(c_int), parameter :: family_phiv = 0, family_expv = 1, family_markov = 2
  !> The iflag of src/legacy/flag.rs for memory that ran out.
  integer(c_int), parameter :: flag_no_memory = -5

  interface
    function legacy_krylov(routine, family, scalar_bits, integer_bits, n, m, t, u, v, w, tol, &
                           wsp, lwsp, iwsp, liwsp, matvec, trace) result(iflag) &
      bind(c, name="phirt_internal_krylov")
      import
      character(kind=c_char), intent(in) :: routine(*)
      integer(c_int), value :: family, scalar_bits, integer_bits
      integer(c_int64_t), value :: n, m, lwsp, liwsp
      real(c_double), value :: t
      type(c_ptr), value :: u, v, w, tol, wsp, iwsp
      type(c_funptr), value :: matvec, trace
      integer(c_int) :: iflag
    end function

    function legacy_padm(routine, scalar_bits, ideg, m, t, h, ldh, wsp, lwsp, squarings) &
      result(iflag) bind(c, name="phirt_internal_padm")
      import
      character(kind=c_char), intent(in) :: routine(*)
      integer(c_int), value :: scalar_bits
      integer(c_int64_t), value :: ideg, m, ldh, lwsp
      real(c_double), value :: t
      type(c_ptr), value :: h, wsp
      integer(c_int), intent(out) :: squarings
      integer(c_int) :: iflag
    end function

    function legacy_chbv(routine, scalar_bits, hessenberg, m, t, h, ldh, y) result(iflag) &
      bind(c, name="phirt_internal_chbv")
      import
      character(kind=c_char), intent(in) :: routine(*)
      integer(c_int), value :: scalar_bits, hessenberg
      integer(c_int64_t), value :: m, ldh
      real(c_double), value :: t
      type(c_ptr), value :: h, y
      integer(c_int) :: iflag
    end function
  end interface

  private :: write_line

contains

  !> The procedure that writes the trace, or null for none.
  recursive function tracer(itrace)
    integer(c_int64_t), intent(in) :: itrace
    type(c_funptr) :: tracer

    tracer = c_null_funptr
    if (itrace /= 0) tracer = c_funloc(write_line)
  end function

  !> Writing from Fortran keeps the line in order with the caller's own output, and follows unit 6
  !> if the caller has opened it on a file. A line that cannot be written is dropped.
  recursive subroutine write_line(length, line) bind(c, name="")
    integer(c_int64_t), value :: length
    character(kind=c_char), intent(in) :: line(length)
#ifdef PHIRT_PORTABLE
    ! A library for every compiler knows no units, and writes to the standard output. Windows returns
    ! an int, and elsewhere the low half of the result will do.
    interface
      integer(c_int) function c_write(descriptor, text, length) bind(c, name="write")
        import
        integer(c_int), value :: descriptor
        character(kind=c_char), intent(in) :: text(*)
        integer(c_size_t), value :: length
      end function
    end interface
    integer(c_int) :: ignored

    if (c_write(1_c_int, line, int(length, c_size_t)) >= 0) then
      ignored = c_write(1_c_int, c_new_line, 1_c_size_t)
    end if
#else
    integer :: ignored

    write (6, "(*(a))", iostat=ignored) line
    flush (6, iostat=ignored)
#endif
  end subroutine

end module
