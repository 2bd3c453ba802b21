//! Answers for problems that have no closed form.

use crate::model::Kind;
use crate::support::solve_stored;
use phirt::Complex64;
use phirt_problems::{Entry, Problem};
use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::{Arc, Mutex, OnceLock};

/// An answer by the other product, a hundred times as accurate as any use of it.
/// problem_values.rs ties it to published digits. Tests that share a problem share the solve.
pub fn reference<T: Kind + Entry>(problem: &Problem<T>) -> Vec<T> {
    static KNOWN: Mutex<BTreeMap<u64, Arc<OnceLock<Vec<Complex64>>>>> = Mutex::new(BTreeMap::new());
    let known = Arc::clone(KNOWN.lock().unwrap().entry(fingerprint(problem)).or_default());
    let w = known.get_or_init(|| solve_stored(problem, 1e-10).into_iter().map(T::lift).collect());
    w.iter().copied().map(T::cast).collect()
}

fn fingerprint<T: Kind>(Problem { a, u, v, t }: &Problem<T>) -> u64 {
    let mut hasher = DefaultHasher::new();
    (&a.row_start, &a.column, t.to_bits(), size_of::<T>()).hash(&mut hasher);
    for x in [&a.value, u, v].into_iter().flatten().map(|x| x.lift()) {
        (x.re.to_bits(), x.im.to_bits()).hash(&mut hasher);
    }
    hasher.finish()
}
