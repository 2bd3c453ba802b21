/* Solves on the caller's own vectors. */
#include "host.h"

enum { M = 30 };

static scalar u[3 * NODES], v[NODES];

/* Whether w is the solution at t, on a host of the ring or of the rod. */
static int holds(const host *h, scalar t, int terms, const scalar *u, const scalar *v, void *w) {
    if (h->n == N) return is_solution(h->ctx, t, terms, u, v, host_entries(h, w));
    return rod_is_solution(h->ctx, t, terms, u, v, host_entries(h, w));
}

static void *writable_copy(host *h, const scalar *x) {
    void *copy = host_output(h);
    memcpy(host_entries(h, copy), x, h->n * sizeof *x);
    return copy;
}

static phirt_report check_solve(host *h, double t) {
    void *w = host_output(h);
    host_reset(h);
    OK(TWIN(solve_vectors)(h->solver, t, host_input(h, u), host_input(h, v), w));
    CHECK(holds(h, t, 1, u, v, w));
    const phirt_report report = report_of(h->solver);
    CHECK(report.error_bound <= RTOL * report.norm && report.time_reached == t);
    CHECK(report.products == h->calls[MATVEC] && report.solves == h->calls[SHIFTED]);
    CHECK(report.reductions == h->calls[DOTS] + h->calls[GRAM] + h->calls[SUM]);
    const scalar *entries = host_entries(h, w);
    const double size = h->n == N ? norm(entries) : rod_norm(h->ctx, entries);
    CHECK(fabs(report.norm - size) <= 1e-10 * size);
    return report;
}

static void several_times_and_terms(host *h, double t) {
    const double times[] = {0, t / 2, t};
    void *terms[] = {host_input(h, u), host_input(h, u + h->n)}, *start = host_input(h, v);
    void *w[] = {host_output(h), host_output(h), host_output(h)};
    OK(TWIN(solve_poly_vectors)(h->solver, 3, times, 2, terms, start, w));
    for (int i = 0; i < 3; i++) CHECK(holds(h, times[i], 2, u, v, w[i]));
    CHECK(report_of(h->solver).outputs == 3);

    /* The inputs are outputs too, and not in the order in which they are needed. */
    terms[1] = w[1] = writable_copy(h, u + h->n);
    start = w[0] = writable_copy(h, v);
    const double later[] = {t / 4, t / 2, t};
    OK(TWIN(solve_poly_vectors)(h->solver, 3, later, 2, terms, start, w));
    for (int i = 0; i < 3; i++) CHECK(holds(h, later[i], 2, u, v, w[i]));
}

static void in_place(host *h, double t) {
    void *w = writable_copy(h, v);
    OK(TWIN(solve_vectors)(h->solver, t, NULL, w, w));
    CHECK(holds(h, t, 0, NULL, v, w));
    w = writable_copy(h, u);
    OK(TWIN(solve_vectors)(h->solver, t, w, NULL, w));
    CHECK(holds(h, t, 1, u, NULL, w));
    w = writable_copy(h, v);
    OK(TWIN(solve_vectors)(h->solver, t, w, w, w));
    CHECK(holds(h, t, 1, v, v, w));
}

static void zeros(host *h, double t) {
    static scalar gapped[3 * NODES];
    memcpy(gapped, u, sizeof u);
    memset(gapped + h->n, 0, h->n * sizeof *u);
    void *terms[] = {host_input(h, u), NULL, host_input(h, u + 2 * h->n)};
    void *start = host_input(h, v), *w = host_output(h);
    OK(TWIN(solve_poly_vectors)(h->solver, 1, &t, 3, terms, start, &w));
    CHECK(holds(h, t, 3, gapped, v, w));
    w = host_output(h);
    OK(TWIN(solve_poly_vectors)(h->solver, 1, &t, 2, NULL, start, &w));
    CHECK(holds(h, t, 0, NULL, v, w));

    w = host_output(h);
    OK(TWIN(solve_vectors)(h->solver, t, NULL, NULL, w));
    for (int i = 0; i < h->n; i++) CHECK(host_entries(h, w)[i] == 0);
    w = host_output(h);
    OK(TWIN(solve_vectors)(h->solver, 0, terms[0], start, w));
    CHECK(is_filled(host_entries(h, w), h->n, 2));
}

