/*
 * A part of phirt_petsc.h: products with A and M, and the diagonal of M.
 *
 * SPDX-License-Identifier: MIT OR Apache-2.0
 */

/* A call that fails leaves its input locked, which would fail every later solve. */
static inline PetscErrorCode phirt_petsc_unlock(Vec x, PetscInt locks_before) {
    PetscInt locks;
    PetscFunctionBeginUser;
    (void)x; /* the locks of some builds are empty macros */
    PetscCall(VecLockGet(x, &locks));
    for (; locks > locks_before; locks--) PetscCall(VecLockReadPop(x));
    PetscFunctionReturn(PHIRT_PETSC_OK);
}

static inline PetscErrorCode phirt_petsc_multiply(Mat matrix, Vec x, Vec y) {
    PetscInt locks;
    PetscErrorCode error;
    PetscFunctionBeginUser;
    PetscCall(VecLockGet(x, &locks));
    error = MatMult(matrix, x, y);
    if (error) PetscCall(phirt_petsc_unlock(x, locks));
    PetscCall(error);
    PetscFunctionReturn(PHIRT_PETSC_OK);
}

static inline int phirt_petsc_matvec(void *ctx, void *x, void *y) {
    PetscFunctionBeginUser;
    PetscCall(phirt_petsc_admit_pair(ctx, x, y));
    PetscCall(phirt_petsc_multiply(((phirt_petsc_host *)ctx)->a, (Vec)x, (Vec)y));
    PetscFunctionReturn(0);
}

static inline int phirt_petsc_mass(void *ctx, void *x, void *y) {
    PetscFunctionBeginUser;
    PetscCall(phirt_petsc_admit_pair(ctx, x, y));
    PetscCall(phirt_petsc_multiply(((phirt_petsc_host *)ctx)->mass, (Vec)x, (Vec)y));
    PetscFunctionReturn(0);
}

static inline PetscErrorCode phirt_petsc_renew_diagonal(phirt_petsc_host *host) {
    phirt_petsc_state state = {0, 0};
    PetscReal least;
    PetscFunctionBeginUser;
    PetscCall(phirt_petsc_add_state(host->mass, &state));
    if (host->is_diagonal_made && state.values == host->diagonal_state)
        PetscFunctionReturn(PHIRT_PETSC_OK);
    host->is_diagonal_made = PETSC_FALSE;
    if (!host->diagonal) PetscCall(MatCreateVecs(host->a, &host->diagonal, NULL));
    if (!host->root) PetscCall(VecDuplicate(host->diagonal, &host->root));
    PetscCall(MatGetDiagonal(host->mass, host->diagonal));
    PetscCall(VecMin(host->diagonal, NULL, &least));
    PHIRT_PETSC_REQUIRE(least > 0, PETSC_ERR_ARG_OUTOFRANGE,
                        "The mass matrix is not positive definite: it has %g on its diagonal", least);
    PetscCall(VecCopy(host->diagonal, host->root));
    PetscCall(VecSqrtAbs(host->root));
    host->diagonal_state = state.values;
    host->is_diagonal_made = PETSC_TRUE;
    PetscFunctionReturn(PHIRT_PETSC_OK);
}

static inline int phirt_petsc_scale(void *ctx, double exponent, void *x) {
    phirt_petsc_host *host = (phirt_petsc_host *)ctx;
    PetscFunctionBeginUser;
    PetscCall(phirt_petsc_admit(ctx, 1, &x));
    PetscCall(phirt_petsc_renew_diagonal(host));
    if (exponent > 0) PetscCall(VecPointwiseMult((Vec)x, (Vec)x, host->root));
    else PetscCall(VecPointwiseDivide((Vec)x, (Vec)x, exponent == -1 ? host->diagonal : host->root));
    PetscFunctionReturn(0);
}
