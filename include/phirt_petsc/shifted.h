/*
 * A part of phirt_petsc.h: M - gamma A, and solves with it.
 *
 * SPDX-License-Identifier: MIT OR Apache-2.0
 */

static inline PetscErrorCode phirt_petsc_get_state(const phirt_petsc_host *host,
                                                   phirt_petsc_state *state) {
    const Mat parts[2] = {host->a, host->mass};
    PetscFunctionBeginUser;
    state->values = state->pattern = 0;
    for (int i = 0; i < 2 && parts[i]; i++) {
        PetscObjectState values, pattern;
        PetscCall(PetscObjectStateGet((PetscObject)parts[i], &values));
        PetscCall(MatGetNonzeroState(parts[i], &pattern));
        state->values += values;
        state->pattern += pattern;
    }
    PetscFunctionReturn(PHIRT_PETSC_OK);
}

static inline PetscErrorCode phirt_petsc_is_aij(Mat matrix, PetscBool *is_aij) {
    return PetscObjectBaseTypeCompareAny((PetscObject)matrix, is_aij, MATSEQAIJ, MATMPIAIJ, "");
}

/* Writes over the entries of host->shifted, if its pattern still suits. The preconditioner can then
 * keep its ordering and symbolic factors. */
static inline PetscErrorCode phirt_petsc_refill(phirt_petsc_host *host, double gamma,
                                                PetscObjectState pattern, PetscBool *is_done) {
    PetscFunctionBeginUser;
    *is_done = host->shifted && pattern == host->shifted_state.pattern ? PETSC_TRUE : PETSC_FALSE;
    if (*is_done) PetscCall(phirt_petsc_is_aij(host->a, is_done));
    if (*is_done && host->mass) PetscCall(phirt_petsc_is_aij(host->mass, is_done));
    if (!*is_done) PetscFunctionReturn(PHIRT_PETSC_OK);
    PetscCall(MatSetOption(host->shifted, MAT_NEW_NONZERO_LOCATIONS, PETSC_TRUE));
    PetscCall(MatZeroEntries(host->shifted));
    PetscCall(MatAXPY(host->shifted, -gamma, host->a, SUBSET_NONZERO_PATTERN));
    if (host->mass) PetscCall(MatAXPY(host->shifted, 1, host->mass, SUBSET_NONZERO_PATTERN));
    else PetscCall(MatShift(host->shifted, 1));
    PetscFunctionReturn(PHIRT_PETSC_OK);
}

/* Makes host->shifted anew. `made` takes the temporary matrices, which the caller destroys. */
static inline PetscErrorCode phirt_petsc_form(phirt_petsc_host *host, double gamma, Mat made[2]) {
    const MPI_Comm comm = PetscObjectComm((PetscObject)host->a);
    Mat parts[2] = {host->a, host->mass};
    PetscBool has_rows;
    MatNullSpace smooth;
    PetscFunctionBeginUser;
    PetscCall(MatDestroy(&host->shifted));
    PetscCall(MatHasOperation(host->a, MATOP_GET_ROW, &has_rows));
    if (has_rows && host->mass) PetscCall(MatHasOperation(host->mass, MATOP_GET_ROW, &has_rows));
    if (!host->mass) { /* MatShift is slow, or fails, where A has no diagonal entry */
        PetscInt n, length;
        PetscCall(MatGetLocalSize(host->a, &n, NULL));
        PetscCall(MatGetSize(host->a, &length, NULL));
        PetscCall(MatCreateConstantDiagonal(comm, n, n, length, length, 1, &made[0]));
        parts[1] = made[0];
    }
    if (has_rows) {
        PetscCall(MatConvert(parts[0], MATAIJ, MAT_INITIAL_MATRIX, &host->shifted));
        PetscCall(MatConvert(parts[1], MATAIJ, MAT_INITIAL_MATRIX, &made[1]));
        PetscCall(MatScale(host->shifted, -gamma));
        PetscCall(MatAXPY(host->shifted, 1, made[1], DIFFERENT_NONZERO_PATTERN));
    } else { /* it holds references to its parts, so the KSP may outlive the handle */
        const PetscScalar factors[2] = {-gamma, 1};
        PetscCall(MatCreateComposite(comm, 2, parts, &host->shifted));
        PetscCall(MatCompositeSetScalings(host->shifted, factors));
    }
    PetscCall(MatGetNearNullSpace(host->a, &smooth));
    PetscCall(MatSetNearNullSpace(host->shifted, smooth));
    PetscFunctionReturn(PHIRT_PETSC_OK);
}

static inline PetscErrorCode phirt_petsc_renew_shifted(phirt_petsc_host *host, double gamma) {
    phirt_petsc_state state;
    PetscBool is_done;
    PetscErrorCode error;
    Mat made[2] = {NULL, NULL};
    PetscFunctionBeginUser;
    PetscCall(phirt_petsc_get_state(host, &state));
    if (host->shifted && gamma == host->gamma && state.values == host->shifted_state.values)
        PetscFunctionReturn(PHIRT_PETSC_OK);
    error = phirt_petsc_refill(host, gamma, state.pattern, &is_done);
    if (!error && !is_done) error = phirt_petsc_form(host, gamma, made);
    PetscCall(MatDestroy(&made[0]));
    PetscCall(MatDestroy(&made[1]));
    if (error) PetscCall(MatDestroy(&host->shifted));
    PetscCall(error);
    PetscCall(phirt_petsc_get_state(host, &host->shifted_state));
    host->gamma = gamma;
    PetscFunctionReturn(PHIRT_PETSC_OK);
}

static inline int phirt_petsc_shifted(void *ctx, double gamma, void *b, void *x) {
    phirt_petsc_host *host = (phirt_petsc_host *)ctx;
    PetscBool is_set;
    Mat current = NULL;
    PetscInt locks;
    PetscErrorCode error;
    KSPConvergedReason reason;
    PetscFunctionBeginUser;
    PetscCall(phirt_petsc_renew_shifted(host, gamma));
    /* The KSP may have served another matrix since. It sees new entries in ours by itself. */
    PetscCall(KSPGetOperatorsSet(host->ksp, &is_set, NULL));
    if (is_set) PetscCall(KSPGetOperators(host->ksp, &current, NULL));
    if (current != host->shifted) PetscCall(KSPSetOperators(host->ksp, host->shifted, host->shifted));
    PetscCall(VecLockGet((Vec)b, &locks));
    error = KSPSolve(host->ksp, (Vec)b, (Vec)x);
    if (error) { /* its own vectors may be locked too */
        PetscCall(phirt_petsc_unlock((Vec)b, locks));
        PetscCall(KSPReset(host->ksp));
        PetscCall(MatDestroy(&host->shifted));
    }
    PetscCall(error);
    PetscCall(KSPGetConvergedReason(host->ksp, &reason));
    PetscCheck(reason >= 0, PetscObjectComm((PetscObject)host->ksp), PETSC_ERR_NOT_CONVERGED,
               "The solve with M - %g A failed: %s", gamma, KSPConvergedReasons[reason]);
    PetscFunctionReturn(0);
}
