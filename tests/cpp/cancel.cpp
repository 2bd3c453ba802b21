// A pthread_cancel during a solve takes effect at its end, and unwinds the caller's stack.
#include "check.hpp"

#include <phirt_vectors.hpp>

#include <atomic>
#include <functional>
#include <numeric>
#include <pthread.h>

using Vector = std::vector<double>;

void cancel_this_thread() {
    assert(pthread_cancel(pthread_self()) == 0);
    pthread_testcancel();
}

/// Runs `body` on a thread, and `meanwhile` here. The thread must be cancelled inside `body`.
void check_cancelled(std::function<void()> body, std::function<void(pthread_t)> meanwhile = {}) {
    const auto run = [](void *function) -> void * {
        (*static_cast<std::function<void()> *>(function))();
        return nullptr;
    };
    pthread_t thread;
    void *result;
    assert(pthread_create(&thread, nullptr, run, &body) == 0);
    if (meanwhile) meanwhile(thread);
    assert(pthread_join(thread, &result) == 0);
    assert(result == PTHREAD_CANCELED);
}

void on_arrays() {
    enum { cancels = 1, throws = 2 };
    int does = 0;
    phirt::Solver<double> solver(n, [&](const double *x, double *y) {
        if (does & cancels) cancel_this_thread();
        if (does & throws) throw std::range_error("lost with the thread");
        decay(x, y);
    });
    const Vector v(n, 1.0);
    Vector w(n);

    does = cancels;
    check_cancelled([&] { solver.solve(0.5, {}, v, w); });
    assert(is_solution(w.data(), 0.5, 0, 0, 1));

    does = cancels | throws;
    check_cancelled([&] { solver.solve(0.5, {}, v, w); });

    does = 0;
    solver.solve(0.25, {}, v, w);
    assert(is_solution(w.data(), 0.25, 0, 0, 1));
}

/// Every operation is a cancellation point, also those that run while the stack unwinds.
struct Ops {
    using Scalar = double;
    using Vector = ::Vector;
    int *alive;

    Vector create() { return cancel_this_thread(), ++*alive, Vector(n); }
    void destroy(Vector &) noexcept { pthread_testcancel(), --*alive; }

    void dots(phirt::VectorList<Vector> x, const Vector &y, double *out) {
        pthread_testcancel();
        for (std::size_t j = 0; j < x.size(); j++) {
            out[j] = std::inner_product(y.begin(), y.end(), x[j].begin(), 0.0);
        }
    }

    void combine(Vector &y, double a, const double *c, phirt::VectorList<Vector> x) {
        pthread_testcancel();
        for (std::size_t i = 0; i < n; i++) {
            y[i] *= a;
            for (std::size_t j = 0; j < x.size(); j++) y[i] += c[j] * x[j][i];
        }
    }

    void matvec(const Vector &x, Vector &y) { pthread_testcancel(), decay(x.data(), y.data()); }
};

void on_vectors() {
    int alive = 0;
    Vector w(n, 1.0);
    check_cancelled([&] { phirt::VectorSolver<Ops>({&alive}).solve(0.5, {}, w, w); });
    assert(is_solution(w.data(), 0.5, 0, 0, 1) && alive == 0);

    // A destructor, which must not unwind, is no cancellation point.
    bool is_destroyed = false;
    check_cancelled([&] {
        {
            phirt::VectorSolver<Ops> solver({&alive});
            int state;
            pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &state);
            solver.solve(0.5, {}, w, w);
            pthread_setcancelstate(state, &state);
            assert(alive > 0);
        }
        is_destroyed = true;
        pthread_testcancel();
    });
    assert(is_solution(w.data(), 1.0, 0, 0, 1) && is_destroyed && alive == 0);
}

/// Another thread cancels, and sets a flag for the monitor so that the solve ends early.
void promptly() {
    std::atomic<bool> has_started{false}, stop{false};
    phirt::Solver<double> solver(n, [&](const double *x, double *y) {
        has_started = true;
        while (!stop) sched_yield();
        pthread_testcancel();
        decay(x, y);
    });
    solver.set_krylov_dim(5);
    solver.set_monitor([&](const phirt::Progress &) { return stop.load(); });
    Vector w(n, 1.0);
    check_cancelled([&] { solver.solve(1.0, {}, w, w); }, [&](pthread_t thread) {
        while (!has_started) sched_yield();
        assert(pthread_cancel(thread) == 0);
        stop = true;
    });
    const double reached = solver.report().time_reached;
    assert(reached < 1 && is_solution(w.data(), reached, 0, 0, 1));
}

int main() {
    on_arrays();
    on_vectors();
    promptly();
}
