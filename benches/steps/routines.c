/* One of EXPOKIT's Krylov routines, with 4-byte integers, from our library and from another.
 *
 * An older build of ours needs a libphirt.so with the same soname as today's. So each library is
 * loaded into a namespace of its own, and this program links neither. */

#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "support.h"
#include "turns.h"

enum { LEAST_CALLS = 3 };

typedef void Matvec(const double *x, double *y);
typedef void Expv(const int *n, const int *m, const double *t, const double *v, double *w,
                  double *tol, const double *anorm, double *wsp, const int *lwsp, int *iwsp,
                  const int *liwsp, Matvec *matvec, const int *itrace, int *iflag);
typedef void Phiv(const int *n, const int *m, const double *t, const double *u, const double *v,
                  double *w, double *tol, const double *anorm, double *wsp, const int *lwsp,
                  int *iwsp, const int *liwsp, Matvec *matvec, const int *itrace, int *iflag);

typedef struct {
    /* A step with a forcing takes a PHIV routine. */
    union {
        void *symbol;
        Expv *expv;
        Phiv *phiv;
    } routine;
    int n, m, lwsp, liwsp, *iwsp;
    double tol, anorm, *wsp;
} Call;

/* EXPOKIT's callback has no context. */
static Step current;

static void matvec(const double *x, double *y) {
    product(&current, x, y);
}

static int call_routine(Step *step, void *state) {
    Call *c = state;
    int itrace = 0, iflag = 0;
    if (step->u) {
        c->routine.phiv(&c->n, &c->m, &step->t, step->u, step->v, step->w, &c->tol, &c->anorm,
                        c->wsp, &c->lwsp, c->iwsp, &c->liwsp, matvec, &itrace, &iflag);
    } else {
        c->routine.expv(&c->n, &c->m, &step->t, step->v, step->w, &c->tol, &c->anorm, c->wsp,
                        &c->lwsp, c->iwsp, &c->liwsp, matvec, &itrace, &iflag);
    }
    return iflag;
}

static void *load(const char *path) {
    void *library = dlmopen(LM_ID_NEWLM, path, RTLD_LAZY);
    if (!library) fail("%s", dlerror());
    return library;
}

static bool come_from_one_file(void *const libraries[2], const char *name) {
    struct stat files[2];
    for (int i = 0; i < 2; i++) {
        Dl_info origin;
        void *symbol = dlsym(libraries[i], name);
        if (!symbol || !dladdr(symbol, &origin) || stat(origin.dli_fname, &files[i])) return false;
    }
    return files[0].st_dev == files[1].st_dev && files[0].st_ino == files[1].st_ino;
}

int main(int count, char **words) {
    if (count != 7) fail("Usage: routines FOLDER SYMBOL M TOL OURS THEIRS");
    current = read_step(words[1]);
    const char *symbol = words[2];
    void *const libraries[] = {load(words[5]), load(words[6])};
    if (come_from_one_file(libraries, "phirt_version")) {
        fail("Both libraries run on one libphirt.so. Does LD_LIBRARY_PATH name its folder?");
    }

    int n = current.n, m = atoi(words[3]), k = m + 3;
    Call ours = {.n = n, .m = m, .lwsp = n * k + 5 * k * k + 7, .liwsp = k};
    int iwsp[k];
    ours.iwsp = iwsp;
    ours.wsp = new_doubles(ours.lwsp * (current.doubles / n));
    ours.tol = atof(words[4]);
    ours.anorm = row_norm(&current);
    Call theirs = ours;
    ours.routine.symbol = dlsym(libraries[0], symbol);
    theirs.routine.symbol = dlsym(libraries[1], symbol);
    if (!ours.routine.symbol) fail("%s has no %s", words[5], symbol);

    printf("t %g\nnorm %g\n", current.t, norm(current.doubles, current.exact));
    const Side sides[] = {{"ours", call_routine, &ours}, {"theirs", call_routine, &theirs}};
    /* The other library may have only some of the routines. */
    take_turns(&current, theirs.routine.symbol ? 2 : 1, sides, LEAST_CALLS);
}
