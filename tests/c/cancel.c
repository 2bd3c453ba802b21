/* pthread_cancel waits until a call has returned, whatever cancellation points the call passes. */
#define _POSIX_C_SOURCE 200809L
#include "ring.h"

#include <pthread.h>

static ring a;
static phirt_solver *solver;
static scalar v[N], w[N];
static int has_finished, releases;

static int apply(void *ctx, int64_t n, const scalar *x, scalar *y) {
    /* A call from a callback must not end the hold of the call around it. */
    double bound;
    OK(phirt_residual_bound(5, 1, 1, 1, &bound));
    CHECK(pthread_cancel(pthread_self()) == 0);
    pthread_testcancel();
    return ring_apply(ctx, n, x, y);
}

static int sum(void *ctx, int64_t count, double *values) {
    (void)ctx, (void)count, (void)values;
    pthread_testcancel();
    return 0;
}

static void release(void *ctx) {
    (void)ctx;
    pthread_testcancel();
    releases++;
}

static void solve(void) { OK(phirt_dsolve(solver, 1, NULL, v, w)); }

/* These two run release, and may join the library's threads. */
static void replace(void) {
    CHECK(pthread_cancel(pthread_self()) == 0);
    OK(phirt_set_reduction(solver, sum, NULL, release));
    OK(phirt_set_threads(solver, 3));
}

static void dispose(void) {
    CHECK(pthread_cancel(pthread_self()) == 0);
    phirt_free(solver);
}

static void solve_while_disabled(void) {
    int state;
    CHECK(pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &state) == 0);
    solve();
    CHECK(pthread_setcancelstate(PTHREAD_CANCEL_ENABLE, &state) == 0);
    CHECK(state == PTHREAD_CANCEL_DISABLE);
}

static void *run(void *body) {
    (*(void (**)(void))body)();
    has_finished = 1;
    pthread_testcancel();
    return NULL;
}

static void check_cancelled_after(void (*body)(void)) {
    pthread_t thread;
    void *result;
    has_finished = 0;
    CHECK(pthread_create(&thread, NULL, run, &body) == 0);
    CHECK(pthread_join(thread, &result) == 0);
    CHECK(has_finished && result == PTHREAD_CANCELED);
}

int main(void) {
    a = make_ring(0.3);
    fill(v, N, 1);
    OK(phirt_dcreate(N, apply, &a, &solver));
    OK(phirt_set_threads(solver, 2));
    OK(phirt_set_reduction(solver, sum, NULL, release));

    check_cancelled_after(solve);
    CHECK(is_solution(&a, 1, 0, NULL, v, w));
    check_cancelled_after(replace);
    CHECK(releases == 1);
    fill(v, N, 2);
    check_cancelled_after(solve_while_disabled);
    CHECK(is_solution(&a, 1, 0, NULL, v, w));
    check_cancelled_after(dispose);
    CHECK(releases == 2);
    return 0;
}
