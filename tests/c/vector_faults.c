/* Operations on the caller's own vectors that fail, give NaN, or call the library. */
#include "host.h"

/* Every call of a solve starts another solve, so the problems are small and the tolerance loose. */
enum { SHORT = 16 };
static const double LOOSE = 1e-4, times[] = {0.5, 1};

static scalar u[2 * N], v[N];

/* A diagonal pencil. Two different masses keep the iteration for M short. */
static double rate(int64_t i) { return -1 - 0.25 * i; }
static double mass_entry(int64_t i) { return 1 + i % 2; }

static int apply(void *ctx, int64_t n, const scalar *x, scalar *y) {
    (void)ctx;
    for (int64_t i = 0; i < n; i++) y[i] = rate(i) * x[i];
    return 0;
}

static int apply_mass(void *ctx, int64_t n, const scalar *x, scalar *y) {
    (void)ctx;
    for (int64_t i = 0; i < n; i++) y[i] = mass_entry(i) * x[i];
    return 0;
}

static int apply_inverse(void *ctx, int64_t n, double gamma, const scalar *b, scalar *x) {
    (void)ctx;
    for (int64_t i = 0; i < n; i++) x[i] = b[i] / (mass_entry(i) - gamma * rate(i));
    return 0;
}

/* Relative to w, in M's norm. */
static double pencil_error(double t, int terms, const scalar *w) {
    double error = 0, square = 0;
    for (int i = 0; i < SHORT; i++) {
        const double z = t * rate(i) / mass_entry(i);
        double complex exact = exp(z) * v[i];
        for (int j = 0; j < terms; j++) {
            exact += pow(t, j + 1) * phi(j + 1, z) * u[j * SHORT + i] / mass_entry(i);
        }
        error = hypot(error, sqrt(mass_entry(i)) * cabs(w[i] - exact));
        square += mass_entry(i) * creal(conj(w[i]) * w[i]);
    }
    return error / sqrt(square);
}

/* With a mass matrix it is on the pencil, and otherwise on a ring with this drift. */
typedef struct {
    int members, method, m, n_times, terms, is_in_place;
    double drift;
} request;

typedef struct {
    host h;
    request r;
    ring a;
    void *u[2], *v, *w[2];
} job;

static void open_job(job *j, request r) {
    *j = (job){.r = r, .a = make_ring(r.drift)};
    host *h = &j->h;
    *h = ring_host(&j->a, N);
    if (r.members & WITH_MASS) {
        *h = (host){.n = SHORT, .matvec = apply, .mass = apply_mass, .shifted = apply_inverse};
        for (int i = 0; i < SHORT; i++) h->diagonal[i] = mass_entry(i);
    }
    OK(phirt_set_method(host_solver(h, r.members), r.method));
    OK(phirt_set_krylov_dim(h->solver, r.m));
    OK(phirt_set_tolerances(h->solver, LOOSE, 0));
    for (int i = 0; i < 2; i++) j->u[i] = host_input(h, u + i * h->n), j->w[i] = host_output(h);
    j->v = r.is_in_place ? j->w[0] : host_input(h, v);
}

static int solve(job *j, int64_t fail_at) {
    host_reset(&j->h);
    j->h.fail_at = fail_at;
    if (j->r.is_in_place) memcpy(host_entries(&j->h, j->v), v, j->h.n * sizeof *v);
    return TWIN(solve_poly_vectors)(j->h.solver, j->r.n_times, times, j->r.terms, j->u, j->v, j->w);
}

static void check_result(const job *j) {
    for (int i = 0; i < j->r.n_times; i++) {
        const scalar *w = host_entries(&j->h, j->w[i]);
        if (j->r.members & WITH_MASS) CHECK(pencil_error(times[i], j->r.terms, w) <= LOOSE);
        else CHECK(ring_error(&j->a, times[i], j->r.terms, u, v, w) <= LOOSE * norm(w));
    }
}

static int failures[OPERATIONS];

static void check_failure(job *j, int64_t at) {
    const int status = solve(j, at);
    EXPECT(PHIRT_ERROR_CALLBACK, "42", status);
    EXPECT(PHIRT_ERROR_CALLBACK, operation_names[j->h.latest], status);
    CHECK(j->h.all_calls == at);
    failures[j->h.latest]++;
}

