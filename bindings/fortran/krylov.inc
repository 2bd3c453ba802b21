! A routine with the arguments of EXPOKIT's PHIV or EXPV routines. It takes these macros:
!
!   ROUTINE, LABEL  its name, and the name that its messages give; PHIRT if LABEL is undefined
!   SCALAR          the type of the vectors
!   FAMILY          family_expv or family_markov; undefined for a PHIV routine
!   WHOLE           the type of the integers; the default integer if undefined
!   ANY_RANK        defined if a generic name must find it for arrays of any rank, and for array
!                   elements, as an implicit interface would allow
!   RELEASED        defined if it keeps the CONTIGUOUS dummies of the first release; see dummies.inc

#ifndef LABEL
#define LABEL "PHIRT"
#endif
#ifndef WHOLE
#define WHOLE integer
#endif
#if defined(ANY_RANK) && defined(__GFORTRAN__) && !defined(RELEASED)
#define ARRAY dimension(..), target
#define GATHERS
#elif defined(ANY_RANK) && !defined(__flang__)
#define ARRAY dimension(..), contiguous, target
#else
#define ARRAY dimension(*), target
#endif

#ifdef FAMILY
recursive subroutine ROUTINE(n, m, t, v, w, tol, anorm, wsp, lwsp, iwsp, liwsp, &
                             matvec, itrace, iflag)
#else
recursive subroutine ROUTINE(n, m, t, u, v, w, tol, anorm, wsp, lwsp, iwsp, liwsp, &
                             matvec, itrace, iflag)
#endif
  use phirt_legacy
  implicit none
  WHOLE, intent(in) :: n, m, lwsp, liwsp, itrace
  real(c_double), intent(in) :: t, anorm
  ! It has no intent, so that it may be a constant. It is written only when it is replaced.
  real(c_double), target :: tol
  SCALAR, ARRAY, intent(in) :: v
  SCALAR, ARRAY, intent(inout) :: w, wsp
  WHOLE, ARRAY, intent(inout) :: iwsp
  external :: matvec
  WHOLE, intent(out) :: iflag
#ifdef FAMILY
#define FORCING c_null_ptr
#else
#define FAMILY family_phiv
#define FORCING c_loc(u)
  SCALAR, ARRAY, intent(in) :: u
#endif
#if defined(ANY_RANK) && defined(__flang__)
  ! Flang 19 has no assumed rank.
  !dir$ ignore_tkr(r) u, v, w, wsp, iwsp
#endif
#ifdef GATHERS
  type(section) :: arrays(5)
#endif

  associate (ignored => anorm)
  end associate
#ifdef GATHERS
  arrays = [section_of(u, storage_size(u)), section_of(v, storage_size(v)), &
            section_of(w, storage_size(w)), section_of(wsp, storage_size(wsp)), &
            section_of(iwsp, storage_size(iwsp))]
  if (.not. gathered(arrays)) then
    iflag = no_memory("a copy of an array section")
    iflag = flag_no_memory
    return
  end if
  iflag = legacy_krylov(LABEL//c_null_char, FAMILY, storage_size(w, c_int), &
                        storage_size(n, c_int), int(n, c_int64_t), int(m, c_int64_t), t, &
                        arrays(1)%address, arrays(2)%address, arrays(3)%address, c_loc(tol), &
                        arrays(4)%address, int(lwsp, c_int64_t), &
                        arrays(5)%address, int(liwsp, c_int64_t), &
                        c_funloc(matvec), tracer(int(itrace, c_int64_t)))
  call scatter(arrays(3))
  call scatter(arrays(4))
  call scatter(arrays(5))
  call discard(arrays)
#else
  iflag = legacy_krylov(LABEL//c_null_char, FAMILY, storage_size(w, c_int), &
                        storage_size(n, c_int), int(n, c_int64_t), int(m, c_int64_t), t, &
                        FORCING, c_loc(v), c_loc(w), c_loc(tol), &
                        c_loc(wsp), int(lwsp, c_int64_t), c_loc(iwsp), int(liwsp, c_int64_t), &
                        c_funloc(matvec), tracer(int(itrace, c_int64_t)))
#endif
end subroutine

#undef ROUTINE
#undef LABEL
#undef FAMILY
#undef WHOLE
#undef ARRAY
#undef GATHERS
#undef FORCING
