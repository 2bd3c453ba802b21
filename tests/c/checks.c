/* How often A is checked, and the count of the products for that, on arrays and on own vectors. */
#include "host.h"

typedef struct {
    ring a;
    host h;
    phirt_solver *solver;
    /* The caller's vectors for v and w, or NULL on arrays. */
    void *from, *to;
} loop;

static scalar v[N];

static void start(loop *l, int has_vectors) {
    *l = (loop){.a = make_ring(0.3)};
    if (has_vectors) {
        l->h = ring_host(&l->a, N);
        l->solver = host_solver(&l->h, EXTRAS);
        l->from = host_input(&l->h, v);
        l->to = host_output(&l->h);
    } else {
        OK(TWIN(create)(N, ring_apply, &l->a, &l->solver));
    }
}

static void finish(loop *l) {
    if (l->to) host_close(&l->h);
    else phirt_free(l->solver);
}

/* A short solve, with an A that has changed a little. */
static phirt_report step(loop *l) {
    scalar w[N];
    l->a.centre -= 1e-4;
    l->a.products = 0;
    if (l->to) OK(TWIN(solve_vectors)(l->solver, 0.5, NULL, l->from, l->to));
    else OK(TWIN(solve)(l->solver, 0.5, NULL, v, w));
    CHECK(is_solution(&l->a, 0.5, 0, NULL, v, l->to ? host_entries(&l->h, l->to) : w));

    const phirt_report report = report_of(l->solver);
    CHECK(report.products == l->a.products);
    CHECK(report.check_products >= 0 && report.check_products < report.products);
    return report;
}

static void by_default(loop *l) {
    REFUSED("solver", phirt_set_checks(NULL, PHIRT_CHECKS_ALWAYS));
    REFUSED("checks", phirt_set_checks(l->solver, -1));
    REFUSED("checks", phirt_set_checks(l->solver, 2));
    CHECK(report_of(l->solver).check_products == 0);
    for (int i = 0; i < 3; i++) CHECK(step(l).check_products > 0);
}

static void with_a_bound(loop *l) {
    OK(phirt_set_growth_bound(l->solver, 1, 0));
    CHECK(step(l).is_proven);
    for (int i = 0; i < 3; i++) {
        const phirt_report later = step(l);
        CHECK(later.check_products == 0 && later.is_proven && !later.is_estimate);
        OK(phirt_set_checks(l->solver, PHIRT_CHECKS_ALWAYS));
    }
}

static void occasionally(loop *l) {
    OK(phirt_set_checks(l->solver, PHIRT_CHECKS_OCCASIONAL));
    CHECK(step(l).check_products > 0);
    for (int i = 0; i < 2; i++) {
        const phirt_report later = step(l);
        CHECK(later.check_products == 0 && later.is_estimate && !later.is_proven);
        OK(phirt_set_checks(l->solver, PHIRT_CHECKS_OCCASIONAL));
    }

    int64_t products = 0, check_products = 0;
    for (int i = 0; i < 200; i++) {
        const phirt_report later = step(l);
        CHECK(later.check_products > 0 || later.is_estimate);
        products += later.products;
        check_products += later.check_products;
    }
    CHECK(check_products > 0 && 20 * check_products <= products);

    OK(phirt_set_checks(l->solver, PHIRT_CHECKS_ALWAYS));
    CHECK(step(l).check_products > 0);
}

int main(void) {
    void (*const tests[])(loop *) = {by_default, with_a_bound, occasionally};
    static loop l;
    fill(v, N, 1);
    for (size_t i = 0; i < sizeof tests / sizeof *tests; i++) {
        for (int has_vectors = 0; has_vectors <= 1; has_vectors++) {
            start(&l, has_vectors);
            tests[i](&l);
            finish(&l);
        }
    }
    return 0;
}
