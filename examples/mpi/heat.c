/* Anisotropic diffusion on the periodic unit cube, on any number of MPI ranks.
 *
 *     mpiexec -n 2 example_mpi_heat [cells along an edge, by default 40]
 *
 * Each rank holds a slab of whole z-planes. The product exchanges three planes with each
 * neighbour, and the solver does the rest of the communication. */

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <phirt_mpi.h>

enum { REACH = 3 }; /* how far the fourth-order stencil reaches */
static const double STENCIL[REACH + 1] = {1460, -783, 54, -1};
static const double DIFFUSIVITY[3] = {1e4, 1e2, 1};
static const double PI = 3.14159265358979323846;
static const double END_TIME = 1000, RTOL = 1e-6;

typedef struct {
    int edge, first_plane, planes; /* this rank's part of the grid */
    size_t area, cells;            /* cells in a plane, and in the slab */
    int below, above;              /* the neighbouring ranks */
    double weight[3][REACH + 1];   /* A's entries, by direction and distance */
    double *halo_below, *halo_above, *padded_row;
} Slab;

static double *allocate(size_t count) {
    double *memory = calloc(count, sizeof(double));
    if (!memory) MPI_Abort(MPI_COMM_WORLD, 1);
    return memory;
}

static Slab make_slab(int edge, int rank, int ranks) {
    Slab s = {.edge = edge, .first_plane = edge * rank / ranks, .area = (size_t)edge * edge};
    s.planes = edge * (rank + 1) / ranks - s.first_plane;
    s.cells = s.area * s.planes;
    s.below = (rank + ranks - 1) % ranks;
    s.above = (rank + 1) % ranks;
    for (int axis = 0; axis < 3; axis++)
        for (int d = 0; d <= REACH; d++)
            s.weight[axis][d] = -DIFFUSIVITY[axis] * STENCIL[d] * 81 / pow(edge, 4);
    s.halo_below = allocate(REACH * s.area);
    s.halo_above = allocate(REACH * s.area);
    s.padded_row = allocate(edge + 2 * REACH);
    return s;
}

/* Row j of plane k of x. Either may lie up to REACH outside the slab. */
static const double *row(const Slab *s, const double *x, int j, int k) {
    const double *plane = k < 0           ? s->halo_below + (k + REACH) * s->area
                          : k < s->planes ? x + k * s->area
                                          : s->halo_above + (k - s->planes) * s->area;
    return plane + (size_t)s->edge * (j < 0 ? j + s->edge : j < s->edge ? j : j - s->edge);
}

static void apply_to_row(const Slab *s, const double *x, int j, int k, double *restrict y) {
    const int edge = s->edge;
    const double *centre = row(s, x, j, k);
    double *line = s->padded_row + REACH;
    memcpy(line - REACH, centre + edge - REACH, REACH * sizeof(double));
    memcpy(line, centre, edge * sizeof(double));
    memcpy(line + edge, centre, REACH * sizeof(double));

    const double diagonal = s->weight[0][0] + s->weight[1][0] + s->weight[2][0];
    for (int i = 0; i < edge; i++) y[i] = diagonal * centre[i];
    for (int d = 1; d <= REACH; d++) {
        const double wx = s->weight[0][d], wy = s->weight[1][d], wz = s->weight[2][d];
        const double *south = row(s, x, j - d, k), *north = row(s, x, j + d, k);
        const double *down = row(s, x, j, k - d), *up = row(s, x, j, k + d);
        for (int i = 0; i < edge; i++)
            y[i] += wx * (line[i - d] + line[i + d]) + wy * (south[i] + north[i]) +
                    wz * (down[i] + up[i]);
    }
}

/* This rank's slice of y = A x. All ranks call it together. */
static int product(void *ctx, int64_t n, const double *x, double *y) {
    const Slab *s = ctx;
    const int count = REACH * (int)s->area;
    MPI_Request requests[4];
    MPI_Irecv(s->halo_below, count, MPI_DOUBLE, s->below, 0, MPI_COMM_WORLD, &requests[0]);
    MPI_Irecv(s->halo_above, count, MPI_DOUBLE, s->above, 1, MPI_COMM_WORLD, &requests[1]);
    MPI_Isend(x + n - count, count, MPI_DOUBLE, s->above, 0, MPI_COMM_WORLD, &requests[2]);
    MPI_Isend(x, count, MPI_DOUBLE, s->below, 1, MPI_COMM_WORLD, &requests[3]);
    if (MPI_Waitall(4, requests, MPI_STATUSES_IGNORE) != MPI_SUCCESS) return 1;

    for (int k = 0; k < s->planes; k++)
        for (int j = 0; j < s->edge; j++) apply_to_row(s, x, j, k, y + k * s->area + j * s->edge);
    return 0;
}

