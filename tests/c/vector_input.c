/* Structs of operations of every size, and calls that a handle on vectors refuses. */
#include "host.h"

#include <stdlib.h>

static ring a;
static scalar v[N];

static void check_solves(host *h) {
    void *w = host_output(h);
    OK(TWIN(solve_vectors)(h->solver, 1, NULL, host_input(h, v), w));
    CHECK(is_solution(&a, 1, 0, NULL, v, host_entries(h, w)));
}

static void check_refused(const char *words, const vector_ops *ops, host *h) {
    phirt_solver *solver = (phirt_solver *)h;
    REFUSED(words, TWIN(create_vectors)(ops, h, &solver));
    CHECK(solver == NULL && h->all_calls == 0 && h->calls[RELEASE] == 0);
}

/* A copy with exactly `size` bytes, so that valgrind sees a read beyond them. */
static vector_ops *resized(vector_ops ops, size_t size) {
    ops.size = size;
    void *copy = calloc(size, 1);
    CHECK(copy != NULL);
    return memcpy(copy, &ops, size < sizeof ops ? size : sizeof ops);
}

static void sizes(void) {
    const size_t required = offsetof(vector_ops, length), larger = sizeof(vector_ops) + 24;
    host h = ring_host(&a, N);
    vector_ops full = host_ops(&h, EXTRAS), *ops;
    for (size_t size = sizeof(size_t); size < required; size++) {
        check_refused("size", ops = resized(full, size), &h);
        free(ops);
    }
    for (size_t at = sizeof full; at < larger; at++) {
        ops = resized(full, larger);
        ((char *)ops)[at] = 1;
        check_refused("ops", ops, &h);
        free(ops);
    }
    full.size = 0;
    check_refused("size", &full, &h);

    OK(TWIN(create_vectors)(ops = resized(full, larger), &h, &h.solver));
    free(ops);
    check_solves(&h);
    CHECK(h.calls[SUM] > 0);
    host_close(&h);

    /* What lies beyond the size is absent, whether or not there is memory there. */
    for (int is_exact = 0; is_exact <= 1; is_exact++) {
        h = ring_host(&a, N);
        ops = resized(full, is_exact ? required : sizeof full);
        ops->size = required;
        OK(TWIN(create_vectors)(ops, &h, &h.solver));
        free(ops);
        check_solves(&h);
        CHECK(h.calls[SUM] == 0 && h.calls[RANDOM] == 0 && report_of(h.solver).is_estimate);
        host_close(&h);
    }
}

static void members(void) {
    host h = ring_host(&a, N);
    const vector_ops full = host_ops(&h, EXTRAS);
    vector_ops ops;
#define REFUSED_WITH(member, value) (ops = full, ops.member = value, check_refused(#member, &ops, &h))
    REFUSED_WITH(create, NULL);
    REFUSED_WITH(destroy, NULL);
    REFUSED_WITH(dots, NULL);
    REFUSED_WITH(combine, NULL);
    REFUSED_WITH(matvec, NULL);
    REFUSED_WITH(length, -1);
    REFUSED_WITH(flags, 2);
    check_refused("ops", NULL, &h);
    REFUSED("solver", TWIN(create_vectors)(&full, &h, NULL));
    CHECK(h.calls[RELEASE] == 0);

    host_solver(&h, EXTRAS);
    host_close(&h);
    CHECK(h.created == 0);
}

