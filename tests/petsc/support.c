#include "support.h"

#include <string.h>

int rank, ranks, first_cell, cells;

void set_entries(Mat matrix, const circle *c, int of_mass) {
    for (int i = first_cell; i < first_cell + cells; i++)
        for (int k = 0; k < 3; k++) {
            const PetscScalar value = (PetscScalar)circle_entry(c, of_mass, i, k);
            if (value != 0) PETSC(MatSetValue(matrix, i, circle_column(i, k), value, INSERT_VALUES));
        }
    PETSC(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
    PETSC(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
}

Mat make_matrix(const circle *c, int of_mass) {
    Mat matrix;
    PETSC(MatCreateAIJ(PETSC_COMM_WORLD, cells, cells, CELLS, CELLS, 3, NULL, 2, NULL, &matrix));
    set_entries(matrix, c, of_mass);
    return matrix;
}

static PetscErrorCode shell_product(Mat matrix, Vec x, Vec y) {
    shell *context;
    PETSC(MatShellGetContext(matrix, &context));
    PetscCheck(++context->calls != context->fail_at, PETSC_COMM_WORLD, PETSC_ERR_USER, "As planned");
    return MatMult(context->inner, x, y);
}

Mat make_shell(shell *context, Mat inner) {
    Mat matrix;
    *context = (shell){.inner = inner};
    PETSC(MatCreateShell(PETSC_COMM_WORLD, cells, cells, CELLS, CELLS, context, &matrix));
    PETSC(MatShellSetOperation(matrix, MATOP_MULT, (void (*)(void))shell_product));
    return matrix;
}

static PetscErrorCode shell_diagonal(Mat matrix, Vec diagonal) {
    shell *context;
    PETSC(MatShellGetContext(matrix, &context));
    return MatGetDiagonal(context->inner, diagonal);
}

void give_diagonal(Mat matrix) {
    PETSC(MatShellSetOperation(matrix, MATOP_GET_DIAGONAL, (void (*)(void))shell_diagonal));
}

void destroy_shell(Mat *matrix, shell *context) {
    PETSC(MatDestroy(matrix));
    PETSC(MatDestroy(&context->inner));
}

Vec make_input(Mat a, int seed) {
    Vec x;
    PetscScalar *entries;
    PETSC(MatCreateVecs(a, &x, NULL));
    PETSC(VecGetArray(x, &entries));
    for (int i = 0; i < cells; i++)
        entries[i] = (PetscScalar)circle_input(seed, first_cell + i, IS_COMPLEX);
    PETSC(VecRestoreArray(x, &entries));
    return x;
}

double error_of(Vec w, const circle *c, double complex t, int terms) {
    double complex whole[CELLS] = {0};
    const PetscScalar *entries;
    PETSC(VecGetArrayRead(w, &entries));
    for (int i = 0; i < cells; i++) whole[first_cell + i] = entries[i];
    PETSC(VecRestoreArrayRead(w, &entries));
    PETSC(MPI_Allreduce(MPI_IN_PLACE, whole, 2 * CELLS, MPI_DOUBLE, MPI_SUM, PETSC_COMM_WORLD));
    return circle_error(c, t, terms, IS_COMPLEX, whole);
}

KSP make_ksp(KSPType type, PCType preconditioner) {
    KSP ksp;
    PC pc;
    PETSC(KSPCreate(PETSC_COMM_WORLD, &ksp));
    PETSC(KSPSetType(ksp, type));
    PETSC(KSPSetTolerances(ksp, 1e-13, 0, PETSC_DEFAULT, PETSC_DEFAULT));
    PETSC(KSPGetPC(ksp, &pc));
    PETSC(preconditioner ? PCSetType(pc, preconditioner) : KSPSetFromOptions(ksp));
    return ksp;
}

KSP make_direct_solver(void) { return make_ksp(KSPPREONLY, ranks == 1 ? PCLU : PCREDUNDANT); }

phirt_solver *open_solver(Mat a, Mat mass, KSP ksp) {
    phirt_solver *solver;
    OK(phirt_create_petsc_pencil(a, mass, ksp, &solver));
    if (ksp) OK(phirt_set_method(solver, PHIRT_METHOD_SHIFT_INVERT));
    return solver;
}

phirt_report solve(phirt_solver *solver, Mat a, const circle *c, double t, int status) {
    Vec v = make_input(a, 0), u = make_input(a, 1), w = make_input(a, 2);
    PETSC(VecScale(w, NAN));
    EXPECT(status, "", TWIN(solve_vectors)(solver, t, u, v, w));
    const phirt_report report = report_of(solver);
    if (status == PHIRT_SUCCESS) CHECK(error_of(w, c, t, 1) <= RTOL);
    if (status == PHIRT_CANCELLED) CHECK(error_of(w, c, report.time_reached, 1) <= RTOL);

    const double own[] = {report.products, report.solves, report.reductions, report.error_bound};
    double first[sizeof own / sizeof *own];
    memcpy(first, own, sizeof own);
    PETSC(MPI_Bcast(first, sizeof own / sizeof *own, MPI_DOUBLE, 0, PETSC_COMM_WORLD));
    CHECK(memcmp(own, first, sizeof own) == 0);
    PETSC(VecDestroy(&u));
    PETSC(VecDestroy(&v));
    PETSC(VecDestroy(&w));
    return report;
}

typedef struct {
    const char *function;
    PetscErrorCode code;
} trace;

static PetscErrorCode follow(MPI_Comm comm, int line, const char *function, const char *file,
                             PetscErrorCode code, PetscErrorType type, const char *message,
                             void *ctx) {
    trace *seen = ctx;
    (void)comm, (void)line, (void)file, (void)type, (void)message;
    if (strcmp(function, seen->function) == 0) seen->code = code;
    return code;
}

void solve_fails(phirt_solver *solver, Mat a, double t, PetscErrorCode code, const char *function) {
    trace seen = {.function = function};
    PETSC(PetscPushErrorHandler(follow, &seen));
    solve(solver, a, NULL, t, PHIRT_ERROR_CALLBACK);
    PETSC(PetscPopErrorHandler());
    CHECK(seen.code == code);
}
