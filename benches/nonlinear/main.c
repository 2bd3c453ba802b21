/* Integrates one nonlinear problem once, and prints lines of `name value`. */

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "integrators.h"
#include "support.h"

static const char USAGE[] = "Usage: nonlinear PROBLEM SIDE ANSWER reference\n"
                            "       nonlinear PROBLEM SIDE ANSWER cvode|occasional|bound TOLERANCE";

static void save_reference(Model *model, const char *path) {
    double *y = new_doubles(model->n);
    reference(model, y);
    FILE *file = fopen(path, "wb");
    if (!file || fwrite(y, model->n * sizeof *y, 1, file) != 1 || fclose(file)) {
        fail("%s cannot be written", path);
    }
}

static Counts integrate(Model *model, const char *integrator, double tolerance, double *y) {
    if (!strcmp(integrator, "cvode")) return cvode(model, tolerance, y);
    if (!strcmp(integrator, "occasional")) return rosenbrock(model, tolerance, false, y);
    if (!strcmp(integrator, "bound")) return rosenbrock(model, tolerance, true, y);
    fail("%s", USAGE);
}

static void measure(Model *model, const char *path, const char *integrator, double tolerance) {
    size_t bytes;
    double *exact = read_file(path, &bytes), *y = new_doubles(model->n);
    if (bytes != model->n * sizeof *y) fail("%s is no answer to this problem", path);
    initial_state(model, y);

    double start = processor_seconds();
    Counts counts = integrate(model, integrator, tolerance, y);
    printf("seconds %g\n", processor_seconds() - start);

    printf("error %g\n", relative_error(model->n, y, exact));
    printf("steps %ld\nrejections %ld\n", counts.steps, counts.rejections);
    printf("right_sides %ld\nproducts %ld\n", model->right_sides, model->products);
    printf("check_products %ld\nwarnings %ld\n", counts.check_products, counts.warnings);
}

int main(int count, char **words) {
    if (count < 5) fail("%s", USAGE);
    Model model = new_model(words[1], atoi(words[2]));
    if (count == 5 && !strcmp(words[4], "reference")) {
        save_reference(&model, words[3]);
    } else if (count == 6 && atof(words[5]) > 0) {
        measure(&model, words[3], words[4], atof(words[5]));
    } else {
        fail("%s", USAGE);
    }
}
