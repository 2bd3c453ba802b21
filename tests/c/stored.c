/* Stored matrices: every format, index width and base, new values, and bad arrays. */
#include "ring.h"

/* Each row or column lists its neighbours out of order, and its diagonal as two duplicates. */
enum { WIDTH = 4, ENTRIES = WIDTH * N };

typedef struct {
    int format, base;
    int32_t first[ENTRIES], second[ENTRIES];
    scalar value[ENTRIES];
} sparse;

static sparse store(const ring *a, int format, int base) {
    sparse s = {.format = format, .base = base};
    const int by_columns = format == PHIRT_FORMAT_CSC;
    const int offset[WIDTH] = {0, by_columns ? -1 : 1, by_columns ? 1 : -1, 0};
    const scalar value[WIDTH] = {0.25 * a->centre, a->after, a->before, 0.75 * a->centre};
    for (int k = 0; k < ENTRIES; k++) {
        s.first[k] = base + (format == PHIRT_FORMAT_TRIPLETS ? k / WIDTH : k * WIDTH);
        s.second[k] = base + (k / WIDTH + offset[k % WIDTH] + N) % N;
        s.value[k] = value[k % WIDTH];
    }
    return s;
}

/* index_bytes 0 stands for the call that takes only compressed rows. */
static int create(const sparse *s, int index_bytes, phirt_solver **solver) {
    if (index_bytes == 0) {
        return TWIN(create_csr)(N, s->first, s->second, s->value, s->base, solver);
    }
    int64_t first[ENTRIES], second[ENTRIES];
    for (int k = 0; k < ENTRIES; k++) first[k] = s->first[k], second[k] = s->second[k];
    const int wide = index_bytes == 8;
    return TWIN(create_sparse)(N, s->format, ENTRIES, wide ? (const void *)first : s->first,
                               wide ? (const void *)second : s->second, index_bytes, s->value,
                               s->base, solver);
}

static void solves(int format, int index_bytes, int base) {
    const ring a = make_ring(0.4), next = make_ring(0);
    sparse s = store(&a, format, base);
    phirt_solver *solver;
    OK(create(&s, index_bytes, &solver));
    s = store(&next, format, base);
    check_usable(solver, &a);
    OK(TWIN(set_values)(solver, s.value));
    check_usable(solver, &next);

    s = store(&a, format, base);
    s.value[ENTRIES - 1] = NAN;
    NOT_FINITE(base ? "entry 192" : "entry 191", TWIN(set_values)(solver, s.value));
    REFUSED("value", TWIN(set_values)(solver, NULL));
    REFUSED("complex", OTHER_TWIN(set_values)(solver, (void *)s.value));
    check_usable(solver, &next);
    phirt_free(solver);
}

static void bad_entries(int format, int index_bytes) {
    const ring a = make_ring(0.4);
    const sparse good = store(&a, format, 0);
    phirt_solver *solver;
    sparse s = good;
    s.second[7] = N;
    REFUSED("entry 7", create(&s, index_bytes, &solver));
    s.second[7] = -1;
    REFUSED("entry 7", create(&s, index_bytes, &solver));
    s = good;
    s.value[9] = INFINITY;
    NOT_FINITE("entry 9", create(&s, index_bytes, &solver));
    s = good;
    s.first[N] = INT32_MIN;
    REFUSED("48", create(&s, index_bytes, &solver));
    s = good;
    for (s.base = -1; s.base < 3; s.base += 3) {
        REFUSED("index_base", create(&s, index_bytes, &solver));
    }
    CHECK(solver == NULL);
}

static int no_sum(void *ctx, int64_t count, double *values) {
    (void)ctx, (void)count, (void)values;
    return 1;
}

static void count_release(void *ctx) { ++*(int *)ctx; }

static void bad_arguments(void) {
    const int32_t start[] = {0, 1}, index[] = {0};
    const scalar value[] = {1};
    const int csr = PHIRT_FORMAT_CSR;
    phirt_solver *solver;
    REFUSED("n", TWIN(create_csr)(-1, start, index, value, 0, &solver));
    REFUSED("too large", TWIN(create_csr)(INT64_MAX, start, index, value, 0, &solver));
    REFUSED("row_start", TWIN(create_csr)(1, NULL, index, value, 0, &solver));
    REFUSED("column", TWIN(create_csr)(1, start, NULL, value, 0, &solver));
    REFUSED("value", TWIN(create_csr)(1, start, index, NULL, 0, &solver));
    REFUSED("solver", TWIN(create_csr)(1, start, index, value, 0, NULL));
    REFUSED("index_base", TWIN(create_csr)(1, start, index, value, 1, &solver));
    REFUSED("format", TWIN(create_sparse)(1, 3, 1, start, index, 4, value, 0, &solver));
    REFUSED("entries", TWIN(create_sparse)(1, csr, -1, start, index, 4, value, 0, &solver));
    REFUSED("row_start", TWIN(create_sparse)(1, csr, 0, start, index, 4, value, 0, &solver));
    REFUSED("first", TWIN(create_sparse)(1, csr, 1, NULL, index, 4, value, 0, &solver));
    REFUSED("second", TWIN(create_sparse)(1, csr, 1, start, NULL, 4, value, 0, &solver));
    REFUSED("index_bytes", TWIN(create_sparse)(1, csr, 1, start, index, 2, value, 0, &solver));

    int releases = 0;
    OK(TWIN(create_csr)(1, start, index, value, 0, &solver));
    REFUSED("stored", phirt_set_reduction(solver, no_sum, &releases, count_release));
    phirt_free(solver);
    CHECK(releases == 1);
}

static void no_entries(void) {
    const ring zero = {0};
    const int32_t start[N + 1] = {0};
    phirt_solver *solver;
    OK(TWIN(create_csr)(N, start, NULL, NULL, 0, &solver));
    OK(TWIN(set_values)(solver, NULL));
    check_usable(solver, &zero);
    phirt_free(solver);
    OK(TWIN(create_sparse)(0, PHIRT_FORMAT_TRIPLETS, 0, NULL, NULL, 8, NULL, 1, &solver));
    OK(TWIN(solve)(solver, 1, NULL, NULL, NULL));
    phirt_free(solver);
}

int main(void) {
    for (int format = PHIRT_FORMAT_CSR; format <= PHIRT_FORMAT_TRIPLETS; format++) {
        for (int bytes = format == PHIRT_FORMAT_CSR ? 0 : 4; bytes <= 8; bytes += 4) {
            solves(format, bytes, 0);
            solves(format, bytes, 1);
            bad_entries(format, bytes);
        }
    }
    bad_arguments();
    no_entries();
    return 0;
}
