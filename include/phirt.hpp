// phirt for C++17: an owning solver, callables as operators, and exceptions for statuses.
// phirt.h documents the arguments, and its rules hold here too.
//
// SPDX-License-Identifier: MIT OR Apache-2.0

#ifndef PHIRT_HPP
#define PHIRT_HPP

#include "phirt.h"

#include <algorithm>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <initializer_list>
#include <iterator>
#include <memory>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

namespace phirt {

using Report = phirt_report;
using Progress = phirt_progress;
using Plan = phirt_plan;

enum class Method {
    Auto = PHIRT_METHOD_AUTO,
    Rt = PHIRT_METHOD_RT,
    ShiftInvert = PHIRT_METHOD_SHIFT_INVERT
};

enum class Checks { Always = PHIRT_CHECKS_ALWAYS, Occasional = PHIRT_CHECKS_OCCASIONAL };

/// Thrown for every status but success, so that a missed tolerance cannot go unseen.
class Error : public std::runtime_error {
public:
    Error(int status, const std::string &message) : std::runtime_error(message), status_(status) {}

    /// One of the PHIRT_ statuses.
    int status() const noexcept { return status_; }

    /// Whether w holds the solution at the time, and to the accuracy, that the report gives.
    bool is_usable() const noexcept { return status_ > 0; }

private:
    int status_;
};

/// An array argument: a contiguous container, `{pointer, length}`, or a braced list of values.
/// For u and v, `{}` means zero. It borrows the entries, so do not keep one.
template <class T> class Span {
public:
    Span() = default;
    Span(T *data, std::size_t size) : data_(data), size_(size) {}

    template <class Array, class = std::enable_if_t<std::is_convertible_v<
                               decltype(std::data(std::declval<Array &>())), T *>>>
    Span(Array &&array) : Span(std::data(array), static_cast<std::size_t>(std::size(array))) {}

    Span(const std::initializer_list<std::remove_const_t<T>> &list)
        : Span(std::data(list), list.size()) {}

    T *data() const noexcept { return size_ == 0 ? nullptr : data_; }
    std::size_t size() const noexcept { return size_; }

private:
    T *data_ = nullptr;
    std::size_t size_ = 0;
};

namespace detail {

template <class T> constexpr bool is_complex = std::is_same_v<T, std::complex<double>>;
template <class T> constexpr bool is_scalar = is_complex<T> || std::is_same_v<T, double>;

template <class T, class D, class Z>
auto twin([[maybe_unused]] D *real, [[maybe_unused]] Z *complex) {
    if constexpr (is_complex<T>) return complex;
    else return real;
}

/// A _ct function with its direction filled in, to be called as the one without.
template <class T, class Function> auto along(Function *function, std::complex<double> direction) {
    static_assert(is_complex<T>, "a complex time needs a complex solver");
    return [=](phirt_solver *solver, auto... rest) {
        return function(solver, direction.real(), direction.imag(), rest...);
    };
}

inline void check(int status) {
    if (status != PHIRT_SUCCESS) throw Error(status, phirt_last_message());
}

inline void check_length(const char *name, std::size_t length, std::size_t expected) {
    if (length == expected) return;
    throw Error(PHIRT_ERROR_ARGUMENT, std::string(name) + " has " + std::to_string(length) +
                                          " entries, but must have " + std::to_string(expected));
}

#if defined(__linux__) && defined(__GNUC__)
// A weak reference, so that a program without threads need not link them.
static void test_cancel() __attribute__((weakref("pthread_testcancel")));

/// Acts on a pthread_cancel that the library has held back, by unwinding the stack.
inline void cancellation_point() {
    if (void (*const function)() = test_cancel) function();
}
#else
inline void cancellation_point() {}
#endif

/// A callable behind a C callback. Its exception waits in `thrown` until the library has returned.
/// The unwinding of pthread_cancel never comes here, since the library holds it back.
template <class F> struct Callback {
    F function;
    std::exception_ptr *thrown;

    /// `call` takes the callable, and returns whether to stop.
    template <class Call> static int run(void *ctx, Call call) noexcept {
        auto &self = *static_cast<Callback *>(ctx);
        try {
            return call(self.function) ? 1 : 0;
        } catch (...) {
            if (!*self.thrown) *self.thrown = std::current_exception();
            return 1;
        }
    }

    template <class... Arguments> static int run_void(void *ctx, Arguments... arguments) noexcept {
        static_assert(std::is_void_v<std::invoke_result_t<F &, Arguments...>>,
                      "this callback returns nothing, and reports a failure by throwing");
        return run(ctx, [&](F &f) { return f(arguments...), false; });
    }

    /// For a callable that returns true to stop, or returns nothing.
    template <class... Arguments>
    static int run_watcher(void *ctx, const Arguments &...arguments) noexcept {
        return run(ctx, [&](F &f) {
            if constexpr (std::is_void_v<decltype(f(arguments...))>) return f(arguments...), false;
            else return static_cast<bool>(f(arguments...));
        });
    }

    template <class T> static int matvec(void *ctx, std::int64_t, const T *x, T *y) noexcept {
        return run_void(ctx, x, y);
    }

    template <class T>
    static int shifted(void *ctx, std::int64_t, double gamma, const T *b, T *x) noexcept {
        return run_void(ctx, gamma, b, x);
    }

    static int sum(void *ctx, std::int64_t count, double *values) noexcept {
        return run_void(ctx, values, static_cast<std::size_t>(count));
    }

    static int monitor(void *ctx, const Progress *progress) noexcept {
        return run_watcher(ctx, *progress);
    }

    static int average(void *ctx, std::int64_t count, const double *times,
                       const double *weights) noexcept {
        return run_void(ctx, times, weights, static_cast<std::size_t>(count));
    }

    template <class T> static int coefficient(void *ctx, double time, T *c) noexcept {
        return run(ctx, [&](F &f) { return *c = f(time), false; });
    }

    template <class T> static int source(void *ctx, std::int64_t, double time, T *g) noexcept {
        return run_void(ctx, time, g);
    }

    template <class T>
    static int observer(void *ctx, std::int64_t, std::int64_t index, double time,
                        const T *w) noexcept {
        return run_watcher(ctx, static_cast<std::size_t>(index), time, w);
    }
};

/// The observer of a run that is given none.
struct Unobserved {
    template <class W> void operator()(std::size_t, double, const W &) const noexcept {}
};

} // namespace detail

/// The handle, the options and the report: what Solver shares with VectorSolver, of
/// phirt_vectors.hpp.
class SolverBase {
public:
    void set_tolerances(double rtol, double atol = 0) {
        detail::check(phirt_set_tolerances(handle(), rtol, atol));
    }
    void set_method(Method method) {
        detail::check(phirt_set_method(handle(), static_cast<int>(method)));
    }
    void set_checks(Checks checks) {
        detail::check(phirt_set_checks(handle(), static_cast<int>(checks)));
    }
    void set_krylov_dim(std::int64_t m) { detail::check(phirt_set_krylov_dim(handle(), m)); }
    void set_threads(int threads) { detail::check(phirt_set_threads(handle(), threads)); }
    void set_max_products(std::int64_t limit) {
        detail::check(phirt_set_max_products(handle(), limit));
    }

