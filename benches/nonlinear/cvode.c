#include <cvode/cvode.h>
#include <sunlinsol/sunlinsol_spgmr.h>

#include "integrators.h"
#include "nvector.h"
#include "support.h"

#define TRY(call) ((call) >= 0 ? (void)0 : fail("%s failed", #call))

/* More than any solve takes. */
enum { MANY_STEPS = 1000000 };
/* Measured: the default of 5 takes a third more products on allen_cahn, and 20 saves nothing. */
enum { GMRES_DIM = 10 };

static int call_right_side(double t, N_Vector y, N_Vector f, void *model) {
    (void)t;
    right_side(model, NV_DATA_S(y), NV_DATA_S(f));
    return 0;
}

static int call_product(N_Vector x, N_Vector product, double t, N_Vector y, N_Vector f, void *model,
                        N_Vector spare) {
    (void)t, (void)f, (void)spare;
    jacobian_product(model, NV_DATA_S(y), NV_DATA_S(x), NV_DATA_S(product));
    return 0;
}

Counts cvode(Model *model, double tolerance, double *y) {
    SUNContext context;
    TRY(SUNContext_Create(NULL, &context));
    N_Vector state = optimised_nvector(model->n, y, context);
    SUNLinearSolver gmres = SUNLinSol_SPGMR(state, SUN_PREC_NONE, GMRES_DIM, context);
    void *memory = CVodeCreate(CV_BDF, context);
    TRY(CVodeInit(memory, call_right_side, 0, state));
    TRY(CVodeSetUserData(memory, model));
    TRY(CVodeSStolerances(memory, 0, tolerance));
    TRY(CVodeSetLinearSolver(memory, gmres, NULL));
    TRY(CVodeSetJacTimes(memory, NULL, call_product));
    TRY(CVodeSetMaxNumSteps(memory, MANY_STEPS));
    double reached;
    TRY(CVode(memory, model->end_time, state, &reached, CV_NORMAL));

    Counts counts = {0};
    long unconverged;
    TRY(CVodeGetNumSteps(memory, &counts.steps));
    TRY(CVodeGetNumErrTestFails(memory, &counts.rejections));
    TRY(CVodeGetNumStepSolveFails(memory, &unconverged));
    counts.rejections += unconverged;
    CVodeFree(&memory), SUNLinSolFree(gmres), N_VDestroy(state), SUNContext_Free(&context);
    return counts;
}
