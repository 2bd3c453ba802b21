/* Mass matrices, and the shifted solve by a KSP. */

#include "support.h"

typedef struct {
    PetscObjectId id;
    PetscObjectState state;
} version;

static version operator_of(KSP ksp) {
    Mat matrix;
    version now;
    PETSC(KSPGetOperators(ksp, &matrix, NULL));
    PETSC(PetscObjectGetId((PetscObject)matrix, &now.id));
    PETSC(PetscObjectStateGet((PetscObject)matrix, &now.state));
    return now;
}

static void mass_with_products(void) {
    const circle c = make_circle(1, 0.1 * DRIFT, 1);
    shell context;
    int64_t calls[2];
    Mat a = make_matrix(&c, 0), mass = make_shell(&context, make_matrix(&c, 1));
    for (int has_diagonal = 0; has_diagonal < 2; has_diagonal++) {
        if (has_diagonal) give_diagonal(mass);
        phirt_solver *solver = open_solver(a, mass, NULL);
        context.calls = context.fail_at = 0;
        solve(solver, a, &c, 0.2, PHIRT_SUCCESS);
        calls[has_diagonal] = context.calls;
        context.fail_at = context.calls + 5;
        solve_fails(solver, a, 0.2, PETSC_ERR_USER, "phirt_petsc_mass");
        phirt_free(solver);
    }
    CHECK(2 * calls[1] < calls[0]);

    phirt_solver *solver = open_solver(a, context.inner, NULL);
    solve(solver, a, &c, 0.2, PHIRT_SUCCESS);
    PETSC(MatShift(context.inner, -1));
    solve_fails(solver, a, 0.2, PETSC_ERR_ARG_OUTOFRANGE, "phirt_petsc_scale");
    phirt_free(solver);
    destroy_shell(&mass, &context);
    PETSC(MatDestroy(&a));
}

static void operator_is_renewed_when_needed(int has_mass) {
    circle c = make_circle(1000, DRIFT, has_mass);
    Mat a = make_matrix(&c, 0), mass = has_mass ? make_matrix(&c, 1) : NULL;
    KSP ksp = make_direct_solver();
    phirt_solver *solver = open_solver(a, mass, ksp);
    const phirt_report report = solve(solver, a, &c, 0.1, PHIRT_SUCCESS);
    CHECK(report.solves > 0 && report.solves <= 50);
    const version first = operator_of(ksp);
    solve(solver, a, &c, 0.12, PHIRT_SUCCESS);
    CHECK(operator_of(ksp).id == first.id && operator_of(ksp).state == first.state);

    OK(phirt_set_shift(solver, 0.02));
    solve(solver, a, &c, 0.1, PHIRT_SUCCESS);
    CHECK(operator_of(ksp).id == first.id && operator_of(ksp).state > first.state);
    c = make_circle(300, -DRIFT, has_mass);
    set_entries(a, &c, 0);
    solve(solver, a, &c, 0.1, PHIRT_SUCCESS);
    if (has_mass) {
        c.m[1] = 2;
        set_entries(mass, &c, 1);
        solve(solver, a, &c, 0.1, PHIRT_SUCCESS);
    }
    PETSC(KSPSetOperators(ksp, a, a));
    solve(solver, a, &c, 0.1, PHIRT_SUCCESS);
    CHECK(operator_of(ksp).id == first.id);

    phirt_free(solver);
    PETSC(KSPDestroy(&ksp));
    PETSC(MatDestroy(&mass));
    PETSC(MatDestroy(&a));
}

static void diagonal_that_comes_later(void) {
    circle c = make_circle(0, 3, 0);
    Mat a = make_matrix(&c, 0);
    KSP ksp = make_direct_solver();
    phirt_solver *solver = open_solver(a, NULL, ksp);
    solve(solver, a, &c, 0.1, PHIRT_SUCCESS);
    OK(phirt_set_shift(solver, 0.02));
    solve(solver, a, &c, 0.1, PHIRT_SUCCESS);
    c = make_circle(1000, 3, 0);
    PETSC(MatSetOption(a, MAT_NEW_NONZERO_LOCATIONS, PETSC_TRUE));
    set_entries(a, &c, 0);
    solve(solver, a, &c, 0.1, PHIRT_SUCCESS);
    phirt_free(solver);
    PETSC(KSPDestroy(&ksp));
    PETSC(MatDestroy(&a));
}