    /// States that the norm of exp(sA) is at most factor * exp(rate * |s|).
    void set_growth_bound(double factor, double rate) {
        detail::check(phirt_set_growth_bound(handle(), factor, rate));
    }

    void set_shift(double gamma) { detail::check(phirt_set_shift(handle(), gamma)); }
    void set_factor_memory(std::int64_t bytes) {
        detail::check(phirt_set_factor_memory(handle(), bytes));
    }

    /// `monitor(const Progress &)` returns true to cancel, or returns nothing.
    template <class F> void set_monitor(F monitor) {
        auto held = hold(std::move(monitor));
        detail::check(phirt_set_monitor(handle(), &detail::Callback<F>::monitor, held.get()));
        monitor_ = std::move(held);
    }
    void clear_monitor() {
        detail::check(phirt_set_monitor(handle(), nullptr, nullptr));
        monitor_.reset();
    }

    /// Makes A depend on the time, unless it is stored. After each call of
    /// `average(const double *times, const double *weights, std::size_t count)`, products and
    /// shifted solves are to use the sum of weights[j] A(times[j]).
    template <class F> void set_average(F average) {
        auto held = hold(std::move(average));
        detail::check(phirt_set_average(handle(), &detail::Callback<F>::average, held.get()));
        average_ = std::move(held);
    }
    void clear_average() {
        detail::check(phirt_set_average(handle(), nullptr, nullptr));
        average_.reset();
    }

    /// Limits the steps under an A(s) or a source.
    void set_max_step(double step) { detail::check(phirt_set_max_step(handle(), step)); }
    void clear_max_step() { set_max_step(0); }

    /// The account of the latest solve, also after one that threw.
    Report report() const {
        Report report{};
        report.size = sizeof report;
        detail::check(phirt_get_report(handle(), &report));
        return report;
    }

