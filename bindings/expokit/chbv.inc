! A CHBV routine. It takes the macros ROUTINE, LABEL and SCALAR, as ../fortran/krylov.inc does, and
! HESSENBERG for the N routines, which have no flag.

#ifdef HESSENBERG
recursive subroutine ROUTINE(m, t, h, ldh, y, wsp)
#else
recursive subroutine ROUTINE(m, t, h, ldh, y, wsp, iwsp, iflag)
#endif
  use phirt_legacy
  implicit none
  integer, intent(in) :: m, ldh
  real(c_double), intent(in) :: t
  SCALAR, target, intent(in) :: h(*)
  SCALAR, target, intent(inout) :: y(*)
  complex(c_double), intent(in) :: wsp(*)
#ifdef HESSENBERG
  integer(c_int), parameter :: is_hessenberg = 1
  integer :: iflag
#else
  integer(c_int), parameter :: is_hessenberg = 0
  integer, intent(in) :: iwsp(*)
  integer, intent(out) :: iflag

  associate (ignored => iwsp(1:0))
  end associate
#endif
  associate (ignored => wsp(1:0))
  end associate
  iflag = legacy_chbv(LABEL//c_null_char, storage_size(h, c_int), is_hessenberg, &
                      int(m, c_int64_t), t, c_loc(h), int(ldh, c_int64_t), c_loc(y))
end subroutine

#undef ROUTINE
#undef LABEL
#undef HESSENBERG
