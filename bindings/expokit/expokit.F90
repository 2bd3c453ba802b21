! EXPOKIT's eighteen routines. The S and H routines are the G routines under another name: the
! solver finds out for itself whether A is Hermitian.

#include "queries.inc"

#define SCALAR real(c_double)

#define ROUTINE dgphiv
#define LABEL "DGPHIV"
#include "../fortran/krylov.inc"

#define ROUTINE dsphiv
#define LABEL "DSPHIV"
#include "../fortran/krylov.inc"

#define ROUTINE dgexpv
#define LABEL "DGEXPV"
#define FAMILY family_expv
#include "../fortran/krylov.inc"

#define ROUTINE dsexpv
#define LABEL "DSEXPV"
#define FAMILY family_expv
#include "../fortran/krylov.inc"

#define ROUTINE dmexpv
#define LABEL "DMEXPV"
#define FAMILY family_markov
#include "../fortran/krylov.inc"

#define ROUTINE dgpadm
#define LABEL "DGPADM"
#include "padm.inc"

#define ROUTINE dspadm
#define LABEL "DSPADM"
#include "padm.inc"

#define ROUTINE dgchbv
#define LABEL "DGCHBV"
#include "chbv.inc"

#define ROUTINE dschbv
#define LABEL "DSCHBV"
#include "chbv.inc"

#define ROUTINE dnchbv
#define LABEL "DNCHBV"
#define HESSENBERG
#include "chbv.inc"

#undef SCALAR
#define SCALAR complex(c_double)

#define ROUTINE zgphiv
#define LABEL "ZGPHIV"
#include "../fortran/krylov.inc"

#define ROUTINE zhphiv
#define LABEL "ZHPHIV"
#include "../fortran/krylov.inc"

#define ROUTINE zgexpv
#define LABEL "ZGEXPV"
#define FAMILY family_expv
#include "../fortran/krylov.inc"

#define ROUTINE zhexpv
#define LABEL "ZHEXPV"
#define FAMILY family_expv
#include "../fortran/krylov.inc"

#define ROUTINE zgpadm
#define LABEL "ZGPADM"
#include "padm.inc"

#define ROUTINE zhpadm
#define LABEL "ZHPADM"
#include "padm.inc"

#define ROUTINE zgchbv
#define LABEL "ZGCHBV"
#include "chbv.inc"

#define ROUTINE znchbv
#define LABEL "ZNCHBV"
#define HESSENBERG
#include "chbv.inc"
