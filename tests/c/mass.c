/* A mass matrix without a shifted solve, and bad ones. */
#include "rod.h"

static rod r;
static scalar v[NODES], w[NODES];

static int store(phirt_solver *solver, const tridiagonal *m, int index_base) {
    return TWIN(set_mass_csr)(solver, m->start, m->column, m->value, index_base);
}

static void solves(int stored, int method) {
    make_rod(&r, MASS, 1);
    phirt_solver *solver = rod_solver(&r, stored, method);
    const phirt_report report = rod_check(solver, &r, 1);
    CHECK(report.solves == 0 && report.factorisations == 0);
    if (method == PHIRT_METHOD_AUTO) rod_check_requests(solver, &r, 1);
    phirt_free(solver);
}

static void it_is_copied_replaced_and_removed(void) {
    make_rod(&r, WEIGHTED, 1);
    phirt_solver *solver = rod_solver(&r, 0, PHIRT_METHOD_AUTO);

    /* The weights wait while there is a mass matrix. */
    make_rod(&r, MASS, 1);
    OK(TWIN(set_mass)(solver, rod_mass, &r));
    rod_check(solver, &r, 1);
    CHECK(r.masses.calls > 0);

    tridiagonal m = r.m;
    for (int i = 0; i <= NODES; i++) m.start[i]++;
    for (int i = 0; i < ENTRIES; i++) m.column[i]++;
    OK(store(solver, &m, 1));
    memset(&m, 0, sizeof m);
    r.masses.calls = 0;
    rod_check(solver, &r, 1);
    CHECK(r.masses.calls == 0);

    OK(TWIN(set_mass)(solver, NULL, NULL));
    make_rod(&r, WEIGHTED, 1);
    rod_check(solver, &r, 1);
    phirt_free(solver);
}

static int sum_of_one_rank(void *ctx, int64_t count, double *values) {
    (void)ctx, (void)count, (void)values;
    return 0;
}

static void bad_arrays_leave_the_old_mass(phirt_solver *solver) {
    tridiagonal m = r.m;
    REFUSED("solver", store(NULL, &m, 0));
    REFUSED("solver", TWIN(set_mass)(NULL, rod_mass, &r));
    REFUSED("solver", OTHER_TWIN(set_mass)(solver, NULL, NULL));
    REFUSED("solver", OTHER_TWIN(set_mass_csr)(solver, m.start, m.column, (void *)m.value, 0));
    REFUSED("row_start", TWIN(set_mass_csr)(solver, NULL, m.column, m.value, 0));
    REFUSED("column", TWIN(set_mass_csr)(solver, m.start, NULL, m.value, 0));
    REFUSED("value", TWIN(set_mass_csr)(solver, m.start, m.column, NULL, 0));
    REFUSED("index_base", store(solver, &m, -1));
    REFUSED("row", store(solver, &m, 1));
    m.column[5] = NODES;
    REFUSED("column", store(solver, &m, 0));

    m = r.m;
    m.value[4] *= 1.01;
    REFUSED("Hermitian", store(solver, &m, 0));
    m.value[4] = NAN;
    NOT_FINITE("", store(solver, &m, 0));
    m = r.m;
    for (m.value[3] = 0; creal(m.value[3]) >= -1; m.value[3] -= 1) {
        REFUSED("positive", store(solver, &m, 0));
    }
    rod_check(solver, &r, 1);
}

static void a_stored_mass_takes_no_ranks(phirt_solver *solver) {
    OK(store(solver, &r.m, 0));
    REFUSED("ranks", phirt_set_reduction(solver, sum_of_one_rank, NULL, NULL));
    OK(TWIN(set_mass)(solver, rod_mass, &r));
    OK(phirt_set_reduction(solver, sum_of_one_rank, NULL, NULL));
    REFUSED("ranks", store(solver, &r.m, 0));
    rod_check(solver, &r, 1);
    OK(phirt_set_reduction(solver, NULL, NULL, NULL));
}

/* Multiplies the entries below the diagonal, and those above it. */
static void scale_sides(tridiagonal *m, double below, double above) {
    for (int i = 1; i < NODES; i++) m->value[3 * i - 1] *= below, m->value[3 * i - 2] *= above;
}

static void the_solve_finds_the_other_faults(phirt_solver *solver) {
    const tridiagonal sound = r.m;
    scale_sides(&r.m, 2.5, 2.5);
    OK(store(solver, &r.m, 0));
    REFUSED("definite", TWIN(solve)(solver, 1, NULL, v, w));
    OK(TWIN(set_mass)(solver, rod_mass, &r));
    REFUSED("definite", TWIN(solve)(solver, 1, NULL, v, w));

    r.m = sound;
    scale_sides(&r.m, 1, 0.5);
    REFUSED("Hermitian", TWIN(solve)(solver, 1, NULL, v, w));
    r.m = sound;
    r.m.value[3] = NAN;
    NOT_FINITE("", TWIN(solve)(solver, 1, NULL, v, w));

    r.m = sound;
    r.masses.calls = 0;
    OK(TWIN(solve)(solver, 1, NULL, v, w));
    const int64_t calls = r.masses.calls;
    for (int64_t call = 1; call < calls; call += 1 + call / 2) {
        r.masses = (counter){0, call};
        EXPECT(PHIRT_ERROR_CALLBACK, "7", TWIN(solve)(solver, 1, NULL, v, w));
    }
    r.masses.fail_at = 0;
    rod_check(solver, &r, 1);
}

int main(void) {
    for (int stored = 0; stored <= (STORED_A | STORED_M); stored++) solves(stored, PHIRT_METHOD_AUTO);
    solves(0, PHIRT_METHOD_RT);
    it_is_copied_replaced_and_removed();

    fill(v, NODES, 1);
    make_rod(&r, MASS, 1);
    phirt_solver *solver = rod_solver(&r, 0, PHIRT_METHOD_AUTO);
    bad_arrays_leave_the_old_mass(solver);
    a_stored_mass_takes_no_ranks(solver);
    the_solve_finds_the_other_faults(solver);
    phirt_free(solver);
    return 0;
}
