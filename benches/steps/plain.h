/* The short Lanczos or Arnoldi loop that many codes carry in place of a library. */

#ifndef PLAIN_H
#define PLAIN_H

#include <phirt.h>

/* w = exp(tA) w + t phi(tA) u, to the absolute error tol. u may be NULL. V holds m + 1 vectors. */
void dplain(int64_t n, int m, int lanczos, double t, const double *u, double *w, double tol,
            double *V, phirt_dmatvec matvec, void *ctx);
void zplain(int64_t n, int m, int lanczos, double t, const phirt_complex *u, phirt_complex *w,
            double tol, phirt_complex *V, phirt_zmatvec matvec, void *ctx);

#endif
