#include "support.h"

#include <errno.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>

enum { CACHE_LINE = 64 };

void fail(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    fputc('\n', stderr);
    exit(EXIT_FAILURE);
}

static void *allocate(size_t bytes) {
    void *memory = aligned_alloc(CACHE_LINE, (bytes / CACHE_LINE + 1) * CACHE_LINE);
    if (!memory) fail("no memory for %zu bytes", bytes);
    return memset(memory, 0, bytes);
}

double *new_doubles(size_t count) {
    return allocate(count * sizeof(double));
}

void *read_file(const char *path, size_t *bytes) {
    struct stat status;
    FILE *file = fopen(path, "rb");
    if (!file || fstat(fileno(file), &status)) fail("%s: %s", path, strerror(errno));
    size_t size = status.st_size;
    void *content = allocate(size);
    if (fread(content, 1, size, file) != size) fail("%s cannot be read", path);
    fclose(file);
    if (bytes) *bytes = size;
    return content;
}

double processor_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
    return now.tv_sec + 1e-9 * now.tv_nsec;
}

double norm(int64_t count, const double *x) {
    double square = 0;
#pragma omp simd reduction(+ : square)
    for (int64_t i = 0; i < count; i++) square += x[i] * x[i];
    return sqrt(square);
}

double relative_error(int64_t count, const double *x, const double *exact) {
    double square = 0;
    for (int64_t i = 0; i < count; i++) square += (x[i] - exact[i]) * (x[i] - exact[i]);
    return sqrt(square) / norm(count, exact);
}
