/*
 * phirt on PETSc's matrices and vectors, real or complex. This header is the whole adapter: link
 * with phirt::petsc, or with phirt and PETSc.
 *
 * SPDX-License-Identifier: MIT OR Apache-2.0
 */

#ifndef PHIRT_PETSC_H
#define PHIRT_PETSC_H

#include <petscksp.h>

#include "phirt.h"

/**
 * Makes a handle for the square matrix `a`, which is set up and needs only MatMult. Solve with
 * phirt_dsolve_vectors and its like, or with their z twins if PETSc is complex. u, v and w are Vecs
 * like those of MatCreateVecs.
 *
 * The handle keeps a reference to `a`, whose entries may change between solves. This call, every
 * solve and phirt_free are collective. An error in PETSc goes to PETSc's error handler, and ends
 * the solve with PHIRT_ERROR_CALLBACK.
 */
static inline int phirt_create_petsc(Mat a, phirt_solver **solver);

/**
 * The same for M w' = A w + u, and with a solver for shift-and-invert. `mass` and `ksp` may each be
 * NULL, and the handle keeps references to them.
 *
 * The handle sets the operator of `ksp` to M - gamma A, and renews it when gamma, A or M has
 * changed. It is an AIJ matrix if A and M have MatGetRow, and otherwise has products, and a
 * diagonal if they do. All other settings of `ksp` are the caller's. If it diverges, the solve fails.
 */
static inline int phirt_create_petsc_pencil(Mat a, Mat mass, KSP ksp, phirt_solver **solver);

/* The rest is not part of the interface. The condition hides it from the check of the ABI. */
#ifdef PETSC_VERSION_MAJOR

#if !defined(PETSC_USE_REAL_DOUBLE)
#error "phirt needs a PETSc in double precision"
#endif
#if PETSC_VERSION_LT(3, 18, 0)
#error "phirt needs PETSc 3.18 or later"
#endif

#include <petsc/private/petscimpl.h> /* PetscObjectStateGet */

