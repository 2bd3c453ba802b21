/* Weights, a mass callback and a shifted solve on slices. With several ranks the first is empty. */

#include "slices.h"

static rod r;
static scalar u[NODES], v[NODES];

/* Collective, so ranks that disagree on the number of calls hang here. */
static int on_slice(int callback, int64_t n, double gamma, const scalar *x, scalar *y) {
    scalar in[NODES], out[NODES] = {0};
    CHECK(n == counts[rank]);
    gather(x, in);
    const int status = callback == 'A'   ? rod_apply(&r, NODES, in, out)
                       : callback == 'M' ? rod_mass(&r, NODES, in, out)
                                         : rod_shifted(&r, NODES, gamma, in, out);
    for (int i = 0; i < n; i++) y[i] = out[offsets[rank] + i];
    return status;
}

static int product(void *ctx, int64_t n, const scalar *x, scalar *y) {
    return on_slice(*(const char *)ctx, n, 0, x, y);
}

static int shifted(void *ctx, int64_t n, double gamma, const scalar *b, scalar *x) {
    return on_slice(*(const char *)ctx, n, gamma, b, x);
}

static phirt_solver *open_solver(form form, double c, int method) {
    make_rod(&r, form, c);
    phirt_solver *solver;
    OK(TWIN(create)(counts[rank], product, "A", &solver));
    OK(phirt_set_mpi_comm(solver, MPI_COMM_WORLD));
    OK(phirt_set_method(solver, method));
    if (form == WEIGHTED) OK(phirt_set_weights(solver, SLICE(r.weights)));
    if (form == MASS) OK(TWIN(set_mass)(solver, product, "M"));
    if (method == PHIRT_METHOD_SHIFT_INVERT) OK(TWIN(set_shifted_solve)(solver, shifted, "S"));
    return solver;
}

/* Checks the status, the answer if there is one, and that the ranks agree. */
static phirt_report solve(phirt_solver *solver, int status) {
    scalar w[NODES], whole[NODES];
    r.products.calls = r.masses.calls = r.solves.calls = 0;
    EXPECT(status, "", TWIN(solve)(solver, 1, SLICE(u), SLICE(v), SLICE(w)));
    const phirt_report report = report_of(solver);
    const double own[] = {r.products.calls, r.masses.calls,    r.solves.calls,
                          r.gamma,          report.products,   report.solves,
                          report.norm,      report.reductions, report.error_bound};
    CHECK(is_alike_on_all_ranks(own, sizeof own / sizeof *own));
    if (status != PHIRT_SUCCESS) return report;

    gather(SLICE(w), whole);
    CHECK(rod_is_solution(&r, 1, 1, u, v, whole));
    CHECK(fabs(report.norm - rod_norm(&r, whole)) <= 1e-10 * report.norm);
    return report;
}

static void fails_on_one_rank(phirt_solver *solver, counter *callback, int culprit) {
    solve(solver, PHIRT_SUCCESS);
    for (int64_t call = callback->calls; call > 0; call /= 2) {
        callback->fail_at = rank == culprit ? call : 0;
        solve(solver, PHIRT_ERROR_CALLBACK);
    }
    callback->fail_at = 0;
    solve(solver, PHIRT_SUCCESS);
}

static void with_products(form form) {
    phirt_solver *solver = open_solver(form, form == MASS ? 0.5 : 50, PHIRT_METHOD_AUTO);
    CHECK(solve(solver, PHIRT_SUCCESS).solves == 0);
    if (form == MASS) fails_on_one_rank(solver, &r.masses, ranks - 1);
    phirt_free(solver);
}

static void with_solves(form form) {
    phirt_solver *solver = open_solver(form, 1e4, PHIRT_METHOD_SHIFT_INVERT);
    const phirt_report report = solve(solver, PHIRT_SUCCESS);
    CHECK(report.solves == r.solves.calls && report.solves > 0 && report.solves <= 30);
    fails_on_one_rank(solver, &r.solves, form == MASS ? 0 : ranks - 1);
    if (form == MASS) fails_on_one_rank(solver, &r.masses, ranks - 1);
    phirt_free(solver);
}

int main(void) {
    start_slices();
    fill(u, NODES, 1);
    fill(v, NODES, 2);
    with_products(WEIGHTED);
    with_products(MASS);
    for (form form = PLAIN; form < FORMS; form++) with_solves(form);
    MPI_Finalize();
    return 0;
}