static void at_each_call_in_turn(request r) {
    job j;
    open_job(&j, r);
    OK(solve(&j, 0));
    check_result(&j);
    const int created = j.h.created;
    const int64_t first_calls = j.h.all_calls;
    OK(solve(&j, 0));
    check_result(&j);
    const int64_t calls = j.h.all_calls;
    scalar first[N];
    const scalar *w = host_entries(&j.h, j.w[r.n_times - 1]);
    memcpy(first, w, j.h.n * sizeof *w);

    for (int64_t at = 1; at <= calls; at++) {
        check_failure(&j, at);
        if (at % 16 != 1 && at != calls) continue;
        OK(solve(&j, 0));
        CHECK(j.h.all_calls == calls && memcmp(first, w, j.h.n * sizeof *w) == 0);
    }
    CHECK(j.h.created == created);
    host_close(&j.h);

    /* Only a first solve creates vectors and checks M, which it does near its start. Some handles
     * are freed straight after the failure. */
    for (int64_t at = 1; at <= first_calls - calls + 16; at++) {
        open_job(&j, r);
        check_failure(&j, at);
        if (at % 4 == 1) {
            OK(solve(&j, 0));
            check_result(&j);
            CHECK(host_alive(&j.h) == created);
        }
        host_close(&j.h);
    }
}

static const request usual = {EXTRAS, PHIRT_METHOD_AUTO, 6, 2, 1, 0, 0.5};

static int gives_nan(void *ctx, int64_t n, const scalar *x, scalar *y) {
    const ring *a = ctx;
    ring_apply(ctx, n, x, y);
    if (a->products == 0) y[n / 2] = NAN;
    return 0;
}

static void nan_from_each_product_in_turn(void) {
    job j;
    open_job(&j, usual);
    j.h.matvec = gives_nan;
    OK(solve(&j, 0));
    for (int64_t at = j.h.calls[MATVEC]; at > 0; at--) {
        j.a.products = -at;
        NOT_FINITE("matvec", solve(&j, 0));
    }
    OK(solve(&j, 0));
    check_result(&j);
    host_close(&j.h);
}

static void call_in(host *h, operation op) {
    if (h->calls[op] > 1) return;
    phirt_report report = {.size = sizeof report};
    void *w = (void *)(uintptr_t)(FIRST_OWN + 1);
    REFUSED("busy", TWIN(solve_vectors)(h->solver, 1, NULL, w, w));
    REFUSED("busy", phirt_set_krylov_dim(h->solver, 40));
    REFUSED("busy", phirt_get_report(h->solver, &report));
}

static void calls_on_the_running_handle_are_refused(void) {
    job j;
    open_job(&j, usual);
    j.h.hook = call_in;
    OK(solve(&j, 0));
    check_result(&j);
    host_close(&j.h);
    CHECK(j.h.calls[DESTROY] == j.h.created);
}

static operation freeing;

static void free_handle(host *h, operation op) {
    if (op == freeing) phirt_free(h->solver);
}

static void freeing_from_an_operation_waits_for_the_call(operation op) {
    job j;
    open_job(&j, usual);
    freeing = op;
    j.h.hook = free_handle;
    OK(solve(&j, 0));
    check_result(&j);
    if (op != DESTROY && op != RELEASE) {
        CHECK(j.h.calls[RELEASE] == 1);
        j.h.solver = NULL;
    }
    host_close(&j.h);
}

int main(void) {
    enum { AUTO = PHIRT_METHOD_AUTO, RT = PHIRT_METHOD_RT, INVERT = PHIRT_METHOD_SHIFT_INVERT };
    const request requests[] = {
        /* members, method, m, times, terms, in place, drift */
        {0, AUTO, 5, 1, 0, 1, 0},
        {EXTRAS, AUTO, 6, 2, 2, 1, 0.8},
        {EXTRAS, RT, 5, 2, 1, 0, 0.8},
        {BLOCKS, AUTO, 6, 2, 1, 0, 0.8},
        {WITH_MASS, AUTO, 6, 1, 0, 1, 0},
        {EXTRAS | WITH_MASS | WITH_SCALE, AUTO, 6, 2, 1, 0, 0},
        {EXTRAS | WITH_MASS | WITH_SHIFTED, INVERT, 12, 2, 1, 1, 0},
    };
    fill(u, 2 * N, 1);
    fill(v, N, 2);
    for (size_t i = 0; i < sizeof requests / sizeof *requests; i++) at_each_call_in_turn(requests[i]);
    for (operation op = CREATE; op < OPERATIONS; op++) {
        CHECK(failures[op] > 0 || op == DESTROY || op == RELEASE);
        if (op <= SUM || op == RELEASE) freeing_from_an_operation_waits_for_the_call(op);
    }
    nan_from_each_product_in_turn();
    calls_on_the_running_handle_are_refused();
    return 0;
}