static void other_times(host *h, double t) {
    check_solve(h, -t / 8);
#ifdef TEST_COMPLEX
    const double times[] = {t / 2, t};
    void *terms[] = {host_input(h, u), host_input(h, u + h->n)}, *start = host_input(h, v);
    void *w[] = {host_output(h), host_output(h)};
    OK(phirt_zsolve_ct_vectors(h->solver, t, 0.3 * t, terms[0], start, w[0]));
    CHECK(holds(h, t + 0.3 * t * I, 1, u, v, w[0]));
    OK(phirt_zsolve_poly_ct_vectors(h->solver, 1, -0.3, 2, times, 2, terms, start, w));
    for (int i = 0; i < 2; i++) CHECK(holds(h, (1 - 0.3 * I) * times[i], 2, u, v, w[i]));
#endif
}

static void on_the_ring(int members, int method, double drift, int64_t m) {
    ring a = make_ring(drift);
    host h = ring_host(&a, N);
    OK(phirt_set_method(host_solver(&h, members), method));
    OK(phirt_set_krylov_dim(h.solver, m));
    check_solve(&h, 4);
    const int created = h.created;
    CHECK(created <= m + 3);
    several_times_and_terms(&h, 4);
    in_place(&h, 4);
    zeros(&h, 4);
    other_times(&h, 4);
    CHECK(h.created == created && host_alive(&h) == created);
    host_close(&h);
}

static void on_the_rod(form form, double c, int members, int method) {
    static rod r;
    make_rod(&r, form, c);
    host h = rod_host(&r);
    OK(phirt_set_method(host_solver(&h, members), method));
    const phirt_report report = check_solve(&h, 1);
    CHECK((h.calls[SCALE] > 0) == (form == MASS && members & WITH_SCALE) || members & WITH_SHIFTED);
    CHECK(members & WITH_SHIFTED ? report.solves > 0 && report.solves <= 30 : report.solves == 0);
    const int created = h.created;
    CHECK(created <= M + 3);
    several_times_and_terms(&h, 1);
    in_place(&h, 1);
    if (members & WITH_SHIFTED) {
        OK(phirt_set_shift(h.solver, 0.125));
        check_solve(&h, 1);
        CHECK(r.gamma == 0.125);
    } else {
        other_times(&h, 1);
    }
    CHECK(h.created == created);
    host_close(&h);
}

/* No length is given, since short vectors have little use for gram. */
static void blocks_are_called(int members) {
    ring a = make_ring(0.8);
    host h = ring_host(&a, N);
    OK(phirt_set_krylov_dim(host_solver(&h, members), 16));
    check_solve(&h, 20);
    CHECK((h.calls[GRAM] > 0) == !!(members & WITH_GRAM));
    CHECK((h.calls[TRANSFORM] > 0) == !!(members & WITH_TRANSFORM));
    host_close(&h);
}

static void what_the_result_rests_on(int members) {
    ring a = make_ring(0.5);
    host h = ring_host(&a, N);
    host_solver(&h, members);
    phirt_report report = check_solve(&h, 4);
    CHECK(report.is_estimate == !(members & EXTRAS) && !report.is_proven);
    OK(phirt_set_growth_bound(h.solver, 1, 0));
    report = check_solve(&h, 4);
    CHECK(!report.is_estimate && report.is_proven);
    host_close(&h);
}

static int cancel_later(void *ctx, const phirt_progress *progress) {
    const host *h = ctx;
    CHECK(progress->products == h->calls[MATVEC]);
    return progress->cycles == 2;
}

static void check_early_stop(host *h, int status) {
    void *w = host_output(h);
    host_reset(h);
    EXPECT(status, "", TWIN(solve_vectors)(h->solver, 20, host_input(h, u), host_input(h, v), w));
    const double reached = report_of(h->solver).time_reached;
    CHECK(reached > 0 && reached < 20 && holds(h, reached, 1, u, v, w));
}

