/* Each rank's sum of squares is finite, and their sum is not. That must not spring the host's traps. */
#define _GNU_SOURCE
#include "../c/check.h"

#include <fenv.h>
#include <math.h>
#include <phirt_mpi.h>

enum { SLICE = 200 };

static double rate(int i) { return -1 - i / (double)SLICE; }

static int decay(void *ctx, int64_t n, const double *x, double *y) {
    (void)ctx;
    for (int i = 0; i < n; i++) y[i] = rate(i) * x[i];
    return 0;
}

int main(int argc, char **argv) {
    const double entry = 8e152;
    double v[SLICE], w[SLICE], error = 0, norm = 0;
    phirt_solver *solver;
    MPI_Init(&argc, &argv);
    for (int i = 0; i < SLICE; i++) v[i] = entry;
    OK(phirt_dcreate(SLICE, decay, NULL, &solver));
    OK(phirt_set_mpi_comm(solver, MPI_COMM_WORLD));

    feclearexcept(FE_ALL_EXCEPT);
    feenableexcept(FE_OVERFLOW | FE_INVALID | FE_DIVBYZERO);
    OK(phirt_dsolve(solver, 1, NULL, v, w));
    CHECK(!fetestexcept(FE_OVERFLOW | FE_INVALID));
    fedisableexcept(FE_ALL_EXCEPT);

    for (int i = 0; i < SLICE; i++) {
        error = hypot(error, w[i] / entry - exp(rate(i)));
        norm = hypot(norm, exp(rate(i)));
    }
    CHECK(error <= 1e-8 * norm);
    phirt_free(solver);
    return MPI_Finalize();
}