#ifdef __cplusplus
extern "C" {
#endif

int phirt_internal_fail(int status, const char *message);
int phirt_internal_gram(int is_complex, int64_t n, int64_t count, void *const *x, int64_t first,
                        void *out);
int phirt_internal_transform(int is_complex, int64_t n, int64_t count, void *const *x,
                             int64_t targets, const void *c);

#define PHIRT_PETSC_OK ((PetscErrorCode)0)

#if defined(PETSC_USE_COMPLEX)
typedef phirt_complex phirt_petsc_scalar;
typedef phirt_zvector_ops phirt_petsc_ops;
#define phirt_petsc_create_vectors phirt_zcreate_vectors
#else
typedef double phirt_petsc_scalar;
typedef phirt_dvector_ops phirt_petsc_ops;
#define phirt_petsc_create_vectors phirt_dcreate_vectors
#endif

/* The states of A and M. Each grows with every change, so their sum changes if either does. */
typedef struct {
    PetscObjectState values, pattern;
} phirt_petsc_state;

typedef struct {
    Mat a, mass;
    KSP ksp;
    PetscRandom random;
    Vec diagonal, root; /* of M, and its square root */
    PetscObjectState diagonal_state;
    Mat shifted; /* M - gamma A */
    double gamma;
    phirt_petsc_state shifted_state;
} phirt_petsc_host;

/* Vectors */

static inline int phirt_petsc_create(void *ctx, void **x) {
    Vec made;
    PetscFunctionBeginUser;
    PetscCall(MatCreateVecs(((phirt_petsc_host *)ctx)->a, &made, NULL));
    *x = made;
    PetscFunctionReturn(0);
}

static inline void phirt_petsc_destroy(void *ctx, void *x) {
    Vec own = (Vec)x;
    (void)ctx;
    if (!PetscFinalizeCalled) PetscCallVoid(VecDestroy(&own));
}

/* VecMDot conjugates the vectors of its list. */
static inline int phirt_petsc_dots(void *ctx, int64_t count, void *const *x, void *y,
                                   phirt_petsc_scalar *out) {
    PetscFunctionBeginUser;
    (void)ctx;
    PetscCall(VecMDot((Vec)y, (PetscInt)count, (const Vec *)x, (PetscScalar *)out));
    PetscFunctionReturn(0);
}

/* The first one or two terms share the pass that scales y. */
static inline int phirt_petsc_combine(void *ctx, void *target, phirt_petsc_scalar factor,
                                      int64_t count, const phirt_petsc_scalar *coefficients,
                                      void *const *terms) {
    const PetscScalar a = factor, zero = 0, one = 1, *c = (const PetscScalar *)coefficients;
    const Vec y = (Vec)target, *x = (const Vec *)terms;
    int64_t done = 0;
    PetscFunctionBeginUser;
    (void)ctx;
    while (count > 0 && c[0] == zero) count--, c++, x++;
    if (count == 0) {
        if (a == zero) PetscCall(VecSet(y, zero));
        else if (a != one) PetscCall(VecScale(y, a));
    } else if (count == 1 || x[0] == x[1]) { /* VecAXPBYPCZ needs three different vectors */
        PetscCall(VecAXPBY(y, c[0], a, x[0]));
        done = 1;
    } else if (a == zero && c[0] == one) { /* here VecAXPBYPCZ would read y */
        PetscCall(VecWAXPY(y, c[1], x[1], x[0]));
        done = 2;
    } else if (a != one) {
        PetscCall(VecAXPBYPCZ(y, c[0], c[1], a, x[0], x[1]));
        done = 2;
    }
    if (count > done) PetscCall(VecMAXPY(y, (PetscInt)(count - done), c + done, (Vec *)(x + done)));
    PetscFunctionReturn(0);
}

static inline int phirt_petsc_random(void *ctx, uint64_t seed, double low, double high, void *x) {
    phirt_petsc_host *host = (phirt_petsc_host *)ctx;
    const MPI_Comm comm = PetscObjectComm((PetscObject)host->a);
    PetscMPIInt rank;
    PetscFunctionBeginUser;
    if (!host->random) PetscCall(PetscRandomCreate(comm, &host->random));
    PetscCall(PetscRandomSetType(host->random, PETSCRANDER48));
    PetscCallMPI(MPI_Comm_rank(comm, &rank));
    /* That generator takes 32 bits, and seeds that are close give related streams. */
    seed += UINT64_C(0x9e3779b97f4a7c15) * ((uint64_t)rank + 1);
    seed = (seed ^ (seed >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
    seed = (seed ^ (seed >> 27)) * UINT64_C(0x94d049bb133111eb);
    PetscCall(PetscRandomSetSeed(host->random, (uint32_t)(seed >> 32)));
    PetscCall(PetscRandomSeed(host->random));
    PetscCall(PetscRandomSetInterval(host->random, low, high));
    PetscCall(VecSetRandom((Vec)x, host->random));
    PetscFunctionReturn(0);
}

static inline int phirt_petsc_sum(void *ctx, int64_t count, double *values) {
    const MPI_Comm comm = PetscObjectComm((PetscObject)((phirt_petsc_host *)ctx)->a);
    PetscFunctionBeginUser;
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, values, (PetscMPIInt)count, MPI_DOUBLE, MPI_SUM, comm));
    PetscFunctionReturn(0);
}

/* Blocks. PETSc has no operation on many Vecs at a time, and one VecMDot or VecMAXPY for each would
 * read them all again. So Vecs in plain memory lend their arrays to phirt's kernels. */

static inline PetscErrorCode phirt_petsc_is_plain(Mat a, PetscBool *is_plain) {
    Vec like;
    PetscFunctionBeginUser;
    PetscCall(MatCreateVecs(a, &like, NULL));
    PetscCall(PetscObjectTypeCompareAny((PetscObject)like, is_plain, VECSEQ, VECMPI, ""));
    PetscCall(VecDestroy(&like));
    PetscFunctionReturn(PHIRT_PETSC_OK);
}

/* Writes the first `targets` of the x if there are factors c, and otherwise sets `out`. */
static inline PetscErrorCode phirt_petsc_on_block(int64_t count, const Vec *x, int64_t targets,
                                                  const void *c, int64_t first, void *out) {
    const int is_complex = sizeof(PetscScalar) > sizeof(PetscReal);
    PetscErrorCode error = PHIRT_PETSC_OK;
    PetscScalar **arrays;
    PetscInt n;
    int64_t lent;
    int status = PHIRT_SUCCESS;
    PetscFunctionBeginUser;
    PetscCall(VecGetLocalSize(x[0], &n));
    PetscCall(PetscMalloc1((size_t)count, &arrays));
    for (lent = 0; lent < count; lent++) {
        error = lent < targets ? VecGetArray(x[lent], &arrays[lent])
                               : VecGetArrayRead(x[lent], (const PetscScalar **)&arrays[lent]);
        if (error) break;
    }
    if (!error)
        status = c ? phirt_internal_transform(is_complex, n, count, (void **)arrays, targets, c)
                   : phirt_internal_gram(is_complex, n, count, (void **)arrays, first, out);
    while (lent-- > 0) {
        if (lent < targets) PetscCall(VecRestoreArray(x[lent], &arrays[lent]));
        else PetscCall(VecRestoreArrayRead(x[lent], (const PetscScalar **)&arrays[lent]));
    }
    PetscCall(PetscFree(arrays));
    PetscCall(error);
    PetscCheck(status == PHIRT_SUCCESS, PETSC_COMM_SELF, PETSC_ERR_LIB, "%s", phirt_last_message());
    PetscFunctionReturn(PHIRT_PETSC_OK);
}

static inline int phirt_petsc_gram(void *ctx, int64_t count, void *const *x, int64_t first,
                                   phirt_petsc_scalar *out) {
    const int64_t parts = sizeof(PetscScalar) / sizeof(PetscReal);
    PetscFunctionBeginUser;
    PetscCall(phirt_petsc_on_block(count, (const Vec *)x, 0, NULL, first, out));
    PetscCall((PetscErrorCode)phirt_petsc_sum(ctx, parts * count * (count - first), (double *)out));
    PetscFunctionReturn(0);
}

static inline int phirt_petsc_transform(void *ctx, int64_t count, void *const *x, int64_t targets,
                                        const phirt_petsc_scalar *c) {
    PetscFunctionBeginUser;
    (void)ctx;
    PetscCall(phirt_petsc_on_block(count, (const Vec *)x, targets, c, 0, NULL));
    PetscFunctionReturn(0);
}

/* A and M */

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
    PetscCall(phirt_petsc_multiply(((phirt_petsc_host *)ctx)->a, (Vec)x, (Vec)y));
    PetscFunctionReturn(0);
}

