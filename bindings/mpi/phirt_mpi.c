/* The solver's sum over ranks, from an MPI communicator. */

#include "phirt_mpi.h"

#include <limits.h>
#include <stdint.h>

/* Leaves a message for phirt_last_message, and returns the status. */
int phirt_internal_fail(int status, const char *message);

/* The context is the communicator's integer handle, so there is no allocation that could fail on
 * one rank alone. */
static void *to_context(MPI_Comm comm) { return (void *)(intptr_t)MPI_Comm_c2f(comm); }
static MPI_Comm from_context(void *ctx) { return MPI_Comm_f2c((MPI_Fint)(intptr_t)ctx); }

static int mpi_is_running(void) {
    int initialised = 0, finalised = 0;
    MPI_Initialized(&initialised);
    MPI_Finalized(&finalised);
    return initialised && !finalised;
}

/* MPI_Allreduce may round differently on each rank, and ranks that then decide differently wait
 * for each other for ever. So one rank has the sum, and the others get its bits. */
static int sum_over_ranks(void *ctx, int64_t count, double *values) {
    if (!mpi_is_running()) return MPI_ERR_OTHER;
    if (count > INT_MAX) return MPI_ERR_COUNT;
    MPI_Comm comm = from_context(ctx);
    int rank;
    MPI_Comm_rank(comm, &rank);
    int error = MPI_Reduce(rank == 0 ? MPI_IN_PLACE : values, rank == 0 ? values : NULL, (int)count,
                           MPI_DOUBLE, MPI_SUM, 0, comm);
    return error != MPI_SUCCESS ? error : MPI_Bcast(values, (int)count, MPI_DOUBLE, 0, comm);
}

static void release(void *ctx) {
    if (!mpi_is_running()) return;
    MPI_Comm comm = from_context(ctx);
    MPI_Comm_free(&comm);
}

static int refuse(const char *message) {
    return phirt_internal_fail(PHIRT_ERROR_ARGUMENT, message);
}

int phirt_set_mpi_comm(phirt_solver *solver, MPI_Comm comm) {
    if (!mpi_is_running()) return refuse("comm is unusable before MPI_Init and after MPI_Finalize");
    if (comm == MPI_COMM_NULL) return refuse("comm is MPI_COMM_NULL");
    int is_inter = 0;
    MPI_Comm_test_inter(comm, &is_inter);
    if (is_inter) return refuse("comm is an intercommunicator");

    MPI_Comm own;
    if (MPI_Comm_dup(comm, &own) != MPI_SUCCESS) return refuse("comm cannot be duplicated");
    MPI_Comm_set_errhandler(own, MPI_ERRORS_RETURN);
    int status = phirt_set_reduction(solver, sum_over_ranks, to_context(own), release);

    int worst = status;
    if (MPI_Allreduce(&status, &worst, 1, MPI_INT, MPI_MIN, comm) != MPI_SUCCESS)
        worst = PHIRT_ERROR_CALLBACK;
    if (status != PHIRT_SUCCESS || worst == PHIRT_SUCCESS) return status;
    phirt_set_reduction(solver, NULL, NULL, NULL);
    return phirt_internal_fail(worst, "comm could not be set on another rank");
}

int phirt_set_mpi_fortran_comm(phirt_solver *solver, MPI_Fint comm) {
    return phirt_set_mpi_comm(solver, mpi_is_running() ? MPI_Comm_f2c(comm) : MPI_COMM_NULL);
}
