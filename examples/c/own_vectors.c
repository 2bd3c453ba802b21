/* Decay on vectors of the program's own type, through the operations that every such type needs. */
#include <phirt.h>
#include <stdio.h>
#include <stdlib.h>

enum { N = 100 };
typedef struct { double at[N]; } field;

static int create(void *ctx, void **x) { return (void)ctx, (*x = malloc(sizeof(field))) == NULL; }
static void destroy(void *ctx, void *x) { (void)ctx, free(x); }

static int dots(void *ctx, int64_t count, void *const *x, void *y, double *out) {
    (void)ctx;
    for (int64_t j = 0; j < count; j++) {
        out[j] = 0;
        for (int i = 0; i < N; i++) out[j] += ((field *)x[j])->at[i] * ((field *)y)->at[i];
    }
    return 0;
}

static int combine(void *ctx, void *y, double a, int64_t count, const double *c, void *const *x) {
    (void)ctx;
    double *sum = ((field *)y)->at;
    for (int i = 0; i < N; i++) sum[i] = a == 0 ? 0 : a * sum[i]; /* y may hold NaN */
    for (int64_t j = 0; j < count; j++) {
        for (int i = 0; i < N; i++) sum[i] += c[j] * ((field *)x[j])->at[i];
    }
    return 0;
}

static int decay(void *ctx, void *x, void *y) {
    (void)ctx;
    for (int i = 0; i < N; i++) ((field *)y)->at[i] = -i * ((field *)x)->at[i];
    return 0;
}

int main(void) {
    const phirt_dvector_ops ops = {.size = sizeof ops, .create = create, .destroy = destroy,
                                   .dots = dots, .combine = combine, .matvec = decay, .length = N};
    field w;
    for (int i = 0; i < N; i++) w.at[i] = 1;
    phirt_solver *solver;
    int status = phirt_dcreate_vectors(&ops, NULL, &solver);
    if (!status) status = phirt_set_growth_bound(solver, 1, 0); /* A is dissipative */
    if (!status) status = phirt_dsolve_vectors(solver, 0.5, NULL, &w, &w);
    if (status) fprintf(stderr, "%s\n", phirt_last_message());
    else printf("exp(-0.5) = %g\n", w.at[1]);
    phirt_free(solver);
    return status != 0;
}
