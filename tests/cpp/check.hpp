// Assertions, and an operator whose exponential is known.
#ifndef CHECK_HPP
#define CHECK_HPP

#include <phirt.hpp>

#include <cassert>

/// The exception of type E that `call` must throw.
template <class E, class Call> E thrown_by(Call call) {
    try {
        call();
    } catch (const E &exception) {
        return exception;
    }
    throw std::logic_error("nothing was thrown");
}

template <class Call> bool fails_with(int status, const std::string &words, Call call) {
    const auto error = thrown_by<phirt::Error>(call);
    return error.status() == status && std::string(error.what()).find(words) != std::string::npos;
}

/// A = -diag(1, 2, ..., n).
constexpr std::size_t n = 60;

template <class T> void decay(const T *x, T *y) {
    for (std::size_t i = 0; i < n; i++) y[i] = -(i + 1.0) * x[i];
}

/// Whether w is, to the default tolerance, the solution at t of w' = A w + u0 + u1 s, w(0) = v,
/// where all entries of each vector are equal.
template <class T> bool is_solution(const T *w, T t, double u0, double u1, double v) {
    double error = 0, size = 0;
    for (std::size_t i = 0; i < n; i++) {
        const double rate = i + 1.0, offset = (u0 - u1 / rate) / rate;
        const T exact = (v - offset) * std::exp(-rate * t) + offset + u1 / rate * t;
        error += std::norm(w[i] - exact);
        size += std::norm(w[i]);
    }
    return std::sqrt(error) <= 1e-8 * std::sqrt(size);
}

/// Tries set_checks on a new solver for a dissipative A. `solve()` gives the report of a short solve.
template <class Solve> void check_checks(phirt::SolverBase &solver, Solve solve) {
    const auto unknown = static_cast<phirt::Checks>(2);
    assert(fails_with(PHIRT_ERROR_ARGUMENT, "checks", [&] { solver.set_checks(unknown); }));

    solver.set_checks(phirt::Checks::Occasional);
    const phirt::Report first = solve(), second = solve();
    assert(first.check_products > 0 && first.check_products < first.products);
    assert(second.check_products == 0 && second.is_estimate);

    solver.set_checks(phirt::Checks::Always);
    assert(solve().check_products > 0);
}

#endif
