/* A vector of the wrong layout, in each place of a request, is refused on all ranks and left alone. */

#include "support.h"

enum { V, U0, U1, W0, W1, W2, PLACES };

static Vec make_vector(MPI_Comm comm, int n) {
    Vec x;
    PETSC(VecCreateMPI(comm, n, PETSC_DETERMINE, &x));
    PETSC(VecSet(x, 7));
    return x;
}

/* Its blocks have these local lengths. */
static Vec make_nest(int count, const int *n) {
    Vec blocks[3], x;
    for (int i = 0; i < count; i++) blocks[i] = make_vector(PETSC_COMM_WORLD, n[i]);
    PETSC(VecCreateNest(PETSC_COMM_WORLD, count, NULL, blocks, &x));
    for (int i = 0; i < count; i++) PETSC(VecDestroy(&blocks[i]));
    return x;
}

static PetscErrorCode count_refusals(MPI_Comm comm, int line, const char *function, const char *file,
                                     PetscErrorCode code, PetscErrorType type, const char *message,
                                     void *ctx) {
    (void)line, (void)function, (void)file, (void)message;
    if (type == PETSC_ERROR_INITIAL)
        *(int *)ctx += code == PETSC_ERR_ARG_INCOMP && comm == PETSC_COMM_SELF;
    return code;
}

/* Destroys `odd`. */
static void refused_everywhere(phirt_solver *solver, Mat a, Vec odd) {
    const double times[] = {1e-4, 2e-4, 1e-3};
    Vec good[PLACES];
    VecType type;
    int refusals = 0;
    for (int j = 0; j < PLACES; j++) PETSC(MatCreateVecs(a, &good[j], NULL));
    PETSC(PetscPushErrorHandler(count_refusals, &refusals));
    for (int place = 0; place < PLACES; place++) {
        void *x[PLACES];
        for (int j = 0; j < PLACES; j++) {
            PETSC(VecSetRandom(good[j], NULL));
            x[j] = j == place ? odd : good[j];
        }
        EXPECT(PHIRT_ERROR_CALLBACK, "",
               TWIN(solve_poly_vectors)(solver, 3, times, 2, x + U0, x[V], x + W0));
    }
    EXPECT(PHIRT_ERROR_CALLBACK, "", TWIN(solve_vectors)(solver, 0.1, NULL, odd, odd));
    EXPECT(PHIRT_ERROR_CALLBACK, "", TWIN(solve_vectors)(solver, 0, NULL, NULL, odd));
    EXPECT(PHIRT_ERROR_CALLBACK, "", TWIN(evolve_vectors)(solver, 0, 3, times, odd, NULL, NULL));
    PETSC(PetscPopErrorHandler());
    CHECK(refusals == PLACES + 3);

    PETSC(VecGetType(odd, &type));
    if (type) {
        PetscReal change;
        PETSC(VecShift(odd, -7));
        PETSC(VecNorm(odd, NORM_1, &change));
        CHECK(change == 0);
    }
    OK(TWIN(solve_vectors)(solver, 1e-3, good[U0], good[V], good[W0]));
    for (int j = 0; j < PLACES; j++) PETSC(VecDestroy(&good[j]));
    PETSC(VecDestroy(&odd));
}

static void plain_vectors(int has_mass, KSP ksp) {
    const circle c = make_circle(1, 0, has_mass);
    const int is_last = rank == ranks - 1;
    Mat a = make_matrix(&c, 0), mass = has_mass ? make_matrix(&c, 1) : NULL;
    phirt_solver *solver = open_solver(a, mass, ksp);
    Vec blank;
    refused_everywhere(solver, a, make_vector(PETSC_COMM_WORLD, is_last ? cells / 2 : cells));
    refused_everywhere(solver, a, make_vector(PETSC_COMM_WORLD, cells + is_last));
    refused_everywhere(solver, a, make_nest(1, &cells));
    PETSC(VecCreate(PETSC_COMM_WORLD, &blank));
    refused_everywhere(solver, a, blank);
    if (ranks > 1) { /* the ranks between the first and the last have the right slices */
        refused_everywhere(solver, a, make_vector(PETSC_COMM_WORLD, cells + (rank == 0) - is_last));
        refused_everywhere(solver, a, make_vector(PETSC_COMM_SELF, cells));
    }
    phirt_free(solver);
    PETSC(KSPDestroy(&ksp));
    PETSC(MatDestroy(&mass) || MatDestroy(&a));
}

static void nested_vectors(void) {
    Mat blocks[4] = {NULL}, a;
    for (int i = 0; i < 2; i++)
        PETSC(MatCreateConstantDiagonal(PETSC_COMM_WORLD, 4 + i, 4 + i, PETSC_DETERMINE,
                                        PETSC_DETERMINE, -1 - i, &blocks[3 * i]));
    PETSC(MatCreateNest(PETSC_COMM_WORLD, 2, NULL, 2, NULL, blocks, &a));
    PETSC(MatNestSetVecType(a, VECNEST));
    phirt_solver *solver = open_solver(a, NULL, NULL);
    refused_everywhere(solver, a, make_vector(PETSC_COMM_WORLD, 9));
    refused_everywhere(solver, a, make_nest(2, (int[]){5, 4}));
    refused_everywhere(solver, a, make_nest(3, (int[]){4, 3, 2}));
    phirt_free(solver);
    PETSC(MatDestroy(&blocks[0]) || MatDestroy(&blocks[3]) || MatDestroy(&a));
}

void test_layouts(void) {
    plain_vectors(0, NULL);
    plain_vectors(1, NULL);
    plain_vectors(1, make_direct_solver());
    nested_vectors();
}
