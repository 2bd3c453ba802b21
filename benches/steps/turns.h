/* Times several ways to take one step, side by side. */

#ifndef TURNS_H
#define TURNS_H

#include "step.h"

typedef struct {
    const char *name;
    /* Fills the step's w, and gives a status. */
    int (*call)(Step *step, void *state);
    void *state;
} Side;

/* After one call that does not count, the sides take short turns until each has made `least_calls`.
 * Prints for each the mean of a call's `seconds`, `products` and `check_products`, the worst
 * relative `error` at the end of a turn, and the last `status` other than 0. */
void take_turns(Step *step, int count, const Side *sides, int least_calls);

#endif
