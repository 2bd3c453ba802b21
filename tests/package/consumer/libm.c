/* Prints the bits of libm's results, which linking phirt must not change. */

#include <math.h>
#include <stdio.h>

int main(void) {
    double (*const unary[])(double) = {cbrt, sqrt, exp, expm1, log, log1p, sin, cos, tan, lgamma,
                                       ceil, floor, rint, round, trunc};
    double (*const binary[])(double, double) = {fmod, pow, hypot, atan2, fdim, fmax, fmin};
    for (int i = 1; i <= 1000; i++) {
        const double x = 0.0137 * i, y = 1 + 7.0 / i;
        for (size_t f = 0; f < sizeof unary / sizeof *unary; f++) printf("%a ", unary[f](x));
        for (size_t f = 0; f < sizeof binary / sizeof *binary; f++) printf("%a ", binary[f](x, y));
        printf("\n");
    }
    return 0;
}
