/* Drift and diffusion on a ring. A is circulant, so a Fourier transform solves it exactly. */
#ifndef RING_H
#define RING_H

#include "check.h"

#include <complex.h>
#include <math.h>
#include <string.h>

#ifdef TEST_COMPLEX
typedef phirt_complex scalar;
#define TWIN(name) phirt_z##name
#define OTHER_TWIN(name) phirt_d##name
#define SCALAR(re, im) ((re) + (im) * I)
#else
typedef double scalar;
#define TWIN(name) phirt_d##name
#define OTHER_TWIN(name) phirt_z##name
#define SCALAR(re, im) (re)
#endif

enum { N = 48 };

/* The relative tolerance of a new handle. */
#define RTOL 1e-8

/* (A x)[i] = before x[i - 1] + centre x[i] + after x[i + 1]. */
typedef struct {
    scalar before, centre, after;
    int64_t products;
} ring;

/* A dissipative ring, which is Hermitian if drift is 0. */
ring make_ring(double drift);

/* The matvec; ctx is a ring. */
int ring_apply(void *ctx, int64_t n, const scalar *x, scalar *y);

/* A handle of order N for the ring. */
phirt_solver *ring_solver(ring *a, int method, int64_t m);

/* Rough values of order 1, which differ from seed to seed. */
void fill(scalar *x, int64_t count, int seed);

/* Whether x is as fill left it. */
int is_filled(const scalar *x, int64_t count, int seed);

double norm(const scalar *x);

/* phi_j(z), with phi_0 = exp. */
double complex phi(int j, double complex z);

/* The distance of w from the solution at t. u is N x terms, and u or v may be NULL. */
double ring_error(const ring *a, scalar t, int terms, const scalar *u, const scalar *v,
                  const scalar *w);

/* Whether that is within RTOL. */
int is_solution(const ring *a, scalar t, int terms, const scalar *u, const scalar *v,
                const scalar *w);

/* Checks one ordinary solve on a handle whose operator is a. */
void check_usable(phirt_solver *solver, const ring *a);

#endif
