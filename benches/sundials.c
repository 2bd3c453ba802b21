/* SUNDIALS's two integrators for M w' = A w + u, with KLU and the exact Jacobian. Only the worker's
 * feature `sundials` compiles this. Each solve starts from nothing and frees what it made, unless
 * it fails: it then returns SUNDIALS's code, and the process ends. */

#include <arkode/arkode_arkstep.h>
#include <ida/ida.h>
#include <math.h>
#include <stdint.h>
#include <sunlinsol/sunlinsol_klu.h>

#include "nvector.h"
#include "sundials_settings.h"

/* A factorisation costs dozens of solves. So ARKODE keeps a step until it can grow by this factor,
 * and IDA keeps its factors while the step stays within (1 + x)/(1 - x) of theirs. */
static const double ARKODE_LEAST_GROWTH = 4, IDA_STALENESS = 0.4;

typedef int (*Matvec)(void *ctx, int64_t n, const double *x, double *y);

/* A and M have the same compressed rows. */
typedef struct {
    int64_t n;
    const int32_t *row_start, *column;
    const double *a, *mass, *u, *v;
    double t;
    Matvec matvec;
    void *a_ctx, *mass_ctx;
} Problem;

typedef struct {
    long steps, solves, factorisations;
} Counts;

/* matrix = of_mass M + of_a A */
static int fill(const Problem *p, double of_mass, double of_a, SUNMatrix matrix) {
    sunindextype *row_start = SM_INDEXPTRS_S(matrix), *column = SM_INDEXVALS_S(matrix);
    double *value = SM_DATA_S(matrix);
    for (int64_t i = 0; i <= p->n; i++) row_start[i] = p->row_start[i];
    for (int32_t k = 0; k < p->row_start[p->n]; k++) {
        column[k] = p->column[k];
        value[k] = of_mass * p->mass[k] + of_a * p->a[k];
    }
    return 0;
}

static int right_side(double t, N_Vector w, N_Vector f, void *problem) {
    const Problem *p = problem;
    double *y = NV_DATA_S(f);
    (void)t;
    TRY(p->matvec(p->a_ctx, p->n, NV_DATA_S(w), y));
    for (int64_t i = 0; i < p->n; i++) y[i] += p->u[i];
    return 0;
}

/* What both integrators need. */
typedef struct {
    Problem *problem;
    SUNContext context;
    N_Vector w, atol, spare;
    SUNMatrix matrix;
    SUNLinearSolver klu;
} Work;

static int new_klu(const Work *work, SUNMatrix *matrix, SUNLinearSolver *klu) {
    const Problem *p = work->problem;
    *matrix = SUNSparseMatrix(p->n, p->n, p->row_start[p->n], CSR_MAT, work->context);
    *klu = SUNLinSol_KLU(work->w, *matrix, work->context);
    return SUNLinSol_KLUSetOrdering(*klu, AMD);
}

/* The tolerances make the error test one in the lumped M's norm, relative to v. */
static int begin(Work *work, Problem *p, double tolerance, double *w) {
    work->problem = p;
    TRY(SUNContext_Create(NULL, &work->context));
    work->w = optimised_nvector(p->n, w, work->context);
    work->atol = N_VClone(work->w), work->spare = N_VClone(work->w);
    double *atol = NV_DATA_S(work->atol), square = 0;
    N_VConst(1, work->spare);
    TRY(p->matvec(p->mass_ctx, p->n, NV_DATA_S(work->spare), atol));
    for (int64_t i = 0; i < p->n; i++) w[i] = p->v[i], square += atol[i] * w[i] * w[i];
    for (int64_t i = 0; i < p->n; i++) atol[i] = tolerance * sqrt(square / (p->n * atol[i]));
    return new_klu(work, &work->matrix, &work->klu);
}

static int end(Work *work) {
    SUNLinSolFree(work->klu), SUNMatDestroy(work->matrix);
    N_VDestroy(work->w), N_VDestroy(work->atol), N_VDestroy(work->spare);
    return SUNContext_Free(&work->context);
}

static int ida_residual(double t, N_Vector w, N_Vector slope, N_Vector r, void *data) {
    const Work *work = data;
    const Problem *p = work->problem;
    TRY(right_side(t, w, work->spare, work->problem));
    TRY(p->matvec(p->mass_ctx, p->n, NV_DATA_S(slope), NV_DATA_S(r)));
    N_VLinearSum(1, r, -1, work->spare, r);
    return 0;
}

static int ida_jacobian(double t, double c, N_Vector w, N_Vector slope, N_Vector r,
                        SUNMatrix matrix, void *data, N_Vector x, N_Vector y, N_Vector z) {
    (void)t, (void)w, (void)slope, (void)r, (void)x, (void)y, (void)z;
    return fill(((Work *)data)->problem, c, -1, matrix);
}

