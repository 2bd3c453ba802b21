/*
 * A part of phirt_petsc.h: forms M - gamma A with as much of A's structure as it can keep.
 *
 * SPDX-License-Identifier: MIT OR Apache-2.0
 */

/* After an error, *sum may hold a matrix that the caller must destroy. `a` or `mass` may be NULL, as
 * the blocks of a nest may, and then counts as zero. */
static inline PetscErrorCode phirt_petsc_form(Mat a, double gamma, Mat mass, Mat *sum);

static inline PetscErrorCode phirt_petsc_has_rows(Mat matrix, PetscBool *has_rows) {
    PetscFunctionBeginUser;
    *has_rows = PETSC_TRUE;
    if (matrix) PetscCall(MatHasOperation(matrix, MATOP_GET_ROW, has_rows));
    PetscFunctionReturn(PHIRT_PETSC_OK);
}

static inline PetscErrorCode phirt_petsc_form_aij(Mat a, double gamma, Mat mass, Mat *sum) {
    PetscErrorCode error;
    Mat copy;
    PetscFunctionBeginUser;
    PetscCall(MatConvert(a, MATAIJ, MAT_INITIAL_MATRIX, sum));
    PetscCall(MatScale(*sum, -gamma));
    if (!mass) PetscFunctionReturn(PHIRT_PETSC_OK);
    PetscCall(MatConvert(mass, MATAIJ, MAT_INITIAL_MATRIX, &copy));
    error = MatAXPY(*sum, 1, copy, DIFFERENT_NONZERO_PATTERN);
    PetscCall(MatDestroy(&copy));
    PetscCall(error);
    PetscFunctionReturn(PHIRT_PETSC_OK);
}

static inline PetscErrorCode phirt_petsc_vectors_of_a(Mat sum, Vec *right, Vec *left) {
    Mat a;
    PetscFunctionBeginUser;
    PetscCall(MatCompositeGetMat(sum, 0, &a));
    PetscCall(MatCreateVecs(a, right, left));
    PetscFunctionReturn(PHIRT_PETSC_OK);
}

/* It holds references to its parts, so the KSP may outlive the handle. */
static inline PetscErrorCode phirt_petsc_form_composite(Mat a, double gamma, Mat mass, Mat *sum) {
    const Mat parts[2] = {a, mass};
    const PetscScalar factors[2] = {-gamma, 1};
    PetscFunctionBeginUser;
    PetscCall(MatCreateComposite(PetscObjectComm((PetscObject)a), mass ? 2 : 1, parts, sum));
    PetscCall(MatCompositeSetScalings(*sum, factors));
    PetscCall(MatSetBlockSizesFromMats(*sum, a, a));
    PetscCall(MatSetOperation(*sum, MATOP_CREATE_VECS, (void (*)(void))phirt_petsc_vectors_of_a));
    PetscFunctionReturn(PHIRT_PETSC_OK);
}

/* Nests */

/* Sets *sets to a new list of the index sets of a nest's rows, and then of its columns. */
static inline PetscErrorCode phirt_petsc_get_sets(Mat nest, PetscInt *rows, PetscInt *columns,
                                                  IS **sets) {
    PetscFunctionBeginUser;
    PetscCall(MatNestGetSize(nest, rows, columns));
    PetscCall(PetscMalloc1((size_t)(*rows + *columns), sets));
    PetscCall(MatNestGetISs(nest, *sets, *sets + *rows));
    PetscFunctionReturn(PHIRT_PETSC_OK);
}

/* Whether `a` and `mass` are nests with the same blocks, or `a` is one and `mass` is NULL. */
static inline PetscErrorCode phirt_petsc_nests_match(Mat a, Mat mass, PetscBool *match) {
    PetscInt rows[2], columns[2];
    IS *sets[2];
    PetscFunctionBeginUser;
    PetscCall(PetscObjectTypeCompare((PetscObject)a, MATNEST, match));
    if (*match && mass) PetscCall(PetscObjectTypeCompare((PetscObject)mass, MATNEST, match));
    if (!*match || !mass) PetscFunctionReturn(PHIRT_PETSC_OK);
    PetscCall(phirt_petsc_get_sets(a, &rows[0], &columns[0], &sets[0]));
    PetscCall(phirt_petsc_get_sets(mass, &rows[1], &columns[1], &sets[1]));
    if (rows[0] != rows[1] || columns[0] != columns[1]) *match = PETSC_FALSE;
    for (PetscInt i = 0; *match && i < rows[0] + columns[0]; i++)
        PetscCall(ISEqualUnsorted(sets[0][i], sets[1][i], match));
    PetscCall(PetscFree(sets[0]));
    PetscCall(PetscFree(sets[1]));
    PetscFunctionReturn(PHIRT_PETSC_OK);
}

