/*
 * phirt on SUNDIALS' vectors. The adapter is this header and the folder of its name: link with
 * phirt::sundials, or with phirt and SUNDIALS. For vectors over MPI ranks, include it after their
 * header or mpi.h.
 *
 * SPDX-License-Identifier: MIT OR Apache-2.0
 */

#ifndef PHIRT_SUNDIALS_H
#define PHIRT_SUNDIALS_H

#include <stdlib.h>
#include <string.h>

#include <sundials/sundials_iterative.h>
#include <sundials/sundials_nvector.h>

#include "phirt.h"

/** Sets x, which is zero on entry, to the solution of (M - gamma A) x = b, and returns 0. */
typedef int (*phirt_sundials_shifted)(void *ctx, double gamma, N_Vector b, N_Vector x);

/**
 * Makes a handle for the operator that `times` applies. Solve with phirt_dsolve_vectors and its
 * like; u, v and w are N_Vectors. Any result of `times` but 0, also a recoverable one, ends the
 * solve with PHIRT_ERROR_CALLBACK.
 *
 * The handle's vectors are clones of `like`, and have fused operations if it has them now. `like`
 * may be destroyed, but its SUNContext must outlive the handle. This call and every solve are
 * collective. A vector of another kind or layout than `like` is neither read nor written: it ends the
 * solve with PHIRT_ERROR_CALLBACK on all ranks, and the message has the code -1001.
 */
static inline int phirt_create_sundials(N_Vector like, SUNATimesFn times, void *ctx,
                                        phirt_solver **solver);

/** The same for M w' = A w + u, and for shift-and-invert. `mass` and `shifted` may each be NULL. */
static inline int phirt_create_sundials_pencil(N_Vector like, SUNATimesFn times, SUNATimesFn mass,
                                               phirt_sundials_shifted shifted, void *ctx,
                                               phirt_solver **solver);

/* The rest is not part of the interface. The condition hides it from the check of the ABI. */
#ifdef SUNDIALS_VERSION_MAJOR

#if !defined(SUNDIALS_DOUBLE_PRECISION)
#error "phirt needs a SUNDIALS in double precision"
#endif
#if SUNDIALS_VERSION_MAJOR < 6
#error "phirt needs SUNDIALS 6 or later"
#endif

#if defined(SUNDIALS_NVECTOR_MANYVECTOR)
#include <nvector/nvector_manyvector.h>
#endif
#if defined(SUNDIALS_NVECTOR_MPIMANYVECTOR) && defined(MPI_VERSION)
#include <nvector/nvector_mpimanyvector.h>
#endif

