/* Shift-and-invert with the caller's solve. */
#include "rod.h"

/* Products alone would take hundreds of steps. */
static const double STIFF = 1e4;

static rod r;
static scalar v[NODES], w[NODES];

static phirt_solver *shifted_solver(form form, double c, int stored, int method) {
    make_rod(&r, form, c);
    phirt_solver *solver = rod_solver(&r, stored, method);
    OK(TWIN(set_shifted_solve)(solver, rod_shifted, &r));
    return solver;
}

static void solves(form form, int stored, int method) {
    phirt_solver *solver = shifted_solver(form, STIFF, stored, method);
    const phirt_report report = rod_check(solver, &r, 1);
    CHECK(report.solves == r.solves.calls && report.factorisations == 0);
    CHECK(report.solves > 0 && report.solves <= 30 && r.gamma_changes == 1);
    if (method == PHIRT_METHOD_SHIFT_INVERT) rod_check_requests(solver, &r, 1);
    phirt_free(solver);
}

static void gamma_changes_rarely(void) {
    phirt_solver *solver = shifted_solver(MASS, STIFF, 0, PHIRT_METHOD_SHIFT_INVERT);
    rod_check(solver, &r, 1);
    CHECK(r.gamma > 0.05 && r.gamma < 0.15);
    rod_check(solver, &r, 2);
    rod_check(solver, &r, 0.5);
    CHECK(r.gamma_changes == 1);
    rod_check(solver, &r, 0.01);
    CHECK(r.gamma_changes == 2 && r.gamma < 0.01);

    OK(phirt_set_shift(solver, 0.125));
    REFUSED("gamma", phirt_set_shift(solver, NAN));
    REFUSED("gamma", phirt_set_shift(solver, INFINITY));
    REFUSED("sign", TWIN(solve)(solver, -1, NULL, v, w));
    rod_check(solver, &r, 1);
    CHECK(r.gamma == 0.125);
    OK(phirt_set_shift(solver, 0));
    rod_check(solver, &r, 0.01);
    CHECK(r.gamma < 0.01);

    make_rod(&r, MASS, -STIFF);
    rod_check(solver, &r, -1);
    CHECK(r.gamma < 0);
    phirt_free(solver);
}

static int cancel(void *ctx, const phirt_progress *progress) {
    (void)ctx;
    return progress->cycles > 0;
}

static void check_early_stop(phirt_solver *solver, int status) {
    EXPECT(status, "", TWIN(solve)(solver, 1, NULL, v, w));
    const phirt_report report = report_of(solver);
    CHECK(report.time_reached < 1);
    const double error = rod_error(&r, report.time_reached, 0, NULL, v, w);
    CHECK(error <= report.error_bound + 1e-13 * report.norm);
}

static void restarts_and_early_stops(void) {
    phirt_solver *solver = shifted_solver(MASS, 100, 0, PHIRT_METHOD_SHIFT_INVERT);
    OK(phirt_set_max_products(solver, 5));
    check_early_stop(solver, PHIRT_WORK_LIMIT);
    CHECK(r.solves.calls <= 5);
    OK(phirt_set_max_products(solver, 100000));

    OK(phirt_set_krylov_dim(solver, 10));
    CHECK(rod_check(solver, &r, 1).cycles > 1);
    OK(phirt_set_monitor(solver, cancel, NULL));
    check_early_stop(solver, PHIRT_CANCELLED);
    phirt_free(solver);
}

static void an_inexact_solve_shows(void) {
    phirt_solver *solver = shifted_solver(MASS, STIFF, 0, PHIRT_METHOD_SHIFT_INVERT);
    r.noise = 1e-13;
    rod_check(solver, &r, 1);
    r.noise = 1e-5;
    EXPECT(PHIRT_ROUNDING_FLOOR, "", TWIN(solve)(solver, 1, NULL, v, w));
    CHECK(rod_error(&r, 1, 0, NULL, v, w) <= report_of(solver).error_bound);
    phirt_free(solver);
}

static void bad_input(void) {
    phirt_solver *solver = shifted_solver(MASS, 5, 0, PHIRT_METHOD_SHIFT_INVERT);
    REFUSED("solver", TWIN(set_shifted_solve)(NULL, rod_shifted, &r));
    REFUSED("solver", OTHER_TWIN(set_shifted_solve)(solver, NULL, NULL));
    REFUSED("solver", phirt_set_shift(NULL, 1));
    OK(TWIN(solve)(solver, 1, NULL, v, w));
    for (int64_t call = r.solves.calls; call > 0; call--) {
        r.solves = (counter){0, call};
        EXPECT(PHIRT_ERROR_CALLBACK, "7", TWIN(solve)(solver, 1, NULL, v, w));
    }
    r.solves.fail_at = 0;
    r.noise = INFINITY;
    NOT_FINITE("", TWIN(solve)(solver, 1, NULL, v, w));
    r.noise = 0;
    CHECK(rod_check(solver, &r, 1).solves > 0);

    r.solves.calls = 0;
    OK(phirt_set_method(solver, PHIRT_METHOD_RT));
    CHECK(rod_check(solver, &r, 1).solves == 0);
    OK(TWIN(set_shifted_solve)(solver, NULL, NULL));
    OK(phirt_set_method(solver, PHIRT_METHOD_SHIFT_INVERT));
    REFUSED("solve", TWIN(solve)(solver, 1, NULL, v, w));
    OK(phirt_set_method(solver, PHIRT_METHOD_AUTO));
    CHECK(rod_check(solver, &r, 1).solves == 0 && r.solves.calls == 0);
    phirt_free(solver);
}

#ifdef TEST_COMPLEX
static void a_wave_gets_an_answer_or_a_status(void) {
    phirt_solver *solver = shifted_solver(PLAIN, 100, 0, PHIRT_METHOD_AUTO);
    for (int i = 0; i < ENTRIES; i++) r.a.value[i] *= I;
    OK(phirt_zsolve(solver, 1, NULL, v, w));
    CHECK(rod_is_solution(&r, I, 0, NULL, v, w));
    OK(phirt_set_method(solver, PHIRT_METHOD_SHIFT_INVERT));
    const int status = phirt_zsolve(solver, 1, NULL, v, w);
    CHECK(status == PHIRT_INACCURATE || (status == 0 && rod_is_solution(&r, I, 0, NULL, v, w)));
    phirt_free(solver);
}
#endif

int main(void) {
    fill(v, NODES, 1);
    for (form form = PLAIN; form < FORMS; form++) {
        solves(form, 0, PHIRT_METHOD_SHIFT_INVERT);
        solves(form, 0, PHIRT_METHOD_AUTO);
        solves(form, STORED_A | STORED_M, PHIRT_METHOD_SHIFT_INVERT);
    }
    solves(MASS, STORED_A, PHIRT_METHOD_AUTO);
    solves(MASS, STORED_M, PHIRT_METHOD_AUTO);
    gamma_changes_rarely();
    restarts_and_early_stops();
    an_inexact_solve_shows();
    bad_input();
#ifdef TEST_COMPLEX
    a_wave_gets_an_answer_or_a_status();
#endif
    return 0;
}
