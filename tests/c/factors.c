/* Shift-and-invert with the library's factors. NO_FACTORS is defined if the build has none. */
#include "rod.h"

enum { STORED = STORED_A | STORED_M, PLENTY = 1 << 26 };

static rod r;
static scalar v[NODES], w[NODES];

static void check_products_serve(phirt_solver *solver) {
    OK(phirt_set_method(solver, PHIRT_METHOD_AUTO));
    const phirt_report report = rod_check(solver, &r, 1);
    CHECK(report.solves == 0 && report.factorisations == 0);
}

static void there_are_none(int stored) {
    make_rod(&r, MASS, 1);
    phirt_solver *solver = rod_solver(&r, stored, PHIRT_METHOD_SHIFT_INVERT);
    REFUSED("solver", phirt_set_factor_memory(NULL, PLENTY));
    REFUSED("bytes", phirt_set_factor_memory(solver, -1));
    OK(phirt_set_factor_memory(solver, PLENTY));
    REFUSED("solve", TWIN(solve)(solver, 1, NULL, v, w));
    check_products_serve(solver);
    phirt_free(solver);
}

#ifndef NO_FACTORS
static void they_are_kept_and_renewed(form form) {
    make_rod(&r, form, 1e4);
    phirt_solver *solver = rod_solver(&r, STORED, PHIRT_METHOD_SHIFT_INVERT);
    const phirt_report report = rod_check(solver, &r, 1);
    CHECK(report.factorisations == 1 && report.solves > 0 && report.solves <= 30);
    CHECK(rod_check(solver, &r, 1.5).factorisations == 0);

    make_rod(&r, form, 2e4);
    OK(TWIN(set_values)(solver, r.a.value));
    CHECK(rod_check(solver, &r, 1).factorisations == 1);
    rod_check_requests(solver, &r, 1);

    OK(TWIN(set_shifted_solve)(solver, rod_shifted, &r));
    CHECK(rod_check(solver, &r, 0.01).factorisations == 0 && r.solves.calls > 0);
    phirt_free(solver);
}

static void a_new_mass_gets_new_factors(void) {
    make_rod(&r, MASS, 1e4);
    phirt_solver *solver = rod_solver(&r, STORED, PHIRT_METHOD_SHIFT_INVERT);
    OK(TWIN(solve)(solver, 1, NULL, v, w));
    tridiagonal twice = r.m;
    for (int i = 0; i < ENTRIES; i++) twice.value[i] *= 2;
    OK(TWIN(set_mass_csr)(solver, twice.start, twice.column, twice.value, 0));
    OK(TWIN(solve)(solver, 1, NULL, v, w));
    CHECK(report_of(solver).factorisations == 1 && rod_is_solution(&r, 0.5, 0, NULL, v, w));
    phirt_free(solver);
}

static void they_stay_within_their_memory(void) {
    make_rod(&r, MASS, 1e3);
    phirt_solver *solver = rod_solver(&r, STORED, PHIRT_METHOD_AUTO);
    CHECK(rod_check(solver, &r, 1).factorisations == 1);
    OK(phirt_set_factor_memory(solver, 0));
    check_products_serve(solver);
    OK(phirt_set_factor_memory(solver, 100));
    check_products_serve(solver);
    OK(phirt_set_method(solver, PHIRT_METHOD_SHIFT_INVERT));
    EXPECT(PHIRT_ERROR_MEMORY, "factors", TWIN(solve)(solver, 1, NULL, v, w));

    OK(phirt_set_factor_memory(solver, PLENTY));
    OK(phirt_set_method(solver, PHIRT_METHOD_AUTO));
    CHECK(rod_check(solver, &r, 1).factorisations == 1);
    OK(phirt_set_method(solver, PHIRT_METHOD_RT));
    CHECK(rod_check(solver, &r, 1e-4).solves == 0);
    phirt_free(solver);
}

/* The first row of I - A / 4 is zero. */
static void a_singular_shift_is_refused(void) {
    make_rod(&r, PLAIN, 1e4);
    tridiagonal a = r.a;
    a.value[0] = 4, a.value[1] = a.value[2] = 0;
    phirt_solver *solver = rod_solver(&r, STORED, PHIRT_METHOD_SHIFT_INVERT);
    OK(TWIN(set_values)(solver, a.value));
    OK(phirt_set_shift(solver, 0.25));
    REFUSED("singular", TWIN(solve)(solver, 2, NULL, v, w));
    OK(TWIN(set_values)(solver, r.a.value));
    rod_check(solver, &r, 2);
    phirt_free(solver);
}
#endif

int main(void) {
    fill(v, NODES, 1);
    there_are_none(STORED_A);
    there_are_none(STORED_M);
#ifdef NO_FACTORS
    there_are_none(STORED);
#else
    for (form form = PLAIN; form < FORMS; form++) they_are_kept_and_renewed(form);
    a_new_mass_gets_new_factors();
    they_stay_within_their_memory();
    a_singular_shift_is_refused();
#endif
    return 0;
}
