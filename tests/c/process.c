/* What the library's threads take from the process: its environment, and its forks. */
#define _POSIX_C_SOURCE 200809L
#include "ring.h"

#include <dirent.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

enum { LONG = 1500 * N };

static scalar v[LONG], w[LONG], expected[LONG];
static ring a;

/* And a constant. */
static int count_threads(void) {
    DIR *folder = opendir("/proc/self/task");
    int count = 0;
    CHECK(folder != NULL);
    while (readdir(folder)) count++;
    closedir(folder);
    return count;
}

static phirt_solver *with_variable(const char *value, int workers) {
    phirt_solver *solver;
    const int before = count_threads();
    CHECK(setenv("PHIRT_NUM_THREADS", value, 1) == 0);
    OK(phirt_dcreate(LONG, ring_apply, &a, &solver));
    CHECK(count_threads() == before + workers);
    return solver;
}

static void bad_variables(void) {
    const char *const values[] = {"0", "-2", "two", "2.0", "2,1", "4097", "\xff"};
    for (size_t i = 0; i < sizeof values / sizeof *values; i++) {
        phirt_solver *solver;
        CHECK(setenv("PHIRT_NUM_THREADS", values[i], 1) == 0);
        REFUSED("PHIRT_NUM_THREADS", phirt_dcreate(N, ring_apply, &a, &solver));
        REFUSED("PHIRT_NUM_THREADS", phirt_dphiv(N, 1, NULL, v, w, RTOL, ring_apply, &a));
    }
}

static void solve_as_before(phirt_solver *solver) {
    OK(phirt_dsolve(solver, 0.05, NULL, v, w));
    CHECK(memcmp(w, expected, sizeof w) == 0);
}

static void do_nothing(phirt_solver *solver) { (void)solver; }

static void solve_on_new_threads(phirt_solver *solver) {
    const int before = count_threads();
    solve_as_before(solver);
    CHECK(count_threads() == before + 2);
}

/* The new threads take the names of those that were lost. */
static void set_threads(phirt_solver *solver) {
    OK(phirt_set_threads(solver, 3));
    solve_as_before(solver);
}

static void in_a_child(phirt_solver *solver, void (*body)(phirt_solver *)) {
    const pid_t child = fork();
    CHECK(child >= 0);
    if (child == 0) {
        alarm(300); /* ends a hang */
        body(solver);
        phirt_free(solver);
        _exit(0);
    }
    int status;
    CHECK(waitpid(child, &status, 0) == child && status == 0);
}

static void fork_again(phirt_solver *solver) {
    solve_as_before(solver);
    in_a_child(solver, set_threads);
}

int main(void) {
    a = make_ring(0.4);
    fill(v, N, 2);
    for (int i = N; i < LONG; i++) v[i] = v[i - N];
    bad_variables();
    phirt_free(with_variable("", 0));
    phirt_solver *solver = with_variable(" 3 ", 2);
    OK(phirt_dsolve(solver, 0.05, NULL, v, expected));
    CHECK(is_solution(&a, 0.05, 0, NULL, v, expected + LONG - N));

    in_a_child(solver, do_nothing);
    in_a_child(solver, solve_on_new_threads);
    in_a_child(solver, set_threads);
    in_a_child(solver, fork_again);
    solve_as_before(solver);
    phirt_free(solver);
    return 0;
}
