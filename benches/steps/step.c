#include "step.h"

#include <complex.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "support.h"

static void *read_array(const char *folder, const char *name, size_t *bytes) {
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/%s", folder, name);
    return read_file(path, bytes);
}

Step read_step(const char *folder) {
    Step step = {0};
    size_t bytes;
    step.row_start = read_array(folder, "row_start", &bytes);
    step.n = bytes / sizeof(int32_t) - 1;
    step.v = read_array(folder, "v", &bytes);
    step.doubles = bytes / sizeof(double);
    step.is_complex = step.doubles > step.n;
    step.column = read_array(folder, "column", NULL);
    step.value = read_array(folder, "value", NULL);
    step.exact = read_array(folder, "exact", NULL);
    step.t = *(double *)read_array(folder, "t", NULL);
    const double *u = read_array(folder, "u", NULL);
    step.u = norm(step.doubles, u) > 0 ? u : NULL;
    step.w = new_doubles(step.doubles);
    return step;
}

void rewind_step(Step *step) {
    memcpy(step->w, step->v, step->doubles * sizeof(double));
}

int real_product(void *step, int64_t n, const double *x, double *y) {
    Step *a = step;
    a->products++;
    for (int64_t i = 0; i < n; i++) {
        double sum = 0;
        for (int32_t k = a->row_start[i]; k < a->row_start[i + 1]; k++) {
            sum += a->value[k] * x[a->column[k]];
        }
        y[i] = sum;
    }
    return 0;
}

/* In real arithmetic, because C tests each complex product for NaN. */
int complex_product(void *step, int64_t n, const phirt_complex *x, phirt_complex *y) {
    Step *a = step;
    const phirt_complex *value = (const phirt_complex *)a->value;
    a->products++;
    for (int64_t i = 0; i < n; i++) {
        double re = 0, im = 0;
        for (int32_t k = a->row_start[i]; k < a->row_start[i + 1]; k++) {
            phirt_complex p = value[k], q = x[a->column[k]];
            re += creal(p) * creal(q) - cimag(p) * cimag(q);
            im += creal(p) * cimag(q) + cimag(p) * creal(q);
        }
        y[i] = CMPLX(re, im);
    }
    return 0;
}

void product(Step *step, const double *x, double *y) {
    if (step->is_complex) {
        complex_product(step, step->n, (const phirt_complex *)x, (phirt_complex *)y);
    } else {
        real_product(step, step->n, x, y);
    }
}

static phirt_complex entry(const Step *step, int32_t k) {
    return step->is_complex ? ((const phirt_complex *)step->value)[k] : step->value[k];
}

double row_norm(const Step *step) {
    double largest = 0;
    for (int64_t i = 0; i < step->n; i++) {
        double sum = 0;
        for (int32_t k = step->row_start[i]; k < step->row_start[i + 1]; k++) {
            sum += cabs(entry(step, k));
        }
        largest = fmax(largest, sum);
    }
    return largest;
}

/* Where entry (i, j) is stored, or -1. */
static int32_t find(const Step *step, int64_t i, int64_t j) {
    for (int32_t k = step->row_start[i]; k < step->row_start[i + 1]; k++) {
        if (step->column[k] == j) return k;
    }
    return -1;
}

double gershgorin_rate(const Step *step) {
    double *ends = new_doubles(step->n), rate = -INFINITY;
    for (int64_t i = 0; i < step->n; i++) {
        for (int32_t k = step->row_start[i]; k < step->row_start[i + 1]; k++) {
            int32_t j = step->column[k], mirror = find(step, j, i);
            phirt_complex opposite = mirror < 0 ? 0 : entry(step, mirror);
            phirt_complex part = (entry(step, k) + conj(opposite)) / 2;
            ends[i] += i == j ? creal(part) : cabs(part);
            if (mirror < 0) ends[j] += cabs(part);
        }
    }
    for (int64_t i = 0; i < step->n; i++) rate = fmax(rate, ends[i]);
    free(ends);
    return rate;
}