static inline int phirt_petsc_mass(void *ctx, void *x, void *y) {
    PetscFunctionBeginUser;
    PetscCall(phirt_petsc_multiply(((phirt_petsc_host *)ctx)->mass, (Vec)x, (Vec)y));
    PetscFunctionReturn(0);
}

static inline PetscErrorCode phirt_petsc_renew_diagonal(phirt_petsc_host *host) {
    PetscObjectState state;
    PetscReal least;
    PetscFunctionBeginUser;
    PetscCall(PetscObjectStateGet((PetscObject)host->mass, &state));
    if (host->root && state == host->diagonal_state) PetscFunctionReturn(PHIRT_PETSC_OK);
    host->diagonal_state = -1;
    if (!host->diagonal) PetscCall(MatCreateVecs(host->a, &host->diagonal, NULL));
    if (!host->root) PetscCall(VecDuplicate(host->diagonal, &host->root));
    PetscCall(MatGetDiagonal(host->mass, host->diagonal));
    PetscCall(VecMin(host->diagonal, NULL, &least));
    PetscCheck(least > 0, PetscObjectComm((PetscObject)host->mass), PETSC_ERR_ARG_OUTOFRANGE,
               "The mass matrix is not positive definite: it has %g on its diagonal", least);
    PetscCall(VecCopy(host->diagonal, host->root));
    PetscCall(VecSqrtAbs(host->root));
    host->diagonal_state = state;
    PetscFunctionReturn(PHIRT_PETSC_OK);
}

