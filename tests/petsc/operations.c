/* The adapter's operations alone, at the values for which PETSc has special cases. */

#include "support.h"

static Mat a;
static Vec x[4];
static phirt_petsc_host host;

static double complex input(int seed, int i) { return circle_input(seed, i, IS_COMPLEX); }

static void dots_conjugate_the_list(void) {
    PetscScalar out[4];
    CHECK(phirt_petsc_dots(&host, 4, (void *const *)x, x[1], out) == 0);
    for (int j = 0; j < 4; j++) {
        double complex sum = 0;
        for (int i = 0; i < CELLS; i++) sum += conj(input(j, i)) * input(1, i);
        CHECK(cabs(out[j] - sum) <= 1e-13 * CELLS);
    }
}

static void combination(PetscScalar factor, int count, const PetscScalar *c, const int *seeds) {
    Vec y = make_input(a, 4);
    void *terms[4];
    const PetscScalar *entries;
    for (int j = 0; j < count; j++) terms[j] = x[seeds[j]];
    if (factor == 0) PETSC(VecScale(y, NAN));
    CHECK(phirt_petsc_combine(&host, y, factor, count, c, terms) == 0);
    PETSC(VecGetArrayRead(y, &entries));
    for (int i = 0; i < cells; i++) {
        double complex sum = factor * input(4, first_cell + i);
        for (int j = 0; j < count; j++) sum += c[j] * input(seeds[j], first_cell + i);
        CHECK(cabs(entries[i] - sum) <= 1e-14);
    }
    PETSC(VecRestoreArrayRead(y, &entries));
    PETSC(VecDestroy(&y));
}

static void combinations(void) {
    const PetscScalar values[] = {0, 1, -1, (PetscScalar)(0.3 - 0.7 * I)};
    for (int choice = 0; choice < 4 * 4 * 4; choice++) {
        const PetscScalar c[] = {values[choice % 4], values[choice / 4 % 4], 1, 0.25};
        for (int count = 0; count <= 4; count++)
            combination(values[choice / 16], count, c, (int[]){0, 1, 2, 3});
        combination(values[choice / 16], 3, c, (int[]){0, 0, 0});
    }
}

static void blocks(void) {
    const PetscScalar c[] = {0, 2, (PetscScalar)(0.3 - 0.7 * I), 1, -1, 0};
    PetscScalar out[6];
    Vec y[3];
    for (int j = 0; j < 3; j++) y[j] = make_input(a, j);
    CHECK(phirt_petsc_transform(&host, 3, (void *const *)y, 2, c) == 0);
    CHECK(phirt_petsc_gram(&host, 3, (void *const *)y, 1, out) == 0);
    for (int j = 1; j < 3; j++) {
        for (int k = 0; k <= j; k++) {
            double complex sum = 0;
            for (int i = 0; i < CELLS; i++) {
                const double complex now[] = {2 * input(1, i) + c[2] * input(2, i),
                                              input(0, i) - input(1, i), input(2, i)};
                sum += conj(now[k]) * now[j];
            }
            CHECK(cabs(out[k + 3 * (j - 1)] - sum) <= 1e-13 * CELLS);
        }
    }
    for (int j = 0; j < 3; j++) PETSC(VecDestroy(&y[j]));
}

static void random_vectors(void) {
    PetscBool are_equal;
    for (int j = 0; j < 3; j++) CHECK(phirt_petsc_random(&host, j / 2, -3, 5, x[j]) == 0);
    PETSC(PetscRandomDestroy(&host.random));
    PETSC(VecEqual(x[0], x[1], &are_equal));
    CHECK(are_equal);
    PETSC(VecEqual(x[0], x[2], &are_equal));
    CHECK(!are_equal);

    double whole[CELLS] = {0}, least = 5, most = -3;
    const PetscScalar *entries;
    PETSC(VecGetArrayRead(x[0], &entries));
    for (int i = 0; i < cells; i++) CHECK((whole[first_cell + i] = creal(entries[i])) == entries[i]);
    PETSC(VecRestoreArrayRead(x[0], &entries));
    PETSC(MPI_Allreduce(MPI_IN_PLACE, whole, CELLS, MPI_DOUBLE, MPI_SUM, PETSC_COMM_WORLD));
    for (int i = 0; i < CELLS; i++) {
        least = fmin(least, whole[i]);
        most = fmax(most, whole[i]);
        for (int j = 0; j < i; j++) CHECK(whole[i] != whole[j]);
    }
    CHECK(-3 <= least && least < -2 && 4 < most && most < 5);
}

static void scaling_follows_the_mass_matrix(void) {
    const circle c = make_circle(1, 0, 1);
    const double exponents[] = {0.5, -0.5, -1};
    host.mass = make_matrix(&c, 1);
    for (int j = 0; j < 3; j++) {
        Vec y = make_input(a, 0);
        const PetscScalar *entries;
        CHECK(phirt_petsc_scale(&host, exponents[j], y) == 0);
        PETSC(VecGetArrayRead(y, &entries));
        for (int i = first_cell; i < first_cell + cells; i++) {
            const double factor = pow((1 << j) * creal(circle_entry(&c, 1, i, 1)), exponents[j]);
            CHECK(cabs(entries[i - first_cell] / factor - input(0, i)) <= 1e-14);
        }
        PETSC(VecRestoreArrayRead(y, &entries));
        PETSC(VecDestroy(&y));
        PETSC(MatScale(host.mass, 2));
    }
    PETSC(VecDestroy(&host.diagonal));
    PETSC(VecDestroy(&host.root));
    PETSC(MatDestroy(&host.mass));
}

void test_operations(void) {
    const circle c = make_circle(1, 0, 0);
    a = make_matrix(&c, 0);
    for (int j = 0; j < 4; j++) x[j] = make_input(a, j);
    host = (phirt_petsc_host){.a = a, .like = x[3]};
    dots_conjugate_the_list();
    combinations();
    blocks();
    random_vectors();
    scaling_follows_the_mass_matrix();
    for (int j = 0; j < 4; j++) PETSC(VecDestroy(&x[j]));
    PETSC(MatDestroy(&a));
}
