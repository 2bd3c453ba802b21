/* A square plate with cold edges and a steady source of heat, on a DMDA grid.
 *
 *     mpiexec -n 2 example_petsc_heat [-da_grid_x 200 -da_grid_y 200] [-log_view]
 *
 * w' = A w + u, where A is the five-point Laplacian on the inner nodes of the unit square. */

#include <petscdmda.h>
#include <phirt_petsc.h>

#if defined(PETSC_USE_COMPLEX)
#define solve_vectors phirt_zsolve_vectors
#else
#define solve_vectors phirt_dsolve_vectors
#endif

#define PhirtCall(call) \
    PetscCheck((call) == PHIRT_SUCCESS, PETSC_COMM_WORLD, PETSC_ERR_LIB, "%s", phirt_last_message())

static const PetscReal END_TIME = 0.02, RTOL = 1e-8;

static PetscErrorCode assemble_laplacian(DM grid, Mat a) {
    DMDALocalInfo part;
    PetscFunctionBeginUser;
    PetscCall(DMDAGetLocalInfo(grid, &part));
    const PetscScalar cx = PetscSqr(part.mx + 1.0), cy = PetscSqr(part.my + 1.0);
    const PetscScalar values[] = {-2 * (cx + cy), cx, cx, cy, cy};
    for (PetscInt j = part.ys; j < part.ys + part.ym; j++)
        for (PetscInt i = part.xs; i < part.xs + part.xm; i++) {
            /* PETSc drops the ghost nodes beyond the edges, where w is 0. */
            const MatStencil nodes[] = {{.i = i, .j = j},     {.i = i - 1, .j = j}, {.i = i + 1, .j = j},
                                        {.i = i, .j = j - 1}, {.i = i, .j = j + 1}};
            PetscCall(MatSetValuesStencil(a, 1, nodes, 5, nodes, values, INSERT_VALUES));
        }
    PetscCall(MatAssemblyBegin(a, MAT_FINAL_ASSEMBLY));
    PetscCall(MatAssemblyEnd(a, MAT_FINAL_ASSEMBLY));
    PetscFunctionReturn(0);
}

/* The source is a sum of eigenvectors of A, so that the solution from w(0) = 0 is known. */
static PetscErrorCode set_source_and_solution(DM grid, Vec u, Vec exact) {
    DMDALocalInfo part;
    PetscScalar **source, **solution;
    PetscFunctionBeginUser;
    PetscCall(DMDAGetLocalInfo(grid, &part));
    PetscCall(DMDAVecGetArray(grid, u, &source));
    PetscCall(DMDAVecGetArray(grid, exact, &solution));
    const PetscReal hx = 1.0 / (part.mx + 1), hy = 1.0 / (part.my + 1);
    for (PetscInt k = 1; k <= 40; k++) {
        const PetscReal x = PETSC_PI * k * hx, y = PETSC_PI * (k / 2 + 1) * hy;
        const PetscReal rate = PetscSqr(2 * sin(x / 2) / hx) + PetscSqr(2 * sin(y / 2) / hy);
        for (PetscInt j = part.ys; j < part.ys + part.ym; j++)
            for (PetscInt i = part.xs; i < part.xs + part.xm; i++) {
                const PetscReal mode = sin((i + 1) * x) * sin((j + 1) * y);
                source[j][i] += mode;
                solution[j][i] -= mode * expm1(-rate * END_TIME) / rate;
            }
    }
    PetscCall(DMDAVecRestoreArray(grid, u, &source));
    PetscCall(DMDAVecRestoreArray(grid, exact, &solution));
    PetscFunctionReturn(0);
}

int main(int argc, char **argv) {
    DM grid;
    Mat a;
    Vec u, w, exact;
    PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
    PetscCall(DMDACreate2d(PETSC_COMM_WORLD, DM_BOUNDARY_GHOSTED, DM_BOUNDARY_GHOSTED,
                           DMDA_STENCIL_STAR, 64, 64, PETSC_DECIDE, PETSC_DECIDE, 1, 1, NULL, NULL,
                           &grid));
    PetscCall(DMSetFromOptions(grid));
    PetscCall(DMSetUp(grid));
    PetscCall(DMCreateMatrix(grid, &a));
    PetscCall(DMCreateGlobalVector(grid, &u));
    PetscCall(VecDuplicate(u, &w));
    PetscCall(VecDuplicate(u, &exact));
    PetscCall(assemble_laplacian(grid, a));
    PetscCall(set_source_and_solution(grid, u, exact));

    phirt_solver *solver;
    phirt_report report = {.size = sizeof report};
    PhirtCall(phirt_create_petsc(a, &solver));
    PhirtCall(phirt_set_tolerances(solver, RTOL, 0));
    PhirtCall(solve_vectors(solver, END_TIME, u, NULL, w));
    PhirtCall(phirt_get_report(solver, &report));
    phirt_free(solver);

    PetscReal error, norm;
    PetscCall(VecNorm(exact, NORM_2, &norm));
    PetscCall(VecAXPY(exact, -1, w));
    PetscCall(VecNorm(exact, NORM_2, &error));
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "products: %lld\nreductions: %lld\ntrue error: %.2e\n",
                          (long long)report.products, (long long)report.reductions, error / norm));

    PetscCall(VecDestroy(&exact));
    PetscCall(VecDestroy(&w));
    PetscCall(VecDestroy(&u));
    PetscCall(MatDestroy(&a));
    PetscCall(DMDestroy(&grid));
    PetscCall(PetscFinalize());
    return !(error <= RTOL * norm);
}