static inline int phirt_petsc_scale(void *ctx, double exponent, void *x) {
    phirt_petsc_host *host = (phirt_petsc_host *)ctx;
    PetscFunctionBeginUser;
    PetscCall(phirt_petsc_renew_diagonal(host));
    if (exponent > 0) PetscCall(VecPointwiseMult((Vec)x, (Vec)x, host->root));
    else PetscCall(VecPointwiseDivide((Vec)x, (Vec)x, exponent == -1 ? host->diagonal : host->root));
    PetscFunctionReturn(0);
}

/* The shifted solve */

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

/* The handle */

static inline void phirt_petsc_release(void *ctx) {
    phirt_petsc_host *host = (phirt_petsc_host *)ctx;
    if (!host || PetscFinalizeCalled) return;
    PetscCallVoid(KSPDestroy(&host->ksp));
    PetscCallVoid(MatDestroy(&host->shifted));
    PetscCallVoid(VecDestroy(&host->root));
    PetscCallVoid(VecDestroy(&host->diagonal));
    PetscCallVoid(PetscRandomDestroy(&host->random));
    PetscCallVoid(MatDestroy(&host->mass));
    PetscCallVoid(MatDestroy(&host->a));
    PetscCallVoid(PetscFree(host));
}

/* Whether the rows and the columns of `matrix` are both laid out as the rows of `a`. */
static inline PetscErrorCode phirt_petsc_conforms(Mat a, Mat matrix, PetscBool *conforms) {
    PetscLayout model, layouts[2];
    PetscInt height, width;
    PetscFunctionBeginUser;
    PetscCall(MatGetSize(matrix, &height, &width));
    PetscCall(MatGetLayouts(matrix, &layouts[0], &layouts[1]));
    PetscCall(MatGetLayouts(a, &model, NULL));
    *conforms = height >= 0 && width >= 0 ? PETSC_TRUE : PETSC_FALSE;
    for (int i = 0; i < 2 && *conforms; i++) {
        PetscCall(PetscLayoutSetUp(layouts[i])); /* MatConvert may leave that undone */
        PetscCall(PetscLayoutCompare(model, layouts[i], conforms));
    }
    PetscFunctionReturn(PHIRT_PETSC_OK);
}

/* Sets *fault if the objects do not fit together. All ranks find the same. */
static inline PetscErrorCode phirt_petsc_check(Mat a, Mat mass, KSP ksp, const char **fault) {
    const PetscObject others[2] = {(PetscObject)mass, (PetscObject)ksp};
    PetscInt height, width;
    PetscBool conforms;
    PetscFunctionBeginUser;
    PetscCall(MatGetSize(a, &height, &width));
    PetscCall(phirt_petsc_conforms(a, a, &conforms));
    if (height < 0 || width < 0) *fault = "a is not set up";
    else if (height != width) *fault = "a is not square";
    else if (!conforms) *fault = "the rows and the columns of a have different layouts";
    for (int i = 0; i < 2 && !*fault; i++) {
        int likeness = MPI_IDENT;
        if (others[i])
            PetscCallMPI(MPI_Comm_compare(PetscObjectComm((PetscObject)a),
                                          PetscObjectComm(others[i]), &likeness));
        if (likeness != MPI_IDENT && likeness != MPI_CONGRUENT)
            *fault = i == 0 ? "mass is not on the ranks of a" : "ksp is not on the ranks of a";
    }
    if (*fault || !mass) PetscFunctionReturn(PHIRT_PETSC_OK);
    PetscCall(phirt_petsc_conforms(a, mass, &conforms));
    if (!conforms) *fault = "mass does not have the size and the layout of a";
    PetscFunctionReturn(PHIRT_PETSC_OK);
}

