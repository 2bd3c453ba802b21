/* What petsc.c uses of slepc.c. */

#include <slepcmfn.h>

typedef int (*Matvec)(void *ctx, int64_t n, const double *x, double *y);

int peer_configure(Mat matrix, int m, double t, double tolerance, int is_expokit, int is_phi,
                   MFN *solver);
int peer_create(int n, int m, double t, double tolerance, double norm, int is_expokit,
                const double *u, const double *v, Matvec matvec, void *ctx);
int peer_solve(double *w);
