#include "circle.h"

#include <math.h>

circle make_circle(double diffusion, double complex drift, int has_mass) {
    const double side = has_mass ? 1.0 / 6 : 0;
    return (circle){{diffusion + drift, -2 * diffusion, diffusion - drift},
                    {side, 1 - 2 * side, side},
                    has_mass};
}

static double grading(const circle *c, int i) { return c->has_mass ? 1 + i / 8.0 : 1; }

int circle_column(int row, int k) { return (row + k - 1 + CELLS) % CELLS; }

double complex circle_entry(const circle *c, int of_mass, int row, int k) {
    return grading(c, row) * (of_mass ? c->m : c->a)[k] * grading(c, circle_column(row, k));
}

double complex circle_input(int seed, int i, int is_complex) {
    const double angle = (seed + 1.0) * (i + 1) * (i + 1);
    return 0.5 + sin(angle) + is_complex * I * cos(3 * angle);
}

static double complex wave(int turns) {
    static double complex roots[CELLS];
    if (roots[0] == 0)
        for (int i = 0; i < CELLS; i++) roots[i] = cexp(2 * acos(-1) * I * i / CELLS);
    return roots[(turns % CELLS + CELLS) % CELLS];
}

static double complex eigenvalue(const double complex *row, int mode) {
    return (row[0] * wave(-mode) + row[2] * wave(mode)) + row[1];
}

/* The coefficient of a mode in D^power x. */
static double complex coefficient(const circle *c, int power, const double complex *x, int mode) {
    double complex sum = 0;
    for (int i = 0; i < CELLS; i++) sum += pow(grading(c, i), power) * x[i] * wave(-i * mode);
    return sum / CELLS;
}

static double complex phi(int k, double complex z) {
    if (k == 0) return cexp(z);
    if (cabs(z) > 1) return (phi(k - 1, z) - 1 / tgamma(k)) / z;
    double complex sum = 0;
    for (int j = 20; j >= 0; j--) sum = sum * z + 1 / tgamma(j + k + 1);
    return sum;
}

double circle_error(const circle *c, double complex t, int terms, int is_complex,
                    const double complex *w) {
    double complex exact[CELLS] = {0}, input[CELLS], power = 1;
    for (int k = 0; k <= terms; k++, power *= t) {
        for (int i = 0; i < CELLS; i++) input[i] = circle_input(k, i, is_complex);
        for (int mode = 0; mode < CELLS; mode++) {
            const double complex m = eigenvalue(c->m, mode);
            const double complex start =
                k == 0 ? coefficient(c, 1, input, mode) : coefficient(c, -1, input, mode) / m;
            exact[mode] += power * phi(k, t * eigenvalue(c->a, mode) / m) * start;
        }
    }
    double error = 0, norm = 0;
    for (int mode = 0; mode < CELLS; mode++) {
        const double weight = sqrt(creal(eigenvalue(c->m, mode)));
        error = hypot(error, weight * cabs(coefficient(c, 1, w, mode) - exact[mode]));
        norm = hypot(norm, weight * cabs(exact[mode]));
    }
    return error / norm;
}

double circle_pace(int64_t count, const double *times, const double *weights) {
    double sum = 0;
    for (int64_t j = 0; j < count; j++) sum += weights[j] * (1 + 0.8 * sin(20 * times[j]));
    return sum;
}

double circle_clock(double s) { return s + 0.04 * (1 - cos(20 * s)); }

void circle_shifted(const circle *c, double gamma, const double complex *b, double complex *x) {
    for (int i = 0; i < CELLS; i++) x[i] = 0;
    for (int mode = 0; mode < CELLS; mode++) {
        const double complex share =
            coefficient(c, -1, b, mode) / (eigenvalue(c->m, mode) - gamma * eigenvalue(c->a, mode));
        for (int i = 0; i < CELLS; i++) x[i] += share * wave(i * mode) / grading(c, i);
    }
}

static int real_product(void *ctx, int64_t n, const double *x, double *y) {
    for (int i = 0; i < n; i++)
        for (int k = 0; k < 3; k++) y[i] += creal(circle_entry(ctx, 0, i, k)) * x[circle_column(i, k)];
    return 0;
}

static int complex_product(void *ctx, int64_t n, const double complex *x, double complex *y) {
    for (int i = 0; i < n; i++)
        for (int k = 0; k < 3; k++) y[i] += circle_entry(ctx, 0, i, k) * x[circle_column(i, k)];
    return 0;
}

static int sum_of_one_rank(void *ctx, int64_t count, double *values) {
    (void)ctx, (void)count, (void)values;
    return 0;
}

int64_t circle_array_products(const circle *c, double t, int is_complex) {
    circle own = *c;
    double complex u[CELLS], v[CELLS];
    double real_u[CELLS], real_v[CELLS];
    for (int i = 0; i < CELLS; i++) {
        real_v[i] = creal(v[i] = circle_input(0, i, is_complex));
        real_u[i] = creal(u[i] = circle_input(1, i, is_complex));
    }
    phirt_solver *solver;
    OK(is_complex ? phirt_zcreate(CELLS, complex_product, &own, &solver)
                  : phirt_dcreate(CELLS, real_product, &own, &solver));
    OK(phirt_set_reduction(solver, sum_of_one_rank, NULL, NULL)); /* rules out the dense way */
    OK(is_complex ? phirt_zsolve(solver, t, u, v, v) : phirt_dsolve(solver, t, real_u, real_v, real_v));
    const int64_t products = report_of(solver).products;
    phirt_free(solver);
    return products;
}

int circle_first_cell(int rank, int ranks) {
    if (rank == 0 || rank == ranks) return rank == 0 ? 0 : CELLS;
    return CELLS * (rank - 1) * (rank - 1) / ((ranks - 1) * (ranks - 1));
}
