/* Matrices that are made of others: as M, and as an A whose structure the KSP must still see. */

#include "support.h"

#define TIME 0.005

static PetscInt splits_of(KSP ksp) {
    PC pc;
    KSP *solvers;
    PetscInt count = 0;
    PetscBool is_split;
    PETSC(KSPGetPC(ksp, &pc));
    PETSC(PetscObjectTypeCompare((PetscObject)pc, PCFIELDSPLIT, &is_split));
    if (is_split) PETSC(PCFieldSplitGetSubKSP(pc, &count, &solvers) || PetscFree(solvers));
    return count;
}

/* Destroys `ksp`, whose preconditioner must find so many fields. */
static void solves_by(KSP ksp, Mat a, Mat mass, const circle *c, int splits) {
    phirt_solver *solver = open_solver(a, mass, ksp);
    CHECK(solve(solver, a, c, TIME, PHIRT_SUCCESS).solves > 0 && splits_of(ksp) == splits);
    phirt_free(solver);
    PETSC(KSPDestroy(&ksp));
}

enum { NEST, SUM, PRODUCT, TRANSPOSE, ADJOINT, WRAPPERS };

/* A matrix that equals the symmetric `inner`, and takes over the reference to it. */
static Mat wrap(int wrapper, Mat inner) {
    Mat outer;
    if (wrapper == NEST) PETSC(MatCreateNest(PETSC_COMM_WORLD, 1, NULL, 1, NULL, &inner, &outer));
    else if (wrapper == TRANSPOSE) PETSC(MatCreateTranspose(inner, &outer));
    else if (wrapper == ADJOINT) PETSC(MatCreateHermitianTranspose(inner, &outer));
    else PETSC(MatCreateComposite(PETSC_COMM_WORLD, 1, &inner, &outer));
    if (wrapper == PRODUCT) PETSC(MatCompositeSetType(outer, MAT_COMPOSITE_MULTIPLICATIVE));
    PETSC(MatDestroy(&inner));
    return outer;
}

static Mat make_symmetric_shell(shell *context, const circle *c) {
    Mat matrix = make_shell(context, make_matrix(c, 1));
    void (*product)(void);
    PETSC(MatShellGetOperation(matrix, MATOP_MULT, &product));
    PETSC(MatShellSetOperation(matrix, MATOP_MULT_TRANSPOSE, product));
    return matrix;
}

/* The diagonal is used where the shell at the bottom has one, and is not asked for otherwise. */
static void wrapped_mass(int outer, int inner) {
    circle c = make_circle(0.1, 0, 1);
    c.m[0] = c.m[2] = 0.01; /* so that the diagonal leaves few iterations */
    Mat a = make_matrix(&c, 0);
    int64_t calls[2];
    for (int has_diagonal = 0; has_diagonal < 2; has_diagonal++) {
        shell context;
        Mat mass = make_symmetric_shell(&context, &c);
        if (has_diagonal) give_diagonal(mass);
        mass = wrap(outer, wrap(inner, mass));
        phirt_solver *solver = open_solver(a, mass, NULL);
        solve(solver, a, &c, 1e-4, PHIRT_SUCCESS);
        calls[has_diagonal] = context.calls;
        phirt_free(solver);
        destroy_shell(&mass, &context);
    }
    CHECK(outer == PRODUCT ? calls[1] == calls[0] : 2 * calls[1] < calls[0]);
    PETSC(MatDestroy(&a));
}

/* The KSP's operator is a composite or a nest, for which PETSc must find a preconditioner. */
static void wrapped_a(int wrapper, int has_mass) {
    const circle c = make_circle(10, 0, has_mass);
    Mat a = wrap(wrapper, make_matrix(&c, 0)), mass = has_mass ? make_matrix(&c, 1) : NULL;
    solves_by(make_ksp(KSPCG, NULL), a, mass, &c, 0);
    PETSC(MatDestroy(&mass) || MatDestroy(&a));
}

/* M = B^T B, with B the identity as a shell. */
static void normal_mass(void) {
    const circle c = make_circle(1, DRIFT, 0);
    shell context;
    Mat a = make_matrix(&c, 0), root = make_symmetric_shell(&context, &c), mass;
    PETSC(MatCreateNormal(root, &mass));
    phirt_solver *solver = open_solver(a, mass, NULL);
    solve(solver, a, &c, 0.1, PHIRT_SUCCESS);
    phirt_free(solver);
    destroy_shell(&root, &context);
    PETSC(MatDestroy(&mass) || MatDestroy(&a));
}

/* Two fields: the first half of each rank's cells, and the second. */

