/* A C program that calls the Fortran symbols, on a ring of N sites. */
#define _XOPEN_SOURCE 700
#include <assert.h>
#include <complex.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

#ifdef PHIRT_ILP64
typedef int64_t integer;
#else
typedef int32_t integer;
#endif

#define DECLARE_EXPV(name, T)                                                                      \
    void name(const integer *n, const integer *m, const double *t, const T *v, T *w, double *tol,  \
              const double *anorm, T *wsp, const integer *lwsp, integer *iwsp,                     \
              const integer *liwsp, void (*matvec)(const T *, T *), const integer *itrace,         \
              integer *iflag)
DECLARE_EXPV(dgexpv_, double);
DECLARE_EXPV(zgexpv_, double complex);

enum { N = 20000, M = 30, LIWSP = M + 2, LWSP = N * LIWSP + 5 * LIWSP * LIWSP + 7 };
static const integer n = N, m = M, lwsp = LWSP, liwsp = LIWSP, itrace = 0;
static const double anorm = 1;
static double tol = 1e-9;
static integer iwsp[LIWSP], iflag;

/* Bytes in use on the heap, or 0 where the C library does not tell. */
static size_t heap_bytes(void) {
#if defined(__GLIBC__) && __GLIBC__ * 100 + __GLIBC_MINOR__ >= 233
    struct mallinfo2 info = mallinfo2();
    return info.uordblks + info.hblkhd;
#else
    return 0;
#endif
}

static size_t most_heap_bytes;

/* Each site passes its contents on to the next at the rate 1. */
static void shift(const double *x, double *y) {
    assert((uintptr_t)(x + N) <= (uintptr_t)y || (uintptr_t)(y + N) <= (uintptr_t)x);
    for (int i = 0; i < N; i++) y[i] = x[(i + N - 1) % N] - x[i];
    if (heap_bytes() > most_heap_bytes) most_heap_bytes = heap_bytes();
}

/* The answer is Poisson's distribution. */
static void transport(void) {
    static double w[N] = {1}, wsp[LWSP];
    const double t = 25;
    size_t before = heap_bytes();
    dgexpv_(&n, &m, &t, w, w, &tol, &anorm, wsp, &lwsp, iwsp, &liwsp, shift, &itrace, &iflag);
    double error = 0;
    for (int i = 0; i < N; i++) error = hypot(error, w[i] - exp(i * log(t) - t - lgamma(i + 1)));
    printf("dgexpv: %d products, error %.1e, %zu bytes allocated\n", (int)iwsp[0], error,
           most_heap_bytes - before);
    assert(iflag == 0 && error <= tol);
    /* The basis is in wsp. Besides two vectors there are only matrices of order m. */
    assert(most_heap_bytes - before <= (2 * N + 32 * LIWSP * LIWSP) * sizeof(double));
}

/* y = -i H x for hopping between neighbours. */
static void hop(const double complex *x, double complex *y) {
    for (int i = 0; i < N; i++) y[i] = I * (x[(i + N - 1) % N] + x[(i + 1) % N]);
}

/* The amplitude k sites from the start is i^k J_k(2t). */
static void schroedinger(void) {
    static double complex v[N] = {1}, w[N], wsp[LWSP];
    const double complex powers[] = {1, I, -1, -I};
    const double t = 20;
    zgexpv_(&n, &m, &t, v, w, &tol, &anorm, wsp, &lwsp, iwsp, &liwsp, hop, &itrace, &iflag);
    double error = 0;
    for (int i = 0; i < N; i++) {
        int k = i < N / 2 ? i : N - i;
        error = hypot(error, cabs(w[i] - (k < 200 ? powers[k % 4] * jn(k, 2 * t) : 0)));
    }
    printf("zgexpv: %d products, error %.1e\n", (int)iwsp[0], error);
    assert(iflag == 0 && error <= tol);
    /* J_k(40) exceeds tol up to k = 65, so no Krylov method takes fewer products than that. */
    assert(iwsp[0] <= 2 * 65);
}

int main(void) {
    transport();
    schroedinger();
    return 0;
}
