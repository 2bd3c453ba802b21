/* The problem that the tests of PETSc and SUNDIALS share: M w' = A w + u on a circle of cells.
 * A and M are D C D for circulants C and a diagonal D, so Fourier modes give the solution. */

#ifndef CIRCLE_H
#define CIRCLE_H

#include <complex.h>

#include "../c/check.h"

enum { CELLS = 120 };

#define RTOL 1e-8 /* the library's default */

/* Entries (i, i - 1), (i, i) and (i, i + 1) of the circulants. */
typedef struct {
    double complex a[3], m[3];
    int has_mass; /* otherwise M = D = I */
} circle;

/* Diffusion and convection. A complex drift makes the entries complex. */
circle make_circle(double diffusion, double complex drift, int has_mass);

/* Entry k of a row of A, or of M, and its column. */
double complex circle_entry(const circle *c, int of_mass, int row, int k);
int circle_column(int row, int k);

/* Entry i of a rough vector. Vector 0 serves as v, and vectors 1 and up as the columns of u. */
double complex circle_input(int seed, int i, int is_complex);

/* The relative error, in M's norm, of w as the solution at time t for those inputs. */
double circle_error(const circle *c, double complex t, int terms, int is_complex,
                    const double complex *w);

/* Under A(s) = pace(s) A and g(s) = pace(s) u, w at time s is the solution for A and u at the time
 * circle_clock(s). This gives the pace, averaged as phirt_average asks. */
double circle_pace(int64_t count, const double *times, const double *weights);
double circle_clock(double s);

/* Sets x to the solution of (M - gamma A) x = b. */
void circle_shifted(const circle *c, double gamma, const double complex *b, double complex *x);

/* The products that the array interface takes for the solve that circle_error judges, with one term. */
int64_t circle_array_products(const circle *c, double t, int is_complex);

/* The first cell of a rank. The slices are uneven, and of several ranks the first has none. */
int circle_first_cell(int rank, int ranks);

#endif
