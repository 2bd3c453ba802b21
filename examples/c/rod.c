/* A heated rod with cold ends: w' = A w + u, where A is the second difference. */
#include <phirt.h>

#include <math.h>
#include <stdio.h>

enum { N = 200 };

static int second_difference(void *ctx, int64_t n, const double *x, double *y) {
    const double h = *(const double *)ctx;
    for (int64_t i = 0; i < n; i++) {
        const double left = i > 0 ? x[i - 1] : 0, right = i + 1 < n ? x[i + 1] : 0;
        y[i] = (left - 2 * x[i] + right) / (h * h);
    }
    return 0;
}

/* The solution for u = 1 and v = 0 at point i, as a sum over A's eigenvectors. */
static double exact(int i, double h, double t) {
    double sum = 0;
    for (int k = 1; k <= N; k += 2) {
        const double angle = k * acos(-1) * h, rate = pow(2 * sin(angle / 2) / h, 2);
        sum += -expm1(-rate * t) / rate * 2 * h / tan(angle / 2) * sin(angle * (i + 1));
    }
    return sum;
}

int main(void) {
    double h = 1.0 / (N + 1), t = 0.05, rtol = 1e-8, u[N], w[N];
    for (int i = 0; i < N; i++) u[i] = 1;

    /* The rod starts cold, so v is NULL. */
    if (phirt_dphiv(N, t, u, NULL, w, rtol, second_difference, &h) != PHIRT_SUCCESS) {
        fprintf(stderr, "phirt: %s\n", phirt_last_message());
        return 1;
    }

    double error = 0, size = 0;
    for (int i = 0; i < N; i++) {
        error = hypot(error, w[i] - exact(i, h, t));
        size = hypot(size, w[i]);
    }
    printf("temperature in the middle %.8f, relative error %.1e\n", w[N / 2], error / size);
    return error <= rtol * size ? 0 : 1;
}