static inline PetscErrorCode phirt_petsc_open(Mat a, Mat mass, KSP ksp, phirt_petsc_ops *ops,
                                              phirt_petsc_host **host) {
    PetscInt length;
    PetscBool has_diagonal = PETSC_FALSE, is_plain;
    PetscFunctionBeginUser;
    PetscCall(phirt_petsc_is_plain(a, &is_plain));
    PetscCall(MatGetSize(a, &length, NULL));
    if (mass) PetscCall(MatHasOperation(mass, MATOP_GET_DIAGONAL, &has_diagonal));
    PetscCall(PetscMemzero(ops, sizeof *ops));
    ops->size = sizeof *ops;
    ops->create = phirt_petsc_create;
    ops->destroy = phirt_petsc_destroy;
    ops->dots = phirt_petsc_dots;
    ops->combine = phirt_petsc_combine;
    ops->matvec = phirt_petsc_matvec;
    ops->length = length;
    ops->flags = PHIRT_VECTORS_OVERWRITE;
    ops->random = phirt_petsc_random;
    ops->sum = phirt_petsc_sum;
    if (mass) ops->mass = phirt_petsc_mass;
    if (has_diagonal) ops->scale = phirt_petsc_scale;
    if (ksp) ops->shifted = phirt_petsc_shifted;
    ops->release = phirt_petsc_release;
    if (is_plain) ops->gram = phirt_petsc_gram;
    if (is_plain) ops->transform = phirt_petsc_transform;

    PetscCall(PetscNew(host));
    PetscCall(PetscObjectReference((PetscObject)a));
    (*host)->a = a;
    PetscCall(PetscObjectReference((PetscObject)mass));
    (*host)->mass = mass;
    PetscCall(PetscObjectReference((PetscObject)ksp));
    (*host)->ksp = ksp;
    PetscFunctionReturn(PHIRT_PETSC_OK);
}

#ifdef __cplusplus
}
#endif

static inline int phirt_create_petsc_pencil(Mat a, Mat mass, KSP ksp, phirt_solver **solver) {
    const char *fault = NULL;
    phirt_petsc_host *host = NULL;
    phirt_petsc_ops ops;
    PetscErrorCode error = PHIRT_PETSC_OK;
    int status;
    if (solver) *solver = NULL;
    if (!solver) fault = "solver is NULL";
    else if (!PetscInitializeCalled) fault = "PETSc is not initialised";
    else if (!a) fault = "a is NULL";
    else error = phirt_petsc_check(a, mass, ksp, &fault);
    if (fault) return phirt_internal_fail(PHIRT_ERROR_ARGUMENT, fault);

    if (!error) error = phirt_petsc_open(a, mass, ksp, &ops, &host);
    if (error == PETSC_ERR_MEM)
        status = phirt_internal_fail(PHIRT_ERROR_MEMORY, "PETSc is out of memory");
    else if (error)
        status = phirt_internal_fail(PHIRT_ERROR_ARGUMENT, "PETSc refuses a, mass or ksp");
    else status = phirt_petsc_create_vectors(&ops, host, solver);
    if (status != PHIRT_SUCCESS) phirt_petsc_release(host);
    return status;
}

static inline int phirt_create_petsc(Mat a, phirt_solver **solver) {
    return phirt_create_petsc_pencil(a, NULL, NULL, solver);
}

#undef phirt_petsc_create_vectors
#undef PHIRT_PETSC_OK

#endif /* PETSC_VERSION_MAJOR */
#endif /* PHIRT_PETSC_H */
