/* Runs under A(s) = pace(s) A and a source, with each way in which an average may change a Mat. */

#include "support.h"

typedef enum { ENTRIES, BLOCK, SHELL, ANNOUNCED_SHELL, UNSEEN_ENTRIES } way;

typedef struct {
    circle c;
    way way;
    Mat a, entries;
    Vec u;
    int observed;
} run;

static PetscErrorCode shell_row(Mat matrix, PetscInt row, PetscInt *count, PetscInt **columns,
                                PetscScalar **values) {
    static PetscInt own_columns[3];
    static PetscScalar own_values[3];
    shell *context;
    PETSC(MatShellGetContext(matrix, &context));
    for (int k = 0; k < 3; k++) own_columns[k] = circle_column(row, k);
    PETSC(MatGetValues(context->inner, 1, &row, 3, own_columns, own_values));
    if (count) *count = 3;
    if (columns) *columns = own_columns;
    if (values) *values = own_values;
    return 0;
}

static int average(void *ctx, int64_t count, const double *times, const double *weights) {
    const run *r = ctx;
    circle now = r->c;
    for (int k = 0; k < 3; k++) now.a[k] *= circle_pace(count, times, weights);
    set_entries(r->entries, &now, 0);
    if (r->way == ANNOUNCED_SHELL)
        PETSC(MatAssemblyBegin(r->a, MAT_FINAL_ASSEMBLY) || MatAssemblyEnd(r->a, MAT_FINAL_ASSEMBLY));
    return 0;
}

static int source(void *ctx, double time, void *g) {
    return VecAXPY(g, circle_pace(1, &time, (double[]){1}), ((run *)ctx)->u);
}

static int observe(void *ctx, int64_t index, double time, void *w) {
    run *r = ctx;
    CHECK(index == r->observed++);
    if (r->way != UNSEEN_ENTRIES) CHECK(error_of(w, &r->c, circle_clock(time), 1) <= RTOL);
    return 0;
}

/* Destroys `ksp`. */
static void evolves(way way, KSP ksp) {
    const double times[] = {0.004, 0.01};
    run r = {.c = make_circle(10, DRIFT, 0), .way = way};
    shell context;
    Mat outer = make_shell(&context, make_matrix(&r.c, 0)), nest;
    give_diagonal(outer);
    if (way >= ANNOUNCED_SHELL)
        PETSC(MatShellSetOperation(outer, MATOP_GET_ROW, (void (*)(void))shell_row));
    PETSC(MatCreateNest(PETSC_COMM_WORLD, 1, NULL, 1, NULL, &context.inner, &nest));
    r.entries = context.inner;
    r.a = way == ENTRIES ? r.entries : way == BLOCK ? nest : outer;
    r.u = make_input(r.a, 1);
    Vec w = make_input(r.a, 0), longer;
    phirt_solver *solver = open_solver(r.a, NULL, ksp);
    OK(phirt_set_average(solver, average, &r));
    OK(TWIN(set_source_vectors)(solver, source, &r));

    PETSC(VecCreateMPI(PETSC_COMM_WORLD, cells + (rank == 0), PETSC_DETERMINE, &longer));
    PETSC(PetscPushErrorHandler(PetscReturnErrorHandler, NULL));
    EXPECT(PHIRT_ERROR_CALLBACK, "", TWIN(evolve_vectors)(solver, 0, 2, times, longer, observe, &r));
    PETSC(PetscPopErrorHandler());
    CHECK(r.observed == 0);

    /* With a stale M - gamma A the solves are inexact, which the status must say. */
    const int expected = way == UNSEEN_ENTRIES ? PHIRT_ROUNDING_FLOOR : PHIRT_SUCCESS;
    if (way == UNSEEN_ENTRIES) OK(phirt_set_shift(solver, 0.0005));
    EXPECT(expected, "", TWIN(evolve_vectors)(solver, 0, 2, times, w, observe, &r));
    CHECK(r.observed == 2 && (report_of(solver).solves > 0) == (ksp != NULL));
    if (expected == PHIRT_SUCCESS) CHECK(error_of(w, &r.c, circle_clock(times[1]), 1) <= RTOL);

    phirt_free(solver);
    PETSC(KSPDestroy(&ksp));
    PETSC(VecDestroy(&longer) || VecDestroy(&w) || VecDestroy(&r.u) || MatDestroy(&nest));
    destroy_shell(&outer, &context);
}

void test_evolutions(void) {
    evolves(ENTRIES, NULL);
    evolves(ENTRIES, make_direct_solver());
    evolves(BLOCK, make_ksp(KSPGMRES, PCJACOBI));
    evolves(SHELL, make_ksp(KSPGMRES, PCJACOBI));
    evolves(ANNOUNCED_SHELL, make_direct_solver());
    evolves(UNSEEN_ENTRIES, make_direct_solver());
}
