#define _POSIX_C_SOURCE 200809L

#include "watch.h"

#include <time.h>

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static int relay(void *ctx, const phirt_progress *progress) {
    phirt_python_watch *watch = ctx;
    if (now() - watch->latest < watch->interval) return 0;
    int answer = watch->monitor(NULL, progress);
    watch->latest = now();
    return answer;
}

int phirt_python_set_watch(phirt_solver *solver, phirt_python_watch *watch) {
    watch->latest = now();
    return phirt_set_monitor(solver, relay, watch);
}
