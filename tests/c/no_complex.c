/* A compiler without _Complex gets a struct, which the library takes by pointer and by value. */
#include <assert.h>
#include <math.h>
#include <stdlib.h>

#ifdef __GNUC__
#pragma GCC poison _Complex
#endif
#include <phirt.h>

enum { N = 60 };

static phirt_complex add_product(phirt_complex sum, phirt_complex a, phirt_complex b) {
    sum.re += a.re * b.re - a.im * b.im;
    sum.im += a.re * b.im + a.im * b.re;
    return sum;
}

static const phirt_complex zero;

/* A = diag(-k/10 + ik) for k from 0. */
static int apply(void *ctx, int64_t n, const phirt_complex *x, phirt_complex *y) {
    (void)ctx;
    for (int k = 0; k < n; k++) y[k] = add_product(zero, (phirt_complex){-0.1 * k, k}, x[k]);
    return 0;
}

static int create(void *ctx, void **x) {
    (void)ctx;
    return (*x = calloc(N, sizeof(phirt_complex))) == NULL;
}

static void destroy(void *ctx, void *x) {
    (void)ctx;
    free(x);
}

static int dots(void *ctx, int64_t count, void *const *x, void *y, phirt_complex *out) {
    (void)ctx;
    for (int j = 0; j < count; j++) {
        const phirt_complex *left = x[j], *right = y;
        out[j] = zero;
        for (int k = 0; k < N; k++) {
            out[j] = add_product(out[j], (phirt_complex){left[k].re, -left[k].im}, right[k]);
        }
    }
    return 0;
}

/* ctx counts the calls whose result depends on a. */
static int combine(void *ctx, void *y, phirt_complex a, int64_t count, const phirt_complex *c,
                   void *const *x) {
    phirt_complex *sum = y;
    *(int *)ctx += a.re != 0 || a.im != 0;
    for (int k = 0; k < N; k++) {
        sum[k] = add_product(zero, a, sum[k]);
        for (int j = 0; j < count; j++) {
            sum[k] = add_product(sum[k], c[j], ((phirt_complex *)x[j])[k]);
        }
    }
    return 0;
}

static int matvec(void *ctx, void *x, void *y) { return apply(ctx, N, x, y); }

/* Whether w is exp(A) v to the default tolerance, for a v that is i everywhere. */
static int is_solution(const phirt_complex *w) {
    double error = 0, norm = 0;
    for (int k = 0; k < N; k++) {
        const double size = exp(-0.1 * k);
        error = hypot(error, hypot(w[k].re + size * sin(k), w[k].im - size * cos(k)));
        norm = hypot(norm, size);
    }
    return error <= 1e-8 * norm;
}

int main(void) {
    phirt_complex v[N], on_arrays[N], on_vectors[N];
    for (int k = 0; k < N; k++) v[k] = on_vectors[k] = (phirt_complex){0, 1};
    assert(sizeof(phirt_complex) == 2 * sizeof(double));
    assert(phirt_zphiv(N, 1, NULL, v, on_arrays, 1e-8, apply, NULL) == PHIRT_SUCCESS);
    assert(is_solution(on_arrays));

    const phirt_zvector_ops ops = {.size = sizeof ops, .create = create, .destroy = destroy,
                                   .dots = dots, .combine = combine, .matvec = matvec};
    phirt_solver *solver;
    int scalings = 0;
    assert(phirt_zcreate_vectors(&ops, &scalings, &solver) == PHIRT_SUCCESS);
    assert(phirt_zsolve_vectors(solver, 1, NULL, v, on_vectors) == PHIRT_SUCCESS);
    assert(is_solution(on_vectors) && scalings > 0);
    phirt_free(solver);
    return 0;
}
