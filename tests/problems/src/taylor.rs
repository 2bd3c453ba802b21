//! A slow answer to any problem, with no Krylov space and no tolerance.

use crate::{Entry, Problem};

/// w(t) by Taylor series, exact but for rounding. It takes about 12 t‖A‖₁ products.
pub fn taylor_exact<T: Entry + From<f64>>(problem: &Problem<T>) -> Vec<T> {
    // For steps of 2/‖A‖ the last term is below 1e-17.
    const TERMS: u32 = 24;
    let Problem { a, u, v, t } = problem;
    let steps = (0.5 * a.norm_1() * t.abs()).ceil().max(1.0);
    let (mut w, mut product) = (v.clone(), v.clone());
    for _ in 0..steps as u64 {
        let start = w.clone();
        for k in (1..=TERMS).rev() {
            a.apply(&w, &mut product);
            let step = T::from(t / steps / f64::from(k));
            w.copy_from_slice(&start);
            for i in 0..w.len() {
                product[i] += u[i];
                w[i] += step * product[i];
            }
        }
    }
    w
}
