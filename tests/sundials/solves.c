/* Solves, their failures, and the clones that they take. */

#include "support.h"

static void as_cheap_as_on_arrays(double drift) {
    problem p = {.c = make_circle(100, drift, 0)};
    most_clones = 0;
    phirt_solver *solver = open_solver(&p, NULL);
    global_sums = 0;
    const phirt_report report = solve(solver, &p, 1, PHIRT_SUCCESS);
    CHECK(report.products == p.calls && report.products <= 1.1 * circle_array_products(&p.c, 1, 0));
    CHECK(global_sums <= 2.5 * report.products && !report.is_estimate);
    OK(phirt_set_krylov_dim(solver, 20));
    solve(solver, &p, 0.1, PHIRT_SUCCESS);
    phirt_free(solver);
    CHECK(most_clones <= 30 + 3 && clones == 0);
}

static void several_times_and_terms(void) {
    problem p = {.c = make_circle(20, 3, 0)};
    phirt_solver *solver = open_solver(&p, NULL);
    const double times[] = {0.1, 0.5, 2};
    void *u[3], *w[3];
    for (int j = 0; j < 3; j++) u[j] = make_input(j + 1), w[j] = make_input(0);
    OK(phirt_dsolve_poly_vectors(solver, 3, times, 3, u, w[1], w));
    for (int j = 0; j < 3; j++) {
        CHECK(error_of(w[j], &p.c, times[j], 3) <= RTOL);
        N_VDestroy(u[j]);
        N_VDestroy(w[j]);
    }
    phirt_free(solver);
}

static int cancel(void *ctx, const phirt_progress *progress) {
    return rank == *(int *)ctx && progress->time_reached > 0;
}

static void cancelled_by_one_rank(void) {
    problem p = {.c = make_circle(50, 3, 0)};
    phirt_solver *solver = open_solver(&p, NULL);
    OK(phirt_set_method(solver, PHIRT_METHOD_RT));
    for (int culprit = 0; culprit < ranks; culprit += 3) {
        OK(phirt_set_monitor(solver, cancel, &culprit));
        CHECK(solve(solver, &p, 10, PHIRT_CANCELLED).time_reached < 10);
    }
    phirt_free(solver);
}

/* SUNDIALS calls a positive result recoverable, and a negative one not. */
static void solves_and_fails(circle c, phirt_sundials_shifted shifted_solve) {
    problem p = {.c = c, .failure = 1};
    phirt_solver *solver = open_solver(&p, shifted_solve);
    if (shifted_solve) OK(phirt_set_method(solver, PHIRT_METHOD_SHIFT_INVERT));
    const int64_t solves = solve(solver, &p, 0.2, PHIRT_SUCCESS).solves;
    CHECK(shifted_solve ? solves > 0 && solves <= 50 : solves == 0);
    for (p.fail_at = p.calls / 3; p.fail_at > 0; p.fail_at /= 4, p.failure *= -1) {
        p.calls = 0;
        solve(solver, &p, 0.2, PHIRT_ERROR_CALLBACK);
        CHECK(p.calls == p.fail_at);
    }
    solve(solver, &p, 0.2, PHIRT_SUCCESS);
    phirt_free(solver);
}

static N_Vector no_clone(N_Vector like) {
    (void)like;
    return NULL;
}

static void refusals(void) {
    N_Vector like = make_input(0);
    phirt_solver *solver = (phirt_solver *)&solver;
    REFUSED("solver", phirt_create_sundials(like, times_a, NULL, NULL));
    REFUSED("like", phirt_create_sundials(NULL, times_a, NULL, &solver));
    CHECK(solver == NULL);
    REFUSED("times", phirt_create_sundials(like, NULL, NULL, &solver));
    like->ops->nvclone = no_clone;
    EXPECT(PHIRT_ERROR_MEMORY, "like", phirt_create_sundials(like, times_a, NULL, &solver));
    N_VDestroy(like);
}

void test_solves(void) {
    as_cheap_as_on_arrays(0);
    as_cheap_as_on_arrays(30);
    several_times_and_terms();
    cancelled_by_one_rank();
    solves_and_fails(make_circle(100, 3, 0), NULL);
    solves_and_fails(make_circle(1, 0.3, 1), NULL);
    solves_and_fails(make_circle(1000, 3, 0), shifted);
    solves_and_fails(make_circle(1000, 3, 1), shifted);
    refusals();
}
