/* The caller's own vectors cost about the products that arrays do, and few global sums. */
#include "host.h"

#include <stdio.h>

static scalar u[NODES], v[NODES], w[NODES];

static void compare(host h, int members, int method, double t) {
    phirt_solver *arrays;
    OK(TWIN(create)(NODES, h.matvec, h.ctx, &arrays));
    OK(phirt_set_method(arrays, method));
    if (members & WITH_SCALE) {
        /* Only a stored M tells its diagonal, as `scale` does. */
        const tridiagonal *m = &((rod *)h.ctx)->m;
        OK(TWIN(set_mass_csr)(arrays, m->start, m->column, m->value, 0));
    } else if (members & WITH_MASS) {
        OK(TWIN(set_mass)(arrays, h.mass, h.ctx));
    }
    if (members & WITH_SHIFTED) OK(TWIN(set_shifted_solve)(arrays, h.shifted, h.ctx));
    OK(TWIN(solve)(arrays, t, u, v, w));
    const phirt_report wanted = report_of(arrays);
    phirt_free(arrays);

    void *out = host_output(&h);
    OK(phirt_set_method(host_solver(&h, members), method));
    OK(TWIN(solve_vectors)(h.solver, t, host_input(&h, u), host_input(&h, v), out));
    const int products = (int)h.calls[MATVEC], dots = (int)(h.calls[DOTS] + h.calls[GRAM]);
    printf("members %2d, method %d, t %g: %d products against %d, %d solves against %d, %d dots\n",
           members, method, t, products, (int)wanted.products, (int)h.calls[SHIFTED],
           (int)wanted.solves, dots);
    CHECK(h.calls[SHIFTED] <= 1.1 * wanted.solves);
    /* The survey before shifted solves depends on M's diagonal, which arrays can estimate. */
    const int lacks_diagonal = members & WITH_SHIFTED && !(members & WITH_SCALE);
    CHECK(lacks_diagonal || products <= 1.1 * wanted.products);
    CHECK(members & (WITH_MASS | WITH_SHIFTED) || dots <= 2.5 * products);
    CHECK(h.created <= 33);

    double distance = 0;
    for (int i = 0; i < NODES; i++) {
        w[i] -= host_entries(&h, out)[i];
        distance = hypot(distance, hypot(creal(w[i]), cimag(w[i])));
    }
    if (members & WITH_MASS) distance = rod_norm(h.ctx, w);
    CHECK(distance <= 2 * RTOL * wanted.norm);
    host_close(&h);
}

int main(void) {
    static rod plain, pencil;
    make_rod(&plain, PLAIN, 1);
    make_rod(&pencil, MASS, 1);
    ring drifting = make_ring(0.8);
    fill(u, NODES, 1);
    fill(v, NODES, 2);
    for (int extras = 0; extras <= EXTRAS; extras++) {
        for (int method = PHIRT_METHOD_AUTO; method <= PHIRT_METHOD_RT; method++) {
            for (double t = 10; t <= 1000; t *= 10) compare(rod_host(&plain), extras, method, t);
            for (double t = 10; t <= 100; t *= 10) {
                compare(ring_host(&drifting, NODES), extras, method, t);
            }
        }
        for (int scale = 0; scale <= WITH_SCALE; scale += WITH_SCALE) {
            const int members = extras | scale | WITH_MASS;
            compare(rod_host(&pencil), members, PHIRT_METHOD_AUTO, 30);
            compare(rod_host(&pencil), members | WITH_SHIFTED, PHIRT_METHOD_AUTO, 1e4);
        }
    }
    compare(rod_host(&plain), BLOCKS, PHIRT_METHOD_AUTO, 1000);
    compare(ring_host(&drifting, NODES), BLOCKS, PHIRT_METHOD_AUTO, 100);
    return 0;
}
