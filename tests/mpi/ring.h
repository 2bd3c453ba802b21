/* What the MPI tests share: a chain of cells on a ring, cut into slices, and their checks.
 * Vectors are arrays of doubles, with two to an entry if the problem is complex. */

#ifndef RING_H
#define RING_H

#include <phirt_mpi.h>

enum { MAX_RANKS = 8, MAX_CELLS = 200, MAX_DOUBLES = 2 * MAX_CELLS };

typedef enum { SYMMETRIC, CONVECTIVE, HERMITIAN, SKEW_HERMITIAN, GENERAL_COMPLEX, KINDS } Kind;
typedef enum { EVEN, UNEVEN, FIRST_EMPTY, ALL_ON_FIRST, SPLITS } Split;

typedef struct {
    Kind kind;
    int cells, width; /* cells on the whole ring, and doubles in each */
    MPI_Comm comm;
    int rank, counts[MAX_RANKS], offsets[MAX_RANKS]; /* each rank's slice, in doubles */
    int count, offset;                               /* this rank's */
    long products;                                   /* calls of the callback */
    long fail_at, nan_at;                            /* the product that goes wrong here, or 0 */
    phirt_solver *solver;
} Ring;

/* Makes the ring and its solver, which keeps a pointer to it. */
void ring_open(Ring *ring, Kind kind, int cells, Split split, MPI_Comm comm);

/* This rank's slice of a rough vector, the same for every split. */
void ring_fill(const Ring *ring, int seed, double *slice);

/* phirt_dsolve_poly or its complex twin. */
int ring_solve(Ring *ring, int n_times, const double *times, int terms, const double *u,
               const double *v, double *w);

/* Checks a slice against the serial solution at t, for v = vector 0 and u = vectors 1 to terms. */
void ring_check_answer(const Ring *ring, double t, int terms, const double *w, double rtol);

/* Checks that all ranks made as many products and have the same report, and returns it. */
phirt_report ring_check_report(const Ring *ring);

/* Names the case that a failed check prints. */
void describe(const char *format, ...);

/* A failed check ends all ranks, since the others might wait for this one. */
#define CHECK(condition) ((condition) ? (void)0 : fail(__FILE__, __LINE__, #condition))
void fail(const char *file, int line, const char *condition);

/* MPI_Init. Returns the rank, and the number of them. */
int start(int *ranks);

#endif
