//! The vector kernels against plain loops, on every instruction set that this CPU has.

use super::{Combination, Id, Isa, Measure, Memory, Table, Team, Weights};
use super::{assign, combine, gram, measure, randomise, weighted_norm};
use crate::scalar::Scalar;
use num_complex::Complex64;

const COUNT: usize = 15;

/// Multiples of 1/8, so that sums of their products are exact in any order.
fn entry<T: Scalar>(i: usize, j: usize) -> T {
    let part = |shift| ((i * i * 31 + j * 17 + i * j + shift) % 23) as f64 / 8.0 - 1.0;
    T::from_parts(part(0), part(7))
}

/// Calls `body` with vectors of many lengths and sizes, and with their entries at size 1.
fn for_each_setting<T: Scalar>(body: impl Fn(&mut Table<T>, &[Id], &[Vec<T>], f64)) {
    let lengths = [0, 1, 2, 3, 7, 9, 31, 33, 257, 1025, 20_011];
    for (isa, n) in Isa::available().flat_map(|isa| lengths.map(|n| (isa, n))) {
        for (threads, size) in [(1, 1.0), (3, 2f64.powi(830)), (1, 2f64.powi(-830))] {
            let mut team = Team::new(threads, n * size_of::<T>()).unwrap();
            team.isa = isa;
            let mut memory = Memory::new(n, &mut []);
            let mut vectors = Table::new(n, &mut memory, COUNT, 0, &mut team).unwrap();
            let ids: Vec<_> = (0..COUNT).map(|j| vectors.slot(j)).collect();
            let plain: Vec<Vec<T>> =
                (0..COUNT).map(|j| (0..n).map(|i| entry(i, j)).collect()).collect();
            for (&id, plain) in ids.iter().zip(&plain) {
                let target = vectors.pair(Id::ZERO, id).1;
                target.iter_mut().zip(plain).for_each(|(x, a)| *x = a.times(size));
            }
            body(&mut vectors, &ids, &plain, size);
        }
    }
}

fn check_measure<T: Scalar>() {
    for_each_setting::<T>(|vectors, ids, plain, size| {
        let dot = |a: usize, b: usize| -> T {
            plain[a].iter().zip(&plain[b]).map(|(a, &b)| a.conjugate() * b).sum()
        };
        let (mut sums, x) = (Vec::new(), COUNT - 1);
        for width in 0..COUNT - 1 {
            let what = Measure { x: ids[x], scale: 1.0 / size, q: ids[9], window: &ids[..width] };
            sums.resize(what.count(), T::ONE);
            measure(vectors, what, None, &mut sums);
            assert_eq!(sums[0], dot(x, x));
            for (b, pair) in sums[1..].chunks(2).enumerate() {
                assert_eq!(pair[0], dot(b, x).times(size));
                assert!(size != 1.0 || pair[1] == dot(b, 9));
            }
        }
    });
}

fn check_gram<T: Scalar>() {
    for_each_setting::<T>(|vectors, ids, plain, size| {
        if size > 1.0 {
            ids.iter().for_each(|&id| assign(vectors, id, &[(id, T::from(1.0 / size))]));
        } else if size < 1.0 {
            return;
        }
        let dot = |i: usize, j: usize| -> T {
            plain[i].iter().zip(&plain[j]).map(|(a, &b)| a.conjugate() * b).sum()
        };
        let all: Vec<T> = (0..COUNT).flat_map(|j| (0..=j).map(move |i| dot(i, j))).collect();
        let mut sums = Vec::new();
        for len in [0, 1, 4, COUNT - 1, COUNT] {
            for first in 0..=len {
                gram(vectors, &ids[..len], first, &mut sums);
                assert_eq!(sums, all[first * (first + 1) / 2..len * (len + 1) / 2]);
            }
        }
    });
}

/// Weights S² on S⁻¹ x must give the bits of no weights on x, where S holds powers of two.
fn check_weights<T: Scalar>() {
    let root = |i: usize| 2f64.powi([0, 340, -3, -340, 7][i % 5]);
    for (isa, n) in Isa::available().flat_map(|isa| [0, 1, 7, 33, 1025, 20_011].map(|n| (isa, n))) {
        let squares: Vec<_> = (0..n).map(|i| root(i).powi(2)).collect();
        let weights = Weights::new::<T>(n, &squares).unwrap();
        let results = [None, Some(&weights)].map(|weights| {
            let root = |i: usize| if weights.is_some() { root(i) } else { 1.0 };
            let mut team = Team::new(3, n * size_of::<T>()).unwrap();
            team.isa = isa;
            let mut memory = Memory::new(n, &mut []);
            let mut vectors = Table::<T>::new(n, &mut memory, COUNT, 0, &mut team).unwrap();
            vectors.set_weights(weights);
            let ids: Vec<_> = (0..COUNT).map(|j| vectors.slot(j)).collect();
            for (j, &id) in ids.iter().enumerate() {
                let entries = vectors.get_mut(id).iter_mut().enumerate();
                entries.for_each(|(i, x)| *x = entry::<T>(i, j).over(root(i)));
            }
            let (mut all, mut sums) = (Vec::new(), Vec::new());
            for len in 0..COUNT {
                let what = Measure { x: ids[len], scale: 0.5, q: ids[9], window: &ids[..len] };
                sums.resize(what.count(), T::ONE);
                measure(&mut vectors, what, None, &mut sums);
                all.extend_from_slice(&sums);
                gram(&mut vectors, &ids[..len], len / 3, &mut sums);
                all.extend_from_slice(&sums);
            }
            all.push(weighted_norm(vectors.get(ids[0]), weights).into());
            randomise(vectors.get_mut(ids[0]), weights, 1);
            (
                all,
                Vec::from_iter(
                    vectors.get(ids[0]).iter().enumerate().map(|(i, x)| x.times(root(i))),
                ),
            )
        });
        assert_eq!(results[0], results[1]);
    }
}

fn check_combine<T: Scalar>(targets: usize) {
    for_each_setting::<T>(|vectors, ids, plain, size| {
        let sources = |target: usize| (0..COUNT).filter(move |j| (j + target) % 4 != 1);
        let combination = |target| Combination {
            target: ids[target],
            terms: sources(target).map(|j| (ids[j], entry(target, j))).collect(),
        };
        combine(vectors, &(0..targets).map(combination).collect::<Vec<_>>());
        for (target, &id) in ids.iter().enumerate() {
            for (i, &x) in vectors.get(id).iter().enumerate() {
                let sum = sources(target).map(|j| entry::<T>(target, j) * plain[j][i]).sum();
                assert_eq!(x, if target < targets { sum } else { plain[target][i] }.times(size));
            }
        }
    });
}

#[test]
fn inner_products() {
    check_measure::<f64>();
    check_measure::<Complex64>();
}

#[test]
fn gram_matrices() {
    check_gram::<f64>();
    check_gram::<Complex64>();
}

#[test]
fn weights() {
    check_weights::<f64>();
    check_weights::<Complex64>();
}

#[test]
fn combinations_in_place() {
    for targets in [0, 1, 2, 3, 4, 5, 6, 10, 13] {
        check_combine::<f64>(targets);
        check_combine::<Complex64>(targets);
    }
}
