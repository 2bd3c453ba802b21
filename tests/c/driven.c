#include "driven.h"

/* The stored term is A / UNIT, so that the complex twin has a complex coefficient. */
#define UNIT SCALAR(2.0, 1.0)

void make_driven(driven *p, form form, int parts) {
    *p = (driven){.parts = parts, .direction = 1, .mean = 1, .nan_after = INFINITY};
    make_rod(&p->rod, form, 1);
    fill(p->v, NODES, 1);
    fill(p->q, NODES, 2);
    OK(rod_apply(p, NODES, p->q, p->aq));
    OK(rod_mass(p, NODES, p->q, p->mq));
}

static double rate(const driven *p, double time) {
    if (!(p->parts & VARIED)) return 1;
    return time > p->nan_after ? NAN : 1 + cos(3 * time) / 2;
}

static double reading(const driven *p, double time) {
    return p->parts & VARIED ? time + sin(3 * time) / 6 : time;
}

int driven_is_solution(const driven *p, double time, const scalar *w) {
    const double fed = p->parts & FED ? sin(time - p->start) : 0;
    const scalar t = p->direction * (reading(p, time) - reading(p, p->start));
    scalar rest[NODES];
    for (int i = 0; i < NODES; i++) rest[i] = w[i] - fed * p->q[i];
    return rod_error(&p->rod, t, 0, NULL, p->v, rest) <= RTOL * rod_norm(&p->rod, w);
}

static int count_call(counter *c) { return ++c->calls == c->fail_at ? DRIVE_FAILURE : 0; }

int driven_apply(void *ctx, int64_t n, const scalar *x, scalar *y) {
    const int status = rod_apply(ctx, n, x, y);
    for (int i = 0; i < n; i++) y[i] *= ((driven *)ctx)->mean;
    return status;
}

int driven_average(void *ctx, int64_t count, const double *times, const double *weights) {
    driven *p = ctx;
    double total = 0;
    p->mean = 0;
    for (int64_t j = 0; j < count; j++) {
        p->mean += weights[j] * rate(p, times[j]);
        total += weights[j];
    }
    CHECK(fabs(total - 1) <= 1e-13);
    return count_call(&p->averages);
}

int driven_coefficient(void *ctx, double time, scalar *c) {
    driven *p = ctx;
    *c = UNIT * (rate(p, time) - 1);
    return count_call(&p->coefficients);
}

int driven_source(void *ctx, int64_t n, double time, scalar *g) {
    driven *p = ctx;
    const scalar of_m = cos(time - p->start) / p->direction;
    const double of_a = rate(p, time) * sin(time - p->start);
    CHECK(n == NODES);
    for (int i = 0; i < NODES; i++) {
        CHECK(g[i] == 0);
        g[i] = of_m * p->mq[i] - of_a * p->aq[i];
    }
    if (time > p->nan_after) g[NODES - 1] = NAN;
    return count_call(&p->sources);
}

int driven_observer(void *ctx, int64_t n, int64_t index, double time, const scalar *w) {
    driven *p = ctx;
    CHECK(n == NODES && index == p->observations.calls && time == p->times[index]);
    CHECK(driven_is_solution(p, time, w));
    return count_call(&p->observations);
}

static int hosted_source(void *ctx, double time, void *g) {
    const host *h = ctx;
    return driven_source(h->ctx, h->n, time, host_entries(h, g));
}

static int hosted_observer(void *ctx, int64_t index, double time, void *w) {
    const host *h = ctx;
    return driven_observer(h->ctx, h->n, index, time, host_entries(h, w));
}

static phirt_solver *on_callbacks(driven *p) {
    phirt_solver *solver;
    OK(TWIN(create)(NODES, driven_apply, p, &solver));
    if (p->rod.form == WEIGHTED) OK(phirt_set_weights(solver, p->rod.weights));
    if (p->rod.form == MASS) OK(TWIN(set_mass)(solver, rod_mass, p));
    if (p->parts & VARIED) OK(phirt_set_average(solver, driven_average, p));
    if (p->parts & FED) OK(TWIN(set_source)(solver, driven_source, p));
    return solver;
}

static phirt_solver *stored(driven *p) {
    phirt_solver *solver = rod_solver(&p->rod, STORED_A | STORED_M, PHIRT_METHOD_AUTO);
    tridiagonal b = p->rod.a;
    for (int i = 0; i <= NODES; i++) b.start[i]++;
    for (int i = 0; i < ENTRIES; i++) b.column[i]++, b.value[i] /= UNIT;
    if (p->parts & VARIED) {
        OK(TWIN(add_term_csr)(solver, b.start, b.column, b.value, 1, driven_coefficient, p));
    }
    if (p->parts & FED) OK(TWIN(set_source)(solver, driven_source, p));
    return solver;
}

static phirt_solver *hosted(driven *p) {
    host *h = &p->host;
    *h = rod_host(&p->rod);
    h->matvec = driven_apply;
    phirt_solver *solver = host_solver(h, p->rod.form == MASS ? EXTRAS | WITH_MASS | WITH_SCALE : 0);
    if (p->parts & VARIED) OK(phirt_set_average(solver, driven_average, p));
    if (p->parts & FED) OK(TWIN(set_source_vectors)(solver, hosted_source, h));
    return solver;
}

phirt_solver *driven_open(driven *p, carrier carrier) {
    p->carrier = carrier;
    return p->solver = carrier == HOSTED ? hosted(p) : carrier == STORED ? stored(p) : on_callbacks(p);
}

void driven_close(driven *p) {
    if (p->carrier == HOSTED) host_close(&p->host);
    else phirt_free(p->solver);
}

void driven_begin(driven *p, const double *times, scalar *w) {
    p->averages.calls = p->coefficients.calls = p->sources.calls = p->observations.calls = 0;
    p->rod.products.calls = 0;
    p->times = times;
    memcpy(w, p->v, sizeof p->v);
}

static int run_on_arrays(driven *p, int64_t n_times, scalar *w) {
#ifdef TEST_COMPLEX
    if (p->direction != 1) {
        return phirt_zevolve_ct(p->solver, creal(p->direction), cimag(p->direction), p->start,
                                n_times, p->times, w, driven_observer, p);
    }
#endif
    return TWIN(evolve)(p->solver, p->start, n_times, p->times, w, driven_observer, p);
}

static int run_on_vectors(const driven *p, host *h, int64_t n_times, void *w) {
    if (p->direction != 1) {
        return phirt_zevolve_ct_vectors(h->solver, creal(p->direction), cimag(p->direction), p->start,
                                        n_times, p->times, w, hosted_observer, h);
    }
    return TWIN(evolve_vectors)(h->solver, p->start, n_times, p->times, w, hosted_observer, h);
}

int driven_run(driven *p, int64_t n_times, const double *times, scalar *w) {
    driven_begin(p, times, w);
    if (p->carrier != HOSTED) return run_on_arrays(p, n_times, w);
    host *h = &p->host;
    void *own = host_output(h);
    memcpy(host_entries(h, own), w, sizeof p->v);
    const int status = run_on_vectors(p, h, n_times, own);
    memcpy(w, host_entries(h, own), sizeof p->v);
    return status;
}
