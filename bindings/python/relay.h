/* What stands between the library and a callback in Python.
 *
 * As Python exits, it ends each daemon thread that asks for the interpreter's lock by pthread_exit.
 * That must not unwind the library's frames, so these functions make such a thread wait for ever. */

#include <phirt.h>

/// A real or complex matvec, whose ctx points to the phirt_dmatvec to call.
int phirt_python_matvec(void *ctx, int64_t n, const double *x, double *y);

/// The same for a phirt_dshifted.
int phirt_python_shifted(void *ctx, int64_t n, double gamma, const double *b, double *x);

/// A monitor lets Python see signals. It needs the lock, for which it waits milliseconds if another
/// thread has it. So it is called only now and then.
typedef struct phirt_python_watch {
    phirt_monitor monitor;
    /// Seconds from the end of one call to the next.
    double interval;
    /// The end of the latest call, on the monotonic clock.
    double latest;
} phirt_python_watch;

/// phirt_set_monitor for watch->monitor. The handle keeps `watch`.
int phirt_python_set_watch(struct phirt_solver *solver, phirt_python_watch *watch);
