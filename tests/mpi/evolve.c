/* Runs under an A(s) and a source on slices. What ends one rank's run ends that of all. */

#include "../c/driven.h"
#include "slices.h"

enum { TIMES = 3 };
static const double usual[TIMES] = {0.05, 0.1, 0.2};
static driven p;
static scalar w[NODES];

static void keep_slice(const scalar *whole, int64_t n, scalar *slice) {
    CHECK(n == counts[rank]);
    for (int i = 0; i < n; i++) slice[i] = whole[offsets[rank] + i];
}

/* The product and the observer are collective, so ranks that disagree on their calls hang here. */
static int product(void *ctx, int64_t n, const scalar *x, scalar *y) {
    scalar in[NODES], out[NODES] = {0};
    gather(x, in);
    const int status = driven_apply(ctx, NODES, in, out);
    keep_slice(out, n, y);
    return status;
}

static int observer(void *ctx, int64_t n, int64_t index, double time, const scalar *x) {
    scalar whole[NODES];
    CHECK(n == counts[rank]);
    gather(x, whole);
    return driven_observer(ctx, NODES, index, time, whole);
}

static int source(void *ctx, int64_t n, double time, scalar *g) {
    scalar whole[NODES] = {0};
    const int status = driven_source(ctx, NODES, time, whole);
    keep_slice(whole, n, g);
    return status;
}

static void set_parts(int parts) {
    OK(phirt_set_average(p.solver, parts & VARIED ? driven_average : NULL, &p));
    OK(TWIN(set_source)(p.solver, parts & FED ? source : NULL, &p));
}

/* Checks the status, w, and that the ranks agree. */
static phirt_report run(int status, int64_t n_times, const double *times) {
    driven_begin(&p, times, w);
    EXPECT(status, "", TWIN(evolve)(p.solver, p.start, n_times, times, SLICE(w), observer, &p));
    const phirt_report report = report_of(p.solver);
    const double own[] = {p.rod.products.calls,  p.averages.calls,      p.sources.calls,
                          p.observations.calls,  report.products,       report.outputs,
                          report.accepted_steps, report.rejected_steps, report.error_bound};
    CHECK(is_alike_on_all_ranks(own, sizeof own / sizeof *own));
    if (status < 0) {
        CHECK(memcmp(w, p.v, sizeof w) == 0);
        return report;
    }
    scalar whole[NODES];
    gather(SLICE(w), whole);
    CHECK(driven_is_solution(&p, report.time_reached, whole));
    CHECK(fabs(report.norm - rod_norm(&p.rod, whole)) <= 1e-10 * report.norm);
    CHECK(report.outputs == p.observations.calls);
    return report;
}

static void run_soundly(void) {
    const phirt_report report = run(PHIRT_SUCCESS, TIMES, usual);
    CHECK(report.outputs == TIMES && report.time_reached == usual[TIMES - 1]);
}

static void fails_on_one_rank(counter *callback, int is_culprit) {
    run_soundly();
    CHECK(callback->calls > 0);
    for (int64_t call = callback->calls; call > 0; call /= 4) {
        callback->fail_at = is_culprit ? call : 0;
        run(PHIRT_ERROR_CALLBACK, TIMES, usual);
    }
    callback->fail_at = 0;
}

static int cancel(void *ctx, const phirt_progress *progress) {
    (void)ctx, (void)progress;
    return 1;
}

static void one_rank_ends_the_run(int is_culprit) {
    fails_on_one_rank(&p.rod.products, is_culprit);
    if (p.parts & VARIED) fails_on_one_rank(&p.averages, is_culprit);
    if (p.parts & FED) fails_on_one_rank(&p.sources, is_culprit);

    p.observations.fail_at = is_culprit ? 2 : 0;
    CHECK(run(PHIRT_CANCELLED, TIMES, usual).time_reached == usual[1]);
    p.observations.fail_at = 0;

    if (p.parts != 0) {
        OK(phirt_set_monitor(p.solver, is_culprit ? cancel : NULL, NULL));
        CHECK(run(PHIRT_CANCELLED, TIMES, usual).outputs < TIMES);
        OK(phirt_set_monitor(p.solver, NULL, NULL));
    }

    run(PHIRT_ERROR_ARGUMENT, TIMES, is_culprit ? NULL : usual);
    run(PHIRT_ERROR_ARGUMENT, TIMES, is_culprit ? (double[]){0.1, 0.05, 0.2} : usual);
}

static void nan_on_the_last_rank(void) {
    if (rank == ranks - 1) p.nan_after = usual[1];
    run(PHIRT_ERROR_NOT_FINITE, TIMES, usual);
    p.nan_after = INFINITY;
}

static void check_refused(int64_t n_times, const double *times) {
    run(PHIRT_ERROR_ARGUMENT, n_times, times);
    CHECK(strstr(phirt_last_message(), "ranks") != NULL);
    CHECK(p.averages.calls + p.sources.calls + p.observations.calls == 0);
}

static void ranks_that_differ(int is_odd) {
    check_refused(TIMES, is_odd ? (double[]){0.05, 0.15, 0.2} : usual);
    check_refused(is_odd ? TIMES - 1 : TIMES, usual);
    p.start = is_odd ? 0.01 : 0;
    check_refused(TIMES, usual);
    p.start = 0;

    OK(phirt_set_max_step(p.solver, is_odd ? 0.01 : 0));
    check_refused(TIMES, usual);
    OK(phirt_set_max_step(p.solver, 0));
    OK(phirt_set_tolerances(p.solver, is_odd ? 2 * RTOL : RTOL, 0));
    check_refused(TIMES, usual);
    OK(phirt_set_tolerances(p.solver, RTOL, 0));
    for (int part = VARIED; part <= FED; part++) {
        set_parts(is_odd ? p.parts ^ part : p.parts);
        check_refused(TIMES, usual);
    }
    set_parts(p.parts);
}

int main(void) {
    start_slices();
    for (int parts = 0; parts <= (VARIED | FED); parts++) {
        make_driven(&p, WEIGHTED, parts);
        OK(TWIN(create)(counts[rank], product, &p, &p.solver));
        OK(phirt_set_mpi_comm(p.solver, MPI_COMM_WORLD));
        OK(phirt_set_weights(p.solver, SLICE(p.rod.weights)));
        set_parts(parts);
        if (parts == (VARIED | FED)) one_rank_ends_the_run(rank == 0);
        one_rank_ends_the_run(rank == ranks - 1);
        if (parts != 0) nan_on_the_last_rank();
        if (ranks > 1) ranks_that_differ(rank == ranks - 1);
        run_soundly();
        phirt_free(p.solver);
    }
    MPI_Finalize();
    return 0;
}
