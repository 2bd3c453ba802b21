/* A driven rod: M w' = d (a(s) A w + g(s)), with a(s) = 1 + cos(3s) / 2, or 1 if A is constant.
 * Without g, that is the plain rod on a clock that runs at the rate a. The source is made so that
 * it adds sin(s - start) q to the solution. */
#ifndef DRIVEN_H
#define DRIVEN_H

#include "host.h"

/* Sets of what depends on the time. */
enum { VARIED = 1, FED = 2 };

typedef enum { CALLBACKS, STORED, HOSTED, CARRIERS } carrier;

enum { DRIVE_FAILURE = 9 };

typedef struct {
    rod rod; /* first, so that the rod's callbacks take a driven rod too */
    int parts;
    scalar direction;
    double start;
    scalar v[NODES], q[NODES], aq[NODES], mq[NODES];
    double mean; /* of a, in the latest average */

    counter averages, coefficients, sources, observations;
    double nan_after; /* a and g hold NaN beyond this time */
    const double *times; /* those that the observer expects */

    carrier carrier;
    phirt_solver *solver;
    host host;
} driven;

/* It starts at 0, in the direction 1. */
void make_driven(driven *p, form form, int parts);

/* The callbacks; ctx is a driven rod. The observer checks its arguments and the solution. */
int driven_apply(void *ctx, int64_t n, const scalar *x, scalar *y);
int driven_average(void *ctx, int64_t count, const double *times, const double *weights);
int driven_coefficient(void *ctx, double time, scalar *c);
int driven_source(void *ctx, int64_t n, double time, scalar *g);
int driven_observer(void *ctx, int64_t n, int64_t index, double time, const scalar *w);

/* Makes p->solver, with all parts of the problem. driven_close frees it. */
phirt_solver *driven_open(driven *p, carrier carrier);
void driven_close(driven *p);

/* Puts v in w, and clears the counts of calls. */
void driven_begin(driven *p, const double *times, scalar *w);

/* An observed run from v, by whichever function suits the carrier and the direction. */
int driven_run(driven *p, int64_t n_times, const double *times, scalar *w);

/* Whether w is the solution at this time, within RTOL. */
int driven_is_solution(const driven *p, double time, const scalar *w);

#endif