/* The null space of A is not one of M - gamma A. A NULL type is no mass matrix. */
static void formats(MatType type, MatType mass_type) {
    const circle c = make_circle(1000, 0, mass_type != NULL);
    Mat parts[2] = {make_matrix(&c, 0), make_matrix(&c, 1)}, a, mass = NULL;
    for (int j = 0; j < 2; j++) PETSC(MatSetOption(parts[j], MAT_SYMMETRIC, PETSC_TRUE));
    PETSC(MatConvert(parts[0], type, MAT_INITIAL_MATRIX, &a));
    if (mass_type) {
        PETSC(MatConvert(parts[1], mass_type, MAT_INITIAL_MATRIX, &mass));
    } else {
        MatNullSpace constants;
        PETSC(MatNullSpaceCreate(PETSC_COMM_WORLD, PETSC_TRUE, 0, NULL, &constants));
        PETSC(MatSetNullSpace(a, constants));
        PETSC(MatNullSpaceDestroy(&constants));
    }
    KSP ksp = make_direct_solver();
    phirt_solver *solver = open_solver(a, mass, ksp);
    solve(solver, a, &c, 0.1, PHIRT_SUCCESS);
    solve(solver, a, &c, 1, PHIRT_SUCCESS);
    phirt_free(solver);
    PETSC(KSPDestroy(&ksp));
    PETSC(MatDestroy(&parts[0]) || MatDestroy(&parts[1]) || MatDestroy(&a) || MatDestroy(&mass));
}

static PetscErrorCode spoil_next_product(KSP ksp, PetscInt iteration, PetscReal norm, void *ctx) {
    shell *context = ctx;
    (void)ksp, (void)iteration, (void)norm;
    context->fail_at = context->calls + 1;
    return 0;
}

static void shell_with_an_iterative_solver(int has_mass) {
    const circle c = make_circle(10, DRIFT, has_mass);
    shell context;
    Mat a = make_shell(&context, make_matrix(&c, 0)), mass = has_mass ? make_matrix(&c, 1) : NULL;
    KSP ksp;
    PETSC(KSPCreate(PETSC_COMM_WORLD, &ksp));
    PETSC(KSPSetType(ksp, KSPBCGS));
    phirt_solver *solver = open_solver(a, mass, ksp);
    PETSC(KSPSetTolerances(ksp, 1e-13, 0, PETSC_DEFAULT, 1));
    solve_fails(solver, a, 0.1, PETSC_ERR_NOT_CONVERGED, "phirt_petsc_shifted");
    PETSC(KSPSetTolerances(ksp, 1e-13, 0, PETSC_DEFAULT, 1000));
    CHECK(solve(solver, a, &c, 0.1, PHIRT_SUCCESS).solves > 0);
    PETSC(KSPMonitorSet(ksp, spoil_next_product, &context, NULL));
    solve_fails(solver, a, 0.1, PETSC_ERR_USER, "phirt_petsc_shifted");
    PETSC(KSPMonitorCancel(ksp));
    solve(solver, a, &c, 0.1, PHIRT_SUCCESS);
    phirt_free(solver);

    /* The KSP's operator outlives the handle. */
    Vec b = make_input(a, 0);
    PETSC(MatDestroy(&mass));
    const int64_t calls = context.calls;
    PETSC(KSPSolve(ksp, b, b));
    CHECK(context.calls > calls);
    PETSC(VecDestroy(&b));
    PETSC(KSPDestroy(&ksp));
    destroy_shell(&a, &context);
}

void test_pencils(void) {
    mass_with_products();
    for (int has_mass = 0; has_mass < 2; has_mass++) {
        operator_is_renewed_when_needed(has_mass);
        shell_with_an_iterative_solver(has_mass);
    }
    diagonal_that_comes_later();
    formats(MATAIJ, NULL);
    formats(MATSBAIJ, NULL);
    formats(MATBAIJ, MATSBAIJ);
    formats(MATDENSE, MATAIJ);
}
