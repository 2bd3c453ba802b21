/* A problem as PETSc's Mat and Vec over all ranks, with phirt or SLEPc to solve it. As in slepc.c,
 * each function returns PETSc's error code, and a process holds one problem and one solver. */

#include "mfn.h"
#include "phirt.h"

/* The report adds the calls of dots to those of sum, so they are counted here. */
static int create_counted(const phirt_dvector_ops *ops, void *ctx, phirt_solver **solver);
#define phirt_dcreate_vectors create_counted
#include "phirt_petsc.h"
#undef phirt_dcreate_vectors

/* Of one solve. The products and the seconds inside them are counted at the Mat. */
typedef struct {
    int64_t callbacks;
    double inside;
    int64_t status, products, dots, reductions;
} Account;

static struct {
    Mat a;
    PetscErrorCode (*multiply)(Mat, Vec, Vec);
    Vec u, v, w, x, y; /* u may be NULL; x and y are for work */
    double t;
    phirt_solver *ours;
    phirt_dvector_ops ops;
    MFN theirs;
    PetscErrorCode (*solve)(void);
    Account account;
} host;

static PetscErrorCode multiply(Mat a, Vec x, Vec y) {
    double start = MPI_Wtime();
    PetscCall(host.multiply(a, x, y));
    host.account.callbacks++, host.account.inside += MPI_Wtime() - start;
    return 0;
}

static int dots(void *ctx, int64_t count, void *const *x, void *y, double *out) {
    host.account.dots++;
    return host.ops.dots(ctx, count, x, y, out);
}

static int create_counted(const phirt_dvector_ops *ops, void *ctx, phirt_solver **solver) {
    phirt_dvector_ops counted = host.ops = *ops;
    counted.dots = dots;
    return phirt_dcreate_vectors(&counted, ctx, solver);
}

static PetscErrorCode distribute(const double *whole, Vec *part) {
    PetscInt first, end;
    double *x;
    PetscCall(MatCreateVecs(host.a, part, NULL));
    PetscCall(VecGetOwnershipRange(*part, &first, &end));
    PetscCall(VecGetArrayWrite(*part, &x));
    PetscCall(PetscArraycpy(x, whole + first, end - first));
    return VecRestoreArrayWrite(*part, &x);
}

/* Every rank passes the whole problem, and keeps its share of the rows. u may be NULL. */
int host_create(int n, const int *row_start, const int *column, const double *value,
                const double *u, const double *v, double t, int *rank) {
    PetscInt rows = PETSC_DECIDE, end, *start;
    PetscCall(SlepcInitializeNoArguments());
    PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, rank));
    PetscCall(PetscSplitOwnership(PETSC_COMM_WORLD, &rows, &n));
    PetscCallMPI(MPI_Scan(&rows, &end, 1, MPIU_INT, MPI_SUM, PETSC_COMM_WORLD));
    row_start += end - rows, column += *row_start, value += *row_start;
    PetscCall(PetscMalloc1(rows + 1, &start));
    for (PetscInt i = 0; i <= rows; i++) start[i] = row_start[i] - *row_start;

    PetscCall(MatCreate(PETSC_COMM_WORLD, &host.a));
    PetscCall(MatSetSizes(host.a, rows, rows, n, n));
    PetscCall(MatSetType(host.a, MATAIJ));
    PetscCall(MatSeqAIJSetPreallocationCSR(host.a, start, column, value));
    PetscCall(MatMPIAIJSetPreallocationCSR(host.a, start, column, value));
    PetscCall(PetscFree(start));
    PetscCall(MatGetOperation(host.a, MATOP_MULT, (void (**)(void))&host.multiply));
    PetscCall(MatSetOperation(host.a, MATOP_MULT, (void (*)(void))multiply));

    host.t = t;
    if (u) PetscCall(distribute(u, &host.u));
    PetscCall(distribute(v, &host.v));
    PetscCall(MatCreateVecs(host.a, &host.x, &host.y));
    return VecDuplicate(host.v, &host.w);
}

