/* SUNDIALS's integrators for w' = (A + sum_k c_k(s) B_k) w + g(s). Only the worker's feature
 * `sundials` compiles this. Each solve starts from nothing and frees what it made, unless it fails:
 * it then returns a negative code, and the process ends. */

#include <arkode/arkode_arkstep.h>
#include <arkode/arkode_erkstep.h>
#include <cvode/cvode.h>
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>
#include <sunlinsol/sunlinsol_klu.h>
#include <sunlinsol/sunlinsol_spgmr.h>
#include <sunnonlinsol/sunnonlinsol_fixedpoint.h>

#include "nvector.h"
#include "sundials_settings.h"

/* Measured: the default of 5 takes a third more products on welding, and 20 saves no time. */
enum { GMRES_DIM = 10 };
/* ARKODE keeps a step until it can grow by this factor. Measured: more only adds steps. */
static const double EXPLICIT_LEAST_GROWTH = 1, IMPLICIT_LEAST_GROWTH = 1.2;
/* ARKStep's guess for a stage: the step before, extrapolated at the highest order. */
enum { EXTRAPOLATION = 1 };

/* The parts of the right side: A w, the terms with their coefficients, and g. */
enum { CONSTANT = 1, TERMS = 2, SOURCE = 4, ALL = CONSTANT | TERMS | SOURCE };

/* A complex problem comes as a real one of twice the order. */
typedef struct {
    int64_t n;
    const double *v;
    double t;
    bool has_terms;
    /* The compressed rows of I - gamma A(s). */
    const int32_t *row_start, *column;
    /* y = the sum of those parts at x. */
    void (*evaluate)(void *ctx, int parts, double s, const double *x, double *y);
    /* The values of I - gamma (the sum of those parts). */
    void (*system)(void *ctx, int parts, double s, double gamma, double *values);
    void *ctx;
} Problem;

typedef struct {
    long accepted, rejected, factorisations;
} Counts;

typedef enum { NO_SYSTEMS, GMRES, KLU } Systems;

typedef struct Work Work;

typedef struct {
    const char *name;
    int (*integrate)(Work *work);
    /* For the explicit parts of a Runge-Kutta method. */
    ARKODE_ERKTableID table;
    /* The parts that are taken implicitly, and what solves their systems. */
    int implicit;
    Systems systems;
} Method;

struct Work {
    const Problem *problem;
    const Method *method;
    double atol;
    SUNContext context;
    N_Vector w;
    SUNMatrix matrix;
    SUNLinearSolver linear;
    Counts counts;
};

static int evaluate(const Work *work, int parts, double s, N_Vector x, N_Vector y) {
    work->problem->evaluate(work->problem->ctx, parts, s, NV_DATA_S(x), NV_DATA_S(y));
    return 0;
}

static int explicit_side(double s, N_Vector w, N_Vector f, void *data) {
    const Work *work = data;
    return evaluate(work, ALL & ~work->method->implicit, s, w, f);
}

static int implicit_side(double s, N_Vector w, N_Vector f, void *data) {
    const Work *work = data;
    return evaluate(work, work->method->implicit, s, w, f);
}

static int jacobian_product(N_Vector x, N_Vector y, double s, N_Vector w, N_Vector f, void *data,
                            N_Vector spare) {
    const Work *work = data;
    (void)w, (void)f, (void)spare;
    return evaluate(work, work->method->implicit & ~SOURCE, s, x, y);
}

static int cvode_system(double s, N_Vector w, N_Vector f, SUNMatrix matrix, booleantype may_reuse,
                        booleantype *is_current, double gamma, void *data, N_Vector x, N_Vector y,
                        N_Vector z) {
    Work *work = data;
    const Problem *p = work->problem;
    (void)w, (void)f, (void)may_reuse, (void)x, (void)y, (void)z;
    p->system(p->ctx, work->method->implicit, s, gamma, SM_DATA_S(matrix));
    *is_current = SUNTRUE;
    work->counts.factorisations++;
    return 0;
}

static int arkode_system(double s, N_Vector w, N_Vector f, SUNMatrix matrix, SUNMatrix mass,
                         booleantype may_reuse, booleantype *is_current, double gamma, void *data,
                         N_Vector x, N_Vector y, N_Vector z) {
    (void)mass;
    return cvode_system(s, w, f, matrix, may_reuse, is_current, gamma, data, x, y, z);
}

