#include "host.h"

#include <stdlib.h>

const char *const operation_names[OPERATIONS] = {
    "create", "destroy", "dots",    "combine", "matvec", "random",   "sum",
    "mass",   "scale",   "shifted", "release", "gram",   "transform"};

host ring_host(ring *a, int64_t n) { return (host){.n = n, .ctx = a, .matvec = ring_apply}; }

host rod_host(rod *r) {
    host h = {.n = NODES, .ctx = r, .matvec = rod_apply, .mass = rod_mass, .shifted = rod_shifted};
    if (r->form == WEIGHTED) h.weights = r->weights;
    for (int i = 0; i < NODES; i++) h.diagonal[i] = creal(r->m.value[3 * i]);
    return h;
}

scalar *host_entries(const host *h, void *x) {
    CHECK((uintptr_t)x < SLOTS && h->entries[(uintptr_t)x] != NULL);
    return h->entries[(uintptr_t)x];
}

static scalar *writable(const host *h, void *x) {
    scalar *entries = host_entries(h, x);
    CHECK(!h->is_input[(uintptr_t)x]);
    return entries;
}

static void spoil(scalar *x, int64_t count) {
    for (int64_t i = 0; i < count; i++) x[i] = SCALAR(NAN, NAN);
}

static void *allocate(host *h, uintptr_t slot) {
    CHECK((h->entries[slot] = malloc(h->n * sizeof(scalar))) != NULL);
    spoil(h->entries[slot], h->n);
    return (void *)slot;
}

void *host_output(host *h) {
    CHECK(FIRST_OWN + h->own < SLOTS);
    return allocate(h, FIRST_OWN + h->own++);
}

void *host_input(host *h, const scalar *x) {
    void *copy = host_output(h);
    memcpy(host_entries(h, copy), x, h->n * sizeof *x);
    h->is_input[(uintptr_t)copy] = 1;
    return copy;
}

int host_alive(const host *h) {
    int alive = 0;
    for (int slot = 0; slot < h->created; slot++) alive += h->entries[slot] != NULL;
    return alive;
}

static void begin(host *h, operation op) {
    CHECK(!h->has_failed && h->calls[RELEASE] == 0);
    h->calls[op]++;
    h->latest = op;
    if (h->hook) h->hook(h, op);
}

/* The status of a call. One that fails leaves NaN in its output. */
static int end(host *h, scalar *output, int64_t count) {
    if (++h->all_calls != h->fail_at) return 0;
    h->has_failed = 1;
    spoil(output, count);
    return FAILURE;
}

static int create(void *ctx, void **x) {
    host *h = ctx;
    begin(h, CREATE);
    CHECK(h->created < FIRST_OWN);
    const int status = end(h, NULL, 0);
    *x = status ? (void *)(uintptr_t)SLOTS : allocate(h, h->created++);
    return status;
}

static void destroy(void *ctx, void *x) {
    host *h = ctx;
    begin(h, DESTROY);
    CHECK((uintptr_t)x < FIRST_OWN);
    free(host_entries(h, x));
    h->entries[(uintptr_t)x] = NULL;
}

static scalar inner_product(const host *h, void *x, void *y) {
    const scalar *left = host_entries(h, x), *right = host_entries(h, y);
    scalar sum = 0;
    for (int64_t i = 0; i < h->n; i++) {
        const double weight = h->weights ? h->weights[i] : 1;
        sum += SCALAR(creal(left[i]), -cimag(left[i])) * right[i] * weight;
    }
    return sum;
}

static int dots(void *ctx, int64_t count, void *const *x, void *y, scalar *out) {
    host *h = ctx;
    begin(h, DOTS);
    CHECK(count >= 1);
    for (int64_t j = 0; j < count; j++) out[j] = inner_product(h, x[j], y);
    return end(h, out, count);
}

/* It leaves NaN where nothing may be read. */
static int gram(void *ctx, int64_t count, void *const *x, int64_t first, scalar *out) {
    host *h = ctx;
    begin(h, GRAM);
    CHECK(first >= 0 && first < count);
    spoil(out, count * (count - first));
    for (int64_t j = 0; j < count - first; j++) {
        for (int64_t i = 0; i <= first + j; i++) {
            out[i + count * j] = inner_product(h, x[i], x[first + j]);
        }
    }
    return end(h, out, count * (count - first));
}

static int combine(void *ctx, void *y, scalar a, int64_t count, const scalar *c, void *const *x) {
    host *h = ctx;
    begin(h, COMBINE);
    CHECK(count >= 0);
    scalar *sum = writable(h, y);
    for (int64_t i = 0; i < h->n; i++) sum[i] = a == 0 ? 0 : a * sum[i];
    for (int64_t j = 0; j < count; j++) {
        CHECK(x[j] != y);
        const scalar *term = host_entries(h, x[j]);
        for (int64_t i = 0; i < h->n; i++) sum[i] += c[j] * term[i];
    }
    return end(h, sum, h->n);
}

