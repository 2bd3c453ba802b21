/*
 * phirt on SUNDIALS' vectors. This header is the whole adapter: link with phirt::sundials, or with
 * phirt and SUNDIALS. For vectors over MPI ranks, include it after their header or mpi.h.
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
 * collective.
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

#ifdef __cplusplus
extern "C" {
#endif

int phirt_internal_fail(int status, const char *message);

typedef struct {
    N_Vector like; /* our own clone, which also serves as one of the solver's vectors */
    int is_lent;
    int rank; /* or -1 if there is none to be had */
    SUNATimesFn times, mass;
    phirt_sundials_shifted shifted;
    void *ctx;
} phirt_sundials_host;

/* Vectors */

/* N_VClone of SUNDIALS 6 writes through the NULL of a clone that fails. */
static inline N_Vector phirt_sundials_clone(N_Vector like) {
    const N_Vector x = like->ops->nvclone(like);
    if (x) x->sunctx = like->sunctx;
    return x;
}

static inline int phirt_sundials_create(void *ctx, void **x) {
    phirt_sundials_host *host = (phirt_sundials_host *)ctx;
    *x = host->is_lent ? phirt_sundials_clone(host->like) : host->like;
    host->is_lent = 1;
    return *x ? 0 : -1;
}

static inline void phirt_sundials_destroy(void *ctx, void *x) {
    phirt_sundials_host *host = (phirt_sundials_host *)ctx;
    if (x == host->like) host->is_lent = 0;
    else N_VDestroy((N_Vector)x);
}

static inline int phirt_sundials_sum(void *ctx, int64_t count, double *values) {
    return N_VDotProdMultiAllReduce((int)count, ((phirt_sundials_host *)ctx)->like, values);
}

static inline int phirt_sundials_dots(void *ctx, int64_t count, void *const *x, void *y,
                                      double *out) {
    const N_Vector_Ops ops = ((N_Vector)y)->ops;
    /* Without its fused operation, N_VDotProdMulti would make a global sum for each vector. */
    if (!ops->nvdotprodmulti && ops->nvdotprodmultiallreduce &&
        (ops->nvdotprodmultilocal || ops->nvdotprodlocal)) {
        const int error = N_VDotProdMultiLocal((int)count, (N_Vector)y, (N_Vector *)x, out);
        return error ? error : phirt_sundials_sum(ctx, count, out);
    }
    return N_VDotProdMulti((int)count, (N_Vector)y, (N_Vector *)x, out);
}

/* N_VLinearCombination allows its result in its list only at the head. */
static inline int phirt_sundials_combine(void *ctx, void *target, double a, int64_t count,
                                         const double *c, void *const *x) {
    enum { batch = 64 };
    const N_Vector y = (N_Vector)target;
    int64_t done = 0;
    int error = 0;
    (void)ctx;
    /* On PETSc's vectors, N_VLinearSum reads its result if its first factor is 1. */
    if (a == 0 && (count == 0 || (count == 2 && c[0] == 1))) N_VConst(0, y);
    else if (count == 0 && a != 1) N_VScale(a, y, y);
    for (; done < count && !error; a = 1) {
        double factors[batch];
        N_Vector terms[batch];
        int size = a != 0;
        factors[0] = a;
        terms[0] = y;
        for (; size < batch && done < count; size++, done++) {
            factors[size] = c[done];
            terms[size] = (N_Vector)x[done];
        }
        /* The fallback of N_VLinearCombination takes two passes for this. */
        if (size == 2) N_VLinearSum(factors[0], terms[0], factors[1], terms[1], y);
        else error = N_VLinearCombination(size, factors, terms, y);
    }
    return error;
}

/* Random vectors */

