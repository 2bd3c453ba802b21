/* Bad input to a run, and callbacks that fail. Each leaves w as it was, and the handle usable. */
#include "driven.h"

static driven p;
static scalar w[NODES];
static const double end = 0.1;

static void check_runs(void) {
    OK(driven_run(&p, 1, &end, w));
    CHECK(p.observations.calls == 1);
}

static void check_fails(int status, const char *words, int64_t n_times, const double *times) {
    EXPECT(status, words, driven_run(&p, n_times, times, w));
    CHECK(memcmp(w, p.v, sizeof w) == 0);
}

static void bad_times(void) {
    check_fails(PHIRT_ERROR_ARGUMENT, "n_times", -1, &end);
    check_fails(PHIRT_ERROR_ARGUMENT, "times", 0, NULL);
    check_fails(PHIRT_ERROR_ARGUMENT, "times", 1, NULL);
    check_fails(PHIRT_ERROR_ARGUMENT, "order", 2, (double[]){0.2, 0.1});
    check_fails(PHIRT_ERROR_ARGUMENT, "order", 2, (double[]){0.1, -0.1});
    check_fails(PHIRT_ERROR_NOT_FINITE, "times", 2, (double[]){0.1, NAN});
    p.start = INFINITY;
    check_fails(PHIRT_ERROR_NOT_FINITE, "start", 1, &end);
    p.start = 0;
#ifdef TEST_COMPLEX
    p.direction = NAN;
    check_fails(PHIRT_ERROR_NOT_FINITE, "direction", 1, &end);
    p.direction = 1;
#endif
    REFUSED("step", phirt_set_max_step(p.solver, -1));
    REFUSED("step", phirt_set_max_step(p.solver, NAN));
}

static void bad_values(void) {
    const scalar first = p.v[0];
    p.v[0] = NAN;
    check_fails(PHIRT_ERROR_NOT_FINITE, "w", 1, &end);
    p.v[0] = first;
    p.nan_after = end / 2;
    check_fails(PHIRT_ERROR_NOT_FINITE, "", 1, &end);
    p.nan_after = INFINITY;
}

static void failures_of(counter *callback) {
    check_runs();
    CHECK(callback->calls > 0);
    for (callback->fail_at = callback->calls; callback->fail_at > 0; callback->fail_at /= 4) {
        check_fails(PHIRT_ERROR_CALLBACK, "9", 1, &end);
        CHECK(callback->calls == callback->fail_at);
    }
}

static int solve_plainly(void) {
    if (p.carrier != HOSTED) return TWIN(solve)(p.solver, end, NULL, p.v, w);
    void *own = host_output(&p.host);
    const int status = TWIN(solve_vectors)(p.solver, end, NULL, host_input(&p.host, p.v), own);
    memcpy(w, host_entries(&p.host, own), sizeof w);
    return status;
}

static void plain_solves_need_a_plain_handle(void) {
    REFUSED("evolve", solve_plainly());
    OK(phirt_set_average(p.solver, NULL, NULL));
    if (p.carrier == HOSTED) OK(TWIN(set_source_vectors)(p.solver, NULL, NULL));
    else OK(TWIN(set_source)(p.solver, NULL, NULL));
    if (p.carrier == STORED && (p.parts & VARIED)) {
        REFUSED("evolve", solve_plainly());
        return;
    }
    p.mean = 1;
    OK(solve_plainly());
    CHECK(rod_is_solution(&p.rod, end, 0, NULL, p.v, w));
    CHECK(report_of(p.solver).accepted_steps == 0 && report_of(p.solver).rejected_steps == 0);
}

static int add(phirt_solver *solver, const tridiagonal *b, int index_base) {
    return TWIN(add_term_csr)(solver, b->start, b->column, b->value, index_base, driven_coefficient,
                              &p);
}

