/* The monitor and the limit on products leave a usable state, and the time at which it holds. */
#include "ring.h"

typedef struct {
    const ring *a;
    int calls, cancel_at;
    phirt_progress last;
} watch;

static scalar u[N], v[N], w[2 * N];
static const double times[] = {0.01, 60};

static int monitor(void *ctx, const phirt_progress *progress) {
    watch *seen = ctx;
    CHECK(progress->size == sizeof *progress && progress->products == seen->a->products);
    CHECK(progress->time_reached >= seen->last.time_reached && progress->time_reached <= times[1]);
    CHECK(progress->cycles >= seen->last.cycles && progress->residual >= 0);
    CHECK(progress->fraction_done >= 0 && progress->fraction_done <= 1);
    CHECK(progress->fraction_done >= seen->last.fraction_done);
    seen->last = *progress;
    return ++seen->calls == seen->cancel_at;
}

static int solve(phirt_solver *solver, ring *a) {
    a->products = 0;
    return TWIN(solve_poly)(solver, 2, times, 1, u, v, w);
}

/* The report describes w, and a second solve finishes the job from there. */
static void check_stopped_early(phirt_solver *solver, ring *a) {
    phirt_report report = report_of(solver);
    CHECK(report.time_reached < times[1] && report.products == a->products);
    CHECK(report.outputs == (report.time_reached >= times[0]));
    CHECK(ring_error(a, report.time_reached, 1, u, v, w + N) <= report.error_bound + 1e-12);
    CHECK(is_solution(a, report.outputs ? times[0] : report.time_reached, 1, u, v, w));

    OK(TWIN(phiv)(N, times[1] - report.time_reached, u, w + N, w, RTOL, ring_apply, a));
    CHECK(ring_error(a, times[1], 1, u, v, w) <= 2 * RTOL * norm(w));
}

static void cancelling(phirt_solver *solver, ring *a) {
    watch seen = {.a = a};
    OK(phirt_set_monitor(solver, monitor, &seen));
    OK(solve(solver, a));
    const int calls = seen.calls;
    CHECK(calls >= 2 && calls >= report_of(solver).cycles - 1);
    for (int at = 1; at < calls; at *= 2) {
        seen = (watch){.a = a, .cancel_at = at};
        EXPECT(PHIRT_CANCELLED, "monitor", solve(solver, a));
        CHECK(seen.calls == at && report_of(solver).time_reached == seen.last.time_reached);
        check_stopped_early(solver, a);
    }
    seen.calls = 0;
    OK(phirt_set_monitor(solver, NULL, NULL));
    OK(solve(solver, a));
    CHECK(seen.calls == 0);
}

static void limiting(phirt_solver *solver, ring *a) {
    OK(solve(solver, a));
    const int64_t needed = a->products;
    for (int64_t limit = 1; 2 * limit < needed; limit *= 2) {
        OK(phirt_set_max_products(solver, limit));
        EXPECT(PHIRT_WORK_LIMIT, "products", solve(solver, a));
        CHECK(a->products <= limit);
        check_stopped_early(solver, a);
    }
    OK(phirt_set_max_products(solver, INT64_MAX));
    OK(solve(solver, a));
}

static int sum_of_one_rank(void *ctx, int64_t count, double *values) {
    (void)ctx, (void)count, (void)values;
    return 0;
}

static void a_limit_that_cannot_be_kept_is_seen_early(int method) {
    ring a = make_ring(0.5);
    phirt_solver *solver = ring_solver(&a, method, 1);
    OK(phirt_set_tolerances(solver, 1e-10, 0));
    /* A sum over ranks rules out the dense way, which would finish the solve. */
    OK(phirt_set_reduction(solver, sum_of_one_rank, NULL, NULL));
    EXPECT(PHIRT_WORK_LIMIT, "products", solve(solver, &a));
    CHECK(a.products < 10000);
    if (method == PHIRT_METHOD_AUTO) {
        OK(phirt_set_reduction(solver, NULL, NULL, NULL));
        OK(solve(solver, &a));
        CHECK(a.products < 10000);
    }
    phirt_free(solver);
}

static void a_stated_bound_is_proof(void) {
    ring a = make_ring(0.8);
    phirt_solver *solver = ring_solver(&a, PHIRT_METHOD_RT, 10);
    EXPECT(PHIRT_ERROR_ARGUMENT, "factor", phirt_set_growth_bound(solver, 0.5, 0));
    for (int is_stated = 1; is_stated >= 0; is_stated--) {
        OK(phirt_set_growth_bound(solver, is_stated ? 1 : INFINITY, 0));
        OK(solve(solver, &a));
        CHECK(is_solution(&a, times[1], 1, u, v, w + N));
        CHECK(report_of(solver).is_proven == is_stated);
    }
    phirt_free(solver);
}

int main(void) {
    fill(u, N, 1);
    fill(v, N, 2);
    for (int method = PHIRT_METHOD_AUTO; method <= PHIRT_METHOD_RT; method++) {
        for (int drifts = 0; drifts < 2; drifts++) {
            ring a = make_ring(0.8 * drifts);
            phirt_solver *solver = ring_solver(&a, method, 10);
            cancelling(solver, &a);
            limiting(solver, &a);
            phirt_free(solver);
        }
        a_limit_that_cannot_be_kept_is_seen_early(method);
    }
    a_stated_bound_is_proof();
    return 0;
}