static Mat make_fields(const circle *c, int of_mass, VecType type) {
    Mat whole = make_matrix(c, of_mass), blocks[4], nest;
    IS sets[2];
    PETSC(ISCreateStride(PETSC_COMM_WORLD, cells / 2, first_cell, 1, &sets[0]));
    PETSC(ISCreateStride(PETSC_COMM_WORLD, cells - cells / 2, first_cell + cells / 2, 1, &sets[1]));
    for (int k = 0; k < 4; k++)
        PETSC(MatCreateSubMatrix(whole, sets[k / 2], sets[k % 2], MAT_INITIAL_MATRIX, &blocks[k]));
    PETSC(MatCreateNest(PETSC_COMM_WORLD, 2, sets, 2, sets, blocks, &nest));
    PETSC(MatNestSetVecType(nest, type));
    for (int k = 0; k < 4; k++) PETSC(MatDestroy(&blocks[k]));
    PETSC(ISDestroy(&sets[0]) || ISDestroy(&sets[1]) || MatDestroy(&whole));
    return nest;
}

enum { NO_MASS, NESTED_MASS, WHOLE_MASS, OTHER_NEST, MASSES };

static void fields(VecType type, int kind, PCType preconditioner, int splits) {
    const circle c = make_circle(10, DRIFT, kind != NO_MASS);
    Mat a = make_fields(&c, 0, type), mass = NULL;
    if (kind == NESTED_MASS) mass = make_fields(&c, 1, type);
    else if (kind != NO_MASS) mass = make_matrix(&c, 1);
    if (kind == OTHER_NEST) mass = wrap(NEST, mass);
    KSP ksp = make_ksp(KSPGMRES, preconditioner);
    phirt_solver *solver = open_solver(a, mass, ksp);
    CHECK(solve(solver, a, &c, TIME, PHIRT_SUCCESS).solves > 0 && splits_of(ksp) == splits);

    /* A change of the blocks alone, which the state of the nest does not show. */
    const circle faster = make_circle(20, 2 * (DRIFT), kind != NO_MASS);
    for (int k = 0; k < 4; k++) {
        Mat block;
        PETSC(MatNestGetSubMat(a, k / 2, k % 2, &block));
        PETSC(MatScale(block, 2));
    }
    solve(solver, a, &faster, TIME, PHIRT_SUCCESS);
    phirt_free(solver);
    PETSC(KSPDestroy(&ksp));
    PETSC(MatDestroy(&mass) || MatDestroy(&a));
}

static void shell_without_a_diagonal(void) {
    const circle c = make_circle(10, DRIFT, 0);
    shell context;
    Mat a = make_shell(&context, make_matrix(&c, 0));
    solves_by(make_ksp(KSPGMRES, NULL), a, NULL, &c, 0);
    destroy_shell(&a, &context);
}

static PetscErrorCode vectors_of_inner(Mat matrix, Vec *right, Vec *left) {
    shell *context;
    PETSC(MatShellGetContext(matrix, &context));
    return MatCreateVecs(context->inner, right, left);
}

static void shell_with_nested_vectors(PCType preconditioner) {
    const circle c = make_circle(10, DRIFT, 0);
    shell context;
    Mat a = make_shell(&context, make_fields(&c, 0, VECNEST));
    give_diagonal(a);
    PETSC(MatShellSetOperation(a, MATOP_CREATE_VECS, (void (*)(void))vectors_of_inner));
    solves_by(make_ksp(KSPGMRES, preconditioner), a, NULL, &c, 0);
    destroy_shell(&a, &context);
}

static void fields_by_block_size(int is_shell) {
    const circle c = make_circle(10, DRIFT, 0);
    shell context;
    Mat both = make_shell(&context, make_matrix(&c, 0)), a = is_shell ? both : context.inner;
    PETSC(MatSetBlockSize(a, 2));
    solves_by(make_ksp(KSPGMRES, PCFIELDSPLIT), a, NULL, &c, 2);
    destroy_shell(&both, &context);
}

void test_structures(void) {
    for (int wrapper = 0; wrapper < WRAPPERS; wrapper++) {
        if (ranks == 1 || wrapper == NEST) wrapped_mass(wrapper, wrapper == NEST ? SUM : NEST);
        wrapped_a(wrapper, 0);
        wrapped_a(wrapper, 1);
    }
    normal_mass();
    shell_without_a_diagonal();
    for (int kind = 0; kind < MASSES; kind++) {
        for (int is_nested = 0; is_nested <= (kind <= NESTED_MASS); is_nested++) {
            const VecType type = is_nested ? VECNEST : VECSTANDARD;
            fields(type, kind, NULL, 0);
            if (is_nested) fields(type, kind, PCJACOBI, 0);
            if (kind != OTHER_NEST) fields(type, kind, PCFIELDSPLIT, 2);
        }
    }
    shell_with_nested_vectors(NULL);
    shell_with_nested_vectors(PCJACOBI);
    if (ranks <= 2) { /* the slices of more ranks may have odd lengths */
        fields_by_block_size(0);
        fields_by_block_size(1);
    }
}
