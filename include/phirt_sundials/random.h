/*
 * A part of phirt_sundials.h: random vectors.
 *
 * SPDX-License-Identifier: MIT OR Apache-2.0
 */

/* SplitMix64's mixing function. */
static inline uint64_t phirt_sundials_mix(uint64_t z) {
    z = (z ^ (z >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
    z = (z ^ (z >> 27)) * UINT64_C(0x94d049bb133111eb);
    return z ^ (z >> 31);
}

/* Room for this rank's part of x as N_VBufPack writes it, or NULL. */
static inline double *phirt_sundials_buffer(N_Vector x, size_t *count) {
    sunindextype bytes = -1;
    if (N_VBufSize(x, &bytes) != 0 || bytes < 0 || (size_t)bytes % sizeof(double) != 0) return NULL;
    *count = (size_t)bytes / sizeof(double);
    return (double *)calloc(*count + 1, sizeof(double));
}

static inline int phirt_sundials_random(void *ctx, uint64_t seed, double low, double high, void *x) {
    const uint64_t step = UINT64_C(0x9e3779b97f4a7c15);
    const uint64_t rank = (uint64_t)((phirt_sundials_host *)ctx)->rank;
    uint64_t state = phirt_sundials_mix(phirt_sundials_mix(seed + step) + rank);
    size_t count = 0;
    double *buffer;
    int error = phirt_sundials_admit(ctx, x, 0, NULL);
    if (error) return error;
    buffer = phirt_sundials_buffer((N_Vector)x, &count);
    if (!buffer) return -1;
    for (size_t i = 0; i < count; i++) {
        const double unit = (double)(phirt_sundials_mix(state += step) >> 11) / 9007199254740992.0;
        buffer[i] = low + (high - low) * unit;
    }
    error = N_VBufUnpack((N_Vector)x, buffer);
    free(buffer);
    return error;
}

/* A vector may pack itself in any format, and weigh its inner product. So this sends ones through
 * the buffer, and looks at their norm, which also makes all ranks agree. */
static inline int phirt_sundials_can_fill(const phirt_sundials_host *host, int64_t length) {
    const N_Vector x = host->like;
    size_t count = 0;
    double *buffer = NULL;
    int is_plain;
    if (length <= 0) return 0;
    N_VConst(1, x);
    if (phirt_sundials_has(x, phirt_sundials_buffer_ops)) buffer = phirt_sundials_buffer(x, &count);
    is_plain = buffer && (host->rank >= 0 || (int64_t)count == length) && N_VBufPack(x, buffer) == 0;
    for (size_t i = 0; is_plain && i < count; i++) is_plain = buffer[i] == 1;
    N_VConst(0, x);
    if (is_plain) (void)N_VBufUnpack(x, buffer);
    free(buffer);
    return N_VDotProd(x, x) == (double)length;
}
