/* A rod's vectors, cut into slices. With several ranks the first is empty. */
#ifndef SLICES_H
#define SLICES_H

#include <phirt_mpi.h>

#include "../c/rod.h"

enum { MAX_RANKS = 8 };

extern int rank, ranks, counts[MAX_RANKS], offsets[MAX_RANKS];

/* This rank's slice, or NULL if that is empty. */
#define SLICE(array) (counts[rank] > 0 ? (array) + offsets[rank] : NULL)

/* MPI_Init, and the cuts. */
void start_slices(void);

/* These two are collective. */
void gather(const scalar *slice, scalar *whole);
int is_alike_on_all_ranks(const double *values, int count);

#endif
