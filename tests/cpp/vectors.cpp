// The solver on vectors of the caller's type. With M = 2 I, the solution at t is the usual one at
// t / 2 for a constant u.
#include "fields.hpp"

#include <list>
#include <numeric>
#include <random>

/// The optional ones too, but for the blocks, as every kind of member.
template <class T> struct Full : Plain<T> {
    using Vector = Field<T>;
    using Plain<T>::note;

    std::unique_ptr<std::shared_ptr<int>> destroyed;
    double latest_gamma = 0;

    explicit Full(std::shared_ptr<int> count = std::make_shared<int>())
        : destroyed(std::make_unique<std::shared_ptr<int>>(count)) {}

    void destroy(Vector &) const noexcept { ++**destroyed; }
    std::size_t length() const { return n; }
    static constexpr bool overwrites() { return true; }

    void matvec(const Vector &x, Vector &y) { note("matvec"), decay(x.at.data(), y.at.data()); }

    void random(std::uint64_t seed, double low, double high, Vector &x) {
        note("random");
        std::mt19937_64 engine(seed);
        for (T &entry : x.at) entry = std::uniform_real_distribution(low, high)(engine);
    }

    void sum(double *, std::size_t) { note("sum"); }

    template <class V> void mass(const V &x, V &y) {
        note("mass");
        for (std::size_t i = 0; i < n; i++) y.at[i] = 2.0 * x.at[i];
    }

    void scale(double exponent, Vector &x) {
        note("scale");
        for (T &entry : x.at) entry *= std::pow(2, exponent);
    }

    void shifted(double gamma, const Vector &b, Vector &x) {
        note("shifted");
        latest_gamma = gamma;
        for (std::size_t i = 0; i < n; i++) x.at[i] = b.at[i] / (2 + gamma * (i + 1.0));
    }
};

/// x = S x for a factor of 1, and its inverse for -1.
template <class T> void shear(Field<T> &x, double factor) {
    for (std::size_t i = 0; i < n; i += 2) x.at[i] += 0.5 * factor * x.at[i + 1];
}

/// S A S^-1, since a Hermitian matrix needs no gram.
template <class T> struct Sheared : Plain<T> {
    void matvec(const Field<T> &x, Field<T> &y) {
        Field<T> straight;
        straight.at = x.at;
        shear(straight, -1);
        Plain<T>::matvec(straight, y);
        shear(y, 1);
    }
};

template <class Base> struct WithGram : Base {
    void gram(phirt::VectorList<typename Base::Vector> x, std::size_t first,
              typename Base::Scalar *out) {
        this->note("gram");
        for (std::size_t j = first; j < x.size(); j++, out += x.size()) {
            for (std::size_t i = 0; i <= j; i++) out[i] = Base::dot(x[i], x[j]);
        }
    }
};

template <class Base> struct WithTransform : Base {
    using T = typename Base::Scalar;

    template <class V> void transform(phirt::MutableVectorList<V> x, std::size_t targets, const T *c) {
        this->note("transform");
        std::vector<T> old(x.size());
        for (std::size_t row = 0; row < n; row++) {
            for (std::size_t i = 0; i < x.size(); i++) old[i] = x[i].at[row];
            for (std::size_t j = 0; j < targets; j++) {
                x[j].at[row] = std::inner_product(old.begin(), old.end(), c + x.size() * j, T());
            }
        }
    }
};

template <class T> using Blocks = WithGram<WithTransform<Sheared<T>>>;

struct WrongMass : Plain<double> {
    void mass(const double *, double *);
};
static_assert(phirt::detail::has_mass<WrongMass>, "it must not be left out in silence");

template <class T> bool holds(const Field<T> &w, T t, double u0, double u1, double v) {
    return is_solution(w.at.data(), t, u0, u1, v);
}

template <class Ops> phirt::Report check_solve(phirt::VectorSolver<Ops> &solver, double mass) {
    using T = typename Ops::Scalar;
    Field<T> w;
    const phirt::Report report = solver.solve(0.25, Field<T>(3), Field<T>(1), w);
    assert(holds<T>(w, 0.25 / mass, 3, 0, 1));
    return report;
}

