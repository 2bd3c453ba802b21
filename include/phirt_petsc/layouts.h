/*
 * A part of phirt_petsc.h: whether objects fit together.
 *
 * SPDX-License-Identifier: MIT OR Apache-2.0
 */

/* Every rank knows the whole of a layout, so all find the same here without a message. */

static inline PetscErrorCode phirt_petsc_same_ranks(void *one, void *other, PetscBool *are_same) {
    int likeness;
    PetscFunctionBeginUser;
    PetscCallMPI(MPI_Comm_compare(PetscObjectComm((PetscObject)one),
                                  PetscObjectComm((PetscObject)other), &likeness));
    *are_same = likeness == MPI_IDENT || likeness == MPI_CONGRUENT ? PETSC_TRUE : PETSC_FALSE;
    PetscFunctionReturn(PHIRT_PETSC_OK);
}

/* Sets *fault if x cannot be combined with `like`. */
static inline PetscErrorCode phirt_petsc_compare(Vec like, Vec x, const char **fault) {
    PetscLayout model, layout;
    PetscBool fits = PETSC_TRUE, is_nest, wants_nest;
    PetscInt count, wanted;
    Vec *blocks, *models;
    VecType type;
    PetscFunctionBeginUser;
    PetscCall(VecGetLayout(like, &model));
    PetscCall(VecGetLayout(x, &layout));
    if (layout == model) PetscFunctionReturn(PHIRT_PETSC_OK); /* the solver's vectors share it */
    PetscCall(VecGetType(x, &type));
    if (!type || !layout->range) *fault = "is not set up";
    else PetscCall(phirt_petsc_same_ranks(like, x, &fits));
    if (!fits) *fault = "is on other ranks";
    if (!*fault) PetscCall(PetscLayoutCompare(model, layout, &fits));
    if (!*fault && !fits) *fault = layout->N == model->N ? "has other slices" : "has another length";
    if (*fault) PetscFunctionReturn(PHIRT_PETSC_OK);

    PetscCall(PetscObjectTypeCompare((PetscObject)like, VECNEST, &wants_nest));
    PetscCall(PetscObjectTypeCompare((PetscObject)x, VECNEST, &is_nest));
    if (is_nest != wants_nest) *fault = is_nest ? "is a VECNEST" : "is not a VECNEST";
    if (*fault || !is_nest) PetscFunctionReturn(PHIRT_PETSC_OK);
    PetscCall(VecNestGetSubVecs(like, &wanted, &models));
    PetscCall(VecNestGetSubVecs(x, &count, &blocks));
    if (count != wanted) *fault = "has another number of blocks";
    for (PetscInt i = 0; i < count && !*fault; i++)
        PetscCall(phirt_petsc_compare(models[i], blocks[i], fault));
    PetscFunctionReturn(PHIRT_PETSC_OK);
}

/* An optimised PETSc checks few sizes, so each operation begins with this for all its vectors. */
static inline PetscErrorCode phirt_petsc_admit(void *ctx, int64_t count, void *const *x) {
    const char *fault = NULL;
    PetscFunctionBeginUser;
    for (int64_t j = 0; j < count && !fault; j++)
        PetscCall(phirt_petsc_compare(((phirt_petsc_host *)ctx)->like, (Vec)x[j], &fault));
    PHIRT_PETSC_REQUIRE(!fault, PETSC_ERR_ARG_INCOMP,
                        "A vector is not like those of MatCreateVecs: it, or a block, %s", fault);
    PetscFunctionReturn(PHIRT_PETSC_OK);
}

static inline PetscErrorCode phirt_petsc_admit_pair(void *ctx, void *x, void *y) {
    void *const both[2] = {x, y};
    return phirt_petsc_admit(ctx, 2, both);
}

/* Whether the rows and the columns of `matrix` are both laid out as the rows of `a`. */
static inline PetscErrorCode phirt_petsc_conforms(Mat a, Mat matrix, PetscBool *conforms) {
    PetscLayout model, layouts[2];
    PetscInt height, width;
    PetscFunctionBeginUser;
    PetscCall(MatGetSize(matrix, &height, &width));
    PetscCall(MatGetLayouts(matrix, &layouts[0], &layouts[1]));
    PetscCall(MatGetLayouts(a, &model, NULL));
    *conforms = height >= 0 && width >= 0 ? PETSC_TRUE : PETSC_FALSE;
    for (int i = 0; i < 2 && *conforms; i++) {
        PetscCall(PetscLayoutSetUp(layouts[i])); /* MatConvert may leave that undone */
        PetscCall(PetscLayoutCompare(model, layouts[i], conforms));
    }
    PetscFunctionReturn(PHIRT_PETSC_OK);
}

/* Sets *fault if the objects of a handle do not fit together. */
static inline PetscErrorCode phirt_petsc_check(Mat a, Mat mass, KSP ksp, const char **fault) {
    void *const others[2] = {mass, ksp};
    PetscInt height, width;
    PetscBool conforms;
    PetscFunctionBeginUser;
    PetscCall(MatGetSize(a, &height, &width));
    PetscCall(phirt_petsc_conforms(a, a, &conforms));
    if (height < 0 || width < 0) *fault = "a is not set up";
    else if (height != width) *fault = "a is not square";
    else if (!conforms) *fault = "the rows and the columns of a have different layouts";
    for (int i = 0; i < 2 && !*fault; i++) {
        if (others[i]) PetscCall(phirt_petsc_same_ranks(a, others[i], &conforms));
        if (!conforms)
            *fault = i == 0 ? "mass is not on the ranks of a" : "ksp is not on the ranks of a";
    }
    if (*fault || !mass) PetscFunctionReturn(PHIRT_PETSC_OK);
    PetscCall(phirt_petsc_conforms(a, mass, &conforms));
    if (!conforms) *fault = "mass does not have the size and the layout of a";
    PetscFunctionReturn(PHIRT_PETSC_OK);
}
