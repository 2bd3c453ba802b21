/* Every way to ask for a solution gives the exact one, within the tolerance. */
#include "ring.h"

enum { TERMS = 8, TIMES = 4 };

static scalar u[N * TERMS], v[N], w[N * TERMS];

static void one_call(ring *a) {
    const double times[] = {3, 0, -0.5};
    for (int i = 0; i < 12; i++) {
        const scalar *forcing = i & 1 ? u : NULL, *start = i & 2 ? v : NULL;
        fill(w, N, 3);
        OK(TWIN(phiv)(N, times[i / 4], forcing, start, w, RTOL, ring_apply, a));
        CHECK(is_solution(a, times[i / 4], 1, forcing, start, w));
    }
    memcpy(w, v, sizeof v);
    OK(TWIN(phiv)(N, 3, u, w, w, RTOL, ring_apply, a));
    CHECK(is_solution(a, 3, 1, u, v, w));
}

static void tolerances_and_report(phirt_solver *solver, ring *a) {
    const double tolerances[][2] = {{1e-3, 0}, {0, 1e-5}, {1e-11, 0}, {RTOL, 0}};
    int64_t products[4];
    for (int i = 0; i < 4; i++) {
        OK(phirt_set_tolerances(solver, tolerances[i][0], tolerances[i][1]));
        a->products = 0;
        OK(TWIN(solve)(solver, 9, u, v, w));
        phirt_report report = report_of(solver);
        CHECK(ring_error(a, 9, 1, u, v, w) <= report.error_bound);
        CHECK(report.error_bound <= fmax(tolerances[i][0] * norm(w), tolerances[i][1]));
        CHECK(report.products == a->products && report.cycles >= 1 && report.reductions >= 1);
        CHECK(report.time_reached == 9 && report.outputs == 1 && report.is_estimate == 0);
        CHECK(fabs(report.norm - norm(w)) <= 1e-12 * norm(w));
        products[i] = report.products;
    }
    CHECK(products[0] < products[2]);

    OK(TWIN(solve)(solver, -1, u, v, w));
    CHECK(report_of(solver).is_estimate == 1 && report_of(solver).time_reached == -1);
}

static void a_larger_report_keeps_its_tail(const phirt_solver *solver) {
    struct {
        phirt_report report;
        double later;
    } larger = {{.size = sizeof larger}, 7};
    OK(phirt_get_report(solver, &larger.report));
    CHECK(larger.report.size == sizeof(phirt_report) && larger.later == 7);
}

static void in_place(phirt_solver *solver, const ring *a) {
    for (int i = 1; i < 4; i++) {
        memcpy(w, v, sizeof v);
        OK(TWIN(solve)(solver, 9, i & 1 ? w : u, i & 2 ? w : u, w));
        CHECK(is_solution(a, 9, 1, i & 1 ? v : u, i & 2 ? v : u, w));
    }
}

static void check_columns(const ring *a, scalar direction, const double *times, int terms,
                          const scalar *forcing, const scalar *columns) {
    for (int i = 0; i < TIMES; i++) {
        CHECK(is_solution(a, direction * times[i], terms, forcing, v, columns + i * N));
    }
}

static void polynomial_forcing(phirt_solver *solver, const ring *a) {
    const double times[TIMES] = {0, 0.25, 2, 6}, backwards[TIMES] = {-0.1, -0.2, -0.2, -0.7};
    for (int terms = 0; terms <= TERMS; terms += 1 + terms / 2) {
        OK(TWIN(solve_poly)(solver, TIMES, times, terms, u, v, w));
        check_columns(a, 1, times, terms, u, w);
        CHECK(report_of(solver).outputs == TIMES);
    }
    OK(TWIN(solve_poly)(solver, TIMES, backwards, 3, u, v, w));
    check_columns(a, 1, backwards, 3, u, w);
    OK(TWIN(solve_poly)(solver, TIMES, times, 3, NULL, v, w));
    check_columns(a, 1, times, 3, NULL, w);

    /* w starts at the second of u's three columns, and v is its last column. */
    memcpy(w, u, 3 * sizeof v);
    memcpy(w + TIMES * N, v, sizeof v);
    OK(TWIN(solve_poly)(solver, TIMES, times, 3, w, w + TIMES * N, w + N));
    check_columns(a, 1, times, 3, u, w + N);
    CHECK(memcmp(w, u, sizeof v) == 0);

#ifdef TEST_COMPLEX
    OK(phirt_zsolve_poly_ct(solver, 0.5, -0.25, TIMES, times, 3, u, v, w));
    check_columns(a, 0.5 - 0.25 * I, times, 3, u, w);
    CHECK(report_of(solver).time_reached == times[TIMES - 1]);
    for (int i = 0; i < 3; i++) {
        OK(phirt_zsolve_ct(solver, i / 2, -2.0 * i, u, v, w));
        CHECK(is_solution(a, i / 2 - 2.0 * i * I, 1, u, v, w));
        CHECK(report_of(solver).time_reached == 1);
    }
#endif
}

static void outputs_inside_a_cycle_are_free(ring *a) {
    const double times[TIMES] = {0.7, 0.8, 0.9, 1};
    phirt_solver *solver = ring_solver(a, PHIRT_METHOD_AUTO, 30);
    OK(phirt_set_tolerances(solver, 0, 1e-8));
    OK(TWIN(solve)(solver, 1, u, v, w));
    int64_t products = report_of(solver).products;
    OK(TWIN(solve_poly)(solver, TIMES, times, 1, u, v, w));
    CHECK(report_of(solver).products == products);
    phirt_free(solver);
}

static void no_unknowns(ring *a) {
    phirt_solver *solver;
    OK(TWIN(phiv)(0, 1, NULL, NULL, NULL, RTOL, ring_apply, a));
    OK(TWIN(create)(0, ring_apply, a, &solver));
    OK(TWIN(solve)(solver, 1, NULL, NULL, NULL));
    OK(TWIN(solve)(solver, 1, w, w, w));
    phirt_free(solver);
}

int main(void) {
    fill(u, N * TERMS, 1);
    fill(v, N, 2);
    for (int drifts = 0; drifts < 2; drifts++) {
        ring a = make_ring(0.4 * drifts);
        one_call(&a);
        outputs_inside_a_cycle_are_free(&a);
        no_unknowns(&a);
        for (int method = PHIRT_METHOD_AUTO; method <= PHIRT_METHOD_RT; method++) {
            phirt_solver *solver = ring_solver(&a, method, 12);
            tolerances_and_report(solver, &a);
            a_larger_report_keeps_its_tail(solver);
            in_place(solver, &a);
            polynomial_forcing(solver, &a);
            phirt_free(solver);
        }
    }
    CHECK(is_filled(u, N * TERMS, 1) && is_filled(v, N, 2));
    CHECK(*phirt_last_message() == '\0');
    return 0;
}
