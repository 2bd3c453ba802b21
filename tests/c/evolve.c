/* Runs under an A(s) and a source, on each kind of handle, and the ways to stop them. */
#include "driven.h"

static driven p;
static scalar w[NODES];

/* The first time is the start, and one is repeated. */
enum { TIMES = 5 };
static const double forwards[TIMES] = {0.25, 0.4, 0.7, 0.7, 1}, end = 1;

static phirt_report check_run(int64_t n_times, const double *times) {
    OK(driven_run(&p, n_times, times, w));
    const phirt_report report = report_of(p.solver);
    CHECK(p.observations.calls == n_times && report.outputs == n_times);
    CHECK(report.time_reached == times[n_times - 1]);
    CHECK(driven_is_solution(&p, report.time_reached, w));
    CHECK(fabs(report.norm - rod_norm(&p.rod, w)) <= 1e-10 * report.norm);
    CHECK(report.is_estimate && report.error_bound <= RTOL * report.norm);
    CHECK(report.accepted_steps > 0 && report.rejected_steps >= 0);
    CHECK(p.carrier == STORED || report.products == p.rod.products.calls);
    return report;
}

static void runs(carrier carrier, form form, int parts) {
    make_driven(&p, form, parts);
    driven_open(&p, carrier);
    p.start = forwards[0];
    check_run(TIMES, forwards);
    if (form == PLAIN) {
        check_run(2, (double[]){0.1, -0.2});
        p.direction = SCALAR(1, -2);
        check_run(TIMES, forwards);
    }
    driven_close(&p);
}

static void without_an_observer(void) {
    make_driven(&p, PLAIN, VARIED);
    driven_begin(&p, NULL, w);
    OK(TWIN(evolve)(driven_open(&p, STORED), 0, TIMES, forwards, w, NULL, NULL));
    CHECK(driven_is_solution(&p, end, w) && report_of(p.solver).outputs == TIMES);
    driven_close(&p);

    driven_open(&p, HOSTED);
    void *own = host_output(&p.host);
    driven_begin(&p, NULL, host_entries(&p.host, own));
    OK(TWIN(evolve_vectors)(p.solver, 0, 1, &end, own, NULL, NULL));
    CHECK(driven_is_solution(&p, end, host_entries(&p.host, own)));
    driven_close(&p);
}

static void the_steps_are_limited(void) {
    const int64_t steps = check_run(1, &end).accepted_steps;
    OK(phirt_set_max_step(p.solver, end / (2 * steps)));
    CHECK(check_run(1, &end).accepted_steps >= 2 * steps);
    OK(phirt_set_max_step(p.solver, 0));
    CHECK(check_run(1, &end).accepted_steps == steps);
}

static int cancel_halfway(void *ctx, const phirt_progress *progress) {
    double *done = ctx;
    CHECK(progress->fraction_done >= *done && progress->fraction_done <= 1);
    *done = progress->fraction_done;
    return *done > 0.5;
}

static phirt_report check_stop(int status, const char *words) {
    EXPECT(status, words, driven_run(&p, TIMES, forwards, w));
    const phirt_report report = report_of(p.solver);
    CHECK(report.time_reached > 0 && report.time_reached < end);
    CHECK(report.outputs == p.observations.calls && driven_is_solution(&p, report.time_reached, w));
    return report;
}

static void early_stops(void) {
    p.observations.fail_at = 2;
    CHECK(check_stop(PHIRT_CANCELLED, "observer").time_reached == forwards[1]);
    p.observations.fail_at = 0;

    double done = 0;
    OK(phirt_set_monitor(p.solver, cancel_halfway, &done));
    check_stop(PHIRT_CANCELLED, "monitor");
    OK(phirt_set_monitor(p.solver, NULL, NULL));

    OK(phirt_set_max_products(p.solver, check_run(TIMES, forwards).products / 2));
    check_stop(PHIRT_WORK_LIMIT, "limit");
}

static void count_vectors(host *h, operation op) { CHECK(op != CREATE || host_alive(h) < 12 + 10); }

static void many_times_take_few_vectors(int parts) {
    double times[40];
    for (int i = 0; i < 40; i++) times[i] = (i + 1) / 40.0;
    make_driven(&p, PLAIN, parts);
    OK(phirt_set_krylov_dim(driven_open(&p, HOSTED), 12));
    p.host.hook = count_vectors;
    check_run(40, times);
    driven_close(&p);
}

int main(void) {
    for (carrier carrier = CALLBACKS; carrier < CARRIERS; carrier++) {
        for (int parts = 0; parts <= (VARIED | FED); parts++) runs(carrier, PLAIN, parts);
        runs(carrier, WEIGHTED, VARIED | FED);
        runs(carrier, MASS, VARIED | FED);

        make_driven(&p, PLAIN, VARIED);
        driven_open(&p, carrier);
        the_steps_are_limited();
        early_stops();
        driven_close(&p);
    }
    for (int parts = 0; parts <= (VARIED | FED); parts++) many_times_take_few_vectors(parts);
    without_an_observer();
    return 0;
}
