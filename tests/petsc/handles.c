/* References, and the arguments that are refused. */

#include "support.h"

static PetscInt references(void *object) {
    PetscInt count;
    PETSC(PetscObjectGetReference(object, &count));
    return count;
}

static void keeps_its_objects(void) {
    const circle c = make_circle(100, DRIFT, 1);
    Mat a = make_matrix(&c, 0), mass = make_matrix(&c, 1), like = make_matrix(&c, 0);
    KSP ksp;
    PETSC(KSPCreate(PETSC_COMM_WORLD, &ksp));
    PETSC(KSPSetTolerances(ksp, 1e-13, 0, PETSC_DEFAULT, PETSC_DEFAULT));
    phirt_solver *solver;
    OK(phirt_create_petsc_pencil(a, mass, ksp, &solver));
    CHECK(references(a) == 2 && references(mass) == 2 && references(ksp) == 2);
    phirt_free(solver);
    CHECK(references(a) == 1 && references(mass) == 1 && references(ksp) == 1);

    OK(phirt_create_petsc_pencil(a, mass, ksp, &solver));
    PETSC(MatDestroy(&a) || MatDestroy(&mass) || KSPDestroy(&ksp));
    CHECK(solve(solver, like, &c, 1, PHIRT_SUCCESS).solves > 0);
    phirt_free(solver);
    PETSC(MatDestroy(&like));
}

static void refused(const char *words, Mat a, Mat mass, KSP ksp) {
    phirt_solver *solver = (phirt_solver *)&solver;
    REFUSED(words, phirt_create_petsc_pencil(a, mass, ksp, &solver));
    CHECK(solver == NULL && (!a || references(a) == 1));
}

static void refused_shape(const char *words, Mat a, MPI_Comm comm, int rows, int columns) {
    Mat odd;
    PETSC(MatCreateShell(comm, rows, columns, PETSC_DETERMINE, PETSC_DETERMINE, NULL, &odd));
    refused(words, a ? a : odd, a ? odd : NULL, NULL);
    PETSC(MatDestroy(&odd));
}

static void refusals(void) {
    const circle c = make_circle(1, 0, 0);
    Mat a = make_matrix(&c, 0), blank;
    REFUSED("solver", phirt_create_petsc(a, NULL));
    refused("a is NULL", NULL, NULL, NULL);
    PETSC(MatCreate(PETSC_COMM_WORLD, &blank));
    refused("not set up", blank, NULL, NULL);
    refused("mass", a, blank, NULL);
    refused_shape("square", NULL, PETSC_COMM_WORLD, cells, cells + 1);
    refused_shape("mass", a, PETSC_COMM_WORLD, cells + 1, cells + 1);
    if (ranks > 1) {
        KSP alone;
        refused_shape("layouts", NULL, PETSC_COMM_WORLD, cells, CELLS / ranks);
        refused_shape("mass", a, PETSC_COMM_WORLD, cells, CELLS / ranks);
        refused_shape("mass is not on the ranks", a, PETSC_COMM_SELF, CELLS, CELLS);
        PETSC(KSPCreate(PETSC_COMM_SELF, &alone));
        refused("ksp", a, NULL, alone);
        PETSC(KSPDestroy(&alone));
    }
    PETSC(MatDestroy(&blank) || MatDestroy(&a));
}

void test_handles(void) {
    keeps_its_objects();
    refusals();
}
