#include "ring.h"

ring make_ring(double drift) {
    return (ring){SCALAR(0.8, 0.6) * (1 + drift), -2.0, SCALAR(0.8, -0.6) * (1 - drift), 0};
}

int ring_apply(void *ctx, int64_t n, const scalar *x, scalar *y) {
    ring *a = ctx;
    a->products++;
    for (int64_t i = 0; i < n; i++) {
        y[i] = a->before * x[i > 0 ? i - 1 : n - 1] + a->centre * x[i] +
               a->after * x[i + 1 < n ? i + 1 : 0];
    }
    return 0;
}

phirt_solver *ring_solver(ring *a, int method, int64_t m) {
    phirt_solver *solver;
    OK(TWIN(create)(N, ring_apply, a, &solver));
    OK(phirt_set_method(solver, method));
    OK(phirt_set_krylov_dim(solver, m));
    return solver;
}

static scalar rough(int64_t i, int seed) {
    return SCALAR((double)((i * i + 7 * i * seed + seed) % 101) / 50 - 0.9,
                  (double)((i * i + 3 * seed) % 37) / 18 - 1);
}

void fill(scalar *x, int64_t count, int seed) {
    for (int64_t i = 0; i < count; i++) x[i] = rough(i, seed);
}

int is_filled(const scalar *x, int64_t count, int seed) {
    while (count > 0 && x[count - 1] == rough(count - 1, seed)) count--;
    return count == 0;
}

double norm(const scalar *x) {
    double sum = 0;
    for (int i = 0; i < N; i++) sum += creal(x[i] * conj(x[i]));
    return sqrt(sum);
}

/* By its series near 0, where the recurrence would cancel. */
double complex phi(int j, double complex z) {
    if (j == 0) return cexp(z);
    if (cabs(z) > 4) return (phi(j - 1, z) - 1 / tgamma(j)) / z;
    double complex sum = 1;
    for (int i = j + 35; i > j; i--) sum = 1 + sum * z / i;
    return sum / tgamma(j + 1);
}

/* The coefficient of root^i in x[i]. */
static double complex amplitude(const scalar *x, double complex root) {
    double complex sum = 0;
    for (int i = N - 1; x != NULL && i >= 0; i--) sum = sum * conj(root) + x[i];
    return sum / sqrt(N);
}

double ring_error(const ring *a, scalar t, int terms, const scalar *u, const scalar *v,
                  const scalar *w) {
    double error = 0;
    for (int mode = 0; mode < N; mode++) {
        double complex root = cexp(2 * acos(-1) * I * mode / N);
        double complex z = t * (a->before / root + a->centre + a->after * root);
        double complex exact = cexp(z) * amplitude(v, root), power = t;
        for (int j = 0; u != NULL && j < terms; j++, power *= t) {
            exact += power * phi(j + 1, z) * amplitude(u + j * N, root);
        }
        error = hypot(error, cabs(amplitude(w, root) - exact));
    }
    return error;
}

int is_solution(const ring *a, scalar t, int terms, const scalar *u, const scalar *v,
                const scalar *w) {
    /* The second term allows for the rounding errors of the transform. */
    return ring_error(a, t, terms, u, v, w) <= RTOL * norm(w) + 1e-13 * (v ? norm(v) : 0);
}

void check_usable(phirt_solver *solver, const ring *a) {
    scalar u[N], v[N], w[N];
    fill(u, N, 11);
    fill(v, N, 12);
    OK(TWIN(solve)(solver, 0.5, u, v, w));
    CHECK(is_solution(a, 0.5, 1, u, v, w));
}
