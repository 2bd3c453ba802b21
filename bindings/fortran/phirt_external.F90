! The real PHIRT as an external procedure, for code that does not use the module.

#define SCALAR real(c_double)
#define ROUTINE phirt
#include "krylov.inc"
