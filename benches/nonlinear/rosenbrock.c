/* Rainwater and Tokman's exponential Rosenbrock method EPIRK4s3A, of order 4. With F = f(y) and
 * J = f'(y), a step of length h is
 *
 *     U_i = y + c_i h phi_1(c_i h J) F,   D_i = f(U_i) - F - J (U_i - y),   c_2 = 1/2, c_3 = 2/3,
 *     y + h phi_1(hJ) F + h phi_3(hJ) (32 D_2 - 13.5 D_3) + h phi_4(hJ) (81 D_3 - 144 D_2).
 *
 * One solve gives the three terms in phi_1, and a second the rest. Without the last term the order
 * is 3, so that term estimates the error. The estimate takes phi_4(0) = 1/24 for phi_4(hJ): that
 * saves a third solve, and changes the number of steps by under 1% on our problems. */

#include <math.h>
#include <phirt.h>
#include <stdlib.h>

#include "integrators.h"
#include "support.h"

/* A solve's part of the step's tolerance. It is small because the step's true error is far below
 * the estimate. Measured: with 0.1 the solves cause most of the error in the end, and with
 * 3e-4 they take a tenth more products for the same error. */
static const double SOLVE_SHARE = 3e-3;
/* The usual control of the step. */
static const double SAFETY = 0.9, LEAST_FACTOR = 0.2, MOST_FACTOR = 5;
/* The first step, times the norm of the Jacobian. */
static const double FIRST_SPAN = 10;

/* The times of the first solve, and the terms of the second one's forcing. */
enum { TIMES = 3, TERMS = 4 };

typedef struct {
    Model *model;
    phirt_solver *solver;
    Counts counts;
    /* For the 2-norm of a step's estimated error. */
    double limit;
    double *y, *slope, *stage, *product, *correction;
    /* Columns: the terms in phi_1; D_2 and D_3; the forcing, whose first two stay zero. */
    double *increments, *defects, *forcing;
} Work;

static int call_product(void *context, int64_t n, const double *x, double *product) {
    const Work *work = context;
    (void)n;
    jacobian_product(work->model, work->y, x, product);
    return 0;
}

static void solve(Work *work, int n_times, const double *times, int terms, const double *u,
                  double *w) {
    int status = phirt_dsolve_poly(work->solver, n_times, times, terms, u, NULL, w);
    if (status < 0) fail("%s", phirt_last_message());
    phirt_report report = {.size = sizeof report};
    REQUIRE(phirt_get_report(work->solver, &report));
    work->counts.check_products += report.check_products;
    work->counts.warnings += status > 0;
}

static void find_defect(Work *work, const double *increment, double *defect) {
    const int64_t n = work->model->n;
    for (int64_t i = 0; i < n; i++) work->stage[i] = work->y[i] + increment[i];
    right_side(work->model, work->stage, defect);
    jacobian_product(work->model, work->y, increment, work->product);
    for (int64_t i = 0; i < n; i++) defect[i] -= work->slope[i] + work->product[i];
}

/* Fills the increments and the forcing. Gives the estimated error over its limit. */
static double begin_step(Work *work, double h) {
    const int64_t n = work->model->n;
    const double times[TIMES] = {h / 2, 2 * h / 3, h};
    solve(work, TIMES, times, 1, work->slope, work->increments);

    double *d2 = work->defects, *d3 = d2 + n;
    find_defect(work, work->increments, d2);
    find_defect(work, work->increments + n, d3);
    /* Column j of the forcing adds h^(j + 1) phi_(j + 1)(hJ) times itself. */
    double *for_phi3 = work->forcing + 2 * n, *for_phi4 = for_phi3 + n;
    const double over_square = pow(h, -2), over_cube = pow(h, -3);
    for (int64_t i = 0; i < n; i++) {
        for_phi3[i] = (32 * d2[i] - 13.5 * d3[i]) * over_square;
        for_phi4[i] = (81 * d3[i] - 144 * d2[i]) * over_cube;
    }
    return pow(h, 4) / 24 * norm(n, for_phi4) / work->limit;
}

static void finish_step(Work *work, double h) {
    const int64_t n = work->model->n;
    const double *whole = work->increments + (TIMES - 1) * n;
    solve(work, 1, &h, TERMS, work->forcing, work->correction);
    for (int64_t i = 0; i < n; i++) work->y[i] += whole[i] + work->correction[i];
    work->counts.steps++;
}

/* Takes one step of at most *proposal, which it updates. Gives the time that is then left. */
static double advance(Work *work, double left, double *proposal) {
    for (;; work->counts.rejections++) {
        /* As if the rest were equal steps, so that the last is no stub. */
        double h = left / ceil(left / *proposal), excess = begin_step(work, h);
        *proposal = h * fmin(MOST_FACTOR, fmax(LEAST_FACTOR, SAFETY * pow(excess, -0.25)));
        if (excess <= 1) {
            finish_step(work, h);
            return left - h;
        }
    }
}

Counts rosenbrock(Model *model, double tolerance, bool states_bound, double *y) {
    const int64_t n = model->n;
    Work work = {.model = model, .limit = tolerance * sqrt(n), .y = y};
    work.slope = new_doubles(n), work.stage = new_doubles(n), work.product = new_doubles(n);
    work.correction = new_doubles(n), work.increments = new_doubles(TIMES * n);
    work.defects = new_doubles(2 * n), work.forcing = new_doubles(TERMS * n);
    REQUIRE(phirt_dcreate(n, call_product, &work, &work.solver));
    REQUIRE(phirt_set_tolerances(work.solver, 0, SOLVE_SHARE * work.limit));
    if (!states_bound) REQUIRE(phirt_set_checks(work.solver, PHIRT_CHECKS_OCCASIONAL));

    double left = model->end_time, proposal = FIRST_SPAN / transport_norm(model);
    while (left > 0) {
        right_side(model, y, work.slope);
        if (states_bound) REQUIRE(phirt_set_growth_bound(work.solver, 1, growth_rate(model, y)));
        left = advance(&work, left, &proposal);
    }

    phirt_free(work.solver);
    free(work.slope), free(work.stage), free(work.product), free(work.correction);
    free(work.increments), free(work.defects), free(work.forcing);
    return work.counts;
}