template <class T> void solves() {
    phirt::VectorSolver solver(Plain<T>{});
    const phirt::Report report = check_solve(solver, 1);
    auto &calls = solver.operations().calls;
    assert(report.products == calls["matvec"] && report.reductions == calls["dots"]);
    assert(report.is_estimate && calls["create"] == fields_alive && fields_alive <= 33);
    solver.set_growth_bound(1, 0);
    assert(check_solve(solver, 1).is_proven);

    const Field<T> one(1), two(2);
    Field<T> w(1), early;
    solver.solve(0.5, {}, w, w);
    assert(holds<T>(w, 0.5, 0, 0, 1));
    solver.solve(0.5, two, {}, w);
    assert(holds<T>(w, 0.5, 2, 0, 0));

    solver.solve_poly({0.5, 1.0}, {{}, two}, one, {early, w});
    assert(holds<T>(early, 0.5, 0, 2, 1) && holds<T>(w, 1, 0, 2, 1));
    const std::array<Field<T>, 2> u{Field<T>(1), Field<T>(2)};
    std::list<Field<T>> outputs(2);
    solver.solve_poly(std::vector{0.5, 1.0}, u, {}, outputs);
    assert(holds<T>(outputs.front(), 0.5, 1, 2, 0) && holds<T>(outputs.back(), 1, 1, 2, 0));
    const std::vector<phirt::VectorRef<Field<T>>> chosen{w, early};
    solver.solve_poly({0.25, 0.5}, {}, two, chosen);
    assert(holds<T>(w, 0.25, 0, 0, 2) && holds<T>(early, 0.5, 0, 0, 2));

    if constexpr (!std::is_same_v<T, double>) {
        solver.solve(T(0.1, -0.3), two, one, w);
        assert(holds(w, T(0.1, -0.3), 2, 0, 1));
        solver.solve_along(T(0, 1), {0.1, 0.2}, {one, two}, one, {early, w});
        assert(holds(early, T(0, 0.1), 1, 2, 1) && holds(w, T(0, 0.2), 1, 2, 1));
    }

    const auto refuses = [&](const char *words, const phirt::VectorRefs<Field<T>> &to) {
        return fails_with(PHIRT_ERROR_ARGUMENT, words, [&] { solver.solve_poly({1, 2}, {}, one, to); });
    };
    assert(refuses("w has 1", {w}) && solver.report().products == 0);
    assert(refuses("w", {w, w}) && refuses("w", {w, {}}));
}

template <class T> void optional_operations() {
    phirt::VectorSolver solver(Full<T>{});
    Full<T> &ops = solver.operations();
    solver.set_method(phirt::Method::Rt);
    solver.set_krylov_dim(100);
    const phirt::Report report = check_solve(solver, 2);
    assert(!report.is_estimate && report.solves == 0 && fields_alive < 100);
    for (const char *name : {"random", "sum", "mass", "scale"}) assert(ops.calls[name] > 0);

    solver.set_method(phirt::Method::ShiftInvert);
    solver.set_shift(0.03125);
    const std::int64_t solves = check_solve(solver, 2).solves;
    assert(solves > 0 && solves == ops.calls["shifted"] && ops.latest_gamma == 0.03125);
}

template <class T> void checks() {
    phirt::VectorSolver solver(Plain<T>{});
    Field<T> v(1), w;
    check_checks(solver, [&] {
        const phirt::Report report = solver.solve(0.1, {}, v, w);
        assert(holds<T>(w, 0.1, 0, 0, 1));
        return report;
    });
}

