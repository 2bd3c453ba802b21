/* The a priori bounds through the C ABI. tests/solver/bounds.rs tests their mathematics. */
#include "check.h"

#include <math.h>

static int is_near(double x, double exact) { return fabs(x / exact - 1) < 1e-12; }

static void series(void) {
    double bound;
    OK(phirt_residual_bound(30, 1000, 1.0142, 0.5, &bound));
    CHECK(is_near(bound, 173.246183384301));
    REFUSED("k", phirt_residual_bound(1, 1, 1, 1, &bound));
    CHECK(bound == INFINITY);
    REFUSED("k", phirt_residual_bound(-5, 1, 1, 1, &bound));
    REFUSED("c", phirt_residual_bound(5, -1, 1, 1, &bound));
    REFUSED("rho", phirt_residual_bound(5, 1, 0.99, 1, &bound));
    REFUSED("t", phirt_residual_bound(5, 1, 1, -1, &bound));
    REFUSED("bound", phirt_residual_bound(5, 1, 1, 1, NULL));
    NOT_FINITE("c", phirt_residual_bound(5, INFINITY, 1, 1, &bound));
    NOT_FINITE("rho", phirt_residual_bound(5, 1, NAN, 1, &bound));
    NOT_FINITE("t", phirt_residual_bound(5, 1, 1, NAN, &bound));
    EXPECT(PHIRT_ERROR_OVERFLOW, "bound", phirt_residual_bound(5, 1e6, 2, 1, &bound));
}

static void closed_form(void) {
    double bound;
    OK(phirt_residual_bound_closed(5, 4, 0.25, &bound));
    CHECK(is_near(bound, 16.0 / (9 * 7 * 5 * 3)));
    REFUSED("5ct", phirt_residual_bound_closed(4, 4, 0.25, &bound));
    REFUSED("k", phirt_residual_bound_closed(1, 0.1, 1, &bound));
    NOT_FINITE("t", phirt_residual_bound_closed(5, 1, NAN, &bound));
}

static void planning(void) {
    phirt_plan plan = {.size = sizeof plan};
    /* After one step the residual is at most c t. */
    OK(phirt_plan_restarts(1, 4, 1, 1, 0.125, &plan));
    CHECK(plan.interval == 1.0 / 32 && plan.restarts == 31);
    OK(phirt_plan_restarts(plan.unrestarted_dim, 4, 1, 1, 0.125, &plan));
    CHECK(plan.interval == 1 && plan.restarts == 0);

    REFUSED("m", phirt_plan_restarts(0, 4, 1, 1, 1e-6, &plan));
    REFUSED("tolerance", phirt_plan_restarts(30, 4, 1, 1, 0, &plan));
    NOT_FINITE("tolerance", phirt_plan_restarts(30, 4, 1, 1, NAN, &plan));
    EXPECT(PHIRT_ERROR_OVERFLOW, "restarts", phirt_plan_restarts(1, 1e6, 1, 1, 1e-15, &plan));
    REFUSED("plan", phirt_plan_restarts(30, 4, 1, 1, 1e-6, NULL));
    plan.size = 0;
    REFUSED("plan->size", phirt_plan_restarts(30, 4, 1, 1, 1e-6, &plan));
}

int main(void) {
    series();
    closed_form();
    planning();
    return 0;
}
