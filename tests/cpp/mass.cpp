// Weights, mass matrices and shifted solves. With M = 2 I, the solution at t is the usual one at
// t / 2 for a constant u.
#include "check.hpp"

#include <numeric>

struct Fault {};

template <class T> void twice(const T *x, T *y) {
    for (std::size_t i = 0; i < n; i++) y[i] = 2.0 * x[i];
}

template <class T> void shifted(double gamma, const T *b, T *x) {
    for (std::size_t i = 0; i < n; i++) x[i] = b[i] / (2 + gamma * (i + 1.0));
}

std::vector<int> counting(std::size_t length, int first = 0) {
    std::vector<int> numbers(length);
    std::iota(numbers.begin(), numbers.end(), first);
    return numbers;
}

/// Checks a solve with M = mass I, whose norm is that of equal weights.
template <class T> phirt::Report check_solve(phirt::Solver<T> &solver, double mass, double weight) {
    const std::vector<T> ones(n, 1.0);
    std::vector<T> w(n);
    const phirt::Report report = solver.solve(1.0, ones, ones, w);
    assert(is_solution(w.data(), T(1 / mass), 1, 0, 1));
    double square = 0;
    for (const T &entry : w) square += weight * std::norm(entry);
    assert(std::abs(report.norm - std::sqrt(square)) <= 1e-10 * report.norm);
    return report;
}

template <class Call> bool is_refused(const std::string &words, Call call) {
    return fails_with(PHIRT_ERROR_ARGUMENT, words, call);
}

template <class T> void weights() {
    phirt::Solver<T> solver(n, decay<T>);
    solver.set_weights(std::vector<double>(n, 9));
    assert(is_refused("weights has 2", [&] { solver.set_weights({1.0, 1.0}); }));
    assert(is_refused("weights has 0", [&] { solver.set_weights({}); }));
    assert(is_refused("positive", [&] { solver.set_weights(std::vector<double>(n, -1)); }));
    check_solve(solver, 1, 9);
    solver.clear_weights();
    check_solve(solver, 1, 1);
}

template <class T> void masses() {
    phirt::Solver<T> solver(n, decay<T>);
    solver.set_mass(twice<T>);
    check_solve(solver, 2, 2);

    const std::vector<T> value(n, 4.0), few(n - 1, 4.0);
    solver.set_mass_csr(counting(n + 1, 1), counting(n, 1), value, 1);
    const auto start = counting(n + 1), column = counting(n);
    assert(is_refused("row_start has", [&] { solver.set_mass_csr(column, column, value); }));
    assert(is_refused("column has", [&] { solver.set_mass_csr(start, column, few); }));
    assert(is_refused("value has", [&] { solver.set_mass_csr(start, counting(n - 1), few); }));
    assert(is_refused("row", [&] { solver.set_mass_csr(counting(n + 1, -99), column, value); }));
    check_solve(solver, 4, 4);
    solver.clear_mass();
    check_solve(solver, 1, 1);
}

template <class T> void shifted_solves() {
    phirt::Solver<T> solver(n, decay<T>);
    std::int64_t calls = 0;
    solver.set_method(phirt::Method::ShiftInvert);
    solver.set_mass(twice<T>);
    solver.set_shift(0.125);
    solver.set_shifted_solve([&](double gamma, const T *b, T *x) {
        assert(gamma == 0.125);
        calls++, shifted(gamma, b, x);
    });
    const phirt::Report report = check_solve(solver, 2, 2);
    assert(report.solves == calls && calls > 0 && report.factorisations == 0);
    solver.clear_shifted_solve();
    assert(is_refused("solve", [&] { check_solve(solver, 2, 2); }));
    assert(is_refused("bytes", [&] { solver.set_factor_memory(-1); }));
}

#ifndef NO_FACTORS
template <class T> void factors() {
    std::vector<T> rates(n);
    decay(std::vector<T>(n, 1.0).data(), rates.data());
    auto solver = phirt::Solver<T>::from_csr(n, counting(n + 1), counting(n), rates);
    solver.set_mass_csr(counting(n + 1), counting(n), std::vector<T>(n, 2.0));
    solver.set_method(phirt::Method::ShiftInvert);
    solver.set_factor_memory(8);
    assert(fails_with(PHIRT_ERROR_MEMORY, "factors", [&] { check_solve(solver, 2, 2); }));
    solver.set_factor_memory(1 << 20);
    assert(check_solve(solver, 2, 2).factorisations == 1);
    assert(check_solve(solver, 2, 2).factorisations == 0);
}
#endif

void exceptions_and_ownership() {
    using Solver = phirt::Solver<double>;
    const auto token = std::make_shared<int>();
    char failing = 0;
    Solver first(n, decay<double>);
    first.set_method(phirt::Method::ShiftInvert);
    // Both can only be moved.
    first.set_mass([&, token, own = std::make_unique<char>('M')](const double *x, double *y) {
        if (failing == *own) throw Fault{};
        twice(x, y);
    });
    first.set_shifted_solve(
        [&, token, own = std::make_unique<char>('S')](double gamma, const double *b, double *x) {
            if (failing == *own) throw Fault{};
            shifted(gamma, b, x);
        });

    Solver solver = std::move(first);
    for (const char callback : {'M', 'S'}) {
        failing = callback;
        thrown_by<Fault>([&] { check_solve(solver, 2, 2); });
    }
    failing = 0;

    // A callable that is in use is not destroyed.
    solver.set_monitor([&](const phirt::Progress &) {
        assert(is_refused("busy", [&] { solver.set_mass(twice<double>); }));
        assert(is_refused("busy", [&] { solver.clear_shifted_solve(); }));
        ++*token;
    });
    check_solve(solver, 2, 2);
    assert(*token > 0 && token.use_count() == 3);

    solver.set_mass_csr(counting(n + 1), counting(n), std::vector<double>(n, 2));
    assert(token.use_count() == 2);
    solver = Solver(n, decay<double>);
    assert(token.use_count() == 1);
}

template <class T> void all() {
    weights<T>();
    masses<T>();
    shifted_solves<T>();
#ifndef NO_FACTORS
    factors<T>();
#endif
}

int main() {
    all<double>();
    all<std::complex<double>>();
    exceptions_and_ownership();
}
