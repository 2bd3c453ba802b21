/* Runs on the caller's threads, and on the library's own. */
#include "driven.h"

#include <pthread.h>

static const double end = 0.5;

static void *run(void *ctx) {
    driven *p = ctx;
    scalar w[NODES];
    OK(driven_run(p, 1, &end, w));
    CHECK(p->observations.calls == 1);
    return NULL;
}

static void handles_are_independent(void) {
    static driven problems[CARRIERS];
    pthread_t threads[CARRIERS];
    for (carrier i = CALLBACKS; i < CARRIERS; i++) {
        make_driven(&problems[i], PLAIN, VARIED | FED);
        problems[i].start = 0.1 * i;
        driven_open(&problems[i], i);
        CHECK(pthread_create(&threads[i], NULL, run, &problems[i]) == 0);
    }
    for (carrier i = CALLBACKS; i < CARRIERS; i++) {
        CHECK(pthread_join(threads[i], NULL) == 0);
        driven_close(&problems[i]);
    }
}

/* w' = (1 + 2s) D w for a diagonal D that is long enough to share out. */
enum { LONG = 100003 };
static int32_t places[LONG + 1];
static scalar diagonal[LONG], long_w[LONG];
static pthread_t caller;

static int twice(void *ctx, double time, scalar *c) {
    (void)ctx;
    CHECK(pthread_equal(pthread_self(), caller));
    *c = 2 * time;
    return 0;
}

static void the_library_shares_the_work(void) {
    for (int i = 0; i < LONG; i++) {
        places[i + 1] = i + 1;
        diagonal[i] = SCALAR(-(i % 3), i % 2);
        long_w[i] = 1;
    }
    caller = pthread_self();
    phirt_solver *solver;
    OK(TWIN(create_csr)(LONG, places, places, diagonal, 0, &solver));
    OK(TWIN(add_term_csr)(solver, places, places, diagonal, 0, twice, NULL));
    OK(phirt_set_threads(solver, 2));
    OK(phirt_set_max_step(solver, end));
    OK(TWIN(evolve)(solver, 0, 1, &end, long_w, NULL, NULL));
    double error = 0;
    for (int i = 0; i < LONG; i++) {
        error = hypot(error, cabs(long_w[i] - cexp((end + end * end) * diagonal[i])));
    }
    CHECK(error <= RTOL * report_of(solver).norm);
    phirt_free(solver);
}

int main(void) {
    handles_are_independent();
    the_library_shares_the_work();
    return 0;
}
