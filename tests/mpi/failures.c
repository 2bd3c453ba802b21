/* What goes wrong on one rank ends the solve alike on all, and leaves the handles usable. */

#include <math.h>
#include <stddef.h>
#include <string.h>

#include "ring.h"

static const double RTOL = 1e-6, T = 12;
static double u[MAX_DOUBLES], v[MAX_DOUBLES], w[MAX_DOUBLES];

static int solve(Ring *ring) { return ring_solve(ring, 1, &T, 1, u, v, w); }

static void expect(const Ring *ring, int status, int expected) {
    CHECK(status == expected);
    CHECK(strlen(phirt_last_message()) > 0);
    ring_check_report(ring);
}

/* Returns the number of products. */
static long solve_soundly(Ring *ring) {
    CHECK(solve(ring) == PHIRT_SUCCESS);
    ring_check_answer(ring, T, 1, w, RTOL);
    return ring->products;
}

/* The last rank's product fails, or holds a NaN, at each call in turn. */
static void faulty_products(Ring *ring, int is_culprit) {
    const long products = solve_soundly(ring);
    for (long call = 1; call <= products; call++) {
        ring->fail_at = is_culprit ? call : 0;
        expect(ring, solve(ring), PHIRT_ERROR_CALLBACK);
        ring->fail_at = 0;
        ring->nan_at = is_culprit ? call : 0;
        expect(ring, solve(ring), PHIRT_ERROR_NOT_FINITE);
        ring->nan_at = 0;
    }
}

static void bad_arguments(Ring *ring, int is_culprit) {
    const int argument = PHIRT_ERROR_ARGUMENT;
    expect(ring, ring_solve(ring, is_culprit ? -1 : 1, &T, 1, u, v, w), argument);
    expect(ring, ring_solve(ring, 1, is_culprit ? NULL : &T, 1, u, v, w), argument);
    expect(ring, ring_solve(ring, 1, &T, 1, u, v, is_culprit ? NULL : w), argument);
    expect(ring, ring_solve(ring, 1, &T, 1, u, is_culprit ? w + 1 : v, w), argument);

    const double t = is_culprit ? NAN : T;
    expect(ring, ring_solve(ring, 1, &t, 1, u, v, w), PHIRT_ERROR_NOT_FINITE);
    if (is_culprit) u[0] = INFINITY;
    expect(ring, solve(ring), PHIRT_ERROR_NOT_FINITE);
    ring_fill(ring, 1, u);
    if (is_culprit) v[0] = NAN;
    expect(ring, solve(ring), PHIRT_ERROR_NOT_FINITE);
    ring_fill(ring, 0, v);
}

static int cancel(void *ctx, const phirt_progress *progress) {
    (void)progress;
    return *(int *)ctx;
}

static void expect_early_stop(Ring *ring, int expected) {
    expect(ring, solve(ring), expected);
    const phirt_report report = ring_check_report(ring);
    CHECK(report.time_reached < T);
    ring_check_answer(ring, report.time_reached, 1, w, report.error_bound / report.norm);
}

static void early_stops(Ring *ring, int is_culprit) {
    /* At first the culprit alone has a monitor. */
    if (is_culprit) CHECK(phirt_set_monitor(ring->solver, cancel, &is_culprit) == 0);
    expect_early_stop(ring, PHIRT_CANCELLED);
    CHECK(phirt_set_monitor(ring->solver, cancel, &is_culprit) == 0);
    expect_early_stop(ring, PHIRT_CANCELLED);
    CHECK(phirt_set_monitor(ring->solver, NULL, NULL) == 0);

    CHECK(phirt_set_max_products(ring->solver, 15) == 0);
    expect_early_stop(ring, PHIRT_WORK_LIMIT);
    CHECK(phirt_set_max_products(ring->solver, 10000) == 0);
}

int main(void) {
    int ranks;
    const int rank = start(&ranks), is_culprit = rank == ranks - 1;
    const Kind kinds[] = {SYMMETRIC, GENERAL_COMPLEX};
    for (int method = PHIRT_METHOD_AUTO; method <= PHIRT_METHOD_RT; method++)
        for (int k = 0; k < 2; k++) {
            describe("kind %d, method %d", kinds[k], method);
            Ring ring;
            ring_open(&ring, kinds[k], 120, FIRST_EMPTY, MPI_COMM_WORLD);
            CHECK(phirt_set_method(ring.solver, method) == 0);
            CHECK(phirt_set_tolerances(ring.solver, RTOL, 0) == 0);
            CHECK(phirt_set_krylov_dim(ring.solver, 12) == 0);
            ring_fill(&ring, 0, v);
            ring_fill(&ring, 1, u);

            faulty_products(&ring, is_culprit);
            bad_arguments(&ring, is_culprit);
            early_stops(&ring, is_culprit);
            solve_soundly(&ring);
            phirt_free(ring.solver);
        }
    MPI_Finalize();
    return 0;
}
