/* The circle in SUNDIALS' vectors: parallel ones with TEST_MPI, and otherwise serial ones. */

#ifndef SUPPORT_H
#define SUPPORT_H

#ifdef TEST_MPI
#include <nvector/nvector_parallel.h>
#else
#include <nvector/nvector_serial.h>
#endif
#include <math.h>
#include <phirt_sundials.h>

#include "../hosts/circle.h"

extern SUNContext context;
extern int rank, ranks, first_cell, cells;
extern int is_fused; /* whether new vectors have fused operations */

/* Of the vectors from make_input and their clones. */
extern int clones, most_clones, global_sums;

/* A vector of sevens, with so many entries on this rank. */
N_Vector make_vector(int n);
N_Vector make_input(int seed);
void gather(N_Vector x, double complex *whole);
double error_of(N_Vector w, const circle *c, double t, int terms);

/* The context of the three callbacks. */
typedef struct {
    circle c;
    int64_t calls, fail_at;
    int failure;
} problem;
int times_a(void *ctx, N_Vector x, N_Vector y);
int times_mass(void *ctx, N_Vector x, N_Vector y);
int shifted(void *ctx, double gamma, N_Vector b, N_Vector x);

/* A handle whose model vector is already destroyed. */
phirt_solver *open_solver(problem *p, phirt_sundials_shifted solve);

/* Solves with one term into a w full of NaN, and checks the status and any answer. */
phirt_report solve(phirt_solver *solver, const problem *p, double t, int status);

void test_operations(void);
void test_solves(void);
void test_layouts(void);
void test_evolutions(void);

#endif