    /// For C functions such as phirt_set_mpi_comm. The solver still owns it.
    phirt_solver *handle() const noexcept { return handle_.get(); }

protected:
    SolverBase() = default;
    SolverBase(SolverBase &&) = default;
    SolverBase &operator=(SolverBase &&) = default;
    ~SolverBase() = default;

    void adopt(phirt_solver *made) noexcept { handle_.reset(made); }

    /// Where callbacks leave an exception, for `checked_solve` to throw.
    std::exception_ptr *thrown() const noexcept { return thrown_.get(); }

    /// `check()` throws if the arguments do not fit, and `solve(n_times)` calls the library.
    template <class Check, class Solve>
    Report checked_solve(std::size_t n_times, Check check, Solve solve) {
        const auto call = [&](std::int64_t count) {
            const int status = solve(count);
            const auto exception = thrown_ ? std::exchange(*thrown_, nullptr) : nullptr;
            detail::cancellation_point();
            if (exception) std::rethrow_exception(exception);
            return status;
        };
        try {
            check();
        } catch (const Error &) {
            // A solve that the library refuses clears the report, and fails on the other ranks too.
            call(-1);
            throw;
        }
        detail::check(call(static_cast<std::int64_t>(n_times)));
        return report();
    }

    template <class F> std::shared_ptr<void> hold(F function) {
        using Held = detail::Callback<F>;
        return std::make_shared<Held>(Held{std::move(function), thrown()});
    }

private:
    struct Free {
        void operator()(phirt_solver *solver) const noexcept { phirt_free(solver); }
    };