/* The ERKStep of SUNDIALS 6.4 takes the last stage for the result of the step whenever it lies at
 * the step's end. Verner's and Fehlberg's methods then need far more steps. So a table
 * gets the result as one more stage, unless it has it. That evaluation was due anyway. */
static ARKodeButcherTable ending_at_result(ARKODE_ERKTableID id) {
    ARKodeButcherTable given = ARKodeButcherTable_LoadERK(id);
    const int stages = given->stages;
    const size_t row = stages * sizeof(double);
    if (memcmp(given->A[stages - 1], given->b, row) == 0) return given;
    ARKodeButcherTable table = ARKodeButcherTable_Alloc(stages + 1, SUNTRUE);
    for (int i = 0; i < stages; i++) memcpy(table->A[i], given->A[i], row);
    memcpy(table->A[stages], given->b, row);
    memcpy(table->b, given->b, row), memcpy(table->d, given->d, row);
    memcpy(table->c, given->c, row), table->c[stages] = 1;
    table->q = given->q, table->p = given->p;
    ARKodeButcherTable_Free(given);
    return table;
}

static int erkstep(Work *work) {
    double reached;
    ARKodeButcherTable table = ending_at_result(work->method->table);
    void *erk = ERKStepCreate(explicit_side, 0, work->w, work->context);
    TRY(ERKStepSetUserData(erk, work));
    TRY(ERKStepSStolerances(erk, 0, work->atol));
    TRY(ERKStepSetTable(erk, table));
    TRY(ERKStepSetFixedStepBounds(erk, 1, EXPLICIT_LEAST_GROWTH));
    TRY(ERKStepSetMaxNumSteps(erk, MANY_STEPS));
    TRY(ERKStepSetStopTime(erk, work->problem->t));
    TRY(ERKStepEvolve(erk, work->problem->t, work->w, &reached, ARK_NORMAL));

    TRY(ERKStepGetNumSteps(erk, &work->counts.accepted));
    TRY(ERKStepGetNumErrTestFails(erk, &work->counts.rejected));
    ERKStepFree(&erk), ARKodeButcherTable_Free(table);
    return 0;
}

static int set_stage_solves(const Work *work, void *ark) {
    if (work->method->systems == GMRES) {
        TRY(ARKStepSetJacTimes(ark, NULL, jacobian_product));
        TRY(ARKStepSetLinear(ark, 1));
        TRY(ARKStepSetDeduceImplicitRhs(ark, SUNTRUE));
        return ARKStepSetPredictorMethod(ark, EXTRAPOLATION);
    }
    TRY(ARKStepSetLinSysFn(ark, arkode_system));
    /* Measured: for an A(s), Newton's method with old factors beats new ones at every stage. */
    if (work->problem->has_terms && (work->method->implicit & TERMS)) {
        return ARKStepSetPredictorMethod(ark, EXTRAPOLATION);
    }
    TRY(ARKStepSetLinear(ark, 0));
    TRY(ARKStepSetDeduceImplicitRhs(ark, SUNTRUE));
    return ARKStepSetLSetupFrequency(ark, MANY_STEPS);
}

static int arkstep(Work *work) {
    const Method *method = work->method;
    const bool is_split = method->implicit != ALL;
    double reached;
    long attempts;
    void *ark =
        ARKStepCreate(is_split ? explicit_side : NULL, implicit_side, 0, work->w, work->context);
    TRY(ARKStepSetUserData(ark, work));
    TRY(ARKStepSStolerances(ark, 0, work->atol));
    TRY(ARKStepSetTableNum(ark, is_split ? ARKODE_ARK548L2SAb_DIRK_8_4_5 : DIRK_TABLE,
                           method->table));
    TRY(ARKStepSetLinearSolver(ark, work->linear, work->matrix));
    TRY(ARKStepSetInterpolantType(ark, ARK_INTERP_LAGRANGE));
    TRY(ARKStepSetFixedStepBounds(ark, 1, IMPLICIT_LEAST_GROWTH));
    TRY(set_stage_solves(work, ark));
    TRY(ARKStepSetMaxNumSteps(ark, MANY_STEPS));
    TRY(ARKStepSetStopTime(ark, work->problem->t));
    TRY(ARKStepEvolve(ark, work->problem->t, work->w, &reached, ARK_NORMAL));

    TRY(ARKStepGetNumSteps(ark, &work->counts.accepted));
    TRY(ARKStepGetNumStepAttempts(ark, &attempts));
    work->counts.rejected = attempts - work->counts.accepted;
    ARKStepFree(&ark);
    return 0;
}

