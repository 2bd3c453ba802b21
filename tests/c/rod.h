/* Heat in a rod with cold ends. With K = tridiag(1, -2, 1), B = tridiag(1, 4, 1) / 6 and a
 * diagonal D, every form below is solved exactly by a sine transform of D w. */
#ifndef ROD_H
#define ROD_H

#include "ring.h"

/* Too long for the dense way. */
enum { NODES = 600, ENTRIES = 3 * NODES - 2 };

typedef enum {
    PLAIN,    /* A = c D^-1 K D, with |D| = 1 */
    WEIGHTED, /* A = c D^-1 K D, in the norm of the weights |D|^2 */
    MASS,     /* A = c D^H K D, and M = D^H B D */
    FORMS
} form;

/* Compressed rows, counted from 0. */
typedef struct {
    int32_t start[NODES + 1], column[ENTRIES];
    scalar value[ENTRIES];
} tridiagonal;

/* Counts the calls of a callback. Call number fail_at returns a failure. */
typedef struct {
    int64_t calls, fail_at;
} counter;

typedef struct {
    form form;
    double c, weights[NODES];
    scalar d[NODES];
    tridiagonal a, m; /* m is the identity unless the form is MASS */
    counter products, masses, solves;
    double gamma;      /* that of the latest shifted solve */
    int gamma_changes; /* the first gamma counts */
    double noise;      /* the relative error of each entry of a shifted solve */
} rod;

void make_rod(rod *r, form form, double c);

/* The callbacks; ctx is a rod. */
int rod_apply(void *ctx, int64_t n, const scalar *x, scalar *y);
int rod_mass(void *ctx, int64_t n, const scalar *x, scalar *y);
int rod_shifted(void *ctx, int64_t n, double gamma, const scalar *b, scalar *x);

enum { STORED_A = 1, STORED_M = 2 };

/* A handle with the rod's A, and its weights or M. `stored` is a set of the flags above. */
phirt_solver *rod_solver(rod *r, int stored, int method);

/* The norm of the rod's form. */
double rod_norm(const rod *r, const scalar *x);

/* The distance of w, in that norm, from the solution at t. u is NODES x terms; u or v may be NULL. */
double rod_error(const rod *r, scalar t, int terms, const scalar *u, const scalar *v,
                 const scalar *w);

/* Whether that is within RTOL. */
int rod_is_solution(const rod *r, scalar t, int terms, const scalar *u, const scalar *v,
                    const scalar *w);

/* Checks one ordinary solve, and the norm and the error bound in its report, which it returns. */
phirt_report rod_check(phirt_solver *solver, const rod *r, double t);

/* Checks several times, polynomial forcing, a solve in place, and a complex time if it can. */
void rod_check_requests(phirt_solver *solver, const rod *r, double t);

#endif
