/* SLEPc's two solvers for w' = A w + u, and PETSc's own product, behind a few plain functions.
 * Only the worker's feature `slepc` compiles this, so that nothing else needs SLEPc to build.
 * Each function returns PETSc's error code. The process ends with the measurement, and holds one
 * solver or one matrix, which it never frees. */

#include "mfn.h"

static struct {
    PetscInt n;
    Matvec matvec;
    void *ctx;
    const double *u, *v;
    /* Without u, both solvers compute exp(tA) v. With it, `krylov` computes phi, and `expokit`,
     * which knows only exp, gets [A, u; 0, 0] and [v; 1]. */
    PetscBool is_phi, is_augmented;
    /* Each rank has a share of that 1, so that no message is needed to add u. The norms stay. */
    double share;
    double norm;
    Mat matrix;
    MFN solver;
    Vec x, y;
} peer;

static PetscErrorCode multiply(Mat matrix, Vec input, Vec output) {
    const double *x;
    double *y;
    (void)matrix;
    PetscCall(VecGetArrayRead(input, &x));
    PetscCall(VecGetArrayWrite(output, &y));
    PetscCall(peer.matvec(peer.ctx, peer.n, x, y));
    if (peer.is_augmented) {
        double factor = x[peer.n] / peer.share;
        for (PetscInt i = 0; i < peer.n; i++) y[i] += factor * peer.u[i];
        y[peer.n] = 0;
    }
    PetscCall(VecRestoreArrayWrite(output, &y));
    return VecRestoreArrayRead(input, &x);
}

static PetscErrorCode get_norm(Mat matrix, NormType type, PetscReal *norm) {
    (void)matrix, (void)type;
    *norm = peer.norm;
    return 0;
}

int peer_configure(Mat matrix, int m, double t, double tolerance, int is_expokit, int is_phi,
                   MFN *solver) {
    FN function;
    PetscCall(MFNCreate(PETSC_COMM_WORLD, solver));
    PetscCall(MFNSetOperator(*solver, matrix));
    PetscCall(MFNSetType(*solver, is_expokit ? MFNEXPOKIT : MFNKRYLOV));
    PetscCall(MFNSetDimensions(*solver, m));
    PetscCall(MFNSetTolerances(*solver, tolerance, PETSC_MAX_INT / 2));
    PetscCall(MFNSetErrorIfNotConverged(*solver, PETSC_TRUE));
    PetscCall(MFNGetFN(*solver, &function));
    PetscCall(FNSetType(function, is_phi ? FNPHI : FNEXP));
    PetscCall(FNSetScale(function, t, is_phi ? t : 1));
    return MFNSetUp(*solver);
}

/* n, u, v and matvec are for this rank's rows, and u may be NULL. Only the `expokit` solver asks
 * for `norm`, the infinity norm of [A, u]. */
int peer_create(int n, int m, double t, double tolerance, double norm, int is_expokit,
                const double *u, const double *v, Matvec matvec, void *ctx) {
    int ranks;
    peer.n = n, peer.matvec = matvec, peer.ctx = ctx, peer.u = u, peer.v = v;
    peer.is_phi = u && !is_expokit, peer.is_augmented = u && is_expokit, peer.norm = norm;
    PetscInt order = n + peer.is_augmented;

    PetscCall(SlepcInitializeNoArguments());
    PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &ranks));
    peer.share = 1 / sqrt(ranks);
    PetscCall(MatCreateShell(PETSC_COMM_WORLD, order, order, PETSC_DETERMINE, PETSC_DETERMINE, NULL,
                             &peer.matrix));
    PetscCall(MatShellSetOperation(peer.matrix, MATOP_MULT, (void (*)(void))multiply));
    PetscCall(MatShellSetOperation(peer.matrix, MATOP_NORM, (void (*)(void))get_norm));
    PetscCall(MatCreateVecs(peer.matrix, &peer.x, &peer.y));
    return peer_configure(peer.matrix, m, t, tolerance, is_expokit, peer.is_phi, &peer.solver);
}

int peer_solve(double *w) {
    double *x;
    const double *y;
    PetscCall(VecGetArrayWrite(peer.x, &x));
    if (!peer.is_phi) {
        PetscCall(PetscArraycpy(x, peer.v, peer.n));
        if (peer.is_augmented) x[peer.n] = peer.share;
    } else { /* w = v + t phi(tA) (A v + u) */
        PetscCall(peer.matvec(peer.ctx, peer.n, peer.v, x));
        for (PetscInt i = 0; i < peer.n; i++) x[i] += peer.u[i];
    }
    PetscCall(VecRestoreArrayWrite(peer.x, &x));
    PetscCall(MFNSolve(peer.solver, peer.x, peer.y));
    PetscCall(VecGetArrayRead(peer.y, &y));
    for (PetscInt i = 0; i < peer.n; i++) w[i] = peer.is_phi ? peer.v[i] + y[i] : y[i];
    return VecRestoreArrayRead(peer.y, &y);
}

/* PETSc's default format, AIJ, on the caller's arrays. */
int peer_store(int n, int *row_start, int *column, double *value, const double *x, double *y) {
    PetscCall(SlepcInitializeNoArguments());
    PetscCall(
        MatCreateSeqAIJWithArrays(PETSC_COMM_SELF, n, n, row_start, column, value, &peer.matrix));
    PetscCall(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, n, x, &peer.x));
    return VecCreateSeqWithArray(PETSC_COMM_SELF, 1, n, y, &peer.y);
}

int peer_multiply(void) { return MatMult(peer.matrix, peer.x, peer.y); }
