/* Runs under A(s) = pace(s) A and a source. */

#include "support.h"

typedef struct {
    circle c;
    problem now;
    N_Vector u;
    int observed;
} run;

static int average(void *ctx, int64_t count, const double *times, const double *weights) {
    run *r = ctx;
    for (int k = 0; k < 3; k++) r->now.c.a[k] = r->c.a[k] * circle_pace(count, times, weights);
    return 0;
}

static int source(void *ctx, double time, void *g) {
    N_VScale(circle_pace(1, &time, (double[]){1}), ((run *)ctx)->u, g);
    return 0;
}

static int observe(void *ctx, int64_t index, double time, void *w) {
    run *r = ctx;
    CHECK(index == r->observed++ && error_of(w, &r->c, circle_clock(time), 1) <= RTOL);
    return 0;
}

static void evolves(phirt_sundials_shifted shifted_solve) {
    const double times[] = {0.004, 0.01};
    run r = {.c = make_circle(10, 3, 0), .u = make_input(1)};
    N_Vector w = make_input(0), longer = make_vector(cells + (rank == 0));
    r.now.c = r.c;
    phirt_solver *solver = open_solver(&r.now, shifted_solve);
    if (shifted_solve) OK(phirt_set_method(solver, PHIRT_METHOD_SHIFT_INVERT));
    OK(phirt_set_average(solver, average, &r));
    OK(phirt_dset_source_vectors(solver, source, &r));

    EXPECT(PHIRT_ERROR_CALLBACK, "1001",
           phirt_devolve_vectors(solver, 0, 2, times, longer, observe, &r));
    CHECK(r.observed == 0 && N_VMin(longer) == 7 && N_VMaxNorm(longer) == 7);
    OK(phirt_devolve_vectors(solver, 0, 2, times, w, observe, &r));
    CHECK(r.observed == 2 && (report_of(solver).solves > 0) == (shifted_solve != NULL));
    CHECK(error_of(w, &r.c, circle_clock(times[1]), 1) <= RTOL);

    phirt_free(solver);
    N_VDestroy(longer);
    N_VDestroy(w);
    N_VDestroy(r.u);
}

void test_evolutions(void) {
    evolves(NULL);
    evolves(shifted);
}
