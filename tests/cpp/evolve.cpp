// Runs of w' = d (a(s) A w + g(s)) from w(0) = 1, with a(s) = 1 + s. The source, if there is one,
// adds sin s to each entry of the solution.
#include "fields.hpp"

#include <numeric>

using Complex = std::complex<double>;

const std::vector<double> times = {0.02, 0.05, 0.1};

template <class T> struct Problem {
    T direction = 1;
    bool is_fed = false;
    double mean = 1; // of a

    bool is_solution(double s, const T *w) const {
        double error = 0, size = 0;
        for (std::size_t i = 0; i < n; i++) {
            const T exact = std::exp(-(i + 1.0) * direction * (s + s * s / 2));
            error += std::norm(w[i] - exact - (is_fed ? std::sin(s) : 0));
            size += std::norm(w[i]);
        }
        return std::sqrt(error) <= 1e-8 * std::sqrt(size);
    }

    void source(double s, T *g) const {
        for (std::size_t i = 0; i < n; i++) {
            g[i] += std::cos(s) / direction + (1 + s) * (i + 1.0) * std::sin(s);
        }
    }

    void apply(const T *x, T *y) const {
        decay(x, y);
        for (std::size_t i = 0; i < n; i++) y[i] *= mean;
    }

    auto average() {
        return [this](const double *at, const double *weights, std::size_t count) {
            mean = std::inner_product(at, at + count, weights, 1.0);
        };
    }
};

template <class T> struct Varied : Plain<T> {
    const Problem<T> *problem;

    void matvec(const Field<T> &x, Field<T> &y) { problem->apply(x.at.data(), y.at.data()); }
};

template <class T> T *entries(T *x) { return x; }
template <class T> T *entries(std::vector<T> &x) { return x.data(); }
template <class T> T *entries(Field<T> &x) { return x.at.data(); }
template <class T> const T *entries(const Field<T> &x) { return x.at.data(); }

/// It cannot be copied.
template <class T> struct Observer {
    const Problem<T> &problem;
    std::size_t seen = 0;

    explicit Observer(const Problem<T> &p) : problem(p) {}
    Observer(const Observer &) = delete;

    template <class W> void operator()(std::size_t index, double s, const W &w) {
        assert(index == seen++ && s == times[index] && problem.is_solution(s, entries(w)));
    }
};

/// `solver` has the A(s) of p, and w is a vector that it takes.
template <class T, class Solver, class W> void check_runs(Problem<T> &p, Solver solver, W &w) {
    const auto fresh = [&]() -> W & { return std::fill_n(entries(w), n, 1), w; };
    const auto check_run = [&] {
        const phirt::Report report = solver.evolve(0, times, fresh());
        assert(report.outputs == 3 && p.is_solution(times.back(), entries(w)));
        return report.accepted_steps;
    };

    const auto steps = check_run();
    solver.set_max_step(times.back() / (2 * steps));
    assert(check_run() >= 2 * steps);
    solver.clear_max_step();
    assert(check_run() == steps);
    assert(fails_with(PHIRT_ERROR_ARGUMENT, "step", [&] { solver.set_max_step(-1); }));
    assert(fails_with(PHIRT_ERROR_ARGUMENT, "order", [&] { solver.evolve(0, {2, 1}, w); }));
    assert(fails_with(PHIRT_ERROR_ARGUMENT, "evolve", [&] { solver.solve(1.0, {}, w, w); }));

    // A solver keeps its callables until they are replaced or cleared.
    const auto kept = std::make_shared<int>();
    solver.set_source([kept](double, auto &&) { throw Fault{7}; });
    assert(thrown_by<Fault>([&] { solver.evolve(0, times, fresh()); }).call == 7);
    assert(entries(w)[0] == 1.0 && kept.use_count() == 2);
    solver.set_source([&p, kept](double s, auto &&g) { p.source(s, entries(g)); });
    assert(kept.use_count() == 2);
    p.is_fed = true;
    Observer<T> observer(p);
    solver.evolve(0, times, fresh(), observer);
    assert(observer.seen == times.size());

    const auto stop = [](std::size_t index, double, const auto &) { return index == 1; };
    assert(fails_with(PHIRT_CANCELLED, "observer", [&] { solver.evolve(0, times, fresh(), stop); }));
    assert(solver.report().time_reached == times[1] && p.is_solution(times[1], entries(w)));
    solver.evolve(times[1], {times[2]}, w, stop);
    assert(p.is_solution(times[2], entries(w)));
    const auto fail = [](std::size_t, double, const auto &) { throw Fault{8}; };
    assert(thrown_by<Fault>([&] { solver.evolve(0, times, fresh(), fail); }).call == 8);
    assert(p.is_solution(times[0], entries(w)));

    if constexpr (std::is_same_v<T, Complex>) {
        p.direction = {0.5, -1};
        observer.seen = 0;
        solver.evolve_along(p.direction, 0, times, fresh(), observer);
        assert(observer.seen == times.size());
        solver.evolve_along(p.direction, 0, {0.03}, fresh());
        assert(p.is_solution(0.03, entries(w)));
        p.direction = 1;
    }

    solver.clear_source();
    p.is_fed = false;
    assert(kept.use_count() == 1 && check_run() == steps);
}

