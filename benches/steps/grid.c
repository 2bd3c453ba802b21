/* A kept handle, in three modes, beside the plain loop. */

#include <stdlib.h>
#include <string.h>

#include "handle.h"
#include "plain.h"
#include "support.h"
#include "turns.h"

/* The library's default. */
enum { KRYLOV_DIM = 30 };
/* Enough for occasional checks to show in the mean. */
enum { LEAST_CALLS = 100 };

typedef struct {
    bool is_lanczos;
    double tolerance, *basis;
} Plain;

static int call_plain(Step *step, void *state) {
    const Plain *plain = state;
    const void *u = step->u;
    void *w = step->w, *basis = plain->basis;
    rewind_step(step);
    if (step->is_complex) {
        zplain(step->n, KRYLOV_DIM, plain->is_lanczos, step->t, u, w, plain->tolerance, basis,
               complex_product, step);
    } else {
        dplain(step->n, KRYLOV_DIM, plain->is_lanczos, step->t, u, w, plain->tolerance, basis,
               real_product, step);
    }
    return 0;
}

int main(int count, char **words) {
    if (count != 4) fail("Usage: grid FOLDER RTOL lanczos|arnoldi");
    Step step = read_step(words[1]);
    double rtol = atof(words[2]);
    Plain plain = {
        .is_lanczos = !strcmp(words[3], "lanczos"),
        .tolerance = rtol * norm(step.doubles, step.exact),
        .basis = new_doubles((KRYLOV_DIM + 1) * step.doubles),
    };
    phirt_solver *bounded = new_callback_handle(&step, rtol);
    REQUIRE(phirt_set_growth_bound(bounded, 1, gershgorin_rate(&step)));
    phirt_solver *occasional = new_callback_handle(&step, rtol);
    REQUIRE(phirt_set_checks(occasional, PHIRT_CHECKS_OCCASIONAL));

    const Side sides[] = {
        {"plain", call_plain, &plain},
        {"bound", solve, bounded},
        {"occasional", solve, occasional},
        {"default", solve, new_callback_handle(&step, rtol)},
    };
    take_turns(&step, sizeof sides / sizeof *sides, sides, LEAST_CALLS);
}
