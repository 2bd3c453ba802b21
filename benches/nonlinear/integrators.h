/* Each integrator takes y from the model's start to its end, and frees what it made. */

#ifndef INTEGRATORS_H
#define INTEGRATORS_H

#include <stdbool.h>

#include "model.h"

typedef struct {
    long steps, rejections;
    /* phirt's alone: the products for its checks, and the solves with a positive status. */
    long check_products, warnings;
} Counts;

/* EPIRK4s3A on phirt, which is told a bound on the growth, or else to check occasionally.
 * `tolerance` limits the root mean square of a step's estimated error. */
Counts rosenbrock(Model *model, double tolerance, bool states_bound, double *y);

/* BDF with GMRES. `tolerance` means the same. */
Counts cvode(Model *model, double tolerance, double *y);

/* Runge and Kutta's classical method, with as many steps as a reference answer needs. */
void reference(Model *model, double *y);

#endif