#ifdef __cplusplus
extern "C" {
#endif

int phirt_internal_fail(int status, const char *message);

typedef struct {
    void **items;
    size_t count, capacity;
} phirt_sundials_list;

typedef struct {
    N_Vector like; /* our own clone, which also serves as one of the solver's vectors */
    int is_lent;
    N_Vector ballot; /* a clone to vote with, if the ranks have no other way */
    phirt_sundials_list clones;   /* the solver's other vectors */
    phirt_sundials_list admitted; /* the caller's that this solve has checked */
    int has_local_dots;
    int rank; /* or -1 if there is none to be had */
    SUNATimesFn times, mass;
    phirt_sundials_shifted shifted;
    void *ctx;
} phirt_sundials_host;

/* Each of these uses those before it. */
#include "phirt_sundials/parts.h"
#include "phirt_sundials/layouts.h"
#include "phirt_sundials/vectors.h"
#include "phirt_sundials/random.h"

/* The caller's operators */

static inline int phirt_sundials_matvec(void *ctx, void *x, void *y) {
    const phirt_sundials_host *host = (phirt_sundials_host *)ctx;
    const int error = phirt_sundials_admit(ctx, y, 1, &x);
    return error ? error : host->times(host->ctx, (N_Vector)x, (N_Vector)y);
}

static inline int phirt_sundials_mass(void *ctx, void *x, void *y) {
    const phirt_sundials_host *host = (phirt_sundials_host *)ctx;
    const int error = phirt_sundials_admit(ctx, y, 1, &x);
    return error ? error : host->mass(host->ctx, (N_Vector)x, (N_Vector)y);
}

static inline int phirt_sundials_solve(void *ctx, double gamma, void *b, void *x) {
    const phirt_sundials_host *host = (phirt_sundials_host *)ctx;
    const int error = phirt_sundials_admit(ctx, x, 1, &b);
    return error ? error : host->shifted(host->ctx, gamma, (N_Vector)b, (N_Vector)x);
}

/* The handle */

static inline void phirt_sundials_release(void *ctx) {
    phirt_sundials_host *host = (phirt_sundials_host *)ctx;
    if (!host) return;
    if (host->ballot) N_VDestroy(host->ballot);
    if (host->like) N_VDestroy(host->like);
    free(host->clones.items);
    free(host->admitted.items);
    free(host);
}

/* Returns NULL if there is no memory. */
static inline phirt_sundials_host *phirt_sundials_open(N_Vector like) {
    const int can_sum = like->ops->nvdotprodmultiallreduce != NULL;
    const int needs_ballot = like->ops->nvgetcommunicator && !can_sum;
    phirt_sundials_host *host = (phirt_sundials_host *)calloc(1, sizeof *host);
    if (host) host->like = phirt_sundials_clone(like);
    if (host && needs_ballot) host->ballot = phirt_sundials_clone(like);
    if (!host || !host->like || (needs_ballot && !host->ballot)) {
        phirt_sundials_release(host);
        return NULL;
    }
    host->rank = phirt_sundials_rank(like);
    host->has_local_dots =
        can_sum &&
        !phirt_sundials_on_any_rank(host, !phirt_sundials_has(like, phirt_sundials_local_dot_ops));
    return host;
}

static inline phirt_dvector_ops phirt_sundials_ops(const phirt_sundials_host *host) {
    phirt_dvector_ops ops;
    memset(&ops, 0, sizeof ops);
    ops.size = sizeof ops;
    ops.create = phirt_sundials_create;
    ops.destroy = phirt_sundials_destroy;
    ops.dots = phirt_sundials_dots;
    ops.combine = phirt_sundials_combine;
    ops.matvec = phirt_sundials_matvec;
    if (host->like->ops->nvgetlength) ops.length = N_VGetLength(host->like);
    ops.flags = PHIRT_VECTORS_OVERWRITE;
    if (phirt_sundials_can_fill(host, ops.length)) ops.random = phirt_sundials_random;
    if (host->like->ops->nvdotprodmultiallreduce) ops.sum = phirt_sundials_sum;
    if (host->mass) ops.mass = phirt_sundials_mass;
    if (host->shifted) ops.shifted = phirt_sundials_solve;
    ops.release = phirt_sundials_release;
    return ops;
}

#ifdef __cplusplus
}
#endif

static inline int phirt_create_sundials_pencil(N_Vector like, SUNATimesFn times, SUNATimesFn mass,
                                               phirt_sundials_shifted shifted, void *ctx,
                                               phirt_solver **solver) {
    phirt_sundials_host *host;
    phirt_dvector_ops ops;
    int status;
    if (!solver) return phirt_internal_fail(PHIRT_ERROR_ARGUMENT, "solver is NULL");
    *solver = NULL;
    if (!like) return phirt_internal_fail(PHIRT_ERROR_ARGUMENT, "like is NULL");
    if (!times) return phirt_internal_fail(PHIRT_ERROR_ARGUMENT, "times is NULL");

    host = phirt_sundials_open(like);
    if (!host) return phirt_internal_fail(PHIRT_ERROR_MEMORY, "like could not be cloned");
    host->times = times;
    host->mass = mass;
    host->shifted = shifted;
    host->ctx = ctx;
    ops = phirt_sundials_ops(host);
    status = phirt_dcreate_vectors(&ops, host, solver);
    if (status != PHIRT_SUCCESS) phirt_sundials_release(host);
    return status;
}

static inline int phirt_create_sundials(N_Vector like, SUNATimesFn times, void *ctx,
                                        phirt_solver **solver) {
    return phirt_create_sundials_pencil(like, times, NULL, NULL, ctx, solver);
}

#endif /* SUNDIALS_VERSION_MAJOR */
#endif /* PHIRT_SUNDIALS_H */
