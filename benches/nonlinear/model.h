/* Three nonlinear problems, y' = f(y): diffusion, advection along the diagonal, and a reaction. The
 * domain is a square of cells with insulated walls, and the differences are central. */

#ifndef MODEL_H
#define MODEL_H

#include <stdint.h>

typedef struct Equation Equation;

typedef struct {
    const Equation *equation;
    int side;
    /* The unknowns: all cells of one species, and then those of the next. */
    int64_t n;
    double end_time;
    /* Evaluations so far. */
    long right_sides, products;
} Model;

/* `name` is allen_cahn, advection or brusselator. */
Model new_model(const char *name, int side);

void initial_state(const Model *model, double *y);

/* f = f(y) */
void right_side(Model *model, const double *y, double *f);

/* product = f'(y) x */
void jacobian_product(Model *model, const double *y, const double *x, double *product);

/* A bound on the logarithmic norm of f'(y), by Gershgorin's discs of its symmetric part. */
double growth_rate(const Model *model, const double *y);

/* A bound on the norm of the terms for diffusion and advection. */
double transport_norm(const Model *model);

#endif
