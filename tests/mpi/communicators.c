/* The life of the solver's communicator. */

#include <string.h>

#include "ring.h"

static const double RTOL = 1e-8; /* a new handle's */

/* The duplicates that the library has made and not freed. The test makes none. */
static int duplicates;
int MPI_Comm_dup(MPI_Comm comm, MPI_Comm *copy) {
    duplicates++;
    return PMPI_Comm_dup(comm, copy);
}
int MPI_Comm_free(MPI_Comm *comm) {
    duplicates--;
    return PMPI_Comm_free(comm);
}

static void solve(Ring *ring, double t) {
    double w[MAX_DOUBLES];
    ring_fill(ring, 0, w);
    CHECK(ring_solve(ring, 1, &t, 0, NULL, w, w) == 0);
    ring_check_answer(ring, t, 0, w, RTOL);
}

static int is_refused(phirt_solver *solver, MPI_Comm comm, const char *cause) {
    return phirt_set_mpi_comm(solver, comm) == PHIRT_ERROR_ARGUMENT &&
           strstr(phirt_last_message(), cause);
}

static void halves_solve_different_problems(int rank, int ranks) {
    describe("two halves");
    MPI_Comm half, other;
    MPI_Comm_split(MPI_COMM_WORLD, rank % 2, rank, &half);
    Ring ring;
    ring_open(&ring, rank % 2 ? CONVECTIVE : HERMITIAN, 90, EVEN, half);
    solve(&ring, 3 + 10 * (rank % 2));
    if (ranks > 1) {
        MPI_Intercomm_create(half, 0, MPI_COMM_WORLD, 1 - rank % 2, 0, &other);
        CHECK(is_refused(ring.solver, other, "intercommunicator"));
        PMPI_Comm_free(&other);
    }
    phirt_free(ring.solver);
    PMPI_Comm_free(&half);
}

static void the_callers_communicator_may_go(Ring *ring) {
    describe("a freed communicator");
    MPI_Comm brief;
    MPI_Comm_split(MPI_COMM_WORLD, 0, ring->rank, &brief);
    CHECK(phirt_set_mpi_comm(ring->solver, brief) == 0);
    PMPI_Comm_free(&brief);
    solve(ring, 5);
}

static void one_refusal_reaches_all(Ring *ring, phirt_solver *stored) {
    describe("a refusal");
    const int is_culprit = ring->rank == 0;
    CHECK(is_refused(ring->solver, MPI_COMM_NULL, "MPI_COMM_NULL"));
    CHECK(is_refused(is_culprit ? NULL : ring->solver, MPI_COMM_WORLD, is_culprit ? "NULL" : "rank"));
    CHECK(is_refused(is_culprit ? stored : ring->solver, MPI_COMM_WORLD, is_culprit ? "stored" : "rank"));
    CHECK(phirt_set_mpi_comm(ring->solver, MPI_COMM_WORLD) == 0);
    solve(ring, 5);
}

int main(void) {
    phirt_solver *stored;
    CHECK(phirt_dcreate_csr(1, (int32_t[]){0, 1}, (int32_t[]){0}, (double[]){-1}, 0, &stored) == 0);
    CHECK(is_refused(stored, MPI_COMM_WORLD, "MPI_Init"));

    int ranks;
    const int rank = start(&ranks);
    halves_solve_different_problems(rank, ranks);
    CHECK(duplicates == 0);

    Ring ring;
    ring_open(&ring, SYMMETRIC, 50, EVEN, MPI_COMM_WORLD);
    the_callers_communicator_may_go(&ring);
    one_refusal_reaches_all(&ring, stored);
    CHECK(duplicates == 1);
    MPI_Finalize();

    describe("after MPI_Finalize");
    double w[MAX_DOUBLES];
    CHECK(phirt_dsolve(ring.solver, 1, NULL, NULL, w) == PHIRT_ERROR_CALLBACK);
    CHECK(is_refused(ring.solver, MPI_COMM_WORLD, "MPI_Finalize"));
    phirt_free(ring.solver);
    phirt_free(stored);
    return 0;
}
