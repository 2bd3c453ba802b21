/* Callbacks that fail, give NaN, or call the library. */
#include "ring.h"

typedef enum { FAILS, GIVES_NAN, GIVES_INFINITY, SUM_FAILS, CALLS_IN, FREES } misdeed;

/* A ring whose callback does the deed at one call, counted from 1. */
typedef struct {
    ring a;
    misdeed deed;
    int64_t at, sums;
    int releases;
    phirt_solver *solver;
} faulty;

enum { M = 12 };

static scalar u[2 * N], v[N], w[2 * N];
static const double times[] = {1, 4};

static void call_in(phirt_solver *running) {
    scalar out[N];
    phirt_report report = {.size = sizeof report};
    REFUSED("busy", TWIN(solve)(running, 1, u, v, out));
    REFUSED("busy", phirt_set_krylov_dim(running, 40));
    REFUSED("busy", phirt_set_monitor(running, NULL, NULL));
    REFUSED("busy", phirt_get_report(running, &report));

    ring other = make_ring(0.7);
    phirt_solver *second = ring_solver(&other, PHIRT_METHOD_AUTO, 30);
    check_usable(second, &other);
    phirt_free(second);
}

static int matvec(void *ctx, int64_t n, const scalar *x, scalar *y) {
    faulty *f = ctx;
    ring_apply(&f->a, n, x, y);
    if (f->a.products != f->at) return 0;
    if (f->deed == GIVES_NAN) y[f->at % n] = NAN;
    if (f->deed == GIVES_INFINITY) y[f->at % n] = INFINITY;
    if (f->deed == CALLS_IN) call_in(f->solver);
    if (f->deed == FREES) phirt_free(f->solver);
    return f->deed == FAILS ? 42 : 0;
}

/* On one rank, the values are their own sums. */
static int sum(void *ctx, int64_t count, double *values) {
    faulty *f = ctx;
    CHECK(count > 0 && values != NULL && f->releases == 0);
    return ++f->sums == f->at && f->deed == SUM_FAILS ? 43 : 0;
}

static void release(void *ctx) {
    faulty *f = ctx;
    f->releases++;
    if (f->deed == CALLS_IN) call_in(f->solver);
    if (f->deed == FREES) phirt_free(f->solver);
}

static void create(faulty *f, int method) {
    OK(TWIN(create)(N, matvec, f, &f->solver));
    OK(phirt_set_method(f->solver, method));
    OK(phirt_set_krylov_dim(f->solver, M));
    OK(phirt_set_reduction(f->solver, sum, f, release));
}

static int solve(faulty *f, int terms, misdeed deed, int64_t at) {
    f->deed = deed;
    f->at = at;
    f->a.products = f->sums = 0;
    return TWIN(solve_poly)(f->solver, 2, times, terms, u, v, w);
}

static void at_each_call_in_turn(int method, double drift, int terms) {
    faulty f = {.a = make_ring(drift)};
    scalar first[2 * N];
    create(&f, method);
    OK(solve(&f, terms, FAILS, 0));
    CHECK(is_solution(&f.a, times[1], terms, u, v, w + N));
    memcpy(first, w, sizeof w);
    const int64_t products = f.a.products, sums = f.sums;
    CHECK(products > M && sums == report_of(f.solver).reductions);

    for (int64_t at = 1; at <= products; at++) {
        EXPECT(PHIRT_ERROR_CALLBACK, "42", solve(&f, terms, FAILS, at));
        CHECK(f.a.products == at);
        NOT_FINITE("matvec", solve(&f, terms, at % 2 ? GIVES_NAN : GIVES_INFINITY, at));
        if (at % 16 == 1) {
            OK(solve(&f, terms, FAILS, 0));
            CHECK(memcmp(first, w, sizeof w) == 0);
        }
    }
    for (int64_t at = 1; at <= sums; at++) {
        EXPECT(PHIRT_ERROR_CALLBACK, "43", solve(&f, terms, SUM_FAILS, at));
    }
    OK(solve(&f, terms, CALLS_IN, 5));
    CHECK(memcmp(first, w, sizeof w) == 0);
    CHECK(is_filled(u, 2 * N, 1) && is_filled(v, N, 2));
    phirt_free(f.solver);
    CHECK(f.releases == 1);
}

static void freeing_from_a_callback_waits_for_the_call(void) {
    faulty f = {.a = make_ring(0)};
    create(&f, PHIRT_METHOD_AUTO);
    OK(solve(&f, 1, FREES, 3));
    CHECK(f.releases == 1 && is_solution(&f.a, times[1], 1, u, v, w + N));
}

static void a_reduction_is_released_once(void) {
    faulty f = {.a = make_ring(0)}, second = f, refused = f, unused = f;
    create(&f, PHIRT_METHOD_AUTO);
    OK(phirt_set_reduction(f.solver, sum, &second, release));
    CHECK(f.releases == 1 && second.releases == 0);
    OK(phirt_set_reduction(f.solver, NULL, &unused, release));
    CHECK(second.releases == 1 && unused.releases == 1);
    REFUSED("solver", phirt_set_reduction(NULL, sum, &refused, release));
    CHECK(refused.releases == 1);
    check_usable(f.solver, &f.a);
    CHECK(f.sums == 0 && second.sums == 0);
    OK(phirt_set_reduction(f.solver, sum, &f, NULL));
    phirt_free(f.solver);
    CHECK(f.releases == 1 && second.releases == 1);
}

int main(void) {
    fill(u, 2 * N, 1);
    fill(v, N, 2);
    for (int method = PHIRT_METHOD_AUTO; method <= PHIRT_METHOD_RT; method++) {
        at_each_call_in_turn(method, 0, 2);
        at_each_call_in_turn(method, 0.8, 0);
    }
    freeing_from_a_callback_waits_for_the_call();
    a_reduction_is_released_once();

    faulty f = {.a = make_ring(0), .deed = FAILS, .at = 2};
    EXPECT(PHIRT_ERROR_CALLBACK, "42", TWIN(phiv)(N, 1, u, v, w, RTOL, matvec, &f));
    return 0;
}