template <class Ops> void blocks(bool has_gram, bool has_transform) {
    using T = typename Ops::Scalar;
    phirt::VectorSolver solver(Ops{});
    solver.set_krylov_dim(16);
    solver.set_tolerances(5e-9); // S has a condition number below 2.
    Field<T> u(3), v(1), early, w;
    shear(u, 1), shear(v, 1);
    const auto solve = [&] { return solver.solve_poly({0.999, 1.0}, {u}, v, {early, w}); };
    const phirt::Report report = solve();
    shear(early, -1), shear(w, -1);
    assert(holds<T>(early, 0.999, 3, 0, 1) && holds<T>(w, 1, 3, 0, 1));
    auto &calls = solver.operations().calls;
    assert((calls["gram"] > 0) == has_gram && (calls["transform"] > 0) == has_transform);
    assert(report.reductions == calls["dots"] + calls["gram"]);

    for (const char *name : {"gram", "transform"}) {
        if (calls[name] == 0) continue;
        solver.operations().failing = name;
        assert(thrown_by<Fault>(solve).call == solver.operations().all_calls);
    }
}

void exceptions_at_each_call(phirt::Method method) {
    phirt::VectorSolver solver(Full<double>{});
    Full<double> &ops = solver.operations();
    solver.set_method(method);
    solver.set_krylov_dim(12);
    solver.set_tolerances(1e-3);
    const Field<double> one(1);
    Field<double> w;
    const auto solve = [&](int fails_at) {
        ops.all_calls = 0, ops.fails_at = fails_at;
        solver.solve(0.02, {}, one, w);
    };
    assert(thrown_by<Fault>([&] { solve(5); }).call == 5 && ops.calls["create"] > 0);
    solve(0);
    solve(0);
    for (int at = ops.all_calls; at > 0; at--) {
        assert(thrown_by<Fault>([&] { solve(at); }).call == at && ops.all_calls == at);
    }
    ops.fails_at = 0;
    solver.set_tolerances(1e-8);
    check_solve(solver, 2);
}

void monitors() {
    phirt::VectorSolver solver(Plain<double>{});
    solver.set_method(phirt::Method::Rt);
    solver.set_krylov_dim(8);
    solver.set_monitor([](const phirt::Progress &progress) { return progress.cycles == 2; });
    Field<double> w(1);
    assert(fails_with(PHIRT_CANCELLED, "monitor", [&] { solver.solve(1, {}, w, w); }));
    const double reached = solver.report().time_reached;
    assert(reached > 0 && reached < 1 && holds(w, reached, 0, 0, 1));
    solver.set_monitor([](const phirt::Progress &) { throw Fault{7}; });
    assert(thrown_by<Fault>([&] { check_solve(solver, 1); }).call == 7);
    solver.clear_monitor();
    check_solve(solver, 1);
}

struct NegativeLength : Full<double> {
    using Full::Full;
    int length() const { return -1; }
};

void ownership() {
    using Solver = phirt::VectorSolver<Full<double>>;
    static_assert(!std::is_copy_constructible_v<Solver>);
    static_assert(std::is_nothrow_move_constructible_v<Solver>);
    const auto destroyed = std::make_shared<int>();
    Solver first{Full<double>(destroyed)};
    check_solve(first, 2);
    const int created = fields_alive;

    Solver second = std::move(first);
    assert(fails_with(PHIRT_ERROR_ARGUMENT, "solver", [&] { check_solve(first, 2); }));
    check_solve(second, 2);
    assert(fields_alive == created && *destroyed == 0 && destroyed.use_count() == 2);
    second = Solver(Full<double>{});
    assert(fields_alive == 0 && *destroyed == created && destroyed.use_count() == 1);
    check_solve(second, 2);

    const auto refused = [&] { phirt::VectorSolver solver{NegativeLength(destroyed)}; };
    assert(fails_with(PHIRT_ERROR_ARGUMENT, "length", refused) && destroyed.use_count() == 1);
}

int main() {
    solves<double>();
    solves<std::complex<double>>();
    optional_operations<double>();
    optional_operations<std::complex<double>>();
    checks<double>();
    checks<std::complex<double>>();
    blocks<WithGram<Sheared<double>>>(true, false);
    blocks<WithTransform<Sheared<double>>>(false, true);
    blocks<Blocks<double>>(true, true);
    blocks<Blocks<std::complex<double>>>(true, true);
    exceptions_at_each_call(phirt::Method::Rt);
    exceptions_at_each_call(phirt::Method::ShiftInvert);
    monitors();
    ownership();
    assert(fields_alive == 0);
}
