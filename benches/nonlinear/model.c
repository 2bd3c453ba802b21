#include "model.h"

#include <math.h>
#include <string.h>

#include "support.h"

struct Equation {
    const char *name;
    int species;
    double width, diffusion, velocity, end_time;
    /* Of one species at the point (a, b). */
    double (*start)(int species, double a, double b);
    /* With one species, the reaction is cubic[0] y + cubic[1] y^2 + cubic[2] y^3. With two, it is
     * the Brusselator's. */
    double cubic[3];
};

static double allen_cahn_start(int species, double a, double b) {
    (void)species;
    double bump = exp(-20 * (pow(a - 0.7, 2) + pow(b - 1.2, 2)));
    return 0.1 + 0.1 * cos(2 * M_PI * a) * cos(2 * M_PI * b) + 0.5 * bump;
}

static double advection_start(int species, double a, double b) {
    (void)species;
    return 0.3 + 256 * pow(a * b * (1 - a) * (1 - b), 2);
}

static double brusselator_start(int species, double a, double b) {
    return species == 0 ? 0.5 + b : 1 + 5 * a;
}

static const Equation EQUATIONS[] = {
    {.name = "allen_cahn", .species = 1, .width = 2, .diffusion = 0.1, .end_time = 1,
     .start = allen_cahn_start, .cubic = {1, 0, -1}},
    {.name = "advection", .species = 1, .width = 1, .diffusion = 0.01, .velocity = 10,
     .end_time = 0.08, .start = advection_start, .cubic = {-50, 150, -100}},
    {.name = "brusselator", .species = 2, .width = 1, .diffusion = 0.02, .end_time = 1,
     .start = brusselator_start},
};

Model new_model(const char *name, int side) {
    if (side < 2) fail("a side needs two cells");
    for (size_t i = 0; i < sizeof EQUATIONS / sizeof *EQUATIONS; i++) {
        const Equation *equation = &EQUATIONS[i];
        if (strcmp(equation->name, name)) continue;
        int64_t n = (int64_t)equation->species * side * side;
        return (Model){.equation = equation, .side = side, .n = n, .end_time = equation->end_time};
    }
    fail("there is no problem %s", name);
}

static double cell_width(const Model *model) {
    return model->equation->width / model->side;
}

void initial_state(const Model *model, double *y) {
    double h = cell_width(model);
    for (int64_t k = 0; k < model->n; k++) {
        int i = k % model->side, j = k / model->side % model->side;
        y[k] = model->equation->start(k / model->side / model->side, (i + 0.5) * h, (j + 0.5) * h);
    }
}

/* The weights of a cell's neighbours, along either axis. */
typedef struct {
    double behind, ahead;
} Stencil;

static Stencil stencil(const Model *model) {
    double h = cell_width(model);
    double diffusion = model->equation->diffusion / (h * h);
    double advection = model->equation->velocity / (2 * h);
    return (Stencil){diffusion - advection, diffusion + advection};
}

static double weigh(Stencil s, double centre, double behind, double ahead) {
    return s.behind * (behind - 2 * centre) + s.ahead * (ahead - 2 * centre);
}

/* Beyond a wall lies a copy of the cell before it. */
static void transport(const Model *model, const double *restrict y, double *restrict out) {
    const Stencil s = stencil(model);
    const int side = model->side, last = side - 1;
    for (int64_t row = 0; row < model->n / side; row++, y += side, out += side) {
        const double *below = row % side ? y - side : y, *above = row % side < last ? y + side : y;
        out[0] = weigh(s, y[0], y[0] + below[0], y[1] + above[0]);
        for (int i = 1; i < last; i++) {
            out[i] = weigh(s, y[i], y[i - 1] + below[i], y[i + 1] + above[i]);
        }
        out[last] = weigh(s, y[last], y[last - 1] + below[last], y[last] + above[last]);
    }
}

double transport_norm(const Model *model) {
    Stencil s = stencil(model);
    return 4 * (fabs(s.behind) + fabs(s.ahead));
}

static double cubic_slope(const double *c, double y) {
    return c[0] + y * (2 * c[1] + y * 3 * c[2]);
}

void right_side(Model *model, const double *restrict y, double *restrict f) {
    const int64_t cells = model->n / model->equation->species;
    model->right_sides++;
    transport(model, y, f);
    if (model->equation->species == 1) {
        const double *c = model->equation->cubic;
        for (int64_t k = 0; k < cells; k++) f[k] += y[k] * (c[0] + y[k] * (c[1] + y[k] * c[2]));
        return;
    }
    const double *z = y + cells;
    for (int64_t k = 0; k < cells; k++) {
        double exchange = y[k] * y[k] * z[k] - 3 * y[k];
        f[k] += 1 - y[k] + exchange;
        f[cells + k] -= exchange;
    }
}

void jacobian_product(Model *model, const double *restrict y, const double *restrict x,
                      double *restrict product) {
    const int64_t cells = model->n / model->equation->species;
    model->products++;
    transport(model, x, product);
    if (model->equation->species == 1) {
        const double *c = model->equation->cubic;
        for (int64_t k = 0; k < cells; k++) product[k] += cubic_slope(c, y[k]) * x[k];
        return;
    }
    const double *z = y + cells;
    for (int64_t k = 0; k < cells; k++) {
        double exchange = (2 * y[k] * z[k] - 3) * x[k] + y[k] * y[k] * x[cells + k];
        product[k] += exchange - x[k];
        product[cells + k] -= exchange;
    }
}

/* The right end of the discs that the reaction gives cell k. */
static double reaction_rate(const Model *model, const double *y, int64_t k) {
    if (model->equation->species == 1) return cubic_slope(model->equation->cubic, y[k]);
    double by_y = 2 * y[k] * y[model->n / 2 + k] - 3, by_z = y[k] * y[k];
    return (by_y - 1 > -by_z ? by_y - 1 : -by_z) + fabs(by_z - by_y) / 2;
}

double growth_rate(const Model *model, const double *y) {
    const int64_t cells = model->n / model->equation->species;
    double rate = -INFINITY;
#pragma omp simd reduction(max : rate)
    for (int64_t k = 0; k < cells; k++) {
        double end = reaction_rate(model, y, k);
        rate = end > rate ? end : rate;
    }
    /* Advection is skew but at the walls. In a corner, each of two adds (ahead - behind) / 2. */
    Stencil s = stencil(model);
    return rate + fabs(s.ahead - s.behind);
}