/* The source on the whole grid. */
static double *make_source(int edge) {
    double *u = allocate((size_t)edge * edge * edge), *cell = u;
    for (int k = 0; k < edge; k++)
        for (int j = 0; j < edge; j++)
            for (int i = 0; i < edge; i++) {
                const double x = (i + 0.5) / edge, y = (j + 0.5) / edge, z = (k + 0.5) / edge;
                *cell++ = sin(2 * PI * x) * sin(2 * PI * y) * sin(2 * PI * z) +
                          x * (1 - x) * y * (1 - y) * z * (1 - z);
            }
    return u;
}

/* The orthogonal Hartley transform along each axis. It diagonalises A and is its own inverse. */
static void hartley(size_t edge, double *field) {
    const size_t area = edge * edge;
    double *wave = allocate(edge), *copy = allocate(area * edge);
    for (size_t i = 0; i < edge; i++) wave[i] = sqrt(2.0 / edge) * sin(PI * (2.0 * i / edge + 0.25));
    /* Each pass transforms the fastest axis and makes it the slowest. */
    for (int pass = 0; pass < 3; pass++) {
        memcpy(copy, field, area * edge * sizeof(double));
        for (size_t mode = 0; mode < edge; mode++)
            for (size_t line = 0; line < area; line++) {
                double sum = 0;
                for (size_t i = 0; i < edge; i++) sum += wave[mode * i % edge] * copy[line * edge + i];
                field[mode * area + line] = sum;
            }
    }
    free(wave);
    free(copy);
}

/* Overwrites the source with the exact solution. Only the check needs the whole grid on a rank. */
static void solve_exactly(int edge, double *field) {
    hartley(edge, field);
    for (size_t cell = 0; cell < (size_t)edge * edge * edge; cell++) {
        double rate = 0;
        for (size_t axis = 0, rest = cell; axis < 3; axis++, rest /= edge) {
            const double angle = PI * (rest % edge) / edge;
            const double root = 9 * (54 * sin(angle) - 2 * sin(3 * angle)) / edge / edge;
            rate += DIFFUSIVITY[axis] * root * root;
        }
        field[cell] *= rate > 0 ? -expm1(-END_TIME * rate) / rate : END_TIME;
    }
    hartley(edge, field);
}

static double relative_error(size_t n, const double *w, const double *exact) {
    double squares[2] = {0, 0};
    for (size_t i = 0; i < n; i++) {
        squares[0] += (w[i] - exact[i]) * (w[i] - exact[i]);
        squares[1] += exact[i] * exact[i];
    }
    MPI_Allreduce(MPI_IN_PLACE, squares, 2, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
    return sqrt(squares[0] / squares[1]);
}

static void require(int status) {
    if (status == PHIRT_SUCCESS) return;
    fprintf(stderr, "%s: %s\n", phirt_strerror(status), phirt_last_message());
    MPI_Abort(MPI_COMM_WORLD, 1);
}

int main(int argc, char **argv) {
    int rank, ranks;
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    const int edge = argc > 1 ? atoi(argv[1]) : 40;
    if (edge < REACH * ranks) {
        if (rank == 0) fprintf(stderr, "The edge needs at least %d cells for each rank\n", REACH);
        MPI_Finalize();
        return 2;
    }

    Slab slab = make_slab(edge, rank, ranks);
    double *field = make_source(edge), *slice = field + slab.first_plane * slab.area;
    double *w = allocate(slab.cells);

    phirt_solver *solver;
    require(phirt_dcreate(slab.cells, product, &slab, &solver));
    require(phirt_set_tolerances(solver, RTOL, 0));
    require(phirt_set_mpi_comm(solver, MPI_COMM_WORLD));
    const double start = MPI_Wtime();
    require(phirt_dsolve(solver, END_TIME, slice, NULL, w));
    const double seconds = MPI_Wtime() - start;
    phirt_report report = {.size = sizeof report};
    require(phirt_get_report(solver, &report));
    phirt_free(solver);

    solve_exactly(edge, field);
    const double error = relative_error(slab.cells, w, slice);
    if (rank == 0)
        printf("grid: %d\nranks: %d\nproducts: %lld\nreductions: %lld\nseconds: %.4f\n"
               "true error: %.2e\n",
               edge, ranks, (long long)report.products, (long long)report.reductions, seconds, error);

    free(w);
    free(field);
    free(slab.halo_below);
    free(slab.halo_above);
    free(slab.padded_row);
    MPI_Finalize();
    return !(error <= RTOL);
}
