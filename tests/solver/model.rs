//! Matrices of any order whose exact answers are cheap: A = D Q B Qᵀ D⁻¹, where B is block
//! diagonal, Q is orthogonal and D is diagonal. Q and D hold only powers of two, so they are exact.

use crate::exact::{self, Wide, narrow, widen};
use phirt::{Complex64, Scalar};
use std::ops::{Add, Mul, Sub};
use twofloat::TwoFloat;

pub type Block = Vec<Vec<Complex64>>;

/// A seeded generator (Knuth's linear congruential one).
pub struct Random(u64);

impl Random {
    pub fn new(seed: u64) -> Self {
        let mut random = Self(seed.wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29));
        random.uniform();
        random
    }

    pub fn uniform(&mut self) -> f64 {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 11) as f64 / (1u64 << 53) as f64
    }

    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.uniform()
    }

    /// 10 to a power between the two.
    pub fn decades(&mut self, low: f64, high: f64) -> f64 {
        10f64.powf(self.between(low, high))
    }

    pub fn chance(&mut self, probability: f64) -> bool {
        self.uniform() < probability
    }

    pub fn below(&mut self, end: usize) -> usize {
        (self.uniform() * end as f64) as usize
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    pub fn entry(&mut self, is_complex: bool) -> Complex64 {
        Complex64::new(self.between(-1.0, 1.0), f64::from(is_complex) * self.between(-1.0, 1.0))
    }

    pub fn vector(&mut self, n: usize, is_complex: bool) -> Vec<Complex64> {
        (0..n).map(|_| self.entry(is_complex)).collect()
    }
}

/// The two scalar types, as the tests convert them.
pub trait Kind: Scalar + Default {
    fn cast(z: Complex64) -> Self;
    fn lift(self) -> Complex64;
}

impl Kind for f64 {
    fn cast(z: Complex64) -> Self {
        z.re
    }

    fn lift(self) -> Complex64 {
        self.into()
    }
}

impl Kind for Complex64 {
    fn cast(z: Complex64) -> Self {
        z
    }

    fn lift(self) -> Complex64 {
        self
    }
}

pub struct Model {
    blocks: Vec<Block>,
    /// Q reflects each of these groups of entries in turn, in the plane where their sum is zero.
    mirrors: Vec<[usize; 4]>,
    /// D.
    pub weights: Vec<f64>,
}

impl Model {
    pub fn new(blocks: Vec<Block>) -> Self {
        let weights = vec![1.0; blocks.iter().map(Vec::len).sum()];
        Self { blocks, mirrors: Vec::new(), weights }
    }

    pub fn diagonal(entries: impl IntoIterator<Item = impl Into<Complex64>>) -> Self {
        Self::new(entries.into_iter().map(|entry| vec![vec![entry.into()]]).collect())
    }

    /// Makes Q mix the blocks.
    pub fn mixed(mut self, random: &mut Random) -> Self {
        for _ in 0..3 {
            let mut order: Vec<usize> = (0..self.order()).collect();
            (1..order.len()).for_each(|i| order.swap(i, random.below(i + 1)));
            self.mirrors.extend(order.as_chunks::<4>().0);
        }
        self
    }

    pub fn order(&self) -> usize {
        self.weights.len()
    }

    /// D Q f(Qᵀ D⁻¹ x), for each x.
    fn around<Z, R>(&self, vectors: &mut [Vec<Z>], f: impl FnOnce(&[Vec<Z>]) -> Vec<Z>) -> Vec<Z>
    where
        Z: Copy + Add<Output = Z> + Sub<Output = Z> + Mul<R, Output = Z>,
        R: From<f64>,
    {
        let reflect = |x: &mut [Z], &[a, b, c, d]: &[usize; 4]| {
            let half = (x[a] + x[b] + x[c] + x[d]) * R::from(0.5);
            [a, b, c, d].into_iter().for_each(|i| x[i] = x[i] - half);
        };
        for x in vectors.iter_mut() {
            x.iter_mut().zip(&self.weights).for_each(|(x, w)| *x = *x * R::from(1.0 / w));
            self.mirrors.iter().for_each(|mirror| reflect(x, mirror));
        }
        let mut y = f(vectors);
        self.mirrors.iter().rev().for_each(|mirror| reflect(&mut y, mirror));
        y.iter().zip(&self.weights).map(|(&y, &w)| y * R::from(w)).collect()
    }

    /// D Q x: the vector that has these shares of the blocks.
    pub fn with_shares(&self, x: Vec<f64>) -> Vec<f64> {
        self.around::<_, f64>(&mut [], |_| x)
    }

    /// The product with `scale` · A.
    pub fn callback<T: Kind>(&self, scale: f64) -> impl FnMut(&[T], &mut [T]) -> Result<(), i32> {
        move |x, y| {
            let product = self.around::<_, f64>(&mut [x.iter().map(|x| x.lift()).collect()], |x| {
                let mut y = Vec::with_capacity(self.order());
                for block in &self.blocks {
                    let x = &x[0][y.len()..];
                    y.extend(
                        block
                            .iter()
                            .map(|row| row.iter().zip(x).map(|(a, x)| a * x).sum::<Complex64>()),
                    );
                }
                y
            });
            y.iter_mut().zip(product).for_each(|(y, z)| *y = T::cast(z * scale));
            Ok(())
        }
    }

    /// The exact solution at `direction` · `time`; `u` holds its columns one after the other.
    pub fn solution(
        &self,
        direction: Complex64,
        time: f64,
        u: &[Complex64],
        v: &[Complex64],
    ) -> Vec<Complex64> {
        let columns = [v].into_iter().chain(u.chunks(self.order()));
        let mut columns: Vec<Vec<Wide>> =
            columns.map(|x| x.iter().map(|&x| widen(x)).collect()).collect();
        let t = widen(direction) * TwoFloat::from(time);
        let w = self.around::<_, TwoFloat>(&mut columns, |columns| {
            let mut w = Vec::new();
            for block in &self.blocks {
                let parts: Vec<_> = columns.iter().map(|x| &x[w.len()..][..block.len()]).collect();
                w.extend(exact::solution(block, t, &parts[1..], parts[0]));
            }
            w
        });
        w.into_iter().map(narrow).collect()
    }
}

/// The 2-norm, without overflow or underflow.
pub fn norm(x: impl IntoIterator<Item = Complex64>) -> f64 {
    x.into_iter().fold(0.0, |norm, x| norm.hypot(x.norm()))
}

pub fn distance<T: Kind>(w: &[T], exact: &[Complex64]) -> f64 {
    assert_eq!(w.len(), exact.len());
    norm(w.iter().zip(exact).map(|(w, exact)| w.lift() - exact))
}

pub fn cast<T: Kind>(x: &[Complex64], scale: f64) -> Vec<T> {
    x.iter().map(|&x| T::cast(x * scale)).collect()
}
