/* A host whose vectors are known by small integers, and which checks every use of them. */
#ifndef HOST_H
#define HOST_H

#include "rod.h"

#ifdef TEST_COMPLEX
typedef phirt_zvector_ops vector_ops;
typedef phirt_zmatvec array_matvec;
typedef phirt_zshifted array_shifted;
#else
typedef phirt_dvector_ops vector_ops;
typedef phirt_dmatvec array_matvec;
typedef phirt_dshifted array_shifted;
#endif

typedef enum {
    CREATE, DESTROY, DOTS, COMBINE, MATVEC, RANDOM, SUM, MASS_PRODUCT, SCALE, SHIFTED, RELEASE,
    GRAM, TRANSFORM, OPERATIONS
} operation;

/* Their names in vector_ops. */
extern const char *const operation_names[OPERATIONS];

/* Sets of optional members. EXTRAS is length, flags, random, sum and release. */
enum {
    EXTRAS = 1, WITH_MASS = 2, WITH_SCALE = 4, WITH_SHIFTED = 8, WITH_GRAM = 16, WITH_TRANSFORM = 32,
    BLOCKS = WITH_GRAM | WITH_TRANSFORM
};

/* The solver's vectors are numbered from 0 and the caller's from FIRST_OWN. No number is reused. */
enum { FIRST_OWN = 128, SLOTS = 256, FAILURE = 42 };

typedef struct host {
    int64_t n;
    /* The problem, on arrays. */
    void *ctx;
    array_matvec matvec, mass;
    array_shifted shifted;
    const double *weights; /* of dots, or NULL */
    double diagonal[NODES]; /* of M */

    int members;
    phirt_solver *solver;
    scalar *entries[SLOTS];
    int is_input[SLOTS], created, own;

    int64_t calls[OPERATIONS], all_calls;
    int64_t fail_at; /* this one of all_calls fails, and no call may follow until host_reset */
    int has_failed;
    operation latest;
    void (*hook)(struct host *h, operation op); /* runs at the start of each call */
} host;

host ring_host(ring *a, int64_t n);
host rod_host(rod *r);

/* The five required members, and the optional ones in this set. */
vector_ops host_ops(host *h, int members);

/* Makes h->solver from them. */
phirt_solver *host_solver(host *h, int members);

/* Vectors of the caller's: a copy of x that must not be written, and one that is full of NaN. */
void *host_input(host *h, const scalar *x);
void *host_output(host *h);

scalar *host_entries(const host *h, void *x);

/* The solver's vectors that are not yet destroyed. */
int host_alive(const host *h);

/* Clears the counts of calls, and any failure. */
void host_reset(host *h);

/* Frees h->solver, if any, and the caller's vectors, and checks that nothing is left. */
void host_close(host *h);

#endif
