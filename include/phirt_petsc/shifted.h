/*
 * A part of phirt_petsc.h: solves with M - gamma A, which it keeps up to date.
 *
 * SPDX-License-Identifier: MIT OR Apache-2.0
 */

static inline PetscErrorCode phirt_petsc_get_state(const phirt_petsc_host *host,
                                                   phirt_petsc_state *state) {
    PetscFunctionBeginUser;
    state->values = state->pattern = 0;
    PetscCall(phirt_petsc_add_state(host->a, state));
    PetscCall(phirt_petsc_add_state(host->mass, state));
    PetscFunctionReturn(PHIRT_PETSC_OK);
}

static inline PetscErrorCode phirt_petsc_is_aij(Mat matrix, PetscBool *is_aij) {
    return PetscObjectBaseTypeCompareAny((PetscObject)matrix, is_aij, MATSEQAIJ, MATMPIAIJ, "");
}

/* Writes over the entries of host->shifted, if its pattern still suits. The preconditioner can then
 * keep its ordering and symbolic factors. */
static inline PetscErrorCode phirt_petsc_refill(phirt_petsc_host *host, double gamma,
                                                uint64_t pattern, PetscBool *is_done) {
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

static inline PetscErrorCode phirt_petsc_replace(phirt_petsc_host *host, double gamma) {
    const MPI_Comm comm = PetscObjectComm((PetscObject)host->a);
    Mat identity = NULL;
    PetscErrorCode error;
    PetscFunctionBeginUser;
    PetscCall(MatDestroy(&host->shifted));
    if (!host->mass) { /* MatShift is slow, or fails, where A has no diagonal entry */
        PetscInt n, length;
        PetscCall(MatGetLocalSize(host->a, &n, NULL));
        PetscCall(MatGetSize(host->a, &length, NULL));
        PetscCall(MatCreateConstantDiagonal(comm, n, n, length, length, 1, &identity));
    }
    error = phirt_petsc_form(host->a, gamma, identity ? identity : host->mass, &host->shifted);
    PetscCall(MatDestroy(&identity));
    PetscCall(error);
    PetscFunctionReturn(PHIRT_PETSC_OK);
}

static inline PetscErrorCode phirt_petsc_renew_shifted(phirt_petsc_host *host, double gamma) {
    phirt_petsc_state state;
    PetscBool is_done;
    PetscErrorCode error;
    PetscFunctionBeginUser;
    PetscCall(phirt_petsc_get_state(host, &state));
    if (host->shifted && gamma == host->gamma && state.values == host->shifted_state.values)
        PetscFunctionReturn(PHIRT_PETSC_OK);
    error = phirt_petsc_refill(host, gamma, state.pattern, &is_done);
    if (!error && !is_done) error = phirt_petsc_replace(host, gamma);
    if (error) PetscCall(MatDestroy(&host->shifted));
    PetscCall(error);
    PetscCall(phirt_petsc_get_state(host, &host->shifted_state));
    host->gamma = gamma;
    PetscFunctionReturn(PHIRT_PETSC_OK);
}

/* KSPSetFromOptions may choose a preconditioner before there is an operator, and then counts on an
 * AIJ matrix. For any other, this replaces that choice, or makes one if there is none. */
static inline PetscErrorCode phirt_petsc_mend_default(KSP ksp, Mat shifted) {
    PetscBool is_aij, is_direct, is_default, is_option, has_diagonal;
    PetscMPIInt ranks;
    const char *prefix;
    PCType type;
    PC pc;
    PetscFunctionBeginUser;
    PetscCallMPI(MPI_Comm_size(PetscObjectComm((PetscObject)ksp), &ranks));
    PetscCall(KSPGetPC(ksp, &pc));
    PetscCall(PCGetType(pc, &type));
    PetscCall(PCGetOptionsPrefix(pc, &prefix));
    PetscCall(PetscOptionsHasName(((PetscObject)pc)->options, prefix, "-pc_type", &is_option));
    PetscCall(PetscStrcmp(type, ranks == 1 ? PCILU : PCBJACOBI, &is_default));
    PetscCall(PetscObjectTypeCompare((PetscObject)ksp, KSPPREONLY, &is_direct));
    PetscCall(phirt_petsc_is_aij(shifted, &is_aij));
    if (is_aij || is_direct || (type && (!is_default || is_option)))
        PetscFunctionReturn(PHIRT_PETSC_OK);
    PetscCall(phirt_petsc_has_diagonal(shifted, &has_diagonal));
    PetscCall(PCSetType(pc, has_diagonal ? PCJACOBI : PCNONE));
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
    PetscCall(phirt_petsc_admit_pair(ctx, b, x));
    PetscCall(phirt_petsc_renew_shifted(host, gamma));
    /* The KSP may have served another matrix since. It sees new entries in ours by itself. */
    PetscCall(KSPGetOperatorsSet(host->ksp, &is_set, NULL));
    if (is_set) PetscCall(KSPGetOperators(host->ksp, &current, NULL));
    if (current != host->shifted) {
        PetscCall(KSPSetOperators(host->ksp, host->shifted, host->shifted));
        PetscCall(phirt_petsc_mend_default(host->ksp, host->shifted));
    }
    PetscCall(VecLockGet((Vec)b, &locks));
    error = KSPSolve(host->ksp, (Vec)b, (Vec)x);
    if (error) { /* its own vectors may be locked too */
        PetscCall(phirt_petsc_unlock((Vec)b, locks));
        PetscCall(KSPReset(host->ksp));
        PetscCall(MatDestroy(&host->shifted));
    }
    PetscCall(error);
    PetscCall(KSPGetConvergedReason(host->ksp, &reason));
    PHIRT_PETSC_REQUIRE(reason >= 0, PETSC_ERR_NOT_CONVERGED, "The solve with M - %g A failed: %s",
                        gamma, KSPConvergedReasons[reason]);
    PetscFunctionReturn(0);
}