    // On the heap, so that the library's pointers to them survive a move.
    std::unique_ptr<std::exception_ptr> thrown_ = std::make_unique<std::exception_ptr>();
    std::shared_ptr<void> monitor_, average_;
    std::unique_ptr<phirt_solver, Free> handle_;
};

/// Owns a handle and its callables. T is double or std::complex<double>. An exception from a
/// callable ends the solve and reaches the solve's caller; the solver stays usable.
template <class T> class Solver : public SolverBase {
    static_assert(detail::is_scalar<T>, "T is double or std::complex<double>");

public:
    using In = Span<const T>;
    using Out = Span<T>;

    /// `matvec(const T *x, T *y)` sets the n entries of y to A x.
    template <class F> Solver(std::size_t n, F matvec) : n_(n) {
        matvec_ = hold(std::move(matvec));
        create(twin(phirt_dcreate, phirt_zcreate), &detail::Callback<F>::template matvec<T>,
               matvec_.get());
    }

    /// These three copy the matrix. Indices are contiguous containers of 32- or 64-bit integers.
    template <class Indices = std::vector<int>>
    static Solver from_csr(std::size_t n, const Indices &row_start, const Indices &column, In value,
                           int index_base = 0) {
        detail::check_length("row_start", std::size(row_start), n + 1);
        detail::check_length("column", std::size(column), value.size());
        return Solver(n, PHIRT_FORMAT_CSR, row_start, column, value, index_base);
    }

    template <class Indices = std::vector<int>>
    static Solver from_csc(std::size_t n, const Indices &column_start, const Indices &row, In value,
                           int index_base = 0) {
        detail::check_length("column_start", std::size(column_start), n + 1);
        detail::check_length("row", std::size(row), value.size());
        return Solver(n, PHIRT_FORMAT_CSC, column_start, row, value, index_base);
    }

    template <class Indices = std::vector<int>>
    static Solver from_triplets(std::size_t n, const Indices &row, const Indices &column, In value,
                                int index_base = 0) {
        detail::check_length("row", std::size(row), value.size());
        detail::check_length("column", std::size(column), value.size());
        return Solver(n, PHIRT_FORMAT_TRIPLETS, row, column, value, index_base);
    }

    /// Replaces a stored matrix's values, given in the same order as at creation.
    void set_values(In value) {
        if (!matvec_) detail::check_length("value", value.size(), entries_);
        detail::check(twin(phirt_dset_values, phirt_zset_values)(handle(), value.data()));
    }

    /// Copies the n weights of the inner product, in whose norm the tolerances then hold.
    void set_weights(Span<const double> weights) {
        detail::check_length("weights", weights.size(), n_);
        const double none = 1; // A null pointer would remove the weights of an empty slice.
        detail::check(phirt_set_weights(handle(), n_ == 0 ? &none : weights.data()));
    }
    void clear_weights() { detail::check(phirt_set_weights(handle(), nullptr)); }

    /// Makes the equation M w' = A w + u. `matvec(const T *x, T *y)` sets y to M x.
    template <class F> void set_mass(F matvec) {
        auto held = hold(std::move(matvec));
        detail::check(twin(phirt_dset_mass, phirt_zset_mass)(
            handle(), &detail::Callback<F>::template matvec<T>, held.get()));
        mass_ = std::move(held);
    }

    /// The same with a copy of M, in compressed rows.
    void set_mass_csr(Span<const std::int32_t> row_start, Span<const std::int32_t> column, In value,
                      int index_base = 0) {
        check_rows(row_start, column, value, index_base);
        detail::check(twin(phirt_dset_mass_csr, phirt_zset_mass_csr)(
            handle(), row_start.data(), column.data(), value.data(), index_base));
        mass_.reset();
    }
    void clear_mass() {
        detail::check(twin(phirt_dset_mass, phirt_zset_mass)(handle(), nullptr, nullptr));
        mass_.reset();
    }

    /// `solve(double gamma, const T *b, T *x)` sets x to the solution of (M - gamma A) x = b.
    template <class F> void set_shifted_solve(F solve) {
        auto held = hold(std::move(solve));
        detail::check(twin(phirt_dset_shifted_solve, phirt_zset_shifted_solve)(
            handle(), &detail::Callback<F>::template shifted<T>, held.get()));
        shifted_ = std::move(held);
    }
    void clear_shifted_solve() {
        detail::check(
            twin(phirt_dset_shifted_solve, phirt_zset_shifted_solve)(handle(), nullptr, nullptr));
        shifted_.reset();
    }

    /// `sum(double *values, std::size_t count)` sums the values over all ranks, in place.
    template <class F> void set_reduction(F sum) {
        using Sum = detail::Callback<F>;
        const auto release = [](void *ctx) { delete static_cast<Sum *>(ctx); };
        Sum *owned = new Sum{std::move(sum), thrown()};
        detail::check(phirt_set_reduction(handle(), &Sum::sum, owned, release));
    }
    void clear_reduction() {
        detail::check(phirt_set_reduction(handle(), nullptr, nullptr, nullptr));
    }

    /// Adds c(s) B to a stored A, with a copy of B in compressed rows. `coefficient(double s)`
    /// returns c(s).
    template <class F>
    void add_term(Span<const std::int32_t> row_start, Span<const std::int32_t> column, In value,
                  F coefficient, int index_base = 0) {
        check_rows(row_start, column, value, index_base);
        auto held = hold(std::move(coefficient));
        coefficients_.reserve(coefficients_.size() + 1); // Nothing may throw once the term is added.
        detail::check(twin(phirt_dadd_term_csr, phirt_zadd_term_csr)(
            handle(), row_start.data(), column.data(), value.data(), index_base,
            &detail::Callback<F>::template coefficient<T>, held.get()));
        coefficients_.push_back(std::move(held));
    }

    /// `source(double s, T *g)` sets g, which is zero on entry, to g(s).
    template <class F> void set_source(F source) {
        auto held = hold(std::move(source));
        detail::check(twin(phirt_dset_source, phirt_zset_source)(
            handle(), &detail::Callback<F>::template source<T>, held.get()));
        source_ = std::move(held);
    }
    void clear_source() {
        detail::check(twin(phirt_dset_source, phirt_zset_source)(handle(), nullptr, nullptr));
        source_.reset();
    }

    /// Sets w = exp(tA) v + t phi(tA) u. w has n entries already, and may be u or v.
    Report solve(double t, In u, In v, Out w) { return solve_poly({t}, 1, u, v, w); }

    /// The same at a complex time. Times in the report and the monitor are fractions of t.
    Report solve(std::complex<double> t, In u, In v, Out w) {
        return solve_along(t, {1.0}, 1, u, v, w);
    }

    /// Polynomial forcing and several times. u is n x terms and w is n x times.size(), by columns.
    Report solve_poly(Span<const double> times, std::size_t terms, In u, In v, Out w) {
        return run(twin(phirt_dsolve_poly, phirt_zsolve_poly), times, terms, u, v, w);
    }

    /// solve_poly at the complex times direction * times[i].
    Report solve_along(std::complex<double> direction, Span<const double> times, std::size_t terms,
                       In u, In v, Out w) {
        return run(detail::along<T>(phirt_zsolve_poly_ct, direction), times, terms, u, v, w);
    }

    /// Takes w from `start` through the times, by M w' = A(s) w + g(s).
    /// `observer(std::size_t index, double s, const T *w)` sees the solution at each, and returns
    /// true to cancel, or returns nothing. It is not copied.
    template <class F = detail::Unobserved>
    Report evolve(double start, Span<const double> times, Out w, F &&observer = {}) {
        return travel(twin(phirt_devolve, phirt_zevolve), start, times, w, observer);
    }

    /// The same for M w' = direction (A(s) w + g(s)). s stays real.
    template <class F = detail::Unobserved>
    Report evolve_along(std::complex<double> direction, double start, Span<const double> times,
                        Out w, F &&observer = {}) {
        return travel(detail::along<T>(phirt_zevolve_ct, direction), start, times, w, observer);
    }

    std::size_t order() const noexcept { return n_; }

private:
    template <class Indices>
    Solver(std::size_t n, int format, const Indices &first, const Indices &second, In value,
           int index_base)
        : n_(n), entries_(value.size()) {
        using Index = std::remove_pointer_t<decltype(std::data(first))>;
        static_assert(std::is_integral_v<Index> && (sizeof(Index) == 4 || sizeof(Index) == 8),
                      "indices are 32- or 64-bit integers");
        create(twin(phirt_dcreate_sparse, phirt_zcreate_sparse), format,
               static_cast<std::int64_t>(entries_), std::data(first), std::data(second),
               static_cast<int>(sizeof(Index)), value.data(), index_base);
    }

    template <class D, class Z> static auto twin(D *real, Z *complex) {
        return detail::twin<T>(real, complex);
    }

    template <class Make, class... Arguments> void create(Make make, Arguments... arguments) {
        phirt_solver *made = nullptr;
        detail::check(make(static_cast<std::int64_t>(n_), arguments..., &made));
        adopt(made);
    }

    template <class Function>
    Report run(Function function, Span<const double> times, std::size_t terms, In u, In v, Out w) {
        const auto check = [&] {
            if (u.size() != 0) detail::check_length("u", u.size(), n_ * terms);
            if (v.size() != 0) detail::check_length("v", v.size(), n_);
            detail::check_length("w", w.size(), n_ * times.size());
        };
        return checked_solve(times.size(), check, [&](std::int64_t n_times) {
            return function(handle(), n_times, times.data(), static_cast<std::int64_t>(terms),
                            u.data(), v.data(), w.data());
        });
    }

    template <class Function, class F>
    Report travel(Function function, double start, Span<const double> times, Out w, F &observer) {
        detail::Callback<F &> held{observer, thrown()};
        const auto check = [&] { detail::check_length("w", w.size(), n_); };
        return checked_solve(times.size(), check, [&](std::int64_t n_times) {
            return function(handle(), start, n_times, times.data(), w.data(),
                            &detail::Callback<F &>::template observer<T>, &held);
        });
    }

    void check_rows(Span<const std::int32_t> row_start, Span<const std::int32_t> column, In value,
                    int index_base) const {
        detail::check_length("row_start", row_start.size(), n_ + 1);
        detail::check_length("column", column.size(), value.size());
        // The library refuses a negative count without reading the entries.
        const std::int64_t entries = std::int64_t{row_start.data()[n_]} - index_base;
        if (entries >= 0) {
            detail::check_length("value", value.size(), static_cast<std::size_t>(entries));
        }
    }

    std::size_t n_;
    std::size_t entries_ = 0;
    std::shared_ptr<void> matvec_, mass_, shifted_, source_;
    std::vector<std::shared_ptr<void>> coefficients_;
};

/// exp(tA) v + t phi(tA) u in one call. One of u and v may be `{}`, meaning zero.
template <class T, class F>
std::vector<T> phiv(double t, const std::vector<T> &u, const std::vector<T> &v, double rtol,
                    F matvec) {
    std::vector<T> w((std::max)(u.size(), v.size()));
    Solver<T> solver(w.size(), std::move(matvec));
    solver.set_tolerances(rtol);
    solver.solve(t, u, v, w);
    return w;
}

/// The version of the library that runs, as "major.minor.patch".
inline const char *version() noexcept { return phirt_version(); }

inline double residual_bound(std::int64_t k, double c, double rho, double t) {
    double bound;
    detail::check(phirt_residual_bound(k, c, rho, t, &bound));
    return bound;
}

inline double residual_bound_closed(std::int64_t k, double c, double t) {
    double bound;
    detail::check(phirt_residual_bound_closed(k, c, t, &bound));
    return bound;
}

inline Plan plan_restarts(std::int64_t m, double c, double rho, double t, double tolerance) {
    Plan plan{};
    plan.size = sizeof plan;
    detail::check(phirt_plan_restarts(m, c, rho, t, tolerance, &plan));
    return plan;
}

} // namespace phirt

#endif // PHIRT_HPP
