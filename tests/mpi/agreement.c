/* However the vectors are split, the answer is the serial one, and it costs few reductions. */

#include <math.h>
#include <stddef.h>

#include "ring.h"

static const double RTOL = 1e-9;

/* Each sum over ranks has one MPI_Reduce, and nothing else here calls it. */
static long reductions;
int MPI_Reduce(const void *in, void *out, int count, MPI_Datatype type, MPI_Op op, int root,
               MPI_Comm comm) {
    reductions++;
    return PMPI_Reduce(in, out, count, type, op, root, comm);
}

static void open_with(Ring *ring, Kind kind, int cells, Split split, int method) {
    describe("kind %d, %d cells, split %d, method %d", kind, cells, split, method);
    ring_open(ring, kind, cells, split, MPI_COMM_WORLD);
    CHECK(phirt_set_method(ring->solver, method) == 0);
    CHECK(phirt_set_tolerances(ring->solver, RTOL, 0) == 0);
}

/* Long enough for several cycles. An empty slice has no arrays, and odd ranks solve in place. */
static void one_time(Kind kind, int cells, Split split, int method) {
    const double t = 30;
    Ring ring;
    open_with(&ring, kind, cells, split, method);
    double u[MAX_DOUBLES], v[MAX_DOUBLES], separate[MAX_DOUBLES];
    double *w = ring.rank % 2 ? v : separate;
    ring_fill(&ring, 0, v);
    ring_fill(&ring, 1, u);

    reductions = 0;
    if (ring.count == 0) CHECK(ring_solve(&ring, 1, &t, 1, NULL, NULL, NULL) == 0);
    else CHECK(ring_solve(&ring, 1, &t, 1, u, v, w) == 0);
    const phirt_report report = ring_check_report(&ring);
    CHECK(report.products == ring.products);
    CHECK(report.reductions == reductions);
    /* A solve of a few products cannot hide its opening and closing sums. */
    if (cells == MAX_CELLS) CHECK(reductions <= 2 * ring.products);
    ring_check_answer(&ring, t, 1, w, RTOL);
    phirt_free(ring.solver);
}

static void several_times_and_terms(Kind kind, Split split, int method) {
    enum { TIMES = 3, TERMS = 3 };
    const double times[TIMES] = {0.5, 4, 20};
    Ring ring;
    open_with(&ring, kind, MAX_CELLS, split, method);
    CHECK(phirt_set_krylov_dim(ring.solver, 15) == 0);
    double u[TERMS * MAX_DOUBLES], v[MAX_DOUBLES], w[TIMES * MAX_DOUBLES];
    ring_fill(&ring, 0, v);
    for (int j = 0; j < TERMS; j++) ring_fill(&ring, j + 1, u + j * ring.count);

    CHECK(ring_solve(&ring, TIMES, times, TERMS, u, v, w) == 0);
    CHECK(ring_check_report(&ring).outputs == TIMES);
    for (int i = 0; i < TIMES; i++)
        ring_check_answer(&ring, times[i], TERMS, w + i * ring.count, RTOL);
    phirt_free(ring.solver);
}

/* The squares of these entries are out of range, so the ranks must agree on a scaling. */
static void scaled(Kind kind, int method, int exponent) {
    const double t = 10;
    Ring ring;
    open_with(&ring, kind, MAX_CELLS, FIRST_EMPTY, method);
    double w[MAX_DOUBLES];
    ring_fill(&ring, 0, w);
    for (int i = 0; i < ring.count; i++) w[i] = ldexp(w[i], exponent);
    CHECK(ring_solve(&ring, 1, &t, 0, NULL, w, w) == 0);
    ring_check_report(&ring);
    for (int i = 0; i < ring.count; i++) w[i] = ldexp(w[i], -exponent);
    ring_check_answer(&ring, t, 0, w, RTOL);
    phirt_free(ring.solver);
}

/* NULL stands for a slice of zeros, whatever the other ranks pass. */
static void source_on_one_rank(Kind kind, int method) {
    const double t = 10, zeros[MAX_DOUBLES] = {0};
    Ring ring;
    open_with(&ring, kind, MAX_CELLS, EVEN, method);
    double u[MAX_DOUBLES], w[MAX_DOUBLES], expected[MAX_DOUBLES];
    ring_fill(&ring, 0, u);
    CHECK(ring_solve(&ring, 1, &t, 1, ring.rank == 0 ? u : zeros, zeros, expected) == 0);
    CHECK(ring_solve(&ring, 1, &t, 1, ring.rank == 0 ? u : NULL, ring.rank % 2 ? zeros : NULL, w) == 0);
    const double limit = 2 * RTOL * ring_check_report(&ring).norm;
    for (int i = 0; i < ring.count; i++) CHECK(fabs(w[i] - expected[i]) <= limit);
    phirt_free(ring.solver);
}

int main(void) {
    int ranks;
    start(&ranks);
    for (int method = PHIRT_METHOD_AUTO; method <= PHIRT_METHOD_RT; method++)
        for (Kind kind = 0; kind < KINDS; kind++) {
            for (Split split = 0; split < SPLITS; split++) one_time(kind, MAX_CELLS, split, method);
            /* Fewer cells than ranks, and than the Krylov dimension. */
            one_time(kind, 1, EVEN, method);
            one_time(kind, 3, EVEN, method);
            one_time(kind, 20, UNEVEN, method);
            several_times_and_terms(kind, kind % SPLITS, method);
            scaled(kind, method, kind % 2 ? 700 : -700);
            source_on_one_rank(kind, method);
        }
    MPI_Finalize();
    return 0;
}
