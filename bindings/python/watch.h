/* Lets Python see signals during a solve. A monitor in Python needs the interpreter's lock, for
 * which it waits milliseconds if another thread has it. So it is called only now and then. */

#include <phirt.h>

typedef struct phirt_python_watch {
    phirt_monitor monitor;
    /// Seconds from the end of one call to the next.
    double interval;
    /// The end of the latest call, on the monotonic clock.
    double latest;
} phirt_python_watch;

/// phirt_set_monitor for watch->monitor. The handle keeps `watch`.
int phirt_python_set_watch(struct phirt_solver *solver, phirt_python_watch *watch);
