/* The callbacks that the library gets from Python. Each calls the Python function that its ctx names.
 *
 * They are compiled ahead, since a callback made at run time needs writable code, which hardened
 * systems forbid. They reach the interpreter through a table of functions of its stable ABI, so one
 * build serves every version of Python, and links to none. */

#include <phirt.h>

/// The interpreter's functions of these names. A PyObject * is a void * here.
typedef struct phirt_python_api {
    int (*PyGILState_Ensure)(void);
    void (*PyGILState_Release)(int state);
    void *(*PyObject_CallFunction)(void *function, const char *format, ...);
    int (*PyObject_IsTrue)(void *object);
    void (*PyErr_Fetch)(void **type, void **error, void **traceback);
    void (*PyErr_NormalizeException)(void **type, void **error, void **traceback);
    void (*PyErr_Clear)(void);
    int (*PyException_SetTraceback)(void *error, void *traceback);
    int (*PyList_Append)(void *list, void *item);
    void (*Py_DecRef)(void *object);
} phirt_python_api;

/// The ctx of every callback below. It owns nothing.
typedef struct phirt_python_target {
    const phirt_python_api *api;
    /// It gets the arguments after ctx, with addresses as integers. A true result ends the run.
    void *function;
    /// A list, which gets any exception from the function. That too ends the run.
    void *raised;
    /// For a monitor: the seconds from the end of one call to the next. A call needs the
    /// interpreter's lock, for which it waits milliseconds if another thread has it.
    double interval;
    /// For a monitor: the end of the latest call on the monotonic clock.
    double latest;
} phirt_python_target;

/* Each serves as the real and as the complex callback of its name. */
int phirt_python_matvec(void *ctx, int64_t n, const void *x, void *y);
int phirt_python_shifted(void *ctx, int64_t n, double gamma, const void *b, void *x);
int phirt_python_average(void *ctx, int64_t count, const double *times, const double *weights);
int phirt_python_coefficient(void *ctx, double time, void *c);
int phirt_python_source(void *ctx, int64_t n, double time, void *g);
int phirt_python_observer(void *ctx, int64_t n, int64_t index, double time, const void *w);
int phirt_python_monitor(void *ctx, const phirt_progress *progress);

/// phirt_set_monitor for phirt_python_monitor, whose first interval starts now. This call is also
/// what makes the linker take the core from its archive.
int phirt_python_set_monitor(struct phirt_solver *solver, phirt_monitor monitor,
                             phirt_python_target *watch);
