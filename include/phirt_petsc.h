/*
 * phirt on PETSc's matrices and vectors, real or complex. The adapter is this header and the folder
 * of its name: link with phirt::petsc, or with phirt and PETSc.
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
 * like those of MatCreateVecs: any other is an error in PETSc, and is neither read nor written.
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
 * changed. It is an AIJ matrix if A and M have MatGetRow, and a nest if A is one and M can be cut to
 * match. Otherwise it has products, and a diagonal if they do. If it is not AIJ, Jacobi or no
 * preconditioner replaces PETSc's default. All other settings of `ksp` are the caller's. If it
 * diverges, the solve fails.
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

/* Each rank raises the error for itself. With a collective one, the default handler of some versions
 * ends all ranks but the first. */
#define PHIRT_PETSC_REQUIRE(holds, ...) PetscCheck(holds, PETSC_COMM_SELF, __VA_ARGS__)

#if defined(PETSC_USE_COMPLEX)
typedef phirt_complex phirt_petsc_scalar;
typedef phirt_zvector_ops phirt_petsc_ops;
#define phirt_petsc_create_vectors phirt_zcreate_vectors
#else
typedef double phirt_petsc_scalar;
typedef phirt_dvector_ops phirt_petsc_ops;
#define phirt_petsc_create_vectors phirt_dcreate_vectors
#endif

/* Hashes that change with the entries of some matrices, and with their patterns. */
typedef struct {
    uint64_t values, pattern;
} phirt_petsc_state;

typedef struct {
    Mat a, mass;
    KSP ksp;
    Vec like; /* the model of all vectors, which also serves as one of the solver's */
    PetscBool is_lent;
    PetscRandom random;
    Vec diagonal, root; /* of M, and its square root */
    PetscBool is_diagonal_made;
    uint64_t diagonal_state;
    Mat shifted; /* M - gamma A */
    double gamma;
    phirt_petsc_state shifted_state;
} phirt_petsc_host;

/* Each of these uses those before it. */
#include "phirt_petsc/layouts.h"
#include "phirt_petsc/vectors.h"
#include "phirt_petsc/parts.h"
#include "phirt_petsc/matrices.h"
#include "phirt_petsc/sums.h"
#include "phirt_petsc/shifted.h"

/* The handle */

static inline void phirt_petsc_release(void *ctx) {
    phirt_petsc_host *host = (phirt_petsc_host *)ctx;
    if (!host || PetscFinalizeCalled) return;
    PetscCallVoid(KSPDestroy(&host->ksp));
    PetscCallVoid(MatDestroy(&host->shifted));
    PetscCallVoid(VecDestroy(&host->root));
    PetscCallVoid(VecDestroy(&host->diagonal));
    PetscCallVoid(VecDestroy(&host->like));
    PetscCallVoid(PetscRandomDestroy(&host->random));
    PetscCallVoid(MatDestroy(&host->mass));
    PetscCallVoid(MatDestroy(&host->a));
    PetscCallVoid(PetscFree(host));
}

static inline PetscErrorCode phirt_petsc_open(Mat a, Mat mass, KSP ksp, phirt_petsc_ops *ops,
                                              phirt_petsc_host **host) {
    PetscInt length;
    PetscBool has_diagonal = PETSC_FALSE, is_plain;
    PetscFunctionBeginUser;
    PetscCall(PetscNew(host));
    PetscCall(MatCreateVecs(a, &(*host)->like, NULL));
    PetscCall(PetscObjectTypeCompareAny((PetscObject)(*host)->like, &is_plain, VECSEQ, VECMPI, ""));
    PetscCall(MatGetSize(a, &length, NULL));
    if (mass) PetscCall(phirt_petsc_has_diagonal(mass, &has_diagonal));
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
#undef PHIRT_PETSC_REQUIRE

#endif /* PETSC_VERSION_MAJOR */
#endif /* PHIRT_PETSC_H */