static void arguments(int members) {
    host h = ring_host(&a, N);
    phirt_solver *solver = host_solver(&h, members);
    void *start = host_input(&h, v), *w[] = {host_output(&h), host_output(&h), NULL};
    void *twice[] = {w[0], w[0]};
    const double times[] = {1, 2}, falling[] = {2, 1};
    REFUSED("solver", TWIN(solve_vectors)(NULL, 1, NULL, start, w[0]));
    REFUSED("w", TWIN(solve_vectors)(solver, 1, NULL, start, NULL));
    REFUSED("w", TWIN(solve_poly_vectors)(solver, 2, times, 0, NULL, start, NULL));
    REFUSED("w", TWIN(solve_poly_vectors)(solver, 2, times, 0, NULL, start, w + 1));
    REFUSED("w", TWIN(solve_poly_vectors)(solver, 2, times, 0, NULL, start, twice));
    REFUSED("times", TWIN(solve_poly_vectors)(solver, 2, NULL, 0, NULL, start, w));
    REFUSED("times", TWIN(solve_poly_vectors)(solver, 2, falling, 0, NULL, start, w));
    REFUSED("n_times", TWIN(solve_poly_vectors)(solver, -1, times, 0, NULL, start, w));
    REFUSED("terms", TWIN(solve_poly_vectors)(solver, 2, times, -1, NULL, start, w));
    NOT_FINITE("", TWIN(solve_vectors)(solver, NAN, NULL, start, w[0]));
    NOT_FINITE("v", TWIN(solve_vectors)(solver, 1, NULL, host_output(&h), w[0]));
    NOT_FINITE("u", TWIN(solve_vectors)(solver, 1, host_output(&h), start, w[0]));
    REFUSED("solver", OTHER_TWIN(solve_vectors)(solver, 1, NULL, start, w[0]));
    REFUSED("solver", OTHER_TWIN(solve_poly_vectors)(solver, 2, times, 0, NULL, start, w));
#ifndef TEST_COMPLEX
    REFUSED("real", phirt_zsolve_ct_vectors(solver, 0, 1, NULL, start, w[0]));
    REFUSED("real", phirt_zsolve_poly_ct_vectors(solver, 0, 1, 2, times, 0, NULL, start, w));
#endif
    OK(phirt_set_method(solver, PHIRT_METHOD_SHIFT_INVERT));
    REFUSED("solve", TWIN(solve_vectors)(solver, 1, NULL, start, w[0]));
    OK(phirt_set_method(solver, PHIRT_METHOD_AUTO));
    check_solves(&h);
    host_close(&h);
}

static void count_release(void *ctx) { ++*(int *)ctx; }

static void array_calls_on_vectors(void) {
    host h = ring_host(&a, N);
    phirt_solver *solver = host_solver(&h, 0);
    const double t = 1;
    double weights[N];
    int32_t places[N + 1];
    for (int i = 0; i <= N; i++) places[i] = i, weights[i % N] = 1;
    scalar w[N];
    int releases = 0;
    REFUSED("vectors", TWIN(solve)(solver, t, NULL, v, w));
    REFUSED("vectors", TWIN(solve_poly)(solver, 1, &t, 0, NULL, v, w));
#ifdef TEST_COMPLEX
    REFUSED("vectors", phirt_zsolve_ct(solver, 0, t, NULL, v, w));
    REFUSED("vectors", phirt_zsolve_poly_ct(solver, 0, 1, 1, &t, 0, NULL, v, w));
#endif
    REFUSED("vectors", phirt_set_weights(solver, weights));
    REFUSED("vectors", phirt_set_weights(solver, NULL));
    REFUSED("vectors", TWIN(set_mass)(solver, ring_apply, &a));
    REFUSED("vectors", TWIN(set_mass)(solver, NULL, NULL));
    REFUSED("vectors", TWIN(set_mass_csr)(solver, places, places, v, 0));
    REFUSED("vectors", TWIN(set_shifted_solve)(solver, rod_shifted, NULL));
    REFUSED("vectors", TWIN(set_values)(solver, v));
    const phirt_sum sum = host_ops(&(host){0}, EXTRAS).sum;
    REFUSED("vectors", phirt_set_reduction(solver, sum, &releases, count_release));
    CHECK(releases == 1 && h.all_calls == 0);
    check_solves(&h);
    host_close(&h);
}

static void vector_calls_on_arrays(void) {
    phirt_solver *solver = ring_solver(&a, PHIRT_METHOD_AUTO, 30);
    void *w = (void *)(uintptr_t)1;
    const double t = 1;
    REFUSED("arrays", TWIN(solve_vectors)(solver, t, NULL, w, w));
    REFUSED("arrays", TWIN(solve_poly_vectors)(solver, 1, &t, 0, NULL, w, &w));
#ifdef TEST_COMPLEX
    REFUSED("arrays", phirt_zsolve_ct_vectors(solver, 0, t, NULL, w, w));
    REFUSED("arrays", phirt_zsolve_poly_ct_vectors(solver, 0, 1, 1, &t, 0, NULL, w, &w));
#endif
    check_usable(solver, &a);
    phirt_free(solver);
}

int main(void) {
    a = make_ring(0.5);
    fill(v, N, 2);
    sizes();
    members();
    arguments(0);
    arguments(EXTRAS);
    array_calls_on_vectors();
    vector_calls_on_arrays();
    return 0;
}
