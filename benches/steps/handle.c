#include "handle.h"

#include "support.h"

phirt_solver *new_callback_handle(Step *step, double rtol) {
    phirt_solver *solver;
    REQUIRE(step->is_complex ? phirt_zcreate(step->n, complex_product, step, &solver)
                             : phirt_dcreate(step->n, real_product, step, &solver));
    REQUIRE(phirt_set_tolerances(solver, rtol, 0));
    return solver;
}

phirt_solver *new_stored_handle(const Step *step, double rtol) {
    phirt_solver *solver;
    const int32_t *starts = step->row_start, *column = step->column;
    const void *value = step->value;
    REQUIRE(step->is_complex ? phirt_zcreate_csr(step->n, starts, column, value, 0, &solver)
                             : phirt_dcreate_csr(step->n, starts, column, value, 0, &solver));
    REQUIRE(phirt_set_tolerances(solver, rtol, 0));
    return solver;
}

void set_values(const Step *step, phirt_solver *solver, const double *value) {
    REQUIRE(step->is_complex ? phirt_zset_values(solver, (const phirt_complex *)value)
                             : phirt_dset_values(solver, value));
}

int solve(Step *step, void *solver) {
    const void *u = step->u;
    void *w = step->w;
    rewind_step(step);
    int status = step->is_complex ? phirt_zsolve(solver, step->t, u, w, w)
                                  : phirt_dsolve(solver, step->t, u, w, w);
    phirt_report report = {.size = sizeof report};
    REQUIRE(phirt_get_report(solver, &report));
    step->check_products += report.check_products;
    return status;
}