/* SplitMix64's mixing function. */
static inline uint64_t phirt_sundials_mix(uint64_t z) {
    z = (z ^ (z >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
    z = (z ^ (z >> 27)) * UINT64_C(0x94d049bb133111eb);
    return z ^ (z >> 31);
}

/* Room for this rank's part of x as N_VBufPack writes it, or NULL. */
static inline double *phirt_sundials_buffer(N_Vector x, size_t *count) {
    sunindextype bytes = -1;
    if (N_VBufSize(x, &bytes) != 0 || bytes < 0 || (size_t)bytes % sizeof(double) != 0) return NULL;
    *count = (size_t)bytes / sizeof(double);
    return (double *)calloc(*count + 1, sizeof(double));
}

static inline int phirt_sundials_random(void *ctx, uint64_t seed, double low, double high, void *x) {
    const uint64_t step = UINT64_C(0x9e3779b97f4a7c15);
    const uint64_t rank = (uint64_t)((phirt_sundials_host *)ctx)->rank;
    uint64_t state = phirt_sundials_mix(phirt_sundials_mix(seed + step) + rank);
    size_t count = 0;
    double *buffer = phirt_sundials_buffer((N_Vector)x, &count);
    int error;
    if (!buffer) return -1;
    for (size_t i = 0; i < count; i++) {
        const double unit = (double)(phirt_sundials_mix(state += step) >> 11) / 9007199254740992.0;
        buffer[i] = low + (high - low) * unit;
    }
    error = N_VBufUnpack((N_Vector)x, buffer);
    free(buffer);
    return error;
}

static inline int phirt_sundials_rank(N_Vector x) {
    int rank = -1;
#if defined(MPI_VERSION) && SUNDIALS_VERSION_MAJOR < 7
    const MPI_Comm *comm = (const MPI_Comm *)N_VGetCommunicator(x);
    if (comm && *comm != MPI_COMM_NULL) MPI_Comm_rank(*comm, &rank);
#elif defined(MPI_VERSION) && SUNDIALS_MPI_ENABLED
    const MPI_Comm comm = N_VGetCommunicator(x);
    if (comm != MPI_COMM_NULL) MPI_Comm_rank(comm, &rank);
#else
    (void)x;
#endif
    return rank;
}

/* A vector may pack itself in any format, and weigh its inner product. So this sends ones through
 * the buffer, and looks at their norm, which also makes all ranks agree. */
static inline int phirt_sundials_can_fill(const phirt_sundials_host *host, int64_t length) {
    const N_Vector x = host->like;
    size_t count = 0;
    double *buffer;
    int is_plain;
    if (length <= 0 || !x->ops->nvbufsize || !x->ops->nvbufpack || !x->ops->nvbufunpack) return 0;
    N_VConst(1, x);
    buffer = phirt_sundials_buffer(x, &count);
    is_plain = buffer && (host->rank >= 0 || (int64_t)count == length) && N_VBufPack(x, buffer) == 0;
    for (size_t i = 0; is_plain && i < count; i++) is_plain = buffer[i] == 1;
    N_VConst(0, x);
    if (is_plain) (void)N_VBufUnpack(x, buffer);
    free(buffer);
    return N_VDotProd(x, x) == (double)length;
}

/* The caller's operators */

static inline int phirt_sundials_matvec(void *ctx, void *x, void *y) {
    const phirt_sundials_host *host = (phirt_sundials_host *)ctx;
    return host->times(host->ctx, (N_Vector)x, (N_Vector)y);
}

static inline int phirt_sundials_mass(void *ctx, void *x, void *y) {
    const phirt_sundials_host *host = (phirt_sundials_host *)ctx;
    return host->mass(host->ctx, (N_Vector)x, (N_Vector)y);
}

static inline int phirt_sundials_solve(void *ctx, double gamma, void *b, void *x) {
    const phirt_sundials_host *host = (phirt_sundials_host *)ctx;
    return host->shifted(host->ctx, gamma, (N_Vector)b, (N_Vector)x);
}

/* The handle */

static inline void phirt_sundials_release(void *ctx) {
    N_VDestroy(((phirt_sundials_host *)ctx)->like);
    free(ctx);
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

    host = (phirt_sundials_host *)calloc(1, sizeof *host);
    if (host) host->like = phirt_sundials_clone(like);
    if (!host || !host->like) {
        free(host);
        return phirt_internal_fail(PHIRT_ERROR_MEMORY, "like could not be cloned");
    }
    host->rank = phirt_sundials_rank(host->like);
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