template <class T, class Solver, class W> void check_average(Problem<T> &p, Solver solver, W &w) {
    std::fill_n(entries(w), n, 1);
    solver.set_average([](const double *, const double *, std::size_t) { throw Fault{9}; });
    assert(thrown_by<Fault>([&] { solver.evolve(0, times, w); }).call == 9);
    solver.clear_average();
    solver.solve(0.1, {}, w, w);
    assert(is_solution<T>(entries(w), 0.1, 0, 0, 1));
    solver.set_average(p.average());
    check_runs(p, std::move(solver), w);
}

template <class T> void on_callbacks() {
    Problem<T> p;
    std::vector<T> w(n);
    check_average(p, phirt::Solver<T>(n, [&](const T *x, T *y) { p.apply(x, y); }), w);
}

template <class T> void on_vectors() {
    Problem<T> p;
    Field<T> w;
    check_average(p, phirt::VectorSolver(Varied<T>{{}, &p}), w);
}

template <class T> void on_terms() {
    std::vector<int> from_0(n + 1), from_1(n + 1);
    std::iota(from_0.begin(), from_0.end(), 0);
    std::iota(from_1.begin(), from_1.end(), 1);
    const std::vector<int> column(from_0.begin(), from_0.end() - 1);
    std::vector<T> a(n), w(n, 1);
    decay(w.data(), a.data());
    auto solver = phirt::Solver<T>::from_csr(n, from_0, column, a);

    bool fails = true;
    const auto half = [&](double s) { return fails ? throw Fault{6} : T(s / 2); };
    const auto refuses = [](const char *words, auto call) {
        assert(fails_with(PHIRT_ERROR_ARGUMENT, words, call));
    };
    refuses("row_start has 2 entries", [&] { solver.add_term({0, 1}, {0}, {1.0}, half); });
    refuses("column has", [&] { solver.add_term(from_0, from_0, a, half); });
    refuses("value has", [&] { solver.add_term(from_0, {0}, {1.0}, half); });
    refuses("w has 59 entries", [&] { solver.evolve(0, times, {w.data(), n - 1}); });

    solver.add_term(from_0, column, a, half);
    solver.add_term(from_1, {from_1.data(), n}, a, half, 1);
    assert(thrown_by<Fault>([&] { solver.evolve(0, times, w); }).call == 6);
    fails = false;
    Problem<T> p;
    check_runs(p, std::move(solver), w);
}

int main() {
    on_callbacks<double>(), on_callbacks<Complex>();
    on_vectors<double>(), on_vectors<Complex>();
    on_terms<double>(), on_terms<Complex>();
    assert(fields_alive == 0);
}
