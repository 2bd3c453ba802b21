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
    const N_Vector made = host->is_lent ? phirt_sundials_clone(host->like) : host->like;
    if (!made) return -1;
    if (host->is_lent && !phirt_sundials_append(&host->clones, made)) {
        N_VDestroy(made);
        return -1;
    }
    host->is_lent = 1;
    *x = made;
    return 0;
}

static inline void phirt_sundials_destroy(void *ctx, void *x) {
    phirt_sundials_host *host = (phirt_sundials_host *)ctx;
    if (x == host->like) {
        host->is_lent = 0;
    } else {
        const size_t place = phirt_sundials_find(&host->clones, x);
        host->clones.items[place] = host->clones.items[--host->clones.count];
        N_VDestroy((N_Vector)x);
    }
}

/* Every solve begins with this, and its vectors may lie where others did before. */
static inline int phirt_sundials_sum(void *ctx, int64_t count, double *values) {
    phirt_sundials_host *host = (phirt_sundials_host *)ctx;
    host->admitted.count = 0;
    return N_VDotProdMultiAllReduce((int)count, host->like, values);
}

static inline int phirt_sundials_dots(void *ctx, int64_t count, void *const *x, void *y,
                                      double *out) {
    const phirt_sundials_host *host = (phirt_sundials_host *)ctx;
    int error = phirt_sundials_admit(ctx, y, count, x);
    if (error) return error;
    /* Without its fused operation, N_VDotProdMulti would make a global sum for each vector. */
    if (host->has_local_dots && !((N_Vector)y)->ops->nvdotprodmulti) {
        error = N_VDotProdMultiLocal((int)count, (N_Vector)y, (N_Vector *)x, out);
        return error ? error : N_VDotProdMultiAllReduce((int)count, host->like, out);
    }
    return N_VDotProdMulti((int)count, (N_Vector)y, (N_Vector *)x, out);
}

/* N_VLinearCombination allows its result in its list only at the head. */
static inline int phirt_sundials_combine(void *ctx, void *target, double a, int64_t count,
                                         const double *c, void *const *x) {
    enum { batch = 64 };
    const N_Vector y = (N_Vector)target;
    int64_t done = 0;
    int error = phirt_sundials_admit(ctx, target, count, x);
    if (error) return error;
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
