! The module phirt_mod and all that it needs, as one file to compile with any Fortran compiler.
#include "fortran/phirt_c_api.f90"
#include "fortran/phirt_messages.f90"
#include "fortran/phirt_bounds.f90"
#include "fortran/phirt_callbacks.f90"
#include "fortran/phirt_legacy.F90"
#include "fortran/phirt_external.F90"
#undef SCALAR
#include "fortran/phirt_solvers.F90"
#include "fortran/phirt_mod.F90"
