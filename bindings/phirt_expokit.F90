! EXPOKIT's routines, as one file to compile with any Fortran compiler.

! phirt.F90 holds this module too, and a program may link both.
#define phirt_legacy phirt_expokit_legacy
#include "fortran/phirt_legacy.F90"
#include "expokit/expokit.F90"
