#define _POSIX_C_SOURCE 200809L

#include "relay.h"

#include <pthread.h>
#include <time.h>
#include <unistd.h>

static void wait_for_ever(void *unused) {
    (void)unused;
    for (;;) pause();
}

#define GUARDED(statement)                                                                         \
    do {                                                                                           \
        pthread_cleanup_push(wait_for_ever, NULL);                                                 \
        statement;                                                                                 \
        pthread_cleanup_pop(0);                                                                    \
    } while (0)

int phirt_python_matvec(void *ctx, int64_t n, const double *x, double *y) {
    int answer;
    GUARDED(answer = (*(phirt_dmatvec *)ctx)(NULL, n, x, y));
    return answer;
}

int phirt_python_shifted(void *ctx, int64_t n, double gamma, const double *b, double *x) {
    int answer;
    GUARDED(answer = (*(phirt_dshifted *)ctx)(NULL, n, gamma, b, x));
    return answer;
}

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static int monitor(void *ctx, const phirt_progress *progress) {
    phirt_python_watch *watch = ctx;
    if (now() - watch->latest < watch->interval) return 0;
    int answer;
    GUARDED(answer = watch->monitor(NULL, progress));
    watch->latest = now();
    return answer;
}

int phirt_python_set_watch(phirt_solver *solver, phirt_python_watch *watch) {
    watch->latest = now();
    return phirt_set_monitor(solver, monitor, watch);
}
