/* The adapter's operations alone, and which of the optional ones it offers. */

#include "support.h"

enum { MANY = 150 };

static N_Vector x[3];
static phirt_sundials_host *host;

static double input(int seed, int i) { return creal(circle_input(seed, i, 0)); }

static void dots_take_one_global_sum(void) {
    double out[3];
    CHECK(phirt_sundials_admit(host, x[1], 3, (void *const *)x) == 0);
    global_sums = 0;
    CHECK(phirt_sundials_dots(host, 3, (void *const *)x, x[1], out) == 0);
    CHECK(global_sums <= 1);
    for (int j = 0; j < 3; j++) {
        double sum = 0;
        for (int i = 0; i < CELLS; i++) sum += input(j, i) * input(1, i);
        CHECK(fabs(out[j] - sum) <= 1e-13 * CELLS);
    }
}

/* The terms go round the first `distinct` vectors. */
static void combination(double a, int count, const double *c, int distinct) {
    N_Vector y = make_input(3);
    void *terms[MANY];
    for (int j = 0; j < count; j++) terms[j] = x[j % distinct];
    if (a == 0) N_VConst(NAN, y);
    host->admitted.count = 0; /* as at the start of a solve: y may lie where the last one did */
    CHECK(phirt_sundials_combine(host, y, a, count, c, terms) == 0);
    for (int i = 0; i < cells; i++) {
        double sum = a * input(3, first_cell + i);
        for (int j = 0; j < count; j++) sum += c[j] * input(j % distinct, first_cell + i);
        CHECK(fabs(N_VGetArrayPointer(y)[i] - sum) <= 1e-15 * (1 + count));
    }
    N_VDestroy(y);
}

static void combinations(void) {
    const double values[] = {0, 1, -1, 0.3};
    double c[MANY];
    for (int j = 0; j < MANY; j++) c[j] = sin(j);
    for (int choice = 0; choice < 4 * 4 * 4; choice++) {
        c[0] = values[choice % 4];
        c[1] = values[choice / 4 % 4];
        for (int count = 0; count <= 3; count++) combination(values[choice / 16], count, c, 3);
        combination(values[choice / 16], 2, c, 1);
    }
    for (int count = 62; count <= MANY; count++) combination(values[count % 4], count, c, 3);
}

static void random_vectors(void) {
    double complex whole[3][CELLS];
    double least = 5, most = -3;
    for (int j = 0; j < 3; j++) {
        CHECK(phirt_sundials_random(host, j / 2, -3, 5, x[j]) == 0);
        gather(x[j], whole[j]);
    }
    for (int i = 0; i < CELLS; i++) {
        CHECK(whole[0][i] == whole[1][i] && whole[0][i] != whole[2][i]);
        least = fmin(least, creal(whole[0][i]));
        most = fmax(most, creal(whole[0][i]));
        for (int j = 0; j < i; j++) CHECK(whole[0][i] != whole[0][j]);
    }
    CHECK(-3 <= least && least < -2 && 4 < most && most < 5);
}

static int pack_negated(N_Vector v, void *buffer) {
    for (int i = 0; i < cells; i++) ((double *)buffer)[i] = -N_VGetArrayPointer(v)[i];
    return 0;
}

static double weighted_dot(N_Vector a, N_Vector b) { return 0.5 * x[0]->ops->nvdotprod(a, b); }

static void random_is_offered_where_it_is_right(void) {
    const N_Vector_Ops ops = host->like->ops;
    const struct _generic_N_Vector_Ops whole = *ops;
    CHECK(phirt_sundials_ops(host).random && phirt_sundials_ops(host).length == CELLS);
    for (int flaw = 0; flaw < 4; flaw++) {
        if (flaw == 0) ops->nvbufunpack = NULL;
        if (flaw == 1) ops->nvgetlength = NULL;
        if (flaw == 2) ops->nvdotprod = weighted_dot;
        if (flaw == 3 && rank == ranks - 1) ops->nvbufpack = pack_negated;
        CHECK(!phirt_sundials_ops(host).random);
        *ops = whole;
    }
    host->rank = -1; /* it is needed only if several ranks have entries */
    CHECK(!phirt_sundials_ops(host).random == (ranks > 2));
}

void test_operations(void) {
    for (int j = 0; j < 3; j++) x[j] = make_input(j);
    host = phirt_sundials_open(x[0]);
    dots_take_one_global_sum();
    combinations();
    random_vectors();
    random_is_offered_where_it_is_right();
    for (int j = 0; j < 3; j++) N_VDestroy(x[j]);
    phirt_sundials_release(host);
}
