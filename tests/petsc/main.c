/* Runs the tests of phirt_petsc.h, and checks that they leave nothing in PETSc's memory. */

#include "support.h"

static PetscLogDouble memory_in_use(void) {
    PetscLogDouble bytes;
    PETSC(PetscMallocGetCurrentUsage(&bytes));
    return bytes;
}

int main(void) {
    PETSC(PetscOptionsSetValue(NULL, "-malloc_dump", NULL));
    PETSC(PetscInitializeNoArguments());
    MPI_Comm_rank(PETSC_COMM_WORLD, &rank);
    MPI_Comm_size(PETSC_COMM_WORLD, &ranks);
    first_cell = circle_first_cell(rank, ranks);
    cells = circle_first_cell(rank + 1, ranks) - first_cell;

    test_operations();
    test_solves();
    test_pencils();
    test_handles();
    test_layouts();
    test_structures();
    test_evolutions();

    CHECK(memory_in_use() > 0);
    PETSC(PetscFinalize());
    CHECK(memory_in_use() == 0);
    return 0;
}
