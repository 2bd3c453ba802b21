// An exponential Rosenbrock method of order four for the Allen-Cahn equation
//
//     y_t = 0.01 y_xx + y - y^3 on [0, 1], with no flux through the ends.
//
// With J = F'(y) and D(z) = F(y + z) - F(y) - J z, one step of y' = F(y) is
//
//     z_1 = h/2 phi_1(hJ/2) F(y),    z_2 = h phi_1(hJ) F(y),
//     y  += h phi_1(hJ) F(y) + h phi_3(hJ) (16 D(z_1) - 2 D(z_2))
//                            + h phi_4(hJ) (12 D(z_2) - 48 D(z_1)).
//
// That is two solves: one with two output times, and one with polynomial forcing. The program fails
// unless it sees the order.
#include <phirt.hpp>

#include <cmath>
#include <cstdio>
#include <vector>

using Vector = std::vector<double>;

constexpr std::size_t n = 100;
constexpr double diffusion = 0.01 * n * n, end_time = 1;

double diffuse(const double *y, std::size_t i) {
    return diffusion * (y[i > 0 ? i - 1 : i] - 2 * y[i] + y[i + 1 < n ? i + 1 : i]);
}

double slope(const Vector &y, std::size_t i) {
    return diffuse(y.data(), i) + y[i] - y[i] * y[i] * y[i];
}

// The solver's operator is the Jacobian at the current y.
void step(phirt::Solver<double> &solver, Vector &y, double h) {
    Vector u(4 * n), z(2 * n);
    for (std::size_t i = 0; i < n; i++) u[i] = slope(y, i);
    solver.solve_poly({h / 2, h}, 1, {u.data(), n}, {}, z);

    // Column j of u is multiplied by h^(j+1) phi_(j+1)(hJ).
    for (std::size_t i = 0; i < n; i++) {
        const auto defect = [&](double dy) { return -dy * dy * (3 * y[i] + dy); };
        const double half = defect(z[i]), full = defect(z[n + i]);
        u[2 * n + i] = (16 * half - 2 * full) / (h * h);
        u[3 * n + i] = (12 * full - 48 * half) / (h * h * h);
    }
    solver.solve_poly({h}, 4, u, {}, {z.data(), n});
    for (std::size_t i = 0; i < n; i++) y[i] += z[i];
}

// The classical Runge-Kutta method, with steps small enough to serve as the exact answer.
Vector reference(Vector y) {
    constexpr int steps = 2000;
    constexpr double h = end_time / steps, node[] = {0.5, 0.5, 1, 0}, weight[] = {1, 2, 2, 1};
    for (int count = 0; count < steps; count++) {
        Vector start = y, stage = y, next(n);
        for (int s = 0; s < 4; s++, stage.swap(next)) {
            for (std::size_t i = 0; i < n; i++) {
                const double change = h * slope(stage, i);
                next[i] = start[i] + node[s] * change;
                y[i] += weight[s] / 6 * change;
            }
        }
    }
    return y;
}

int main() {
    Vector start(n), y;
    for (std::size_t i = 0; i < n; i++) {
        const double angle = std::acos(-1) * (i + 0.5) / n;
        start[i] = 0.2 + 0.4 * std::cos(angle) + 0.3 * std::cos(3 * angle);
    }
    const Vector exact = reference(start);

    // One solver, and so one workspace, serves every step.
    phirt::Solver<double> solver(n, [&](const double *x, double *product) {
        for (std::size_t i = 0; i < n; i++) {
            product[i] = diffuse(x, i) + (1 - 3 * y[i] * y[i]) * x[i];
        }
    });
    solver.set_tolerances(1e-11);

    std::printf("steps      error  order\n");
    double previous = 0;
    bool is_fourth_order = true;
    for (int steps = 4; steps <= 32; steps *= 2) {
        y = start;
        for (int count = 0; count < steps; count++) step(solver, y, end_time / steps);
        double error = 0;
        for (std::size_t i = 0; i < n; i++) error = std::hypot(error, y[i] - exact[i]);
        std::printf("%5d  %9.2e", steps, error);
        if (previous > 0) {
            const double order = std::log2(previous / error);
            std::printf("  %5.2f", order);
            is_fourth_order &= std::abs(order - 4) < 0.3;
        }
        std::printf("\n");
        previous = error;
    }
    return is_fourth_order ? 0 : 1;
}