int peer_ida(Problem *p, double tolerance, double *w, Counts *counts) {
    Work work;
    double reached;
    TRY(begin(&work, p, tolerance, w));
    /* IDA needs the slope at the start. */
    N_Vector slope = N_VClone(work.w);
    TRY(right_side(0, work.w, work.spare, p));
    TRY(fill(p, 1, 0, work.matrix));
    TRY(SUNLinSolInitialize(work.klu));
    TRY(SUNLinSolSetup(work.klu, work.matrix));
    TRY(SUNLinSolSolve(work.klu, work.matrix, slope, work.spare, 0));

    void *ida = IDACreate(work.context);
    TRY(IDAInit(ida, ida_residual, 0, work.w, slope));
    TRY(IDASetUserData(ida, &work));
    TRY(IDASVtolerances(ida, 0, work.atol));
    TRY(IDASetLinearSolver(ida, work.klu, work.matrix));
    TRY(IDASetJacFn(ida, ida_jacobian));
    TRY(IDASetDeltaCjLSetup(ida, IDA_STALENESS));
    TRY(IDASetMaxNumSteps(ida, MANY_STEPS));
    TRY(IDASolve(ida, p->t, &reached, work.w, slope, IDA_NORMAL));

    TRY(IDAGetNumSteps(ida, &counts->steps));
    TRY(IDAGetNumNonlinSolvIters(ida, &counts->solves));
    TRY(IDAGetNumLinSolvSetups(ida, &counts->factorisations));
    counts->solves++, counts->factorisations++;
    IDAFree(&ida), N_VDestroy(slope);
    return end(&work);
}

static int arkode_mass(double t, SUNMatrix mass, void *problem, N_Vector x, N_Vector y,
                       N_Vector z) {
    (void)t, (void)x, (void)y, (void)z;
    return fill(problem, 1, 0, mass);
}

static int arkode_system(double t, N_Vector w, N_Vector f, SUNMatrix matrix, SUNMatrix mass,
                         booleantype may_reuse, booleantype *is_current, double gamma,
                         void *problem, N_Vector x, N_Vector y, N_Vector z) {
    (void)t, (void)w, (void)f, (void)mass, (void)may_reuse, (void)x, (void)y, (void)z;
    *is_current = SUNTRUE;
    return fill(problem, 1, -gamma, matrix);
}

/* With `steps` > 0 it takes that many equal steps, and controls no error. */
int peer_arkode(Problem *p, double tolerance, int steps, double *w, Counts *counts) {
    Work work;
    SUNMatrix mass;
    SUNLinearSolver mass_klu;
    double reached;
    long mass_solves;
    TRY(begin(&work, p, tolerance, w));
    TRY(new_klu(&work, &mass, &mass_klu));

    void *ark = ARKStepCreate(NULL, right_side, 0, work.w, work.context);
    TRY(ARKStepSetUserData(ark, p));
    TRY(ARKStepSVtolerances(ark, 0, work.atol));
    TRY(ARKStepSetTableNum(ark, DIRK_TABLE, ARKODE_ERK_NONE));
    TRY(ARKStepSetLinearSolver(ark, work.klu, work.matrix));
    TRY(ARKStepSetLinSysFn(ark, arkode_system));
    TRY(ARKStepSetMassLinearSolver(ark, mass_klu, mass, SUNFALSE));
    TRY(ARKStepSetMassFn(ark, arkode_mass));
    TRY(ARKStepSetLinear(ark, 0));
    TRY(ARKStepSetLSetupFrequency(ark, MANY_STEPS));
    TRY(ARKStepSetInterpolantType(ark, ARK_INTERP_LAGRANGE));
    TRY(ARKStepSetMaxNumSteps(ark, MANY_STEPS));
    TRY(ARKStepSetFixedStepBounds(ark, 1, ARKODE_LEAST_GROWTH));
    if (steps > 0) {
        /* A stop time would change the last step by a rounding, and cost a factorisation. */
        TRY(ARKStepSetFixedStep(ark, p->t / steps));
        for (int i = 0; i < steps; i++) {
            TRY(ARKStepEvolve(ark, p->t, work.w, &reached, ARK_ONE_STEP));
        }
    } else {
        TRY(ARKStepSetStopTime(ark, p->t));
        TRY(ARKStepEvolve(ark, p->t, work.w, &reached, ARK_NORMAL));
    }

    TRY(ARKStepGetNumSteps(ark, &counts->steps));
    TRY(ARKStepGetNumNonlinSolvIters(ark, &counts->solves));
    TRY(ARKStepGetNumMassSolves(ark, &mass_solves));
    TRY(ARKStepGetNumLinSolvSetups(ark, &counts->factorisations));
    counts->solves += mass_solves, counts->factorisations++;
    ARKStepFree(&ark), SUNLinSolFree(mass_klu), SUNMatDestroy(mass);
    return end(&work);
}
