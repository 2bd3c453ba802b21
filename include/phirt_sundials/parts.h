/*
 * A part of phirt_sundials.h: what an N_Vector is made of, and what it can do.
 *
 * SPDX-License-Identifier: MIT OR Apache-2.0
 */

/* A ManyVector claims every optional operation and passes it on to its parts, where SUNDIALS 7 calls
 * it without looking for NULL. So this looks at the parts. It reads them from the vector's content,
 * since a program need not link the ManyVectors' libraries. */

typedef struct {
    sunindextype count;
    N_Vector *list;
} phirt_sundials_parts;

static inline N_Vector_ID phirt_sundials_kind(N_Vector x) {
    return x->ops->nvgetvectorid ? N_VGetVectorID(x) : SUNDIALS_NVEC_CUSTOM;
}

static inline phirt_sundials_parts phirt_sundials_get_parts(N_Vector x) {
    phirt_sundials_parts parts = {0, NULL};
    switch (phirt_sundials_kind(x)) {
#if defined(SUNDIALS_NVECTOR_MANYVECTOR)
    case SUNDIALS_NVEC_MANYVECTOR:
        parts.count = ((N_VectorContent_ManyVector)x->content)->num_subvectors;
        parts.list = ((N_VectorContent_ManyVector)x->content)->subvec_array;
        break;
#endif
#if defined(SUNDIALS_NVECTOR_MPIMANYVECTOR) && defined(MPI_VERSION)
    case SUNDIALS_NVEC_MPIMANYVECTOR:
    case SUNDIALS_NVEC_MPIPLUSX:
        parts.count = ((N_VectorContent_MPIManyVector)x->content)->num_subvectors;
        parts.list = ((N_VectorContent_MPIManyVector)x->content)->subvec_array;
        break;
#endif
    default: break;
    }
    return parts;
}

/* Whether x and all its parts on this rank have some operations. */
static inline int phirt_sundials_has(N_Vector x, int (*are_among)(N_Vector_Ops)) {
    const phirt_sundials_parts parts = phirt_sundials_get_parts(x);
    int has = are_among(x->ops);
    for (sunindextype i = 0; i < parts.count && has; i++)
        has = phirt_sundials_has(parts.list[i], are_among);
    return has;
}

static inline int phirt_sundials_buffer_ops(N_Vector_Ops ops) {
    return ops->nvbufsize && ops->nvbufpack && ops->nvbufunpack;
}

static inline int phirt_sundials_local_dot_ops(N_Vector_Ops ops) {
    return ops->nvdotprodmultilocal || ops->nvdotprodlocal;
}

#if defined(MPI_VERSION) && (SUNDIALS_VERSION_MAJOR < 7 || SUNDIALS_MPI_ENABLED)
static inline MPI_Comm phirt_sundials_comm(N_Vector x) {
#if SUNDIALS_VERSION_MAJOR < 7
    const MPI_Comm *comm = (const MPI_Comm *)N_VGetCommunicator(x);
    return comm ? *comm : MPI_COMM_NULL;
#else
    return N_VGetCommunicator(x);
#endif
}

static inline int phirt_sundials_rank(N_Vector x) {
    int rank = -1;
    if (phirt_sundials_comm(x) != MPI_COMM_NULL) MPI_Comm_rank(phirt_sundials_comm(x), &rank);
    return rank;
}

static inline int phirt_sundials_same_ranks(N_Vector x, N_Vector y) {
    const MPI_Comm one = phirt_sundials_comm(x), other = phirt_sundials_comm(y);
    int likeness = MPI_UNEQUAL;
    if (one == other) return 1;
    if (one != MPI_COMM_NULL && other != MPI_COMM_NULL) MPI_Comm_compare(one, other, &likeness);
    return likeness == MPI_CONGRUENT;
}
#else
static inline int phirt_sundials_rank(N_Vector x) { return (void)x, -1; }
static inline int phirt_sundials_same_ranks(N_Vector x, N_Vector y) { return (void)x, (void)y, 1; }
#endif