/* Adams with fixed-point iteration if there are no systems to solve, and otherwise BDF. */
static int cvode(Work *work) {
    const Systems systems = work->method->systems;
    SUNNonlinearSolver iteration = NULL;
    double reached;
    long unconverged;
    void *memory = CVodeCreate(systems == NO_SYSTEMS ? CV_ADAMS : CV_BDF, work->context);
    TRY(CVodeInit(memory, implicit_side, 0, work->w));
    TRY(CVodeSetUserData(memory, work));
    TRY(CVodeSStolerances(memory, 0, work->atol));
    if (systems == NO_SYSTEMS) {
        iteration = SUNNonlinSol_FixedPoint(work->w, 0, work->context);
        TRY(CVodeSetNonlinearSolver(memory, iteration));
    } else {
        TRY(CVodeSetLinearSolver(memory, work->linear, work->matrix));
    }
    if (systems == GMRES) TRY(CVodeSetJacTimes(memory, NULL, jacobian_product));
    if (systems == KLU) {
        TRY(CVodeSetLinSysFn(memory, cvode_system));
        TRY(CVodeSetLSetupFrequency(memory, MANY_STEPS));
    }
    TRY(CVodeSetMaxNumSteps(memory, MANY_STEPS));
    TRY(CVode(memory, work->problem->t, work->w, &reached, CV_NORMAL));

    TRY(CVodeGetNumSteps(memory, &work->counts.accepted));
    TRY(CVodeGetNumErrTestFails(memory, &work->counts.rejected));
    TRY(CVodeGetNumStepSolveFails(memory, &unconverged));
    work->counts.rejected += unconverged;
    CVodeFree(&memory);
    return SUNNonlinSolFree(iteration);
}

static const Method METHODS[] = {
    {"erk5", erkstep, ARKODE_DORMAND_PRINCE_7_4_5, 0, NO_SYSTEMS},
    {"erk6", erkstep, ARKODE_VERNER_8_5_6, 0, NO_SYSTEMS},
    {"erk8", erkstep, ARKODE_FEHLBERG_13_7_8, 0, NO_SYSTEMS},
    {"adams", cvode, ARKODE_ERK_NONE, ALL, NO_SYSTEMS},
    {"bdf_gmres", cvode, ARKODE_ERK_NONE, ALL, GMRES},
    {"bdf_klu", cvode, ARKODE_ERK_NONE, ALL, KLU},
    {"dirk_gmres", arkstep, ARKODE_ERK_NONE, ALL, GMRES},
    {"dirk_klu", arkstep, ARKODE_ERK_NONE, ALL, KLU},
    {"imex_klu", arkstep, ARKODE_ARK548L2SAb_ERK_8_4_5, CONSTANT, KLU},
};

static int prepare_systems(Work *work) {
    const Problem *p = work->problem;
    if (work->method->systems == GMRES) {
        work->linear = SUNLinSol_SPGMR(work->w, SUN_PREC_NONE, GMRES_DIM, work->context);
    }
    if (work->method->systems != KLU) return 0;
    work->matrix = SUNSparseMatrix(p->n, p->n, p->row_start[p->n], CSR_MAT, work->context);
    for (int64_t i = 0; i <= p->n; i++) SM_INDEXPTRS_S(work->matrix)[i] = p->row_start[i];
    for (int32_t k = 0; k < p->row_start[p->n]; k++) SM_INDEXVALS_S(work->matrix)[k] = p->column[k];
    work->linear = SUNLinSol_KLU(work->w, work->matrix, work->context);
    return SUNLinSol_KLUSetOrdering(work->linear, AMD);
}

/* The tolerance is absolute, for the 2-norm of a step's error. */
int peer_driven(const Problem *p, const char *method, double tolerance, double *w, Counts *counts) {
    Work work = {.problem = p, .atol = tolerance / sqrt(p->n)};
    for (size_t i = 0; i < sizeof METHODS / sizeof *METHODS; i++) {
        if (strcmp(METHODS[i].name, method) == 0) work.method = &METHODS[i];
    }
    if (!work.method) return ARK_ILL_INPUT;
    TRY(SUNContext_Create(NULL, &work.context));
    work.w = optimised_nvector(p->n, memcpy(w, p->v, p->n * sizeof *w), work.context);
    TRY(prepare_systems(&work));
    TRY(work.method->integrate(&work));
    *counts = work.counts;
    SUNLinSolFree(work.linear), SUNMatDestroy(work.matrix), N_VDestroy(work.w);
    return SUNContext_Free(&work.context);
}
