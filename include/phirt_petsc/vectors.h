/*
 * A part of phirt_petsc.h: the operations on Vecs.
 *
 * SPDX-License-Identifier: MIT OR Apache-2.0
 */

static inline int phirt_petsc_create(void *ctx, void **x) {
    phirt_petsc_host *host = (phirt_petsc_host *)ctx;
    Vec made = host->like;
    PetscFunctionBeginUser;
    if (host->is_lent) PetscCall(MatCreateVecs(host->a, &made, NULL));
    host->is_lent = PETSC_TRUE;
    *x = made;
    PetscFunctionReturn(0);
}

static inline void phirt_petsc_destroy(void *ctx, void *x) {
    phirt_petsc_host *host = (phirt_petsc_host *)ctx;
    Vec own = (Vec)x;
    if (own == host->like) host->is_lent = PETSC_FALSE;
    else if (!PetscFinalizeCalled) PetscCallVoid(VecDestroy(&own));
}

/* VecMDot conjugates the vectors of its list. */
static inline int phirt_petsc_dots(void *ctx, int64_t count, void *const *x, void *y,
                                   phirt_petsc_scalar *out) {
    PetscFunctionBeginUser;
    PetscCall(phirt_petsc_admit(ctx, count, x));
    PetscCall(phirt_petsc_admit(ctx, 1, &y));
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
    PetscCall(phirt_petsc_admit(ctx, count, terms));
    PetscCall(phirt_petsc_admit(ctx, 1, &target));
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
    PetscCall(phirt_petsc_admit(ctx, 1, &x));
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
    PHIRT_PETSC_REQUIRE(status == PHIRT_SUCCESS, PETSC_ERR_LIB, "%s", phirt_last_message());
    PetscFunctionReturn(PHIRT_PETSC_OK);
}

static inline int phirt_petsc_gram(void *ctx, int64_t count, void *const *x, int64_t first,
                                   phirt_petsc_scalar *out) {
    const int64_t parts = sizeof(PetscScalar) / sizeof(PetscReal);
    PetscFunctionBeginUser;
    PetscCall(phirt_petsc_admit(ctx, count, x));
    PetscCall(phirt_petsc_on_block(count, (const Vec *)x, 0, NULL, first, out));
    PetscCall((PetscErrorCode)phirt_petsc_sum(ctx, parts * count * (count - first), (double *)out));
    PetscFunctionReturn(0);
}

static inline int phirt_petsc_transform(void *ctx, int64_t count, void *const *x, int64_t targets,
                                        const phirt_petsc_scalar *c) {
    PetscFunctionBeginUser;
    PetscCall(phirt_petsc_admit(ctx, count, x));
    PetscCall(phirt_petsc_on_block(count, (const Vec *)x, targets, c, 0, NULL));
    PetscFunctionReturn(0);
}
