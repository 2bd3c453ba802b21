/* Under a cap on the address space: errors instead of aborts, and the promised amount of memory. */
#define _POSIX_C_SOURCE 200809L
#include "ring.h"

#include <malloc.h>
#include <stdio.h>
#include <sys/resource.h>
#include <unistd.h>

/* A vector has 1.5 MB or more, far above what the small matrices need. */
enum { LONG = 4096 * N, M = 10 };

static scalar u[2 * LONG], v[LONG], w[2 * LONG];

/* Lets the process grow by this many vectors from now on. */
static void allow(double vectors) {
    struct rlimit limit;
    unsigned long pages;
    FILE *file = fopen("/proc/self/statm", "r");
    CHECK(file != NULL && fscanf(file, "%lu", &pages) == 1 && fclose(file) == 0);
    CHECK(getrlimit(RLIMIT_AS, &limit) == 0);
    limit.rlim_cur = pages * (rlim_t)sysconf(_SC_PAGESIZE) + (rlim_t)(vectors * sizeof v);
    CHECK(setrlimit(RLIMIT_AS, &limit) == 0);
}

#define NO_MEMORY(call) EXPECT(PHIRT_ERROR_MEMORY, "memory", call)

/* u and v have period N, so the last N entries of w solve the small ring. */
static void check_solves(phirt_solver *solver, const ring *a, double t) {
    const scalar *forcing = u + LONG - N;
    OK(TWIN(solve_poly)(solver, 2, (double[]){t / 2, t}, 2, u, v, w));
    CHECK(is_solution(a, t, 2, forcing, v, w + 2 * LONG - N));
    memcpy(w, v, sizeof v);
    OK(TWIN(solve)(solver, t, u, w, w));
    CHECK(is_solution(a, t, 1, forcing, v, w + LONG - N));
}

static void callback_handle(int method, double drift) {
    ring a = make_ring(drift);
    phirt_solver *solver;
    allow(3);
    NO_MEMORY(TWIN(phiv)(LONG, 1, u, v, w, RTOL, ring_apply, &a));
    NO_MEMORY(TWIN(create)(LONG, ring_apply, &a, &solver));
    CHECK(solver == NULL);

    /* The default workspace does not fit, but a smaller one does. */
    allow(M + 3 + 4.5);
    OK(TWIN(create)(LONG, ring_apply, &a, &solver));
    NO_MEMORY(TWIN(solve)(solver, 1, u, v, w));
    OK(phirt_set_krylov_dim(solver, M));
    OK(TWIN(solve)(solver, 0.01, u, v, w));
    phirt_free(solver);

    allow(30 + 3.5);
    OK(TWIN(create)(LONG, ring_apply, &a, &solver));
    OK(phirt_set_method(solver, method));
    NO_MEMORY(phirt_set_krylov_dim(solver, 100));
    NO_MEMORY(phirt_set_krylov_dim(solver, INT64_MAX));
    NO_MEMORY(TWIN(solve_poly)(solver, 1, &(double){1}, 1000000000, NULL, v, w));
    OK(phirt_set_krylov_dim(solver, M));

    /* A solve allocates no vector, through restarts too. */
    allow(0.4);
    check_solves(solver, &a, 1);
    CHECK(report_of(solver).products > M);
    phirt_free(solver);
}

/* Each allocation on the way to a stored matrix fails in turn, as the cap rises. */
static void stored_handle(void) {
    static int32_t start[LONG + 1];
    const ring a = {.centre = -1};
    for (int i = 0; i < LONG; i++) start[i + 1] = i + 1, w[i] = a.centre;
    phirt_solver *solver = NULL;
    for (double vectors = 0.2; solver == NULL; vectors += vectors < 8 ? 0.4 : 4) {
        allow(vectors);
        int status = TWIN(create_csr)(LONG, start, start, w, 0, &solver);
        if (solver == NULL) NO_MEMORY(status);
        CHECK(vectors < 60);
    }
    allow(M + 3.5);
    OK(phirt_set_krylov_dim(solver, M));
    allow(0.4);
    check_solves(solver, &a, 1);
    phirt_free(solver);
}

/* A few triplets can stand for a huge matrix. It is refused before its row starts, which would fit,
 * are written. */
static void huge_order(void) {
    const int32_t index[] = {0, 1};
    struct rusage before, after;
    phirt_solver *solver;
    allow(2e9 / sizeof v);
    CHECK(getrusage(RUSAGE_SELF, &before) == 0);
    NO_MEMORY(TWIN(create_sparse)(200000000, PHIRT_FORMAT_TRIPLETS, 2, index, index, 4, v, 0, &solver));
    CHECK(getrusage(RUSAGE_SELF, &after) == 0);
    CHECK(after.ru_maxrss - before.ru_maxrss < 10000); /* in kilobytes */
}

int main(void) {
#ifdef M_MMAP_THRESHOLD
    /* Freed vectors go back to the system, so that they cannot hide a new one. */
    mallopt(M_MMAP_THRESHOLD, 1 << 17);
#endif
    fill(u, N, 1);
    fill(u + LONG, N, 3);
    fill(v, N, 2);
    for (int i = N; i < LONG; i++) u[i] = u[i - N], u[LONG + i] = u[LONG + i - N], v[i] = v[i - N];
    huge_order();
    callback_handle(PHIRT_METHOD_AUTO, 0);
    callback_handle(PHIRT_METHOD_AUTO, 0.8);
    callback_handle(PHIRT_METHOD_RT, 0.8);
    stored_handle();
    return 0;
}
