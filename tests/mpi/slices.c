#include "slices.h"

int rank, ranks, counts[MAX_RANKS], offsets[MAX_RANKS];

void start_slices(void) {
    MPI_Init(NULL, NULL);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    CHECK(ranks <= MAX_RANKS);
    for (int k = 0, end = 0; k < ranks; k++) {
        offsets[k] = end;
        end = ranks == 1 ? NODES : NODES * k * k / ((ranks - 1) * (ranks - 1));
        counts[k] = end - offsets[k];
    }
}

void gather(const scalar *slice, scalar *whole) {
    const MPI_Datatype type = sizeof(scalar) == sizeof(double) ? MPI_DOUBLE : MPI_C_DOUBLE_COMPLEX;
    MPI_Allgatherv(slice, counts[rank], type, whole, counts, offsets, type, MPI_COMM_WORLD);
}

int is_alike_on_all_ranks(const double *values, int count) {
    double first[count];
    memcpy(first, values, sizeof first);
    MPI_Bcast(first, count, MPI_DOUBLE, 0, MPI_COMM_WORLD);
    return memcmp(values, first, sizeof first) == 0;
}
