#define _POSIX_C_SOURCE 200809L

#include "relay.h"

#ifdef _WIN32
#include <windows.h>
#else
#include <time.h>
#endif

/// Moves the pending exception to target->raised.
static void keep_exception(const phirt_python_target *target) {
    const phirt_python_api *api = target->api;
    void *type, *error, *traceback;
    api->PyErr_Fetch(&type, &error, &traceback);
    api->PyErr_NormalizeException(&type, &error, &traceback);
    if (traceback) api->PyException_SetTraceback(error, traceback);
    if (api->PyList_Append(target->raised, error) != 0) api->PyErr_Clear();
    api->Py_DecRef(type);
    api->Py_DecRef(error);
    api->Py_DecRef(traceback);
}

/// The callback's answer, 0 or 1, for the function's result, which is NULL after an exception.
static int answer_for(const phirt_python_target *target, void *result) {
    int truth = result ? target->api->PyObject_IsTrue(result) : -1;
    if (truth < 0) keep_exception(target);
    target->api->Py_DecRef(result);
    return truth != 0;
}

/// Sets `answer` by a call of ctx's function, with a format and values as for Py_BuildValue.
#define CALL(answer, ctx, ...)                                                                     \
    const phirt_python_target *target = ctx;                                                       \
    int state = target->api->PyGILState_Ensure();                                                  \
    void *result = target->api->PyObject_CallFunction(target->function, __VA_ARGS__);              \
    int answer = answer_for(target, result);                                                       \
    target->api->PyGILState_Release(state)

/// For the format K.
static unsigned long long address(const void *pointer) { return (uintptr_t)pointer; }

int phirt_python_matvec(void *ctx, int64_t n, const void *x, void *y) {
    CALL(answer, ctx, "LKK", (long long)n, address(x), address(y));
    return answer;
}

int phirt_python_shifted(void *ctx, int64_t n, double gamma, const void *b, void *x) {
    CALL(answer, ctx, "LdKK", (long long)n, gamma, address(b), address(x));
    return answer;
}

int phirt_python_average(void *ctx, int64_t count, const double *times, const double *weights) {
    CALL(answer, ctx, "LKK", (long long)count, address(times), address(weights));
    return answer;
}

int phirt_python_coefficient(void *ctx, double time, void *c) {
    CALL(answer, ctx, "dK", time, address(c));
    return answer;
}

int phirt_python_source(void *ctx, int64_t n, double time, void *g) {
    CALL(answer, ctx, "LdK", (long long)n, time, address(g));
    return answer;
}

int phirt_python_observer(void *ctx, int64_t n, int64_t index, double time, const void *w) {
    CALL(answer, ctx, "LLdK", (long long)n, (long long)index, time, address(w));
    return answer;
}

static double now(void) {
#ifdef _WIN32
    return 1e-3 * (double)GetTickCount64();
#else
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
#endif
}

int phirt_python_monitor(void *ctx, const phirt_progress *progress) {
    phirt_python_target *watch = ctx;
    if (now() - watch->latest < watch->interval) return 0;
    CALL(answer, ctx, "K", address(progress));
    watch->latest = now();
    return answer;
}

int phirt_python_set_monitor(phirt_solver *solver, phirt_monitor monitor,
                             phirt_python_target *watch) {
    watch->latest = now();
    return phirt_set_monitor(solver, monitor, watch);
}
