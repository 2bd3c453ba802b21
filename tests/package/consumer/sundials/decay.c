/* A SUNDIALS program that knows nothing of MPI. */

#include <math.h>

#include <nvector/nvector_serial.h>
#include <phirt_sundials.h>

static int decay(void *ctx, N_Vector x, N_Vector y) {
    (void)ctx;
    N_VScale(-2, x, y);
    return 0;
}

int main(void) {
    SUNContext context;
    if (SUNContext_Create(0, &context) != 0) return 1;
    N_Vector w = N_VNew_Serial(10, context);
    N_VConst(1, w);
    phirt_solver *solver;
    int status = phirt_create_sundials(w, decay, NULL, &solver);
    if (status == 0) status = phirt_dsolve_vectors(solver, 0.5, NULL, w, w);
    phirt_free(solver);
    N_VAddConst(w, -exp(-1), w);
    const double error = N_VMaxNorm(w);
    N_VDestroy(w);
    SUNContext_Free(&context);
    return status != 0 || !(error <= 1e-8);
}