static void bad_terms(phirt_solver *solver) {
    tridiagonal b = p.rod.a;
    REFUSED("solver", add(NULL, &b, 0));
    REFUSED("solver", OTHER_TWIN(add_term_csr)(solver, b.start, b.column, NULL, 0, NULL, NULL));
    REFUSED("coefficient", TWIN(add_term_csr)(solver, b.start, b.column, b.value, 0, NULL, NULL));
    REFUSED("row_start", TWIN(add_term_csr)(solver, NULL, b.column, b.value, 0, driven_coefficient, &p));
    REFUSED("column", TWIN(add_term_csr)(solver, b.start, NULL, b.value, 0, driven_coefficient, &p));
    REFUSED("value", TWIN(add_term_csr)(solver, b.start, b.column, NULL, 0, driven_coefficient, &p));
    REFUSED("index_base", add(solver, &b, 2));
    b.value[4] = NAN;
    NOT_FINITE("", add(solver, &b, 0));

    /* The rod's rows reach beyond a matrix of a lower order. */
    phirt_solver *small;
    OK(TWIN(create_csr)(1, (int32_t[]){0, 1}, (int32_t[]){0}, p.v, 0, &small));
    REFUSED("order", add(small, &p.rod.a, 0));
    OK(TWIN(solve)(small, end, NULL, p.v, w));
    phirt_free(small);
}

static void wrong_handles_and_nulls(void) {
    REFUSED("solver", phirt_set_average(NULL, driven_average, &p));
    REFUSED("solver", phirt_set_max_step(NULL, 1));
    REFUSED("solver", TWIN(set_source)(NULL, driven_source, &p));
    REFUSED("solver", TWIN(set_source_vectors)(NULL, NULL, NULL));
    REFUSED("solver", TWIN(evolve)(NULL, 0, 1, &end, w, NULL, NULL));
    REFUSED("solver", TWIN(evolve_vectors)(NULL, 0, 1, &end, w, NULL, NULL));

    make_driven(&p, PLAIN, VARIED | FED);
    phirt_solver *solver = driven_open(&p, STORED);
    bad_terms(solver);
    REFUSED("terms", phirt_set_average(solver, driven_average, &p));
    REFUSED("solver", OTHER_TWIN(set_source)(solver, NULL, NULL));
    REFUSED("solver", OTHER_TWIN(evolve)(solver, 0, 1, &end, (void *)w, NULL, NULL));
    REFUSED("arrays", TWIN(set_source_vectors)(solver, NULL, NULL));
    REFUSED("arrays", TWIN(evolve_vectors)(solver, 0, 1, &end, w, NULL, NULL));
    REFUSED("w", TWIN(evolve)(solver, 0, 1, &end, NULL, NULL, NULL));
    REFUSED("overlaps", TWIN(evolve)(solver, 0, 1, (double *)w, w, NULL, NULL));
    check_runs();
    driven_close(&p);

    REFUSED("average", add(driven_open(&p, CALLBACKS), &p.rod.a, 0));
    check_runs();
    driven_close(&p);

    solver = driven_open(&p, HOSTED);
    REFUSED("vectors", add(solver, &p.rod.a, 0));
    REFUSED("vectors", TWIN(set_source)(solver, driven_source, &p));
    REFUSED("vectors", TWIN(evolve)(solver, 0, 1, &end, w, NULL, NULL));
    REFUSED("solver", OTHER_TWIN(set_source_vectors)(solver, NULL, NULL));
    REFUSED("solver", OTHER_TWIN(evolve_vectors)(solver, 0, 1, &end, w, NULL, NULL));
    REFUSED("w", TWIN(evolve_vectors)(solver, 0, 1, &end, NULL, NULL, NULL));
    check_runs();
    driven_close(&p);
}

static int meddle(void *ctx, int64_t n, int64_t index, double time, const scalar *x) {
    REFUSED("busy", TWIN(set_source)(p.solver, NULL, NULL));
    if (index == 0) phirt_free(p.solver);
    return driven_observer(ctx, n, index, time, x);
}

static void an_observer_frees_the_handle(void) {
    const double times[] = {end / 2, end};
    make_driven(&p, PLAIN, VARIED | FED);
    driven_begin(&p, times, w);
    OK(TWIN(evolve)(driven_open(&p, STORED), 0, 2, times, w, meddle, &p));
    CHECK(p.observations.calls == 2);
}

int main(void) {
    for (carrier carrier = CALLBACKS; carrier < CARRIERS; carrier++) {
        for (int parts = VARIED; parts <= FED; parts++) {
            make_driven(&p, PLAIN, parts);
            driven_open(&p, carrier);
            bad_times();
            bad_values();
            failures_of(parts == FED ? &p.sources : carrier == STORED ? &p.coefficients : &p.averages);
            check_runs();
            plain_solves_need_a_plain_handle();
            driven_close(&p);
        }
    }
    wrong_handles_and_nulls();
    an_observer_frees_the_handle();
    return 0;
}
