/* What the benchmark's C programs share. Whatever fails here ends the process. */

#ifndef SUPPORT_H
#define SUPPORT_H

#include <stddef.h>
#include <stdint.h>

_Noreturn void fail(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* For a call of phirt. */
#define REQUIRE(call) ((call) == PHIRT_SUCCESS ? (void)0 : fail("%s", phirt_last_message()))

/* Zeros, at the start of a cache line. */
double *new_doubles(size_t count);

/* The whole file, at the start of a cache line. `bytes` may be NULL. */
void *read_file(const char *path, size_t *bytes);

/* The time for which this process has had a processor. */
double processor_seconds(void);

double norm(int64_t count, const double *x);

double relative_error(int64_t count, const double *x, const double *exact);

#endif