/* Forms block (i, j). `mass` is NULL, a nest that matches `a`, or an AIJ matrix to cut. */
static inline PetscErrorCode phirt_petsc_form_block(Mat a, double gamma, Mat mass, PetscInt i,
                                                    PetscInt j, IS rows, IS columns, Mat *sum) {
    Mat of_a, of_mass = NULL;
    PetscBool is_nest;
    PetscErrorCode error;
    PetscFunctionBeginUser;
    PetscCall(MatNestGetSubMat(a, i, j, &of_a));
    PetscCall(PetscObjectTypeCompare((PetscObject)mass, MATNEST, &is_nest));
    if (is_nest) PetscCall(MatNestGetSubMat(mass, i, j, &of_mass));
    else if (mass) PetscCall(MatCreateSubMatrix(mass, rows, columns, MAT_INITIAL_MATRIX, &of_mass));
    error = phirt_petsc_form(of_a, gamma, of_mass, sum);
    if (!is_nest) PetscCall(MatDestroy(&of_mass));
    PetscCall(error);
    PetscFunctionReturn(PHIRT_PETSC_OK);
}

static inline PetscErrorCode phirt_petsc_form_nest(Mat a, double gamma, Mat mass, Mat *sum) {
    PetscErrorCode error = PHIRT_PETSC_OK;
    PetscInt rows, columns;
    PetscBool has_nested_vectors;
    Mat *blocks;
    IS *sets;
    Vec like;
    PetscFunctionBeginUser;
    PetscCall(phirt_petsc_get_sets(a, &rows, &columns, &sets));
    PetscCall(PetscCalloc1((size_t)(rows * columns), &blocks));
    for (PetscInt k = 0; k < rows * columns && !error; k++) {
        const PetscInt i = k / columns, j = k % columns;
        error = phirt_petsc_form_block(a, gamma, mass, i, j, sets[i], sets[rows + j], &blocks[k]);
    }
    if (!error)
        error = MatCreateNest(PetscObjectComm((PetscObject)a), rows, sets, columns, sets + rows,
                              blocks, sum);
    for (PetscInt k = 0; k < rows * columns; k++) PetscCall(MatDestroy(&blocks[k]));
    PetscCall(PetscFree(blocks));
    PetscCall(PetscFree(sets));
    PetscCall(error);

    PetscCall(MatCreateVecs(a, &like, NULL));
    PetscCall(PetscObjectTypeCompare((PetscObject)like, VECNEST, &has_nested_vectors));
    PetscCall(VecDestroy(&like));
    if (has_nested_vectors) PetscCall(MatNestSetVecType(*sum, VECNEST));
    PetscFunctionReturn(PHIRT_PETSC_OK);
}

/* For a `mass` that has rows. */
static inline PetscErrorCode phirt_petsc_cut_and_form_nest(Mat a, double gamma, Mat mass, Mat *sum) {
    PetscErrorCode error;
    Mat copy;
    PetscFunctionBeginUser;
    PetscCall(MatConvert(mass, MATAIJ, MAT_INITIAL_MATRIX, &copy));
    error = phirt_petsc_form_nest(a, gamma, copy, sum);
    PetscCall(MatDestroy(&copy));
    PetscCall(error);
    PetscFunctionReturn(PHIRT_PETSC_OK);
}

static inline PetscErrorCode phirt_petsc_form(Mat a, double gamma, Mat mass, Mat *sum) {
    PetscBool is_nest, match, a_has_rows, mass_has_rows;
    MatNullSpace smooth;
    PetscFunctionBeginUser;
    if (!a) {
        PetscCall(PetscObjectReference((PetscObject)mass));
        *sum = mass;
        PetscFunctionReturn(PHIRT_PETSC_OK);
    }
    PetscCall(PetscObjectTypeCompare((PetscObject)a, MATNEST, &is_nest));
    PetscCall(phirt_petsc_nests_match(a, mass, &match));
    PetscCall(phirt_petsc_has_rows(a, &a_has_rows));
    PetscCall(phirt_petsc_has_rows(mass, &mass_has_rows));
    if (match) PetscCall(phirt_petsc_form_nest(a, gamma, mass, sum));
    else if (is_nest && mass_has_rows) PetscCall(phirt_petsc_cut_and_form_nest(a, gamma, mass, sum));
    else if (a_has_rows && mass_has_rows) PetscCall(phirt_petsc_form_aij(a, gamma, mass, sum));
    else PetscCall(phirt_petsc_form_composite(a, gamma, mass, sum));
    PetscCall(MatGetNearNullSpace(a, &smooth));
    PetscCall(MatSetNearNullSpace(*sum, smooth));
    PetscFunctionReturn(PHIRT_PETSC_OK);
}
