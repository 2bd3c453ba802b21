// The solver owns its callables, and their exceptions reach its caller.
#include "check.hpp"

using Solver = phirt::Solver<double>;

/// Not derived from std::exception.
struct Fault {
    int call;
};

/// Throws at one call, counted from 1.
struct Fuse {
    int calls = 0, at = 0;

    void operator()() {
        if (++calls == at) throw Fault{at};
    }
};

const std::vector<double> v(n, 1.0);

void check_usable(Solver &solver) {
    std::vector<double> w(n);
    solver.solve(1, v, v, w);
    assert(is_solution(w.data(), 1.0, 1, 0, 1));
}

void exceptions_at_each_call(phirt::Method method) {
    Fuse matvec, monitor, sum;
    Solver solver(n, [&](const double *x, double *y) { matvec(), decay(x, y); });
    solver.set_method(method);
    solver.set_krylov_dim(10);
    solver.set_monitor([&](const phirt::Progress &) { monitor(); });
    solver.set_reduction([&](double *, std::size_t) { sum(); });
    for (Fuse *fuse : {&matvec, &monitor, &sum}) {
        *fuse = {};
        check_usable(solver);
        const int calls = fuse->calls;
        assert(calls > 0);
        for (int at = 1; at <= calls; at++) {
            *fuse = {0, at};
            assert(thrown_by<Fault>([&] { check_usable(solver); }).call == at);
        }
    }
    solver.clear_monitor();
    solver.clear_reduction();
    monitor = sum = {0, 1};
    check_usable(solver);

    matvec = {0, 2};
    const auto throwing = [&](const double *x, double *y) { matvec(), decay(x, y); };
    assert(thrown_by<Fault>([&] { phirt::phiv(1, v, v, 1e-8, throwing); }).call == 2);
}

void cancelling() {
    Solver solver(n, decay<double>);
    solver.set_method(phirt::Method::Rt);
    solver.set_krylov_dim(8);
    solver.set_monitor([](const phirt::Progress &progress) { return progress.cycles == 2; });
    std::vector<double> w(n);
    assert(fails_with(PHIRT_CANCELLED, "monitor", [&] { solver.solve(1, v, v, w); }));
    const double reached = solver.report().time_reached;
    assert(reached > 0 && reached < 1 && is_solution(w.data(), reached, 1, 0, 1));
}

void a_call_from_a_callback_is_refused() {
    Solver solver(n, decay<double>);
    solver.set_krylov_dim(8);
    solver.set_monitor([&](const phirt::Progress &) { solver.clear_monitor(); });
    assert(fails_with(PHIRT_ERROR_ARGUMENT, "busy", [&] { check_usable(solver); }));
    solver.clear_monitor();
    check_usable(solver);
}

void ownership() {
    static_assert(!std::is_copy_constructible_v<Solver>);
    static_assert(std::is_nothrow_move_constructible_v<Solver>);
    auto token = std::make_shared<int>();
    // The matvec can only be moved, and changes its own state.
    auto owned = std::make_unique<Fuse>(Fuse{0, 1});
    auto matvec = [token, fuse = std::move(owned)](const double *x, double *y) mutable {
        (*fuse)();
        decay(x, y);
    };
    Solver first(n, std::move(matvec));
    first.set_monitor([token](const phirt::Progress &) {});
    first.set_reduction([token](double *, std::size_t) {});
    assert(token.use_count() == 4);

    Solver second = std::move(first);
    assert(fails_with(PHIRT_ERROR_ARGUMENT, "solver", [&] { check_usable(first); }));
    thrown_by<Fault>([&] { check_usable(second); });
    check_usable(second);
    assert(phirt_set_reduction(second.handle(), nullptr, nullptr, nullptr) == PHIRT_SUCCESS);
    assert(token.use_count() == 3);
    second = Solver(n, decay<double>);
    assert(token.use_count() == 1);
    check_usable(second);
}

int main() {
    exceptions_at_each_call(phirt::Method::Auto);
    exceptions_at_each_call(phirt::Method::Rt);
    cancelling();
    a_call_from_a_callback_is_refused();
    ownership();
}
