! A PADM routine. It takes the macros ROUTINE, LABEL and SCALAR, as ../fortran/krylov.inc does.

recursive subroutine ROUTINE(ideg, m, t, h, ldh, wsp, lwsp, ipiv, iexph, ns, iflag)
  use phirt_legacy
  implicit none
  integer, intent(in) :: ideg, m, ldh, lwsp, ipiv(*)
  real(c_double), intent(in) :: t
  SCALAR, target, intent(in) :: h(*)
  SCALAR, target, intent(inout) :: wsp(*)
  integer, intent(out) :: iexph, ns, iflag
  integer(c_int) :: squarings

  associate (ignored => ipiv(1:0))
  end associate
  iflag = legacy_padm(LABEL//c_null_char, storage_size(h, c_int), int(ideg, c_int64_t), &
                      int(m, c_int64_t), t, c_loc(h), int(ldh, c_int64_t), c_loc(wsp), &
                      int(lwsp, c_int64_t), squarings)
  iexph = 1
  ns = squarings
end subroutine

#undef ROUTINE
#undef LABEL
