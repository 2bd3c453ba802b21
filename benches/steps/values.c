/* A solve with a stored matrix: as it is, after new values, and on a new handle. */

#include <stdio.h>
#include <stdlib.h>

#include "handle.h"
#include "support.h"
#include "turns.h"

enum { LEAST_CALLS = 5 };
/* Changes the bits of every value, and the answer by far less than any tolerance here. */
static const double NUDGE = 1 + 1e-13;

typedef struct {
    phirt_solver *solver;
    const double *next, *previous;
} Changing;

static int call_with_new_values(Step *step, void *state) {
    Changing *changing = state;
    const double *value = changing->next;
    changing->next = changing->previous;
    changing->previous = value;
    set_values(step, changing->solver, value);
    return solve(step, changing->solver);
}

static int call_with_new_handle(Step *step, void *rtol) {
    phirt_solver *solver = new_stored_handle(step, *(double *)rtol);
    int status = solve(step, solver);
    phirt_free(solver);
    return status;
}

static int call_product(Step *step, void *unused) {
    (void)unused;
    product(step, step->exact, step->w);
    return 0;
}

int main(int count, char **words) {
    if (count != 3) fail("Usage: values FOLDER RTOL");
    Step step = read_step(words[1]);
    double rtol = atof(words[2]);
    int64_t doubles = step.row_start[step.n] * (step.doubles / step.n);
    double *nudged = new_doubles(doubles);
    for (int64_t k = 0; k < doubles; k++) nudged[k] = NUDGE * step.value[k];
    Changing changing = {new_stored_handle(&step, rtol), nudged, step.value};

    const Side sides[] = {
        {"product", call_product, NULL},
        {"kept", solve, new_stored_handle(&step, rtol)},
        {"values", call_with_new_values, &changing},
        {"handle", call_with_new_handle, &rtol},
    };
    printf("row_length %g\n", (double)step.row_start[step.n] / step.n);
    take_turns(&step, sizeof sides / sizeof *sides, sides, LEAST_CALLS);
}
