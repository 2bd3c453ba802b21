/* The circle in PETSc's objects, real or complex as PETSc is. */

#ifndef SUPPORT_H
#define SUPPORT_H

#include <phirt_petsc.h>

#include "../hosts/circle.h"

#if defined(PETSC_USE_COMPLEX)
#define TWIN(name) phirt_z##name
#define IS_COMPLEX 1
#else
#define TWIN(name) phirt_d##name
#define IS_COMPLEX 0
#endif

/* A drift that makes A neither Hermitian nor, if PETSc is complex, real. */
#define DRIFT (IS_COMPLEX ? 3 + 0.5 * I : 3)

#define PETSC(call) CHECK((call) == 0)

extern int rank, ranks, first_cell, cells;

/* A or M, as an AIJ matrix. set_entries gives it those of another circle. */
Mat make_matrix(const circle *c, int of_mass);
void set_entries(Mat matrix, const circle *c, int of_mass);

/* A shell that takes over `inner`, and has no operation but its product. */
typedef struct {
    Mat inner;
    int64_t calls, fail_at;
} shell;
Mat make_shell(shell *context, Mat inner);
void give_diagonal(Mat matrix);
void destroy_shell(Mat *matrix, shell *context);

Vec make_input(Mat a, int seed);
double error_of(Vec w, const circle *c, double complex t, int terms);

/* A NULL preconditioner is the default that KSPSetFromOptions gives. */
KSP make_ksp(KSPType type, PCType preconditioner);
KSP make_direct_solver(void);

/* With a KSP, the handle uses shift-and-invert. */
phirt_solver *open_solver(Mat a, Mat mass, KSP ksp);

/* Solves with one term into a w full of NaN. Checks the status, the answer if it is a success, and
 * that the ranks agree. */
phirt_report solve(phirt_solver *solver, Mat a, const circle *c, double t, int status);

/* The same for a solve in which PETSc raises `code`, and traces it through the adapter's `function`. */
void solve_fails(phirt_solver *solver, Mat a, double t, PetscErrorCode code, const char *function);

void test_operations(void);
void test_solves(void);
void test_pencils(void);
void test_handles(void);
void test_layouts(void);
void test_structures(void);
void test_evolutions(void);

#endif
