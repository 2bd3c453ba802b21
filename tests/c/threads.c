/* Handles on the caller's threads, the library's own threads, and threads that play ranks. */
#define _POSIX_C_SOURCE 200809L
#include "ring.h"

#include <pthread.h>
#include <stdlib.h>

enum { RANKS = 3 };

/* The middle slice is empty. */
static const int slice_start[RANKS + 1] = {0, 13, 13, N};
static scalar u[2 * N], v[N], w[N];

/* macOS has no pthread_barrier_t. */
static void wait_for_all(void) {
    static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
    static pthread_cond_t arrival = PTHREAD_COND_INITIALIZER;
    static int arrivals;
    pthread_mutex_lock(&mutex);
    const int round = arrivals++ / RANKS;
    pthread_cond_broadcast(&arrival);
    while (arrivals / RANKS == round) pthread_cond_wait(&arrival, &mutex);
    pthread_mutex_unlock(&mutex);
}

static void on_every_rank(void *(*body)(void *)) {
    static int ranks[RANKS] = {0, 1, 2};
    pthread_t threads[RANKS];
    for (int i = 0; i < RANKS; i++) CHECK(pthread_create(&threads[i], NULL, body, &ranks[i]) == 0);
    for (int i = 0; i < RANKS; i++) CHECK(pthread_join(threads[i], NULL) == 0);
}

static void *independent(void *ctx) {
    const int rank = *(int *)ctx;
    const char *const messages[RANKS] = {"method = 5", "method = 6", "method = 7"};
    ring a = make_ring(0.3 * rank);
    phirt_solver *solver = ring_solver(&a, PHIRT_METHOD_AUTO, 8);
    CHECK(*phirt_last_message() == '\0');
    int status = phirt_set_method(solver, 5 + rank);
    wait_for_all();
    for (int i = 0; i < 5; i++) check_usable(solver, &a);
    REFUSED(messages[rank], status);
    phirt_free(solver);
    return NULL;
}

static int sum_over_ranks(void *ctx, int64_t count, double *values) {
    static const double *parts[RANKS];
    static int64_t counts[RANKS];
    const int rank = *(int *)ctx;
    double *total = calloc((size_t)count, sizeof *total);
    parts[rank] = values;
    counts[rank] = count;
    wait_for_all();
    for (int other = 0; other < RANKS; other++) {
        CHECK(counts[other] == count);
        for (int64_t i = 0; i < count; i++) total[i] += parts[other][i];
    }
    wait_for_all();
    memcpy(values, total, (size_t)count * sizeof *total);
    free(total);
    return 0;
}

static int apply_to_slice(void *ctx, int64_t n, const scalar *x, scalar *y) {
    static scalar whole[N];
    const int start = slice_start[*(int *)ctx];
    scalar product[N];
    ring a = make_ring(0.4);
    for (int i = 0; i < n; i++) whole[start + i] = x[i];
    wait_for_all();
    ring_apply(&a, N, whole, product);
    wait_for_all();
    for (int i = 0; i < n; i++) y[i] = product[start + i];
    return 0;
}

static void *one_rank(void *ctx) {
    const int rank = *(int *)ctx, start = slice_start[rank], n = slice_start[rank + 1] - start;
    scalar forcing[2 * N], *my_v = n ? v + start : NULL, *my_w = n ? w + start : NULL;
    for (int i = 0; i < 2 * n; i++) forcing[i] = u[i / n * N + start + i % n];
    const scalar *my_u = n ? forcing : NULL;
    phirt_solver *solver;
    OK(TWIN(create)(n, apply_to_slice, ctx, &solver));
    OK(phirt_set_reduction(solver, sum_over_ranks, ctx, NULL));
    OK(phirt_set_krylov_dim(solver, 15));

    /* The first rank's mistakes fail on all of them. */
    REFUSED(rank ? "rank" : "w", TWIN(solve)(solver, 4, my_u, my_v, rank ? my_w : NULL));
    REFUSED(rank ? "rank" : "complex", rank ? TWIN(solve)(solver, 4, my_u, my_v, my_w)
                                            : OTHER_TWIN(solve)(solver, 4, NULL, NULL, NULL));
    REFUSED(rank ? "rank" : "n_times",
            TWIN(solve_poly)(solver, rank ? 1 : -1, &(double){4}, 2, my_u, my_v, my_w));

    OK(TWIN(solve_poly)(solver, 1, &(double){4}, 2, my_u, my_v, my_w));
    phirt_free(solver);
    return NULL;
}

static int on_the_callers_thread(void *ctx, int64_t n, const scalar *x, scalar *y) {
    ring a = make_ring(0.4);
    CHECK(pthread_equal(*(pthread_t *)ctx, pthread_self()));
    return ring_apply(&a, n, x, y);
}

/* A vector of period N stays so, which gives the exact answer at a size where threads are used. */
static void the_librarys_threads(void) {
    enum { LONG = 1500 * N };
    static scalar start[LONG], end[2][LONG];
    const ring a = make_ring(0.4);
    pthread_t caller = pthread_self();
    phirt_solver *solver;
    for (int i = 0; i < LONG; i++) start[i] = v[i % N];
    OK(TWIN(create)(LONG, on_the_callers_thread, &caller, &solver));
    OK(phirt_set_threads(solver, 2));
    for (int run = 0; run < 2; run++) OK(TWIN(solve)(solver, 0.05, NULL, start, end[run]));
    CHECK(memcmp(end[0], end[1], sizeof end[0]) == 0);
    CHECK(is_solution(&a, 0.05, 0, NULL, v, end[0]));
    CHECK(is_solution(&a, 0.05, 0, NULL, v, end[0] + LONG - N));
    phirt_free(solver);
}

int main(void) {
    const ring a = make_ring(0.4);
    fill(u, 2 * N, 1);
    fill(v, N, 2);
    on_every_rank(independent);
    on_every_rank(one_rank);
    CHECK(is_solution(&a, 4, 2, u, v, w));
    the_librarys_threads();
    return 0;
}