static PetscErrorCode check(int status) {
    PetscCheck(status >= 0, PETSC_COMM_SELF, PETSC_ERR_LIB, "%s", phirt_last_message());
    return 0;
}

static PetscErrorCode solve_by_phirt(void) {
    phirt_report report = {.size = sizeof report};
    host.account.status = phirt_dsolve_vectors(host.ours, host.t, host.u, host.v, host.w);
    PetscCall(check(host.account.status));
    PetscCall(check(phirt_get_report(host.ours, &report)));
    host.account.products = report.products, host.account.reductions = report.reductions;
    return 0;
}

int host_use_phirt(double tolerance) {
    host.solve = solve_by_phirt;
    PetscCall(check(phirt_create_petsc(host.a, &host.ours)));
    return check(phirt_set_tolerances(host.ours, tolerance, 0));
}

static PetscErrorCode solve_by_exp(void) { return MFNSolve(host.theirs, host.v, host.w); }

/* w = v + t phi(tA) (A v + u) */
static PetscErrorCode solve_by_phi(void) {
    PetscCall(MatMult(host.a, host.v, host.x));
    PetscCall(VecAXPY(host.x, 1, host.u));
    PetscCall(MFNSolve(host.theirs, host.x, host.w));
    return VecAXPY(host.w, 1, host.v);
}

static PetscErrorCode solve_augmented(void) {
    double *w;
    PetscCall(VecGetArrayWrite(host.w, &w));
    PetscCall(peer_solve(w));
    return VecRestoreArrayWrite(host.w, &w);
}

static int multiply_in_place(void *ctx, int64_t n, const double *x, double *y) {
    (void)ctx, (void)n;
    PetscCall(VecPlaceArray(host.x, x));
    PetscCall(VecPlaceArray(host.y, y));
    PetscCall(MatMult(host.a, host.x, host.y));
    PetscCall(VecResetArray(host.x));
    return VecResetArray(host.y);
}

int host_use_slepc(int m, double tolerance, double norm, int is_expokit) {
    const double *u, *v;
    PetscInt rows;
    if (!host.u || !is_expokit) {
        host.solve = host.u ? solve_by_phi : solve_by_exp;
        return peer_configure(host.a, m, host.t, tolerance, is_expokit, !!host.u, &host.theirs);
    }
    host.solve = solve_augmented;
    PetscCall(VecGetLocalSize(host.v, &rows));
    PetscCall(VecGetArrayRead(host.u, &u));
    PetscCall(VecGetArrayRead(host.v, &v));
    return peer_create(rows, m, host.t, tolerance, norm, is_expokit, u, v, multiply_in_place, NULL);
}

/* Gives every rank the first one's value. */
int host_agree(int *value) {
    PetscCallMPI(MPI_Bcast(value, 1, MPI_INT, 0, PETSC_COMM_WORLD));
    return 0;
}

int host_wait(void) { return PetscBarrier(NULL); }

/* Returns when all ranks have finished. */
int host_solve(Account *account) {
    host.account = (Account){0};
    PetscCall(host.solve());
    *account = host.account;
    return host_wait();
}

/* Gives the first rank the whole of w, and ends MPI. */
int host_finish(double *w) {
    VecScatter scatter;
    Vec whole;
    PetscInt n;
    const double *x;
    PetscCall(VecScatterCreateToZero(host.w, &scatter, &whole));
    PetscCall(VecScatterBegin(scatter, host.w, whole, INSERT_VALUES, SCATTER_FORWARD));
    PetscCall(VecScatterEnd(scatter, host.w, whole, INSERT_VALUES, SCATTER_FORWARD));
    PetscCall(VecGetLocalSize(whole, &n));
    PetscCall(VecGetArrayRead(whole, &x));
    PetscCall(PetscArraycpy(w, x, n));
    PetscCall(VecRestoreArrayRead(whole, &x));
    PetscCall(VecScatterDestroy(&scatter));
    phirt_free(host.ours);
    return SlepcFinalize();
}
