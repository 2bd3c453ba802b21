/* The caller's floating-point mode and flags are kept, and do not reach the library's arithmetic. */
#include "host.h"

#include <fenv.h>
#include <float.h>

/* The processor's own register, since C cannot flush to zero as -ffast-math does, nor set traps. Those
 * here are for invalid operations, division by zero and overflow. Most aarch64 processors have none. */
#if defined __x86_64__
enum { FLUSH = 0x8040, TRAPS = 0x680, TRAPS_ON = 0 };
static uint64_t control(void) { return __builtin_ia32_stmxcsr(); }
static void set_control(uint64_t bits) { __builtin_ia32_ldmxcsr((unsigned)bits); }
#elif defined __aarch64__
enum { FLUSH = 1 << 24, TRAPS = 0x700, TRAPS_ON = TRAPS };
static uint64_t control(void) {
    uint64_t bits;
    __asm__ volatile("mrs %0, fpcr" : "=r"(bits));
    return bits;
}
static void set_control(uint64_t bits) { __asm__ volatile("msr fpcr, %0" : : "r"(bits)); }
#else
enum { FLUSH = 0, TRAPS = 0, TRAPS_ON = 0 };
static uint64_t control(void) { return 0; }
static void set_control(uint64_t bits) { (void)bits; }
#endif

/* MinGW's fesetenv forgets that register. */
typedef struct {
    fenv_t standard;
    uint64_t control;
} environment;

static environment saved(void) {
    environment now = {.control = control()};
    fegetenv(&now.standard);
    return now;
}

static void restore(const environment *earlier) {
    fesetenv(&earlier->standard);
    set_control(earlier->control);
}

static environment initial;
static scalar v[N], w[N];
static ring a;

static void enter_odd_mode(void) {
    CHECK(fesetround(FE_UPWARD) == 0 && feclearexcept(FE_ALL_EXCEPT) == 0);
    set_control((control() & ~(uint64_t)TRAPS) | TRAPS_ON | FLUSH);
}

/* By arithmetic, which leaves no flags behind. */
static int is_in_odd_mode(void) {
    volatile double one = 1, least = DBL_MIN;
    const environment outer = saved();
    volatile int is_odd = one + least > 1 && least / 4 == 0;
    restore(&outer);
    return is_odd;
}

/* The same bits and no flags, whatever the mode. ctx is the flag to raise. */
static int steady_product(void *ctx, int64_t n, const scalar *x, scalar *y) {
    if (ctx) CHECK(is_in_odd_mode());
    const environment outer = saved();
    restore(&initial);
    ring_apply(&a, n, x, y);
    restore(&outer);
    return ctx && feraiseexcept(*(int *)ctx);
}

static void mode_and_flags(void) {
    scalar plain[N];
    OK(phirt_dphiv(N, 9, v, v, plain, RTOL, steady_product, NULL));
    CHECK(is_solution(&a, 9, 1, v, v, plain));

    enter_odd_mode();
    const uint64_t traps = control() & TRAPS;
    OK(phirt_dphiv(N, 9, v, v, w, RTOL, steady_product, &(int){0}));
    CHECK(memcmp(w, plain, sizeof w) == 0);
    EXPECT(PHIRT_ERROR_OVERFLOW, "overflows",
           phirt_dphiv(N, -1e4, v, v, w, RTOL, steady_product, &(int){0}));
    CHECK(fetestexcept(FE_ALL_EXCEPT) == 0 && is_in_odd_mode() && (control() & TRAPS) == traps);

    /* Those raised before the call stay, and so do those of the callback. */
    set_control((control() | TRAPS) & ~(uint64_t)TRAPS_ON);
    volatile double zero = 0, infinite = 1 / zero;
    OK(phirt_dphiv(N, 9, v, v, w, RTOL, steady_product, &(int){FE_INVALID}));
    CHECK(fetestexcept(FE_ALL_EXCEPT) == (FE_DIVBYZERO | FE_INVALID) && isinf(infinite));
    restore(&initial);
}

static void check_mode(host *h, operation op) {
    (void)h;
    CHECK(is_in_odd_mode() == (op == CREATE || op == DESTROY || op == MATVEC || op == RELEASE));
}

static int free_the_other(void *ctx, const phirt_progress *progress) {
    host *other = ctx;
    (void)progress;
    phirt_free(other->solver);
    other->solver = NULL;
    return !is_in_odd_mode();
}

/* The squares of these entries overflow, or underflow, in the host's dots. */
static void callers_vectors(double scale, int members) {
    scalar scaled[N];
    for (int i = 0; i < N; i++) scaled[i] = scale * v[i];
    host h = ring_host(&a, N);
    void *start = host_input(&h, scaled), *end = host_output(&h);
    phirt_solver *solver = host_solver(&h, members), *outer = ring_solver(&a, PHIRT_METHOD_RT, 8);
    h.hook = check_mode;
    enter_odd_mode();
    OK(phirt_dsolve_vectors(solver, 9, NULL, start, end));
    /* A handle that is freed in a callback leaves that callback's mode alone. */
    OK(phirt_set_monitor(outer, free_the_other, &h));
    OK(phirt_dsolve(outer, 9, NULL, v, w));
    CHECK(h.solver == NULL);
    restore(&initial);
    for (int i = 0; i < N; i++) w[i] = host_entries(&h, end)[i] / scale;
    CHECK(is_solution(&a, 9, 0, NULL, v, w));
    phirt_free(outer);
    host_close(&h);
}

int main(void) {
    initial = saved();
    a = make_ring(0.4);
    fill(v, N, 2);
    mode_and_flags();
    callers_vectors(1e200, 0);
    callers_vectors(1e200, EXTRAS | BLOCKS);
    callers_vectors(1e-200, 0);
    return 0;
}
