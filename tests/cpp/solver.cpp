// Solves, stored matrices, errors and bounds through phirt.hpp.
#include "check.hpp"

#include <array>

using Complex = std::complex<double>;

template <class T> void solves() {
    const std::vector<T> u(n, 2.0), v(n, 1.0);
    assert(is_solution<T>(phirt::phiv(0.5, u, v, 1e-8, decay<T>).data(), 0.5, 2, 0, 1));
    assert(is_solution<T>(phirt::phiv(0.5, {}, v, 1e-8, decay<T>).data(), 0.5, 0, 0, 1));
    assert(is_solution<T>(phirt::phiv(0.5, u, {}, 1e-8, decay<T>).data(), 0.5, 2, 0, 0));

    phirt::Solver<T> solver(n, decay<T>);
    solver.set_method(phirt::Method::Rt);
    solver.set_krylov_dim(10);
    solver.set_threads(1);
    std::array<T, n> w;
    const phirt::Report report = solver.solve(1, u, v, w);
    assert(is_solution<T>(w.data(), 1, 2, 0, 1) && solver.order() == n);
    assert(report.cycles > 1 && report.products == solver.report().products);

    w.fill(3.0);
    solver.set_growth_bound(1, 0);
    assert(solver.solve(0.25, {}, w, w).is_proven && !report.is_proven);
    assert(is_solution<T>(w.data(), 0.25, 0, 0, 3));

    std::vector<T> terms(2 * n, 2.0), columns(2 * n);
    std::fill_n(terms.begin(), n, -1.0);
    assert(solver.solve_poly({0.1, 0.7}, 2, terms, v, columns).outputs == 2);
    assert(is_solution<T>(&columns[0], 0.1, -1, 2, 1));
    assert(is_solution<T>(&columns[n], 0.7, -1, 2, 1));
    solver.solve(0.7, {&terms[n], n}, {}, {&columns[n], n});
    assert(is_solution<T>(&columns[n], 0.7, 2, 0, 0));

    if constexpr (std::is_same_v<T, Complex>) {
        solver.solve(Complex(0, -0.25), u, v, w);
        assert(is_solution<T>(w.data(), {0, -0.25}, 2, 0, 1));
        solver.solve_along({1, 1}, std::vector{0.1, 0.2}, 2, terms, v, columns);
        assert(is_solution<T>(&columns[n], {0.2, 0.2}, -1, 2, 1));
    }

    solver.set_tolerances(0, 1e-2);
    assert(solver.solve(1, u, v, w).products < report.products);
}

template <class T> void checks() {
    phirt::Solver<T> solver(n, decay<T>);
    const std::vector<T> v(n, 1.0);
    std::vector<T> w(n);
    check_checks(solver, [&] {
        const phirt::Report report = solver.solve(0.1, {}, v, w);
        assert(is_solution<T>(w.data(), 0.1, 0, 0, 1));
        return report;
    });
}

template <class T> void errors() {
    phirt::Solver<T> solver(n, decay<T>);
    std::vector<T> v(n, 1.0), w(n), longer(n + 1);
    solver.solve(1, {}, v, w);
    const int argument = PHIRT_ERROR_ARGUMENT;
    assert(fails_with(argument, "u has 61", [&] { solver.solve(1, longer, v, w); }));
    assert(solver.report().products == 0);
    assert(fails_with(argument, "v has 61", [&] { solver.solve(1, v, longer, w); }));
    assert(fails_with(argument, "w has 0", [&] { solver.solve(1, v, v, {}); }));
    assert(fails_with(argument, "must have 120", [&] { solver.solve_poly({1, 2}, 1, v, v, w); }));
    assert(fails_with(argument, "u has 60", [&] { phirt::phiv(1, v, longer, 1e-8, decay<T>); }));
    assert(fails_with(argument, "rtol", [&] { solver.set_tolerances(-1); }));
    assert(fails_with(argument, "stored", [&] { solver.set_values(v); }));
    const auto too_large = [] { phirt::Solver<T>(SIZE_MAX / 4, decay<T>); };
    assert(fails_with(PHIRT_ERROR_MEMORY, "memory", too_large));
    assert(!thrown_by<phirt::Error>([&] { solver.set_krylov_dim(0); }).is_usable());

    solver.set_max_products(12);
    const auto error = thrown_by<phirt::Error>([&] { solver.solve(1, {}, v, w); });
    assert(error.status() == PHIRT_WORK_LIMIT && error.is_usable());
    assert(is_solution<T>(w.data(), solver.report().time_reached, 0, 0, 1));
}

// A = [[0, a], [0, 0]] takes (0, 1) to (a t, 1).
template <class T> void check_shear(phirt::Solver<T> solver) {
    std::array<T, 2> w;
    for (double a : {3.0, 5.0}) {
        solver.solve(2, {}, {0.0, 1.0}, w);
        assert(std::abs(w[0] - 2 * a) < 1e-7 && std::abs(w[1] - 1.0) < 1e-7);
        solver.set_values({5.0});
    }
    assert(fails_with(PHIRT_ERROR_ARGUMENT, "value has 2", [&] { solver.set_values(w); }));
}

template <class T> void stored() {
    using Solver = phirt::Solver<T>;
    using Wide = std::vector<std::size_t>;
    const std::vector<T> value{3.0};
    check_shear(Solver::from_csr(2, {0, 1, 1}, {1}, value));
    check_shear(Solver::from_csc(2, Wide{1, 1, 2}, Wide{1}, value, 1));
    check_shear(Solver::from_triplets(2, std::array<std::int64_t, 1>{0}, {1}, value));
    const int argument = PHIRT_ERROR_ARGUMENT;
    assert(fails_with(argument, "row_start", [&] { Solver::from_csr(2, {0, 1}, {1}, value); }));
    assert(fails_with(argument, "row has", [&] { Solver::from_csc(2, {0, 0, 1}, {}, value); }));
    assert(fails_with(argument, "entry 0", [&] { Solver::from_triplets(2, {0}, {2}, value); }));
}

void bounds() {
    assert(phirt::residual_bound(8, 1, 1, 1) < phirt::residual_bound_closed(8, 1, 1));
    const phirt::Plan plan = phirt::plan_restarts(8, 30, 1.1, 1, 1e-6);
    assert(std::abs(phirt::residual_bound(8, 30, 1.1, plan.interval) - 1e-6) < 1e-15);
    assert(fails_with(PHIRT_ERROR_ARGUMENT, "rho", [] { phirt::residual_bound(8, 1, 0, 1); }));
}

int main() {
    solves<double>();
    solves<Complex>();
    checks<double>();
    checks<Complex>();
    errors<double>();
    errors<Complex>();
    stored<double>();
    stored<Complex>();
    bounds();
    assert(std::string(phirt::version()) == phirt_version());
}
