//! I − γ A(s) as one real matrix, for a peer to factor. A complex entry becomes a 2 × 2 block.

use super::product::add;
use crate::Value;
use bytemuck::cast_slice;
use phirt_problems::{Csr, Driven};

/// Each part has its values on the pattern of the whole.
pub struct System {
    pub identity: Csr<f64>,
    constant: Vec<f64>,
    terms: Vec<Vec<f64>>,
}

impl System {
    pub fn new<T: Value>(problem: &Driven<T>) -> Self {
        let n = cast_slice::<T, f64>(&problem.v).len();
        let diagonal = Vec::from_iter((0..n).map(|i| (i, i, 1.0)));
        let constant = real_entries(&problem.a);
        let terms = Vec::from_iter(problem.terms.iter().map(|(b, _)| real_entries(b)));
        let all = [&diagonal, &constant].into_iter().chain(&terms).flatten();
        let zeros = Vec::from_iter(all.map(|&(i, j, _)| (i, j, 0.0)));
        let spread = |part: &[_]| Csr::from_triplets(n, zeros.iter().chain(part).copied());
        Self {
            identity: spread(&diagonal),
            constant: spread(&constant).value,
            terms: terms.iter().map(|term| spread(term).value).collect(),
        }
    }

    /// The values of I − γ (A + Σₖ cₖ Bₖ), with as many terms as there are coefficients.
    pub fn fill(&self, gamma: f64, coefficients: impl Iterator<Item = f64>, values: &mut [f64]) {
        values.copy_from_slice(&self.identity.value);
        add(-gamma, &self.constant, values);
        self.terms.iter().zip(coefficients).for_each(|(term, c)| add(-gamma * c, term, values));
    }
}

/// Those that are not zero.
fn real_entries<T: Value>(a: &Csr<T>) -> Vec<(usize, usize, f64)> {
    let mut entries = Vec::new();
    for (i, j, entry) in a.triplets() {
        match *cast_slice::<T, f64>(&[entry]) {
            [re, im] => {
                let (i, j) = (2 * i, 2 * j);
                entries.extend([(i, j, re), (i, j + 1, -im), (i + 1, j, im), (i + 1, j + 1, re)]);
            }
            ref real => entries.push((i, j, real[0])),
        }
    }
    entries.retain(|&(_, _, entry)| entry != 0.0);
    entries
}
