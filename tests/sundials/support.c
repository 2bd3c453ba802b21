#include "support.h"

SUNContext context;
int rank, ranks = 1, first_cell, cells, is_fused, clones, most_clones, global_sums;

static struct _generic_N_Vector_Ops original;

static void counted_destroy(N_Vector x) {
    clones--;
    original.nvdestroy(x);
}

static N_Vector counted_clone(N_Vector like) {
    N_Vector x = original.nvclone(like);
    x->ops->nvdestroy = counted_destroy;
    if (++clones > most_clones) most_clones = clones;
    N_VConst(NAN, x);
    return x;
}

#ifdef TEST_MPI
/* MPI's profiling interface lets this stand in for the function that SUNDIALS calls. */
int MPI_Allreduce(const void *in, void *out, int count, MPI_Datatype type, MPI_Op op, MPI_Comm comm) {
    global_sums++;
    return PMPI_Allreduce(in, out, count, type, op, comm);
}
#endif

N_Vector make_vector(int n) {
#ifdef TEST_MPI
    int length;
    PMPI_Allreduce(&n, &length, 1, MPI_INT, MPI_SUM, MPI_COMM_WORLD);
    N_Vector x = N_VNew_Parallel(MPI_COMM_WORLD, n, length, context);
    CHECK(N_VEnableFusedOps_Parallel(x, is_fused) == 0);
#else
    N_Vector x = N_VNew_Serial(n, context);
    CHECK(N_VEnableFusedOps_Serial(x, is_fused) == 0);
#endif
    N_VConst(7, x);
    return x;
}

N_Vector make_input(int seed) {
    N_Vector x = make_vector(cells);
    original = *x->ops;
    x->ops->nvclone = counted_clone;
    for (int i = 0; i < cells; i++)
        N_VGetArrayPointer(x)[i] = creal(circle_input(seed, first_cell + i, 0));
    return x;
}

void gather(N_Vector x, double complex *whole) {
    for (int i = 0; i < CELLS; i++) whole[i] = 0;
    for (int i = 0; i < cells; i++) whole[first_cell + i] = N_VGetArrayPointer(x)[i];
#ifdef TEST_MPI
    PMPI_Allreduce(MPI_IN_PLACE, whole, 2 * CELLS, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
#endif
}

double error_of(N_Vector w, const circle *c, double t, int terms) {
    double complex whole[CELLS];
    gather(w, whole);
    return circle_error(c, t, terms, 0, whole);
}

static int result(problem *p) { return ++p->calls == p->fail_at ? p->failure : 0; }

static int product(problem *p, int of_mass, N_Vector x, N_Vector y) {
    double complex whole[CELLS];
    gather(x, whole);
    for (int i = first_cell; i < first_cell + cells; i++) {
        double sum = 0;
        for (int k = 0; k < 3; k++)
            sum += creal(circle_entry(&p->c, of_mass, i, k)) * creal(whole[circle_column(i, k)]);
        N_VGetArrayPointer(y)[i - first_cell] = sum;
    }
    return result(p);
}

int times_a(void *ctx, N_Vector x, N_Vector y) { return product(ctx, 0, x, y); }
int times_mass(void *ctx, N_Vector x, N_Vector y) { return product(ctx, 1, x, y); }

int shifted(void *ctx, double gamma, N_Vector b, N_Vector x) {
    problem *p = ctx;
    double complex in[CELLS], out[CELLS];
    gather(b, in);
    circle_shifted(&p->c, gamma, in, out);
    for (int i = 0; i < cells; i++) N_VGetArrayPointer(x)[i] += creal(out[first_cell + i]);
    return result(p);
}

phirt_solver *open_solver(problem *p, phirt_sundials_shifted solve) {
    N_Vector like = make_input(0);
    phirt_solver *solver;
    const SUNATimesFn mass = p->c.has_mass ? times_mass : NULL;
    if (!mass && !solve) OK(phirt_create_sundials(like, times_a, p, &solver));
    else OK(phirt_create_sundials_pencil(like, times_a, mass, solve, p, &solver));
    N_VDestroy(like);
    return solver;
}

phirt_report solve(phirt_solver *solver, const problem *p, double t, int status) {
    N_Vector v = make_input(0), u = make_input(1), w = make_input(2);
    N_VConst(NAN, w);
    EXPECT(status, "", phirt_dsolve_vectors(solver, t, u, v, w));
    const phirt_report report = report_of(solver);
    if (status == PHIRT_SUCCESS) CHECK(error_of(w, &p->c, t, 1) <= RTOL);
    if (status == PHIRT_CANCELLED) CHECK(error_of(w, &p->c, report.time_reached, 1) <= RTOL);
    N_VDestroy(u);
    N_VDestroy(v);
    N_VDestroy(w);
    return report;
}
