/*
 * A part of phirt_sundials.h: whether the caller's vectors are like the handle's.
 *
 * SPDX-License-Identifier: MIT OR Apache-2.0
 */

/* SUNDIALS checks no lengths, so each operation begins by admitting all its vectors. A rank knows
 * only its own slice, so the ranks vote on each vector the first time that a solve meets it. */

enum { PHIRT_SUNDIALS_MISFIT = -1001 }; /* an operation's result, which the message shows */

/* Whether x is like `like`, as far as this rank can tell. */
static inline int phirt_sundials_fits(N_Vector like, N_Vector x) {
    const N_Vector_Ops model = like->ops, ops = x->ops;
    phirt_sundials_parts wanted, parts;
    sunindextype wanted_bytes, bytes;
    if (phirt_sundials_kind(x) != phirt_sundials_kind(like)) return 0;
    if (model->nvgetlength && ops->nvgetlength && N_VGetLength(x) != N_VGetLength(like)) return 0;
    if (!phirt_sundials_same_ranks(like, x)) return 0;

    wanted = phirt_sundials_get_parts(like);
    parts = phirt_sundials_get_parts(x);
    if (parts.count != wanted.count) return 0;
    for (sunindextype i = 0; i < parts.count; i++)
        if (!phirt_sundials_fits(wanted.list[i], parts.list[i])) return 0;
    if (parts.count > 0) return 1;

#if SUNDIALS_VERSION_MAJOR > 6 || SUNDIALS_VERSION_MINOR >= 5
    if (model->nvgetlocallength && ops->nvgetlocallength)
        return N_VGetLocalLength(x) == N_VGetLocalLength(like);
#endif
    if (!model->nvbufsize || !ops->nvbufsize || N_VBufSize(like, &wanted_bytes) != 0) return 1;
    return N_VBufSize(x, &bytes) == 0 && bytes == wanted_bytes;
}

static inline int phirt_sundials_on_any_rank(const phirt_sundials_host *host, int holds) {
    double votes = holds;
    if (host->ballot) {
        N_VConst(votes, host->ballot);
        votes += N_VDotProd(host->ballot, host->ballot);
    } else if (host->like->ops->nvdotprodmultiallreduce) {
        if (N_VDotProdMultiAllReduce(1, host->like, &votes) != 0) return 1;
    }
    return votes != 0;
}

/* Lists of vectors */

static inline size_t phirt_sundials_find(const phirt_sundials_list *list, const void *x) {
    size_t i = 0;
    while (i < list->count && list->items[i] != x) i++;
    return i;
}

static inline int phirt_sundials_is_listed(const phirt_sundials_list *list, const void *x) {
    return phirt_sundials_find(list, x) < list->count;
}

/* Returns 0 if there is no memory. */
static inline int phirt_sundials_append(phirt_sundials_list *list, void *x) {
    if (list->count == list->capacity) {
        const size_t capacity = 2 * list->capacity + 8;
        void **items = (void **)realloc(list->items, capacity * sizeof *items);
        if (!items) return 0;
        list->items = items;
        list->capacity = capacity;
    }
    list->items[list->count++] = x;
    return 1;
}

/* Returns 0, or PHIRT_SUNDIALS_MISFIT on all ranks, for y and the x. */
static inline int phirt_sundials_admit(void *ctx, void *y, int64_t count, void *const *x) {
    phirt_sundials_host *host = (phirt_sundials_host *)ctx;
    /* Only a call of `sum` shows that a new solve may have begun. */
    const int remembers = host->like->ops->nvdotprodmultiallreduce != NULL;
    int is_any_new = 0, all_fit = 1;
    for (int64_t j = 0; j <= count; j++) {
        void *const each = j < count ? x[j] : y;
        if (each == host->like || phirt_sundials_is_listed(&host->clones, each) ||
            phirt_sundials_is_listed(&host->admitted, each))
            continue;
        is_any_new = 1;
        all_fit = all_fit && phirt_sundials_fits(host->like, (N_Vector)each) &&
                  (!remembers || phirt_sundials_append(&host->admitted, each));
    }
    return is_any_new && phirt_sundials_on_any_rank(host, !all_fit) ? PHIRT_SUNDIALS_MISFIT : 0;
}
