/* Bad input gets a status and a message that names it, and spoils neither inputs nor handle. */
#include "ring.h"

static scalar u[2 * N], v[N], w[3 * N];
static const double times[] = {1, 2};

static void creation(ring *a, phirt_solver *stale) {
    phirt_solver *solver = stale;
    REFUSED("n", TWIN(create)(-1, ring_apply, a, &solver));
    CHECK(solver == NULL);
    REFUSED("matvec", TWIN(create)(N, NULL, a, &solver));
    REFUSED("solver", TWIN(create)(N, ring_apply, a, NULL));
    for (int shift = 0; shift < 12; shift++) {
        solver = stale;
        EXPECT(PHIRT_ERROR_MEMORY, "memory",
               TWIN(create)(INT64_MAX >> shift, ring_apply, a, &solver));
        CHECK(solver == NULL);
    }
}

static void one_call(ring *a) {
    REFUSED("n", TWIN(phiv)(INT64_MIN, 1, u, v, w, RTOL, ring_apply, a));
    REFUSED("w", TWIN(phiv)(N, 1, u, v, NULL, RTOL, ring_apply, a));
    REFUSED("matvec", TWIN(phiv)(N, 1, u, v, w, RTOL, NULL, a));
    REFUSED("rtol", TWIN(phiv)(N, 1, u, v, w, -1, ring_apply, a));
    REFUSED("rtol", TWIN(phiv)(N, 1, u, v, w, NAN, ring_apply, a));
    NOT_FINITE("t", TWIN(phiv)(N, NAN, u, v, w, RTOL, ring_apply, a));
    EXPECT(PHIRT_ERROR_MEMORY, "memory", TWIN(phiv)(INT64_MAX, 1, u, v, w, RTOL, ring_apply, a));
}

static void no_handle(void) {
    phirt_report report = {.size = sizeof report};
    REFUSED("solver", TWIN(solve)(NULL, 1, u, v, w));
    REFUSED("solver", TWIN(solve_poly)(NULL, 2, times, 2, u, v, w));
    REFUSED("solver", TWIN(set_values)(NULL, u));
    REFUSED("solver", phirt_zsolve_ct(NULL, 0, 1, NULL, NULL, NULL));
    REFUSED("solver", phirt_set_tolerances(NULL, RTOL, 0));
    REFUSED("solver", phirt_set_method(NULL, PHIRT_METHOD_RT));
    REFUSED("solver", phirt_set_krylov_dim(NULL, 5));
    REFUSED("solver", phirt_set_threads(NULL, 1));
    REFUSED("solver", phirt_set_max_products(NULL, 5));
    REFUSED("solver", phirt_set_monitor(NULL, NULL, NULL));
    REFUSED("solver", phirt_get_report(NULL, &report));
    phirt_free(NULL);
}

static void options(phirt_solver *solver) {
    REFUSED("rtol", phirt_set_tolerances(solver, -1e-3, 1));
    REFUSED("atol", phirt_set_tolerances(solver, 0.5, -1));
    REFUSED("method", phirt_set_method(solver, 3));
    for (int bad = -1; bad <= 0; bad++) {
        REFUSED("m", phirt_set_krylov_dim(solver, bad));
        REFUSED("threads", phirt_set_threads(solver, bad));
        REFUSED("limit", phirt_set_max_products(solver, bad));
    }
    phirt_report report = {.size = sizeof report - 1};
    REFUSED("report->size", phirt_get_report(solver, &report));
    REFUSED("report", phirt_get_report(solver, NULL));
}

