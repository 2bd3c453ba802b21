/* Solves with products alone. */

#include "support.h"

static void as_cheap_as_on_arrays(double complex drift) {
    const circle c = make_circle(100, drift, 0);
    Mat a = make_matrix(&c, 0);
    phirt_solver *solver;
    OK(phirt_create_petsc(a, &solver));
    const phirt_report report = solve(solver, a, &c, 1, PHIRT_SUCCESS);
    CHECK(report.products <= 1.1 * circle_array_products(&c, 1, IS_COMPLEX));
    CHECK(report.reductions <= 2.5 * report.products);
    CHECK(!report.is_estimate || cimag(drift) != 0); /* that makes some modes grow */
    phirt_free(solver);
    PETSC(MatDestroy(&a));
}

static void several_times_and_terms(phirt_solver *solver, Mat a, const circle *c) {
    const double times[] = {0.1, 0.5, 2};
    Vec u[3], w[3];
    for (int j = 0; j < 3; j++) u[j] = make_input(a, j + 1), w[j] = make_input(a, 0);
    OK(TWIN(solve_poly_vectors)(solver, 3, times, 3, (void *const *)u, w[1], (void *const *)w));
    for (int j = 0; j < 3; j++) {
        CHECK(error_of(w[j], c, times[j], 3) <= RTOL);
        PETSC(VecDestroy(&u[j]));
        PETSC(VecDestroy(&w[j]));
    }
}

static int cancel(void *ctx, const phirt_progress *progress) {
    return rank == *(int *)ctx && progress->time_reached > 0;
}

static void cancelled_by_one_rank(phirt_solver *solver, Mat a, const circle *c) {
    OK(phirt_set_method(solver, PHIRT_METHOD_RT));
    for (int culprit = 0; culprit < ranks; culprit += 3) {
        OK(phirt_set_monitor(solver, cancel, &culprit));
        CHECK(solve(solver, a, c, 10, PHIRT_CANCELLED).time_reached < 10);
    }
    OK(phirt_set_monitor(solver, NULL, NULL));
}

static void assembled(void) {
    circle c = make_circle(20, DRIFT, 0);
    Mat a = make_matrix(&c, 0);
    phirt_solver *solver;
    OK(phirt_create_petsc(a, &solver));
    several_times_and_terms(solver, a, &c);
    c = make_circle(50, -DRIFT, 0);
    set_entries(a, &c, 0);
    solve(solver, a, &c, 1, PHIRT_SUCCESS);
    cancelled_by_one_rank(solver, a, &c);
    phirt_free(solver);
    PETSC(MatDestroy(&a));
}

static void shell_that_fails(void) {
    const circle c = make_circle(20, DRIFT, 0);
    shell context;
    Mat a = make_shell(&context, make_matrix(&c, 0));
    phirt_solver *solver;
    OK(phirt_create_petsc(a, &solver));
    const int64_t products = solve(solver, a, &c, 1, PHIRT_SUCCESS).products;
    CHECK(products == context.calls);
    for (context.fail_at = products / 2; context.fail_at > 0; context.fail_at /= 4) {
        context.calls = 0;
        solve_fails(solver, a, 1, PETSC_ERR_USER, "phirt_petsc_matvec");
        CHECK(context.calls == context.fail_at);
    }
    solve(solver, a, &c, 1, PHIRT_SUCCESS);
    phirt_free(solver);
    destroy_shell(&a, &context);
}

/* A Vec of another type, which holds no array of its own. */
static void nested(void) {
    const circle c = make_circle(20, DRIFT, 0), mass_circle = make_circle(20, DRIFT, 1);
    for (int has_mass = 0; has_mass < 2; has_mass++) {
        const circle *problem = has_mass ? &mass_circle : &c;
        Mat blocks[2] = {make_matrix(problem, 0), make_matrix(problem, 1)}, nests[2];
        for (int j = 0; j < 2; j++) {
            PETSC(MatCreateNest(PETSC_COMM_WORLD, 1, NULL, 1, NULL, &blocks[j], &nests[j]));
            PETSC(MatNestSetVecType(nests[j], VECNEST));
        }
        phirt_solver *solver;
        OK(phirt_create_petsc_pencil(nests[0], has_mass ? nests[1] : NULL, NULL, &solver));
        Vec block = make_input(blocks[0], 0), w;
        PETSC(VecCreateNest(PETSC_COMM_WORLD, 1, NULL, &block, &w));
        OK(TWIN(solve_vectors)(solver, 0.1, NULL, w, w));
        CHECK(error_of(block, problem, 0.1, 0) <= RTOL);
        phirt_free(solver);
        PETSC(VecDestroy(&block));
        PETSC(VecDestroy(&w));
        for (int j = 0; j < 2; j++) PETSC(MatDestroy(&blocks[j]) || MatDestroy(&nests[j]));
    }
}

#if defined(PETSC_USE_COMPLEX)
static void complex_time(void) {
    const circle hermitian = make_circle(10, 2 * I, 0);
    Mat a = make_matrix(&hermitian, 0);
    Vec v = make_input(a, 0), u = make_input(a, 1);
    phirt_solver *solver;
    OK(phirt_create_petsc(a, &solver));
    OK(phirt_zsolve_ct_vectors(solver, 0.1, -2, u, v, v));
    CHECK(error_of(v, &hermitian, 0.1 - 2 * I, 1) <= RTOL);
    phirt_free(solver);
    PETSC(VecDestroy(&u));
    PETSC(VecDestroy(&v));
    PETSC(MatDestroy(&a));
}
#endif

void test_solves(void) {
    as_cheap_as_on_arrays(0);
    as_cheap_as_on_arrays(10 * DRIFT);
    assembled();
    shell_that_fails();
    nested();
#if defined(PETSC_USE_COMPLEX)
    as_cheap_as_on_arrays(I);
    complex_time();
#endif
}