static int transform(void *ctx, int64_t count, void *const *x, int64_t targets, const scalar *c) {
    host *h = ctx;
    begin(h, TRANSFORM);
    CHECK(targets >= 1 && targets <= count && count <= SLOTS);
    scalar *columns[SLOTS], old[SLOTS];
    for (int64_t i = 0; i < count; i++) {
        columns[i] = i < targets ? writable(h, x[i]) : host_entries(h, x[i]);
        for (int64_t j = 0; j < i; j++) CHECK(x[i] != x[j]);
    }
    int is_finite = 1;
    for (int64_t row = 0; row < h->n; row++) {
        for (int64_t i = 0; i < count; i++) {
            old[i] = columns[i][row];
            is_finite &= isfinite(creal(old[i])) && isfinite(cimag(old[i]));
        }
        for (int64_t j = 0; j < targets; j++) {
            scalar sum = 0;
            for (int64_t i = 0; i < count; i++) sum += c[i + count * j] * old[i];
            columns[j][row] = sum;
        }
    }
    CHECK(is_finite);
    return end(h, host_entries(h, x[0]), h->n);
}

/* The entries of y, which must be zero already unless `overwrites`. */
static scalar *zeroed(const host *h, void *x, void *y, int overwrites) {
    scalar *entries = writable(h, y);
    CHECK(x != y);
    if (overwrites) memset(entries, 0, h->n * sizeof *entries);
    int64_t zeros = 0;
    while (zeros < h->n && entries[zeros] == 0) zeros++;
    CHECK(zeros == h->n);
    return entries;
}

static int product(host *h, operation op, array_matvec apply, void *x, void *y) {
    begin(h, op);
    scalar *out = zeroed(h, x, y, h->members & EXTRAS);
    CHECK(apply(h->ctx, h->n, host_entries(h, x), out) == 0);
    return end(h, out, h->n);
}

static int matvec(void *ctx, void *x, void *y) {
    return product(ctx, MATVEC, ((host *)ctx)->matvec, x, y);
}

static int mass(void *ctx, void *x, void *y) {
    return product(ctx, MASS_PRODUCT, ((host *)ctx)->mass, x, y);
}

static int shifted(void *ctx, double gamma, void *b, void *x) {
    host *h = ctx;
    begin(h, SHIFTED);
    scalar *out = zeroed(h, b, x, 0);
    CHECK(h->shifted(h->ctx, h->n, gamma, host_entries(h, b), out) == 0);
    return end(h, out, h->n);
}

static int scale(void *ctx, double exponent, void *x) {
    host *h = ctx;
    begin(h, SCALE);
    CHECK((h->members & WITH_MASS) && (fabs(exponent) == 0.5 || exponent == -1));
    scalar *out = writable(h, x);
    for (int64_t i = 0; i < h->n; i++) {
        const double root = sqrt(h->diagonal[i]);
        out[i] *= exponent > 0 ? root : 1 / (exponent == -1 ? h->diagonal[i] : root);
    }
    return end(h, out, h->n);
}

/* Knuth's linear congruential generator. */
static int uniform(void *ctx, uint64_t seed, double low, double high, void *x) {
    host *h = ctx;
    begin(h, RANDOM);
    CHECK(low < high);
    scalar *out = writable(h, x);
    for (int64_t i = 0; i < h->n; i++) {
        seed = seed * 6364136223846793005u + 1442695040888963407u;
        out[i] = low + (high - low) * (double)(seed >> 11) * 0x1p-53;
        if (h->weights) out[i] /= sqrt(h->weights[i]);
    }
    return end(h, out, h->n);
}

/* On one rank, the values are their own sums. */
static int sum(void *ctx, int64_t count, double *values) {
    begin(ctx, SUM);
    CHECK(count > 0 && values != NULL);
    return end(ctx, NULL, 0);
}

static void release(void *ctx) {
    begin(ctx, RELEASE);
    CHECK(host_alive(ctx) == 0);
}

vector_ops host_ops(host *h, int members) {
    vector_ops ops = {.size = sizeof ops, .create = create, .destroy = destroy, .dots = dots,
                      .combine = combine, .matvec = matvec};
    h->members = members;
    if (members & EXTRAS) {
        ops.length = h->n;
        ops.flags = PHIRT_VECTORS_OVERWRITE;
        ops.random = uniform;
        ops.sum = sum;
        ops.release = release;
    }
    if (members & WITH_MASS) ops.mass = mass;
    if (members & WITH_SCALE) ops.scale = scale;
    if (members & WITH_SHIFTED) ops.shifted = shifted;
    if (members & WITH_GRAM) ops.gram = gram;
    if (members & WITH_TRANSFORM) ops.transform = transform;
    return ops;
}

phirt_solver *host_solver(host *h, int members) {
    vector_ops ops = host_ops(h, members);
    OK(TWIN(create_vectors)(&ops, h, &h->solver));
    CHECK(h->all_calls == 0);
    return h->solver;
}

void host_reset(host *h) {
    memset(h->calls, 0, sizeof h->calls);
    h->all_calls = h->fail_at = h->has_failed = 0;
}

void host_close(host *h) {
    h->has_failed = 0;
    phirt_free(h->solver);
    CHECK(host_alive(h) == 0 && h->calls[RELEASE] == (h->members & EXTRAS ? 1 : 0));
    for (int i = 0; i < h->own; i++) free(h->entries[FIRST_OWN + i]);
}
