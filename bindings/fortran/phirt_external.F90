! The real PHIRT as an external procedure, for code that does not use the module.

#if 0
! fpm does not look into krylov.inc. This outline has it keep the file, and compile the module first.
subroutine phirt
  use phirt_legacy
end subroutine
#endif

#define SCALAR real(c_double)
#define ROUTINE phirt
#include "krylov.inc"
