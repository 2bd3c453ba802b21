/* What sundials.c and driven.c share. */

#ifndef SUNDIALS_SETTINGS_H
#define SUNDIALS_SETTINGS_H

#include <arkode/arkode_butcher_dirk.h>

#define TRY(call)                  \
    do {                           \
        int code = (call);         \
        if (code < 0) return code; \
    } while (0)

/* The ordering for a symmetric pattern. SUNDIALS's default is COLAMD. */
enum { AMD = 0 };
/* More than any solve takes. */
enum { MANY_STEPS = 1000000 };
/* L-stable and of order 5. On `elements` it needs fewer solves than the default of order 4. */
static const ARKODE_DIRKTableID DIRK_TABLE = ARKODE_ESDIRK547L2SA2_7_4_5;

#endif
