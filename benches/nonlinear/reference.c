#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "integrators.h"
#include "support.h"

/* Of the answers before and after halving the step. The second has a fifteenth of that error. */
static const double AGREEMENT = 1e-9;
/* h times the norm of the Jacobian. The method is stable up to 2.6. */
static const double STABLE_SPAN = 2;
enum { MOST_HALVINGS = 8 };

static void runge_kutta(Model *model, long steps, double *y) {
    static const double NEXT_NODES[] = {0.5, 0.5, 1, 0};
    static const double WEIGHTS[] = {1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6};
    const int64_t n = model->n;
    const double h = model->end_time / steps;
    double *start = new_doubles(3 * n), *stage = start + n, *slope = stage + n;
    for (long step = 0; step < steps; step++) {
        memcpy(start, y, n * sizeof *y);
        for (int j = 0; j < 4; j++) {
            right_side(model, j ? stage : start, slope);
            for (int64_t i = 0; i < n; i++) {
                stage[i] = start[i] + h * NEXT_NODES[j] * slope[i];
                y[i] += h * WEIGHTS[j] * slope[i];
            }
        }
    }
    free(start);
}

void reference(Model *model, double *y) {
    double *coarse = new_doubles(model->n);
    long steps = ceil(model->end_time * transport_norm(model) / STABLE_SPAN);
    for (int halvings = 0; halvings <= MOST_HALVINGS; halvings++) {
        initial_state(model, y);
        runge_kutta(model, steps << halvings, y);
        if (relative_error(model->n, coarse, y) <= AGREEMENT) {
            free(coarse);
            return;
        }
        memcpy(coarse, y, model->n * sizeof *y);
    }
    fail("the reference answer does not converge");
}
