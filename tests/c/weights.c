/* Weights: the norm, the cost, and bad ones. */
#include "rod.h"

static rod r;

static void solves(int stored, int method) {
    make_rod(&r, WEIGHTED, 50);
    phirt_solver *solver = rod_solver(&r, stored, method);
    rod_check(solver, &r, 1);
    rod_check_requests(solver, &r, 1);
    phirt_free(solver);
}

/* A is Hermitian and dissipative in the norm of the weights, and far from it in the 2-norm. */
static void a_growth_bound_holds_in_their_norm(void) {
    make_rod(&r, WEIGHTED, 50);
    phirt_solver *solver = rod_solver(&r, 0, PHIRT_METHOD_AUTO);
    OK(phirt_set_growth_bound(solver, 1, 0));
    CHECK(rod_check(solver, &r, 1).is_proven);
    phirt_free(solver);
}

static void they_are_copied_and_removed(void) {
    make_rod(&r, PLAIN, 50);
    phirt_solver *solver = rod_solver(&r, 0, PHIRT_METHOD_AUTO);
    double weights[NODES];
    for (int i = 0; i < NODES; i++) weights[i] = 9;
    OK(phirt_set_weights(solver, weights));
    memset(weights, 0, sizeof weights);
    scalar v[NODES], w[NODES];
    fill(v, NODES, 1);
    OK(TWIN(solve)(solver, 1, NULL, v, w));
    CHECK(rod_is_solution(&r, 1, 0, NULL, v, w));
    CHECK(fabs(report_of(solver).norm / rod_norm(&r, w) - 3) < 1e-10);
    OK(phirt_set_weights(solver, NULL));
    rod_check(solver, &r, 1);
    phirt_free(solver);
}

static void bad_ones_leave_the_old(void) {
    make_rod(&r, WEIGHTED, 50);
    phirt_solver *solver = rod_solver(&r, 0, PHIRT_METHOD_AUTO);
    const double bad[] = {0, -1, NAN, INFINITY};
    double weights[NODES];
    for (int i = 0; i < NODES; i++) weights[i] = 1;
    for (int k = 0; k < 4; k++) {
        weights[NODES - 1] = bad[k];
        REFUSED("weights", phirt_set_weights(solver, weights));
    }
    REFUSED("aligned", phirt_set_weights(solver, (const double *)((uintptr_t)weights + 1)));
    REFUSED("solver", phirt_set_weights(NULL, weights));
    rod_check(solver, &r, 1);
    phirt_free(solver);
}

int main(void) {
    for (int method = PHIRT_METHOD_AUTO; method <= PHIRT_METHOD_RT; method++) {
        solves(0, method);
        solves(STORED_A, method);
    }
    a_growth_bound_holds_in_their_norm();
    they_are_copied_and_removed();
    bad_ones_leave_the_old();
    return 0;
}
