#include "nvector.h"

#include <math.h>

/* A result may be one of the inputs, which the compiler cannot know to be harmless. Hence the
 * pragmas, which also let it reorder a sum. */
#define FOR_EACH(i, n)               \
    const sunindextype length = (n); \
    _Pragma("omp simd") for (sunindextype i = 0; i < length; i++)

/* The fused operations go by blocks of this length, so that the vector that all their terms share
 * stays in the first cache. */
enum { BLOCK = 1024 };

static sunindextype block_length(N_Vector x, sunindextype start) {
    return NV_LENGTH_S(x) - start < BLOCK ? NV_LENGTH_S(x) - start : BLOCK;
}

static void sum_arrays(sunindextype n, double a, const double *x, double b, const double *y,
                       double *z) {
    FOR_EACH(i, n) z[i] = a * x[i] + b * y[i];
}

static void scale_array(sunindextype n, double c, const double *x, double *z) {
    FOR_EACH(i, n) z[i] = c * x[i];
}

static double dot_arrays(sunindextype n, const double *x, const double *y) {
    double sum = 0;
#pragma omp simd reduction(+ : sum) simdlen(16)
    for (sunindextype i = 0; i < n; i++) sum += x[i] * y[i];
    return sum;
}

static void linear_sum(double a, N_Vector x, double b, N_Vector y, N_Vector z) {
    sum_arrays(NV_LENGTH_S(z), a, NV_DATA_S(x), b, NV_DATA_S(y), NV_DATA_S(z));
}

static void scale(double c, N_Vector x, N_Vector z) {
    scale_array(NV_LENGTH_S(z), c, NV_DATA_S(x), NV_DATA_S(z));
}

static double dot(N_Vector x, N_Vector y) {
    return dot_arrays(NV_LENGTH_S(x), NV_DATA_S(x), NV_DATA_S(y));
}

static void constant(double c, N_Vector Z) {
    double *z = NV_DATA_S(Z);
    FOR_EACH(i, NV_LENGTH_S(Z)) z[i] = c;
}

static void multiply(N_Vector X, N_Vector Y, N_Vector Z) {
    double *x = NV_DATA_S(X), *y = NV_DATA_S(Y), *z = NV_DATA_S(Z);
    FOR_EACH(i, NV_LENGTH_S(Z)) z[i] = x[i] * y[i];
}

static void divide(N_Vector X, N_Vector Y, N_Vector Z) {
    double *x = NV_DATA_S(X), *y = NV_DATA_S(Y), *z = NV_DATA_S(Z);
    FOR_EACH(i, NV_LENGTH_S(Z)) z[i] = x[i] / y[i];
}

static void absolute(N_Vector X, N_Vector Z) {
    double *x = NV_DATA_S(X), *z = NV_DATA_S(Z);
    FOR_EACH(i, NV_LENGTH_S(Z)) z[i] = fabs(x[i]);
}

static void invert(N_Vector X, N_Vector Z) {
    double *x = NV_DATA_S(X), *z = NV_DATA_S(Z);
    FOR_EACH(i, NV_LENGTH_S(Z)) z[i] = 1 / x[i];
}

static void add_constant(N_Vector X, double c, N_Vector Z) {
    double *x = NV_DATA_S(X), *z = NV_DATA_S(Z);
    FOR_EACH(i, NV_LENGTH_S(Z)) z[i] = x[i] + c;
}

static double minimum(N_Vector X) {
    double *x = NV_DATA_S(X), least = INFINITY;
#pragma omp simd reduction(min : least)
    for (sunindextype i = 0; i < NV_LENGTH_S(X); i++) least = x[i] < least ? x[i] : least;
    return least;
}

static double max_norm(N_Vector X) {
    double *x = NV_DATA_S(X), most = 0;
#pragma omp simd reduction(max : most)
    for (sunindextype i = 0; i < NV_LENGTH_S(X); i++) most = fabs(x[i]) > most ? fabs(x[i]) : most;
    return most;
}

static double weighted_rms_norm(N_Vector X, N_Vector W) {
    double *x = NV_DATA_S(X), *w = NV_DATA_S(W), sum = 0;
#pragma omp simd reduction(+ : sum) simdlen(16)
    for (sunindextype i = 0; i < NV_LENGTH_S(X); i++) sum += (x[i] * w[i]) * (x[i] * w[i]);
    return sqrt(sum / NV_LENGTH_S(X));
}

/* z = sum_j c[j] x[j], where z may be x[0]. */
static int linear_combination(int count, double *c, N_Vector *x, N_Vector z) {
    for (sunindextype start = 0; start < NV_LENGTH_S(z); start += BLOCK) {
        sunindextype n = block_length(z, start);
        double *sum = NV_DATA_S(z) + start;
        scale_array(n, c[0], NV_DATA_S(x[0]) + start, sum);
        for (int j = 1; j < count; j++) sum_arrays(n, c[j], NV_DATA_S(x[j]) + start, 1, sum, sum);
    }
    return 0;
}

/* z[j] = a[j] x + y[j] */
static int scale_add_multi(int count, double *a, N_Vector x, N_Vector *y, N_Vector *z) {
    for (sunindextype start = 0; start < NV_LENGTH_S(x); start += BLOCK) {
        for (int j = 0; j < count; j++) {
            sum_arrays(block_length(x, start), a[j], NV_DATA_S(x) + start, 1,
                       NV_DATA_S(y[j]) + start, NV_DATA_S(z[j]) + start);
        }
    }
    return 0;
}

static int dot_multi(int count, N_Vector x, N_Vector *y, double *dots) {
    for (int j = 0; j < count; j++) dots[j] = 0;
    for (sunindextype start = 0; start < NV_LENGTH_S(x); start += BLOCK) {
        sunindextype n = block_length(x, start);
        for (int j = 0; j < count; j++) {
            dots[j] += dot_arrays(n, NV_DATA_S(x) + start, NV_DATA_S(y[j]) + start);
        }
    }
    return 0;
}

/* The operations on arrays of vectors stay unset, so that SUNDIALS makes them from these. Those for
 * constraints and masks stay Debian's: nothing here calls them. */
N_Vector optimised_nvector(sunindextype length, double *data, SUNContext context) {
    N_Vector vector = N_VMake_Serial(length, data, context);
    if (!vector) return NULL;
    N_Vector_Ops ops = vector->ops;
    ops->nvlinearsum = linear_sum;
    ops->nvscale = scale;
    ops->nvdotprod = dot;
    ops->nvconst = constant;
    ops->nvprod = multiply;
    ops->nvdiv = divide;
    ops->nvabs = absolute;
    ops->nvinv = invert;
    ops->nvaddconst = add_constant;
    ops->nvmin = minimum;
    ops->nvmaxnorm = max_norm;
    ops->nvwrmsnorm = weighted_rms_norm;
    ops->nvlinearcombination = linear_combination;
    ops->nvscaleaddmulti = scale_add_multi;
    ops->nvdotprodmulti = dot_multi;
    return vector;
}
