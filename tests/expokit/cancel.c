/* A pthread_cancel waits for the end of a routine, past matvec and past the line of a failure. */
#define _POSIX_C_SOURCE 200809L
#include <assert.h>
#include <math.h>
#include <pthread.h>
#include <stddef.h>

void dgexpv_(const int *n, const int *m, const double *t, const double *v, double *w, double *tol,
             const double *anorm, double *wsp, const int *lwsp, int *iwsp, const int *liwsp,
             void (*matvec)(const double *, double *), const int *itrace, int *iflag);

static void negate(const double *x, double *y) {
    pthread_testcancel();
    *y = -*x;
}

static double w;
static int iflag;

static void *solve(void *lwsp) {
    const int one = 1, liwsp = 9;
    double t = 1, v = 1, tol = 1e-9, wsp[99];
    int iwsp[9];
    assert(pthread_cancel(pthread_self()) == 0);
    dgexpv_(&one, &one, &t, &v, &w, &tol, &t, wsp, lwsp, iwsp, &liwsp, negate, &one, &iflag);
    pthread_testcancel();
    return NULL;
}

static void check_cancelled(int lwsp) {
    pthread_t thread;
    void *result;
    iflag = 99;
    assert(pthread_create(&thread, NULL, solve, &lwsp) == 0);
    assert(pthread_join(thread, &result) == 0 && result == PTHREAD_CANCELED);
}

int main(void) {
    check_cancelled(99);
    assert(iflag == 0 && fabs(w - exp(-1)) <= 1e-9);
    check_cancelled(1);
    assert(iflag == -1 && isnan(w));
    return 0;
}
