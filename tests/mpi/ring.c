#include "ring.h"

#include <complex.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static char current_case[200];

void describe(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(current_case, sizeof current_case, format, arguments);
    va_end(arguments);
}

void fail(const char *file, int line, const char *condition) {
    fprintf(stderr, "%s:%d: %s fails for %s (last message: %s)\n", file, line, condition,
            current_case, phirt_last_message());
    int finalised;
    MPI_Finalized(&finalised);
    if (!finalised) MPI_Abort(MPI_COMM_WORLD, 1);
    exit(1);
}

int start(int *ranks) {
    int rank;
    MPI_Init(NULL, NULL);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, ranks);
    CHECK(*ranks <= MAX_RANKS);
    return rank;
}

/* Entry i of A x: diffusion with a varying conductance, and what the kind adds. All are
 * dissipative. */
static double complex entry(const Ring *ring, const double *x, int i) {
    const int n = ring->cells, cell[3] = {(i + n - 1) % n, i, (i + 1) % n};
    double complex value[3];
    for (int k = 0; k < 3; k++)
        value[k] = ring->width == 1 ? x[cell[k]] : CMPLX(x[2 * cell[k]], x[2 * cell[k] + 1]);
    const double complex diffusion = (2 + cell[0] % 3) * (value[0] - value[1]) +
                                     (2 + cell[1] % 3) * (value[2] - value[1]) - 0.01 * value[1];
    const double complex convection = value[0] - value[2];
    switch (ring->kind) {
    case SYMMETRIC: return diffusion;
    case CONVECTIVE: return diffusion + convection;
    case HERMITIAN: return diffusion + 0.1 * I * convection;
    case SKEW_HERMITIAN: return 0.2 * I * diffusion;
    default: return (1 + 0.3 * I) * diffusion + convection;
    }
}

/* Collective, as real products are: ranks that disagree on the number of products hang here. */
static int real_product(void *ctx, int64_t n, const double *x, double *y) {
    Ring *ring = ctx;
    CHECK(n * ring->width == ring->count);
    double whole[MAX_DOUBLES];
    MPI_Allgatherv(x, ring->count, MPI_DOUBLE, whole, ring->counts, ring->offsets, MPI_DOUBLE,
                   ring->comm);
    if (++ring->products == ring->fail_at) return 7;
    for (int i = 0; i < n; i++) {
        const double complex value = entry(ring, whole, ring->offset / ring->width + i);
        memcpy(y + i * ring->width, &value, ring->width * sizeof(double));
    }
    if (ring->products == ring->nan_at) y[ring->count - 1] = NAN;
    return 0;
}

static int complex_product(void *ctx, int64_t n, const phirt_complex *x, phirt_complex *y) {
    return real_product(ctx, n, (const double *)x, (double *)y);
}

/* The first cell of a rank's slice. */
static int cut(Split split, int cells, int rank, int ranks) {
    if (rank == 0 || rank == ranks) return rank == 0 ? 0 : cells;
    switch (split) {
    case EVEN: return cells * rank / ranks;
    case UNEVEN: return cells * rank * rank * rank / (ranks * ranks * ranks);
    case FIRST_EMPTY: return cells * (rank - 1) / (ranks - 1);
    default: return cells;
    }
}

void ring_open(Ring *ring, Kind kind, int cells, Split split, MPI_Comm comm) {
    *ring = (Ring){.kind = kind, .cells = cells, .width = kind < HERMITIAN ? 1 : 2, .comm = comm};
    int ranks;
    MPI_Comm_rank(comm, &ring->rank);
    MPI_Comm_size(comm, &ranks);
    for (int rank = 0; rank < ranks; rank++) {
        ring->offsets[rank] = ring->width * cut(split, cells, rank, ranks);
        ring->counts[rank] = ring->width * cut(split, cells, rank + 1, ranks) - ring->offsets[rank];
    }
    ring->count = ring->counts[ring->rank];
    ring->offset = ring->offsets[ring->rank];

    const int n = ring->count / ring->width;
    if (ring->width == 1) CHECK(phirt_dcreate(n, real_product, ring, &ring->solver) == 0);
    else CHECK(phirt_zcreate(n, complex_product, ring, &ring->solver) == 0);
    if (comm != MPI_COMM_SELF) CHECK(phirt_set_mpi_comm(ring->solver, comm) == 0);
}

void ring_fill(const Ring *ring, int seed, double *slice) {
    for (int i = 0; i < ring->count; i++) {
        const double place = ring->offset + i + 1;
        slice[i] = (0.5 + sin((seed + 1) * place * place)) * pow(0.02, seed);
    }
}

int ring_solve(Ring *ring, int n_times, const double *times, int terms, const double *u,
               const double *v, double *w) {
    ring->products = 0;
    if (ring->width == 1) return phirt_dsolve_poly(ring->solver, n_times, times, terms, u, v, w);
    return phirt_zsolve_poly(ring->solver, n_times, times, terms, (const phirt_complex *)u,
                             (const phirt_complex *)v, (phirt_complex *)w);
}

void ring_check_answer(const Ring *ring, double t, int terms, const double *w, double rtol) {
    /* A hundredth of the tightest tolerance that is checked. */
    const double serial_rtol = 1e-11;
    Ring serial;
    ring_open(&serial, ring->kind, ring->cells, EVEN, MPI_COMM_SELF);
    double inputs[(1 + terms) * MAX_DOUBLES], expected[MAX_DOUBLES], whole[MAX_DOUBLES];
    for (int seed = 0; seed <= terms; seed++) ring_fill(&serial, seed, inputs + seed * serial.count);
    CHECK(phirt_set_method(serial.solver, PHIRT_METHOD_RT) == 0);
    CHECK(phirt_set_tolerances(serial.solver, serial_rtol, 0) == 0);
    CHECK(ring_solve(&serial, 1, &t, terms, inputs + serial.count, inputs, expected) == 0);
    phirt_free(serial.solver);

    MPI_Allgatherv(w, ring->count, MPI_DOUBLE, whole, ring->counts, ring->offsets, MPI_DOUBLE,
                   ring->comm);
    double error = 0, norm = 0;
    for (int i = 0; i < serial.count; i++) {
        error = hypot(error, whole[i] - expected[i]);
        norm = hypot(norm, expected[i]);
    }
    CHECK(error <= (rtol + serial_rtol) * norm);
}

phirt_report ring_check_report(const Ring *ring) {
    phirt_report r = {.size = sizeof r};
    CHECK(phirt_get_report(ring->solver, &r) == 0);
    const double own[] = {ring->products, r.products,     r.cycles, r.reductions, r.outputs,
                          r.error_bound,  r.time_reached, r.norm,   r.is_estimate};
    double first[sizeof own / sizeof *own];
    memcpy(first, own, sizeof own);
    MPI_Bcast(first, sizeof own / sizeof *own, MPI_DOUBLE, 0, ring->comm);
    CHECK(memcmp(own, first, sizeof own) == 0);
    return r;
}