static void early_stops(int members) {
    ring a = make_ring(0.5);
    host h = ring_host(&a, N);
    OK(phirt_set_method(host_solver(&h, members), PHIRT_METHOD_RT));
    OK(phirt_set_krylov_dim(h.solver, 10));
    OK(phirt_set_monitor(h.solver, cancel_later, &h));
    check_early_stop(&h, PHIRT_CANCELLED);
    OK(phirt_set_monitor(h.solver, NULL, NULL));
    OK(phirt_set_max_products(h.solver, 40));
    check_early_stop(&h, PHIRT_WORK_LIMIT);
    CHECK(h.calls[MATVEC] <= 40);
    host_close(&h);
}

static void the_vectors_follow_m(void) {
    ring a = make_ring(0.5);
    host h = ring_host(&a, N);
    host_solver(&h, EXTRAS);
    OK(phirt_set_threads(h.solver, 2));
    OK(phirt_set_factor_memory(h.solver, 1 << 20));
    const int dimensions[] = {12, 20, 6, 100};
    for (int i = 0; i < 4; i++) {
        OK(phirt_set_krylov_dim(h.solver, dimensions[i]));
        check_solve(&h, 1);
        CHECK(host_alive(&h) <= dimensions[i] + 3);
    }
    CHECK(host_alive(&h) < 100); /* The length is below m. */
    host_close(&h);
}

/* Without a length, only the basis itself can show that the space is used up. */
static void a_space_smaller_than_the_basis(int members) {
    ring a = make_ring(0.5);
    for (int n = 1; n <= 3; n++) {
        host h = ring_host(&a, n);
        scalar repeated[N], w[N];
        void *out = host_output(&h);
        OK(TWIN(solve_vectors)(host_solver(&h, members), 1, NULL, host_input(&h, v), out));
        for (int i = 0; i < N; i++) repeated[i] = v[i % n], w[i] = host_entries(&h, out)[i % n];
        CHECK(is_solution(&a, 1, 0, NULL, repeated, w));
        host_close(&h);
    }
}

int main(void) {
    fill(u, 3 * NODES, 1);
    fill(v, NODES, 2);
    for (int extras = 0; extras <= EXTRAS; extras++) {
        on_the_ring(extras, PHIRT_METHOD_AUTO, 0, 12);
        on_the_ring(extras, PHIRT_METHOD_AUTO, 0.8, extras ? M : 12);
        on_the_ring(extras, PHIRT_METHOD_RT, 0.8, 12);
        on_the_rod(MASS, 1e4, extras | WITH_MASS | WITH_SHIFTED,
                   extras ? PHIRT_METHOD_AUTO : PHIRT_METHOD_SHIFT_INVERT);
        what_the_result_rests_on(extras);
        early_stops(extras);
        a_space_smaller_than_the_basis(extras);
    }
    on_the_rod(WEIGHTED, 2, EXTRAS | WITH_SCALE, PHIRT_METHOD_AUTO);
    on_the_rod(PLAIN, 1e4, WITH_SHIFTED, PHIRT_METHOD_SHIFT_INVERT);
    on_the_rod(MASS, 0.5, WITH_MASS, PHIRT_METHOD_AUTO);
    on_the_rod(MASS, 0.5, EXTRAS | WITH_MASS | WITH_SCALE, PHIRT_METHOD_AUTO);
    for (int blocks = WITH_GRAM; blocks <= BLOCKS; blocks += WITH_GRAM) {
        blocks_are_called(blocks);
        on_the_ring(blocks, PHIRT_METHOD_AUTO, 0.8, 12);
    }
    on_the_ring(BLOCKS, PHIRT_METHOD_RT, 0.8, 12);
    on_the_ring(EXTRAS | BLOCKS, PHIRT_METHOD_AUTO, 0, 12);
    on_the_rod(WEIGHTED, 2, BLOCKS, PHIRT_METHOD_AUTO);
    on_the_rod(MASS, 0.5, WITH_MASS | BLOCKS, PHIRT_METHOD_AUTO);
    on_the_rod(PLAIN, 1e4, WITH_SHIFTED | BLOCKS, PHIRT_METHOD_SHIFT_INVERT);
    early_stops(BLOCKS);
    a_space_smaller_than_the_basis(BLOCKS);
    the_vectors_follow_m();
    return 0;
}
