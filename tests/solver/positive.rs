//! Answers where u, v and the off-diagonal entries of A are not negative. With a shift that makes
//! the diagonal so too, nothing cancels in the Taylor series, however much A grows or decays.

use phirt_problems::{Csr, Problem};

/// The sums are divided by e to this power whenever they exceed it.
const RESCALING: f64 = 100.0;

/// The series ends when its tail is below this share of its sum.
const TAIL: f64 = 1e-20;

/// w(t), and a limit on its relative error. It takes about t‖A‖₁ products.
pub fn solution(Problem { a, u, v, t }: &Problem<f64>) -> (Vec<f64>, f64) {
    assert!(a.triplets().all(|(i, j, a)| i == j || a >= 0.0));
    assert!(u.iter().chain(v).chain([t]).all(|&x| x >= 0.0));
    let n = a.order();
    let shift = a.triplets().fold(0.0, |shift: f64, (_, _, a)| shift.max(-a));
    let shifted = Csr::from_triplets(n, a.triplets().chain((0..n).map(|i| (i, i, shift))));
    let (span, inflow) = (t * shifted.norm_1().max(shift), t * u.iter().sum::<f64>());

    // The forcing is one more unknown, which starts at 1 and which the shift makes grow.
    let (mut term, mut forcing) = (v.clone(), f64::from(inflow > 0.0));
    let (mut sum, mut product, mut exponent) = (v.clone(), v.clone(), -shift * t);
    for k in (1..).map(f64::from) {
        shifted.apply(&term, &mut product);
        let (mut term_size, mut size) = (0.0, 0.0);
        for i in 0..n {
            term[i] = (product[i] + forcing * u[i]) * t / k;
            sum[i] += term[i];
            term_size += term[i];
            size += sum[i];
        }
        forcing *= shift * t / k;
        // From here on the terms fall at least as fast as the powers of span / k.
        let margin = 1.0 - span / k;
        if margin > 0.0 && term_size + forcing * inflow <= TAIL * margin * margin * size {
            break;
        }
        if size > RESCALING.exp() {
            let factor = (-RESCALING).exp();
            term.iter_mut().chain(&mut sum).chain([&mut forcing]).for_each(|x| *x *= factor);
            exponent += RESCALING;
        }
    }
    // The whole factor may underflow where the solution does not.
    let half = (0.5 * exponent).exp();
    (sum.iter().map(|x| x * half * half).collect(), 2.0 * f64::EPSILON * (10.0 + span))
}
