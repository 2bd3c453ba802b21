#include "rod.h"

static scalar conjugate(scalar x) { return SCALAR(creal(x), -cimag(x)); }

/* What multiplies row i of K D. */
static scalar row_factor(const rod *r, int i) {
    return r->form == MASS ? conjugate(r->d[i]) : 1 / r->d[i];
}

static void assemble(const rod *r, double centre, double side, tridiagonal *t) {
    int32_t at = t->start[0] = 0;
    for (int i = 0; i < NODES; t->start[++i] = at) {
        for (int j = i > 0 ? i - 1 : 0; j <= i + 1 && j < NODES; j++, at++) {
            t->column[at] = j;
            t->value[at] = row_factor(r, i) * r->d[j] * (i == j ? centre : side);
            if (i == j) t->value[at] = creal(t->value[at]);
        }
    }
}

void make_rod(rod *r, form form, double c) {
    *r = (rod){.form = form, .c = c};
    for (int i = 0; i < NODES; i++) {
        const double size = form == PLAIN ? 1 : pow(form == MASS ? 1.5 : 8, i % 3);
        r->d[i] = size;
#ifdef TEST_COMPLEX
        r->d[i] *= cexp(I * i * i);
#endif
        r->weights[i] = size * size;
    }
    assemble(r, -2 * c, c, &r->a);
    assemble(r, form == MASS ? 4.0 / 6 : 1, form == MASS ? 1.0 / 6 : 0, &r->m);
}

static int counted(counter *c) { return ++c->calls == c->fail_at ? 7 : 0; }

static void multiply(const tridiagonal *t, int64_t n, const scalar *x, scalar *y) {
    CHECK(n == NODES);
    for (int i = 0; i < NODES; i++) {
        for (int at = t->start[i]; at < t->start[i + 1]; at++) y[i] += t->value[at] * x[t->column[at]];
    }
}

int rod_apply(void *ctx, int64_t n, const scalar *x, scalar *y) {
    rod *r = ctx;
    multiply(&r->a, n, x, y);
    return counted(&r->products);
}

int rod_mass(void *ctx, int64_t n, const scalar *x, scalar *y) {
    rod *r = ctx;
    multiply(&r->m, n, x, y);
    return counted(&r->masses);
}

static scalar shifted_entry(const rod *r, int i, int j) {
    return r->m.value[2 * i + j] - r->gamma * r->a.value[2 * i + j];
}

/* Gaussian elimination without pivots. */
int rod_shifted(void *ctx, int64_t n, double gamma, const scalar *b, scalar *x) {
    rod *r = ctx;
    CHECK(n == NODES);
    r->gamma_changes += gamma != r->gamma;
    r->gamma = gamma;
    scalar pivot[NODES];
    for (int i = 0; i < NODES; i++) {
        CHECK(x[i] == 0);
        const scalar ratio = i > 0 ? shifted_entry(r, i, i - 1) / pivot[i - 1] : 0;
        pivot[i] = shifted_entry(r, i, i) - (i > 0 ? ratio * shifted_entry(r, i - 1, i) : 0);
        x[i] = b[i] - (i > 0 ? ratio * x[i - 1] : 0);
    }
    for (int i = NODES - 1; i >= 0; i--) {
        x[i] = (x[i] - (i + 1 < NODES ? shifted_entry(r, i, i + 1) * x[i + 1] : 0)) / pivot[i];
    }
    for (int i = 0; i < NODES; i++) x[i] *= 1 + r->noise * cos(0.01 * i + r->solves.calls);
    return counted(&r->solves);
}

phirt_solver *rod_solver(rod *r, int stored, int method) {
    phirt_solver *solver;
    if (stored & STORED_A) OK(TWIN(create_csr)(NODES, r->a.start, r->a.column, r->a.value, 0, &solver));
    else OK(TWIN(create)(NODES, rod_apply, r, &solver));
    OK(phirt_set_method(solver, method));
    if (r->form == WEIGHTED) OK(phirt_set_weights(solver, r->weights));
    if (r->form != MASS) return solver;
    if (stored & STORED_M) OK(TWIN(set_mass_csr)(solver, r->m.start, r->m.column, r->m.value, 0));
    else OK(TWIN(set_mass)(solver, rod_mass, r));
    return solver;
}