static void arrays(phirt_solver *solver) {
    REFUSED("w", TWIN(solve)(solver, 1, u, v, NULL));
    CHECK(report_of(solver).products == 0 && report_of(solver).outputs == 0);
    REFUSED("times", TWIN(solve_poly)(solver, 2, NULL, 2, u, v, w));
    REFUSED("n_times", TWIN(solve_poly)(solver, -1, times, 2, u, v, w));
    REFUSED("terms", TWIN(solve_poly)(solver, 2, times, -1, u, v, w));
    REFUSED("too large", TWIN(solve_poly)(solver, INT64_MAX, times, 2, u, v, w));
    REFUSED("too large", TWIN(solve_poly)(solver, 2, times, INT64_MAX / N, u, v, w));
    REFUSED("aligned", TWIN(solve)(solver, 1, u, (const scalar *)((uintptr_t)u + 1), w));
    REFUSED("times", TWIN(solve_poly)(solver, 2, (double[]){2, 1}, 2, u, v, w));
    REFUSED("times", TWIN(solve_poly)(solver, 2, (double[]){-1, 2}, 2, u, v, w));

    fill(w, 3 * N, 3);
    REFUSED("v overlaps w", TWIN(solve)(solver, 1, u, w + N - 1, w));
    REFUSED("u overlaps w", TWIN(solve)(solver, 1, w, v, w + N - 1));
    REFUSED("v overlaps w", TWIN(solve_poly)(solver, 2, times, 2, u, w + N + 1, w));
    REFUSED("u overlaps w", TWIN(solve_poly)(solver, 1, times, 2, w, v, w + N + 1));
    REFUSED("times overlaps w", TWIN(solve_poly)(solver, 1, (double *)w, 2, u, v, w));
    CHECK(is_filled(w, 3 * N, 3));
    OK(TWIN(solve)(solver, 1, w, w + 2 * N, w + N));

    REFUSED("complex", OTHER_TWIN(solve)(solver, 1, NULL, NULL, (void *)w));
    CHECK(report_of(solver).products == 0);
    REFUSED("stored", TWIN(set_values)(solver, u));
}

static void not_finite(phirt_solver *solver, double bad) {
    REFUSED("rtol", phirt_set_tolerances(solver, bad, 0));
    REFUSED("atol", phirt_set_tolerances(solver, 0.5, bad));
    NOT_FINITE("t", TWIN(solve)(solver, bad, u, v, w));
    NOT_FINITE("times", TWIN(solve_poly)(solver, 2, (double[]){1, bad}, 2, u, v, w));
#ifdef TEST_COMPLEX
    NOT_FINITE("t", phirt_zsolve_ct(solver, 1, bad, u, v, w));
    NOT_FINITE("direction", phirt_zsolve_poly_ct(solver, bad, 0, 2, times, 2, u, v, w));
#endif
    /* The very last number: the imaginary part, if there is one. */
    scalar spoilt[2 * N];
    fill(spoilt, 2 * N, 4);
    memcpy((char *)spoilt + sizeof spoilt - sizeof bad, &bad, sizeof bad);
    for (int t = 0; t < 2; t++) {
        NOT_FINITE("u", TWIN(solve)(solver, t, spoilt + N, v, w));
        NOT_FINITE("v", TWIN(solve)(solver, t, u, spoilt + N, w));
    }
    NOT_FINITE("u", TWIN(solve_poly)(solver, 2, times, 2, spoilt, v, w));
}

static void hopeless(phirt_solver *solver, const ring *a) {
    EXPECT(PHIRT_ERROR_OVERFLOW, "", TWIN(solve)(solver, -400, u, v, w));
    OK(phirt_set_tolerances(solver, 1e-20, 0));
    EXPECT(PHIRT_ROUNDING_FLOOR, "", TWIN(solve)(solver, 1, u, v, w));
    CHECK(is_solution(a, 1, 1, u, v, w));
    OK(phirt_set_tolerances(solver, RTOL, 0));
}

static void every_status_has_its_own_words(void) {
    for (int status = PHIRT_ERROR_INTERNAL; status <= PHIRT_INACCURATE; status++) {
        for (int other = status + 1; other <= PHIRT_INACCURATE + 1; other++) {
            CHECK(strcmp(phirt_strerror(status), phirt_strerror(other)) != 0);
        }
    }
    CHECK(strcmp(phirt_strerror(-1000), "unknown status") == 0);
}

int main(void) {
    ring a = make_ring(0.3);
    fill(u, 2 * N, 1);
    fill(v, N, 2);
    one_call(&a);
    no_handle();
    every_status_has_its_own_words();
    for (int method = PHIRT_METHOD_AUTO; method <= PHIRT_METHOD_RT; method++) {
        phirt_solver *solver = ring_solver(&a, method, 20);
        creation(&a, solver);
        options(solver);
        check_usable(solver, &a);
        arrays(solver);
        not_finite(solver, NAN);
        not_finite(solver, INFINITY);
        check_usable(solver, &a);
        hopeless(solver, &a);
        check_usable(solver, &a);
        phirt_free(solver);
    }
    CHECK(is_filled(u, 2 * N, 1) && is_filled(v, N, 2));
    return 0;
}
