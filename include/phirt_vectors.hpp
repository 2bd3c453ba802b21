// phirt for C++17 on your own vector type. phirt.h documents the operations, with
// phirt_dvector_ops, and its rules hold here too.
//
// SPDX-License-Identifier: MIT OR Apache-2.0

#ifndef PHIRT_VECTORS_HPP
#define PHIRT_VECTORS_HPP

#include "phirt.hpp"

namespace phirt {

/// The vectors x[0] to x[size() - 1] of an operation. It is valid during that call.
template <class V, class Reference = const V &> class VectorList {
public:
    VectorList(void *const *vectors, std::size_t size) noexcept : vectors_(vectors), size_(size) {}

    Reference operator[](std::size_t j) const noexcept { return *static_cast<V *>(vectors_[j]); }
    std::size_t size() const noexcept { return size_; }

private:
    void *const *vectors_;
    std::size_t size_;
};

/// The same for `transform`, which writes them.
template <class V> using MutableVectorList = VectorList<V, V &>;

/// A vector as an argument of a solve, or `{}` for zero. It borrows the vector.
template <class V> class VectorRef {
public:
    VectorRef() = default;
    VectorRef(V &vector) noexcept
        : address_(const_cast<std::remove_const_t<V> *>(std::addressof(vector))) {}

    void *address() const noexcept { return address_; }

private:
    void *address_ = nullptr;
};

/// Several of them: a braced list, or a container of vectors or of VectorRef.
template <class V> class VectorRefs {
    template <class Element>
    static constexpr bool accepts = std::is_convertible_v<Element *, V *> ||
                                    std::is_convertible_v<Element *, const VectorRef<V> *>;

public:
    VectorRefs() = default;
    VectorRefs(std::initializer_list<VectorRef<V>> list) { append(list); }

    template <class Container, class = std::enable_if_t<accepts<std::remove_reference_t<
                                   decltype(*std::begin(std::declval<Container &>()))>>>>
    VectorRefs(Container &&container) {
        append(container);
    }

    void *const *data() const noexcept { return addresses_.data(); }
    std::size_t size() const noexcept { return addresses_.size(); }

private:
    template <class Container> void append(Container &container) {
        for (auto &vector : container) addresses_.push_back(VectorRef<V>(vector).address());
    }

    std::vector<void *> addresses_;
};

namespace detail {

template <template <class> class Use, class Ops, class = void> constexpr bool compiles = false;
template <template <class> class Use, class Ops>
constexpr bool compiles<Use, Ops, std::void_t<Use<Ops>>> = true;

template <class Ops> using VectorOf = typename Ops::Vector;
template <class Ops> VectorOf<Ops> &some_vector();
template <class Ops> typename Ops::Scalar *some_scalars();

// The name alone counts too, so that a member with the wrong arguments is an error, and not left out.
#define PHIRT_DETECT(member, arguments)                                                            \
    template <class Ops> using name_##member = decltype(&Ops::member);                             \
    template <class Ops> using call_##member = decltype(std::declval<Ops &>().member arguments);   \
    template <class Ops>                                                                           \
    constexpr bool has_##member = compiles<name_##member, Ops> || compiles<call_##member, Ops>

PHIRT_DETECT(destroy, (some_vector<Ops>()));
PHIRT_DETECT(length, ());
PHIRT_DETECT(overwrites, ());
PHIRT_DETECT(random, (std::uint64_t{}, 0.0, 0.0, some_vector<Ops>()));
PHIRT_DETECT(sum, (std::declval<double *>(), std::size_t{}));
PHIRT_DETECT(mass, (some_vector<Ops>(), some_vector<Ops>()));
PHIRT_DETECT(scale, (0.0, some_vector<Ops>()));
PHIRT_DETECT(shifted, (0.0, some_vector<Ops>(), some_vector<Ops>()));
PHIRT_DETECT(gram, (std::declval<VectorList<VectorOf<Ops>>>(), std::size_t{}, some_scalars<Ops>()));
PHIRT_DETECT(transform,
             (std::declval<MutableVectorList<VectorOf<Ops>>>(), std::size_t{}, some_scalars<Ops>()));
#undef PHIRT_DETECT

/// The C operations for a ctx that is a Callback<Ops>, and for vectors that are addresses.
template <class Ops> struct Operations {
    using T = typename Ops::Scalar;
    using V = typename Ops::Vector;
    using Held = Callback<Ops>;
    using Table = std::conditional_t<is_complex<T>, phirt_zvector_ops, phirt_dvector_ops>;

    static const V &in(void *x) noexcept { return *static_cast<V *>(x); }
    static V &out(void *x) noexcept { return *static_cast<V *>(x); }

    static VectorList<V> list(void *const *x, std::int64_t count) noexcept {
        return {x, static_cast<std::size_t>(count)};
    }

    template <class Call> static int run(void *ctx, Call call) noexcept {
        static_assert(std::is_void_v<std::invoke_result_t<Call &, Ops &>>,
                      "an operation returns nothing, and reports a failure by throwing");
        return Held::run(ctx, [&](Ops &ops) { return call(ops), false; });
    }

    static int create(void *ctx, void **x) noexcept {
        return run(ctx, [&](Ops &ops) { *x = new V(ops.create()); });
    }

    static void destroy([[maybe_unused]] void *ctx, void *x) noexcept {
        if constexpr (has_destroy<Ops>) static_cast<Held *>(ctx)->function.destroy(out(x));
        delete static_cast<V *>(x);
    }

    static int dots(void *ctx, std::int64_t count, void *const *x, void *y, T *results) noexcept {
        return run(ctx, [&](Ops &ops) { return ops.dots(list(x, count), in(y), results); });
    }

    static int combine(void *ctx, void *y, T a, std::int64_t count, const T *c,
                       void *const *x) noexcept {
        return run(ctx, [&](Ops &ops) { return ops.combine(out(y), a, c, list(x, count)); });
    }

    static int matvec(void *ctx, void *x, void *y) noexcept {
        return run(ctx, [&](Ops &ops) { return ops.matvec(in(x), out(y)); });
    }

    static int random(void *ctx, std::uint64_t seed, double low, double high, void *x) noexcept {
        return run(ctx, [&](Ops &ops) { return ops.random(seed, low, high, out(x)); });
    }

    static int sum(void *ctx, std::int64_t count, double *values) noexcept {
        return run(ctx, [&](Ops &ops) { return ops.sum(values, static_cast<std::size_t>(count)); });
    }

    static int mass(void *ctx, void *x, void *y) noexcept {
        return run(ctx, [&](Ops &ops) { return ops.mass(in(x), out(y)); });
    }

    static int scale(void *ctx, double exponent, void *x) noexcept {
        return run(ctx, [&](Ops &ops) { return ops.scale(exponent, out(x)); });
    }

    static int shifted(void *ctx, double gamma, void *b, void *x) noexcept {
        return run(ctx, [&](Ops &ops) { return ops.shifted(gamma, in(b), out(x)); });
    }

    static int gram(void *ctx, std::int64_t count, void *const *x, std::int64_t first,
                    T *results) noexcept {
        return run(ctx, [&](Ops &ops) {
            return ops.gram(list(x, count), static_cast<std::size_t>(first), results);
        });
    }

    static int transform(void *ctx, std::int64_t count, void *const *x, std::int64_t targets,
                         const T *c) noexcept {
        return run(ctx, [&](Ops &ops) {
            return ops.transform(MutableVectorList<V>(x, static_cast<std::size_t>(count)),
                                 static_cast<std::size_t>(targets), c);
        });
    }

    static void release(void *ctx) noexcept { delete static_cast<Held *>(ctx); }

    static Table table([[maybe_unused]] Ops &ops) {
        Table table{};
        table.size = sizeof table;
        table.create = create;
        table.destroy = destroy;
        table.dots = dots;
        table.combine = combine;
        table.matvec = matvec;
        table.release = release;
        if constexpr (has_length<Ops>) table.length = static_cast<std::int64_t>(ops.length());
        if constexpr (has_overwrites<Ops>) table.flags = ops.overwrites() ? PHIRT_VECTORS_OVERWRITE : 0;
        if constexpr (has_random<Ops>) table.random = random;
        if constexpr (has_sum<Ops>) table.sum = sum;
        if constexpr (has_mass<Ops>) table.mass = mass;
        if constexpr (has_scale<Ops>) table.scale = scale;
        if constexpr (has_shifted<Ops>) table.shifted = shifted;
        if constexpr (has_gram<Ops>) table.gram = gram;
        if constexpr (has_transform<Ops>) table.transform = transform;
        return table;
    }
};

/// The C callbacks of an evolution on vectors of the type V, for a ctx that is a Callback<F>.
template <class V, class F> struct VectorCallback {
    static int source(void *ctx, double time, void *g) noexcept {
        return Callback<F>::template run_void<double, V &>(ctx, time, *static_cast<V *>(g));
    }

    static int observer(void *ctx, std::int64_t index, double time, void *w) noexcept {
        return Callback<F>::run_watcher(ctx, static_cast<std::size_t>(index), time,
                                        *static_cast<V *>(w));
    }
};

} // namespace detail

/// Owns a handle, an object of the class Ops, and the vectors that this creates. Ops has the types
/// `Scalar` (double or std::complex<double>) and `Vector`, and these public members:
///
///     Vector create();
///     void dots(VectorList<Vector> x, const Vector &y, Scalar *out);
///     void combine(Vector &y, Scalar a, const Scalar *c, VectorList<Vector> x);
///     void matvec(const Vector &x, Vector &y);
///
/// It may have any of these:
///
///     void destroy(Vector &x) noexcept;  // before the destructor of x
///     std::int64_t length();
///     bool overwrites();                 // PHIRT_VECTORS_OVERWRITE
///     void random(std::uint64_t seed, double low, double high, Vector &x);
///     void sum(double *values, std::size_t count);
///     void mass(const Vector &x, Vector &y);
///     void scale(double exponent, Vector &x);
///     void shifted(double gamma, const Vector &b, Vector &x);
///     void gram(VectorList<Vector> x, std::size_t first, Scalar *out);
///     void transform(MutableVectorList<Vector> x, std::size_t targets, const Scalar *c);
///
/// Vectors are never copied or moved, and are the same only if they are one object. An exception
/// from an operation ends the solve and reaches the solve's caller; the solver stays usable.
template <class Ops> class VectorSolver : public SolverBase {
public:
    using Scalar = typename Ops::Scalar;
    using Vector = typename Ops::Vector;
    using In = VectorRef<const Vector>;
    using Ins = VectorRefs<const Vector>;
    using Outs = VectorRefs<Vector>;
    static_assert(detail::is_scalar<Scalar>, "Scalar is double or std::complex<double>");

    explicit VectorSolver(Ops ops) {
        using Held = detail::Callback<Ops>;
        std::unique_ptr<Held> held(new Held{std::move(ops), thrown()});
        const auto table = detail::Operations<Ops>::table(held->function);
        const auto create = detail::twin<Scalar>(phirt_dcreate_vectors, phirt_zcreate_vectors);
        phirt_solver *made = nullptr;
        detail::check(create(&table, held.get(), &made));
        adopt(made);
        ops_ = std::addressof(held.release()->function);
    }

    /// The solver's own Ops. Changes to its A take effect in the next solve.
    Ops &operations() noexcept { return *ops_; }
    const Ops &operations() const noexcept { return *ops_; }

    /// `source(double s, Vector &g)` sets g, which is zero on entry, to g(s).
    template <class F> void set_source(F source) {
        replace_source(&detail::VectorCallback<Vector, F>::source, hold(std::move(source)));
    }
    void clear_source() { replace_source(nullptr, nullptr); }

    /// Sets w = exp(tA) v + t phi(tA) u. w may be u or v.
    Report solve(double t, In u, In v, Vector &w) { return solve_poly({t}, {u}, v, {Out(w)}); }

    /// The same at a complex time. Times in the report and the monitor are fractions of t.
    Report solve(std::complex<double> t, In u, In v, Vector &w) {
        return solve_along(t, {1.0}, {u}, v, {Out(w)});
    }

    /// Polynomial forcing and several times. u has a vector for each term, and w one for each time.
    Report solve_poly(Span<const double> times, const Ins &u, In v, const Outs &w) {
        return run(detail::twin<Scalar>(phirt_dsolve_poly_vectors, phirt_zsolve_poly_vectors),
                   times, u, v, w);
    }

    /// solve_poly at the complex times direction * times[i].
    Report solve_along(std::complex<double> direction, Span<const double> times, const Ins &u, In v,
                       const Outs &w) {
        return run(detail::along<Scalar>(phirt_zsolve_poly_ct_vectors, direction), times, u, v, w);
    }

    /// Takes w from `start` through the times, by M w' = A(s) w + g(s).
    /// `observer(std::size_t index, double s, const Vector &w)` sees the solution at each, and
    /// returns true to cancel, or returns nothing. It is not copied.
    template <class F = detail::Unobserved>
    Report evolve(double start, Span<const double> times, Vector &w, F &&observer = {}) {
        return travel(detail::twin<Scalar>(phirt_devolve_vectors, phirt_zevolve_vectors), start,
                      times, w, observer);
    }

    /// The same for M w' = direction (A(s) w + g(s)). s stays real.
    template <class F = detail::Unobserved>
    Report evolve_along(std::complex<double> direction, double start, Span<const double> times,
                        Vector &w, F &&observer = {}) {
        return travel(detail::along<Scalar>(phirt_zevolve_ct_vectors, direction), start, times, w,
                      observer);
    }

private:
    using Out = VectorRef<Vector>;

    template <class Function>
    Report run(Function function, Span<const double> times, const Ins &u, In v, const Outs &w) {
        const auto check = [&] { detail::check_length("w", w.size(), times.size()); };
        return checked_solve(times.size(), check, [&](std::int64_t n_times) {
            return function(handle(), n_times, times.data(), static_cast<std::int64_t>(u.size()),
                            u.data(), v.address(), w.data());
        });
    }

    template <class Function, class F>
    Report travel(Function function, double start, Span<const double> times, Out w, F &observer) {
        detail::Callback<F &> held{observer, thrown()};
        return checked_solve(times.size(), [] {}, [&](std::int64_t n_times) {
            return function(handle(), start, n_times, times.data(), w.address(),
                            &detail::VectorCallback<Vector, F &>::observer, &held);
        });
    }

    void replace_source(phirt_source_vectors callback, std::shared_ptr<void> held) {
        const auto set = detail::twin<Scalar>(phirt_dset_source_vectors, phirt_zset_source_vectors);
        detail::check(set(handle(), callback, held.get()));
        source_ = std::move(held);
    }

    Ops *ops_;
    std::shared_ptr<void> source_;
};

} // namespace phirt

#endif // PHIRT_VECTORS_HPP