double rod_norm(const rod *r, const scalar *x) {
    scalar y[NODES] = {0};
    multiply(&r->m, NODES, x, y);
    double sum = 0;
    for (int i = 0; i < NODES; i++) {
        sum += creal(conj(x[i]) * y[i]) * (r->form == WEIGHTED ? r->weights[i] : 1);
    }
    return sqrt(sum);
}

/* The coefficients of D x in the orthonormal sines, or of a forcing x with its rows unscaled. */
static void transform(const rod *r, const scalar *x, int is_forcing, scalar *amplitude) {
    enum { PERIOD = 2 * (NODES + 1) };
    double sine[PERIOD];
    for (int i = 0; i < PERIOD; i++) sine[i] = sin(2 * acos(-1) * i / PERIOD) * sqrt(4.0 / PERIOD);
    memset(amplitude, 0, NODES * sizeof *amplitude);
    for (int i = 0; x != NULL && i < NODES; i++) {
        const scalar y = is_forcing ? x[i] / row_factor(r, i) : x[i] * r->d[i];
        for (int k = 0; k < NODES; k++) amplitude[k] += y * sine[(i + 1) * (k + 1) % PERIOD];
    }
}

double rod_error(const rod *r, scalar t, int terms, const scalar *u, const scalar *v,
                 const scalar *w) {
    scalar start[NODES], end[NODES], forcing[terms + 1][NODES];
    transform(r, v, 0, start);
    transform(r, w, 0, end);
    for (int j = 0; j < terms; j++) transform(r, u ? u + j * NODES : NULL, 1, forcing[j]);
    double error = 0;
    for (int k = 0; k < NODES; k++) {
        const double stiffness = pow(2 * sin(acos(0) * (k + 1) / (NODES + 1)), 2);
        const double mass = r->form == MASS ? 1 - stiffness / 6 : 1;
        const double complex z = -t * r->c * stiffness / mass;
        double complex exact = cexp(z) * start[k], power = t;
        for (int j = 0; j < terms; j++, power *= t) {
            exact += power * phi(j + 1, z) * forcing[j][k] / mass;
        }
        error = hypot(error, sqrt(mass) * cabs(end[k] - exact));
    }
    return error;
}

int rod_is_solution(const rod *r, scalar t, int terms, const scalar *u, const scalar *v,
                    const scalar *w) {
    return rod_error(r, t, terms, u, v, w) <= RTOL * rod_norm(r, w);
}

phirt_report rod_check(phirt_solver *solver, const rod *r, double t) {
    scalar u[NODES], v[NODES], w[NODES];
    fill(u, NODES, 11);
    fill(v, NODES, 12);
    OK(TWIN(solve)(solver, t, u, v, w));
    const phirt_report report = report_of(solver);
    CHECK(fabs(report.norm - rod_norm(r, w)) <= 1e-10 * report.norm);
    CHECK(report.error_bound <= RTOL * report.norm);
    /* The second term allows for the rounding errors of the transform. */
    CHECK(rod_error(r, t, 1, u, v, w) <= report.error_bound + 1e-13 * rod_norm(r, v));
    return report;
}

void rod_check_requests(phirt_solver *solver, const rod *r, double t) {
    const double times[] = {0, t / 2, t};
    scalar u[2 * NODES], v[NODES], w[3 * NODES];
    fill(u, 2 * NODES, 1);
    fill(v, NODES, 2);
    OK(TWIN(solve_poly)(solver, 3, times, 2, u, v, w));
    for (int i = 0; i < 3; i++) CHECK(rod_is_solution(r, times[i], 2, u, v, w + i * NODES));
    CHECK(is_filled(u, 2 * NODES, 1) && is_filled(v, NODES, 2));

    memcpy(w, v, sizeof v);
    OK(TWIN(solve)(solver, t, NULL, w, w));
    CHECK(rod_is_solution(r, t, 0, NULL, v, w));
    memcpy(w, u, sizeof v);
    OK(TWIN(solve)(solver, t, w, NULL, w));
    CHECK(rod_is_solution(r, t, 1, u, NULL, w));
#ifdef TEST_COMPLEX
    OK(phirt_zsolve_ct(solver, t, 0.3 * t, u, v, w));
    CHECK(rod_is_solution(r, t + 0.3 * t * I, 1, u, v, w));
#endif
}
