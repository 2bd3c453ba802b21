/* Vectors of the wrong layout, and vectors whose parts lack optional operations. */

#include "support.h"

#ifdef TEST_MPI
#include <nvector/nvector_mpimanyvector.h>
#else
#include <nvector/nvector_manyvector.h>
#endif

enum { V, U0, U1, W0, W1, W2, PLACES };

static int decay(void *ctx, N_Vector x, N_Vector y) {
    (void)ctx;
    N_VScale(-1, x, y);
    return 0;
}

/* It owns its parts, which have these lengths on this rank. `strip` may take from the last. */
static N_Vector make_many(int count, const int *n, void (*strip)(N_Vector_Ops)) {
    N_Vector parts[3];
    for (int i = 0; i < count; i++) parts[i] = make_vector(n[i]);
    if (strip) strip(parts[count - 1]->ops);
#ifdef TEST_MPI
    N_Vector borrower = N_VMake_MPIManyVector(MPI_COMM_WORLD, count, parts, context);
#else
    N_Vector borrower = N_VNew_ManyVector(count, parts, context);
#endif
    N_Vector x = N_VClone(borrower);
    N_VDestroy(borrower);
    for (int i = 0; i < count; i++) N_VDestroy(parts[i]);
    N_VConst(7, x);
    return x;
}

/* Destroys `odd`. */
static void refused_everywhere(N_Vector like, N_Vector odd) {
    const double times[] = {1e-4, 2e-4, 0.1};
    N_Vector good[PLACES];
    phirt_solver *solver;
    OK(phirt_create_sundials(like, decay, NULL, &solver));
    for (int j = 0; j < PLACES; j++) good[j] = N_VClone(like);
    for (int place = 0; place < PLACES; place++) {
        void *x[PLACES];
        for (int j = 0; j < PLACES; j++) {
            N_VConst(1 + j, good[j]);
            x[j] = j == place ? odd : good[j];
        }
        EXPECT(PHIRT_ERROR_CALLBACK, "1001",
               phirt_dsolve_poly_vectors(solver, 3, times, 2, x + U0, x[V], x + W0));
    }
    EXPECT(PHIRT_ERROR_CALLBACK, "1001", phirt_dsolve_vectors(solver, 0.1, NULL, odd, odd));
    EXPECT(PHIRT_ERROR_CALLBACK, "1001", phirt_dsolve_vectors(solver, 0, NULL, NULL, odd));

    /* A vector that a solve has admitted gives way to the odd one, at the same address. */
    OK(phirt_dsolve_vectors(solver, 0.1, NULL, good[V], good[W0]));
    CHECK(fabs(N_VMaxNorm(good[W0]) - exp(-0.1)) <= RTOL);
    const struct _generic_N_Vector before = *good[W0];
    *good[W0] = *odd;
    EXPECT(PHIRT_ERROR_CALLBACK, "1001", phirt_dsolve_vectors(solver, 0.1, NULL, good[V], good[W0]));
    *good[W0] = before;

    CHECK(N_VMin(odd) == 7 && N_VMaxNorm(odd) == 7);
    phirt_free(solver);
    for (int j = 0; j < PLACES; j++) N_VDestroy(good[j]);
    N_VDestroy(odd);
}

static void plain_vectors(int can_sum) {
    const int is_last = rank == ranks - 1;
    N_Vector like = make_vector(cells);
    if (!can_sum) like->ops->nvdotprodmultiallreduce = NULL;
    refused_everywhere(like, make_vector(is_last ? cells / 2 : cells));
    refused_everywhere(like, make_vector(cells + is_last));
    refused_everywhere(like, make_many(1, &cells, NULL));
#ifdef TEST_MPI
    if (ranks > 1) { /* the ranks between the first and the last have the right slices */
        N_Vector alone = N_VNew_Parallel(MPI_COMM_SELF, cells + 1, cells + 1, context);
        N_VConst(7, alone);
        refused_everywhere(like, alone);
        refused_everywhere(like, make_vector(cells + (rank == 0) - is_last));
    }
#endif
    N_VDestroy(like);
}

static void many_vectors(void) {
    N_Vector like = make_many(2, (int[]){4, 5}, NULL);
    refused_everywhere(like, make_vector(9));
    refused_everywhere(like, make_many(2, (int[]){5, 4}, NULL));
    refused_everywhere(like, make_many(3, (int[]){4, 3, 2}, NULL));
    N_VDestroy(like);
}

/* One rank's part is enough to rule an operation out. */
static void strip_buffers(N_Vector_Ops ops) {
    if (rank == 0) ops->nvbufsize = NULL, ops->nvbufpack = ops->nvbufunpack = NULL;
}

static void strip_unpacking(N_Vector_Ops ops) { ops->nvbufunpack = NULL; }

static void strip_local_dots(N_Vector_Ops ops) {
    ops->nvdotprodlocal = NULL;
    ops->nvdotprodmultilocal = NULL;
}

static void part_lacks(void (*strip)(N_Vector_Ops), int has_random) {
    N_Vector w = make_many(2, (int[]){4, 5}, strip);
    phirt_solver *solver;
    OK(phirt_create_sundials(w, decay, NULL, &solver));
    OK(phirt_dsolve_vectors(solver, 1, NULL, w, w));
    CHECK(report_of(solver).is_estimate == !has_random);
    N_VAddConst(w, -7 * exp(-1), w);
    CHECK(N_VMaxNorm(w) <= RTOL);
    phirt_free(solver);
    N_VDestroy(w);
}

void test_layouts(void) {
    plain_vectors(1);
    plain_vectors(0);
    many_vectors();
    part_lacks(NULL, 1);
    part_lacks(strip_buffers, 0);
    part_lacks(strip_unpacking, 0);
    part_lacks(strip_local_dots, 1);
}
