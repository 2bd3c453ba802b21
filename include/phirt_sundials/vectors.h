/*
 * A part of phirt_sundials.h: the operations on N_Vectors.
 *
 * SPDX-License-Identifier: MIT OR Apache-2.0
 */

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
