/*
 * A part of phirt_petsc.h: matrices that are made of others.
 *
 * SPDX-License-Identifier: MIT OR Apache-2.0
 */

/* Such a matrix claims operations that its parts may lack, and its state does not follow theirs. */

typedef enum {
    PHIRT_PETSC_SINGLE,
    PHIRT_PETSC_NEST,
    PHIRT_PETSC_SUM,
    PHIRT_PETSC_PRODUCT,
    PHIRT_PETSC_TRANSPOSE,
    PHIRT_PETSC_NORMAL
} phirt_petsc_kind;

typedef struct {
    phirt_petsc_kind kind;
    PetscInt rows, columns; /* of a nest's blocks; the parts of other kinds are one column */
    Mat inner;              /* of a transpose or a normal matrix */
} phirt_petsc_parts;

static inline PetscErrorCode phirt_petsc_get_parts(Mat matrix, phirt_petsc_parts *parts) {
    const struct {
        MatType type;
        phirt_petsc_kind kind;
        PetscErrorCode (*get_inner)(Mat, Mat *);
    } known[] = {{MATNEST, PHIRT_PETSC_NEST, NULL},
                 {MATCOMPOSITE, PHIRT_PETSC_SUM, NULL},
                 {MATTRANSPOSEVIRTUAL, PHIRT_PETSC_TRANSPOSE, MatTransposeGetMat},
                 {MATHERMITIANTRANSPOSEVIRTUAL, PHIRT_PETSC_TRANSPOSE, MatHermitianTransposeGetMat},
                 {MATNORMAL, PHIRT_PETSC_NORMAL, MatNormalGetMat},
                 {MATNORMALHERMITIAN, PHIRT_PETSC_NORMAL, MatNormalHermitianGetMat}};
    PetscBool is_found = PETSC_FALSE;
    PetscFunctionBeginUser;
    parts->kind = PHIRT_PETSC_SINGLE;
    parts->inner = NULL;
    for (size_t i = 0; i < sizeof known / sizeof *known && !is_found; i++) {
        PetscCall(PetscObjectTypeCompare((PetscObject)matrix, known[i].type, &is_found));
        if (is_found) parts->kind = known[i].kind;
        if (is_found && known[i].get_inner) PetscCall(known[i].get_inner(matrix, &parts->inner));
    }
    parts->rows = parts->columns = is_found ? 1 : 0;
    if (parts->kind == PHIRT_PETSC_NEST) {
        PetscCall(MatNestGetSize(matrix, &parts->rows, &parts->columns));
    } else if (parts->kind == PHIRT_PETSC_SUM) {
        MatCompositeType type;
        PetscCall(MatCompositeGetType(matrix, &type));
        PetscCall(MatCompositeGetNumberMat(matrix, &parts->rows));
        if (type != MAT_COMPOSITE_ADDITIVE) parts->kind = PHIRT_PETSC_PRODUCT;
    }
    PetscFunctionReturn(PHIRT_PETSC_OK);
}

/* A nest's block may be NULL, which means zero. */
static inline PetscErrorCode phirt_petsc_get_part(Mat matrix, const phirt_petsc_parts *parts,
                                                  PetscInt i, PetscInt j, Mat *part) {
    PetscFunctionBeginUser;
    if (parts->inner) *part = parts->inner;
    else if (parts->kind == PHIRT_PETSC_NEST) PetscCall(MatNestGetSubMat(matrix, i, j, part));
    else PetscCall(MatCompositeGetMat(matrix, i, part));
    PetscFunctionReturn(PHIRT_PETSC_OK);
}

/* Adds a matrix, which may be NULL, and all its parts to the hashes. */
static inline PetscErrorCode phirt_petsc_add_state(Mat matrix, phirt_petsc_state *state) {
    const uint64_t odd = UINT64_C(0x9e3779b97f4a7c15);
    phirt_petsc_parts parts;
    PetscObjectId id;
    PetscObjectState values, pattern;
    PetscFunctionBeginUser;
    if (!matrix) PetscFunctionReturn(PHIRT_PETSC_OK);
    PetscCall(PetscObjectGetId((PetscObject)matrix, &id));
    PetscCall(PetscObjectStateGet((PetscObject)matrix, &values));
    PetscCall(MatGetNonzeroState(matrix, &pattern));
    state->values = (state->values * odd + (uint64_t)id) * odd + (uint64_t)values;
    state->pattern = state->pattern * odd + (uint64_t)pattern;
    PetscCall(phirt_petsc_get_parts(matrix, &parts));
    for (PetscInt k = 0; k < parts.rows * parts.columns; k++) {
        Mat part;
        PetscCall(phirt_petsc_get_part(matrix, &parts, k / parts.columns, k % parts.columns, &part));
        PetscCall(phirt_petsc_add_state(part, state));
    }
    PetscFunctionReturn(PHIRT_PETSC_OK);
}

static inline PetscErrorCode phirt_petsc_has_diagonal(Mat matrix, PetscBool *has) {
    phirt_petsc_parts parts;
    PetscFunctionBeginUser;
    PetscCall(MatHasOperation(matrix, MATOP_GET_DIAGONAL, has));
    PetscCall(phirt_petsc_get_parts(matrix, &parts));
    if (parts.kind == PHIRT_PETSC_PRODUCT) *has = PETSC_FALSE;
    if (parts.kind == PHIRT_PETSC_NEST && parts.rows != parts.columns) *has = PETSC_FALSE;
    for (PetscInt i = 0; i < parts.rows && *has; i++) {
        PetscInt height = 0, width = 0;
        Mat part;
        PetscCall(phirt_petsc_get_part(matrix, &parts, i, i, &part));
        if (part) PetscCall(MatGetSize(part, &height, &width));
        if (parts.kind == PHIRT_PETSC_NORMAL) PetscCall(MatHasOperation(part, MATOP_GET_ROW, has));
        else if (height != width) *has = PETSC_FALSE;
        else if (part) PetscCall(phirt_petsc_has_diagonal(part, has));
    }
    PetscFunctionReturn(PHIRT_PETSC_OK);
}
