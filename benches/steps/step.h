/* One step of a time loop, and the callback that every solver gets for it. */

#ifndef STEP_H
#define STEP_H

#include <phirt.h>
#include <stdbool.h>

typedef struct {
    int64_t n;
    /* A complex number is two doubles, so a vector has n or 2n of them. */
    bool is_complex;
    int64_t doubles;
    const int32_t *row_start, *column;
    /* u is NULL if it is zero. */
    const double *value, *u, *v, *exact;
    double t;
    /* Where each solver leaves its answer. */
    double *w;
    /* In this turn. The callback counts the first, and phirt's report gives the second. */
    int64_t products, check_products;
} Step;

/* From the folder that the worker's task `export` has filled, with `exact=1`. */
Step read_step(const char *folder);

/* Sets w to v, for a solver that works in place as in a time loop. */
void rewind_step(Step *step);

/* y = A x by the textbook loop. */
int real_product(void *step, int64_t n, const double *x, double *y);
int complex_product(void *step, int64_t n, const phirt_complex *x, phirt_complex *y);

/* The one of these two that suits the step. */
void product(Step *step, const double *x, double *y);

/* The largest sum of moduli in a row of A. */
double row_norm(const Step *step);

/* The right end of the Gershgorin discs of A's Hermitian part, which bounds the rate of growth. */
double gershgorin_rate(const Step *step);

#endif
