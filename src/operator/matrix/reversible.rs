//! A proof from the entries that the spectrum is real, however far from normal A is.
//!
//! Pairs of entries with a positive product join the unknowns into classes. A diagonal scaling makes
//! a class Hermitian if the ratios of its pairs multiply to 1 around every cycle (Kolmogorov's
//! criterion). If the lone entries lead from class to class and never back, A is block triangular.

use super::Matrix;
use super::pattern::PURPOSE;
use crate::error::{Result, try_filled, try_with_capacity};
use crate::scalar::Scalar;

/// What rounding may leave of a sum of logarithms around a cycle, or of the angle of a pair.
const ROUNDING: f64 = 1e-9;

impl<T: Scalar> Matrix<T> {
    /// False if that cannot be shown.
    pub(crate) fn has_real_spectrum(&self) -> Result<bool> {
        let (pattern, value, n) = (&self.pattern, self.working_values()?, self.order());
        // Each entry of a row that is not zero, with its column and its mirror image.
        let row = |i: usize| {
            let (value, places) = (&value, pattern.row(i).filter(|&k| value[k] != T::ZERO));
            places.map(move |k| {
                let j = pattern.column[k] as usize;
                (j, value[k], pattern.place(j, i).map_or(T::ZERO, |k| value[k]))
            })
        };

        // Each unknown's class, and the logarithm of its scale. The classes are runs of `members`.
        let mut places = try_filled(None::<(usize, f64)>, n, PURPOSE)?;
        let mut members = try_with_capacity(n, PURPOSE)?;
        for root in 0..n {
            let class = members.len();
            if places[root].is_none() {
                places[root] = Some((class, 0.0));
                members.push(root);
            }
            let mut next = class;
            while let Some(&i) = members.get(next) {
                let own = places[i].map_or(0.0, |place| place.1);
                for (j, entry, mirror) in row(i).filter(|pair| pair.2 != T::ZERO) {
                    let [size, other] = [entry, mirror].map(T::modulus);
                    let level = own + libm::log(size) - libm::log(other);
                    if places[j].is_none() {
                        members.push(j);
                    }
                    let found = places[j].get_or_insert((class, level)).1;
                    let turn = match i == j {
                        true => entry.im() / size,
                        false => (entry.over(size) * mirror.over(other) - T::ONE).modulus(),
                    };
                    if (found - level).abs().max(turn.abs()) > ROUNDING {
                        return Ok(false);
                    }
                }
                next += 1;
            }
        }

        // Kahn's sort: it takes out, one by one, the classes to which no lone entry leads.
        let class = |i: usize| places[i].map_or(0, |place| place.0);
        let targets = |i: usize| row(i).filter(|pair| pair.2 == T::ZERO).map(|pair| class(pair.0));
        let mut entering = try_filled(0usize, n, PURPOSE)?;
        (0..n).flat_map(targets).for_each(|target| entering[target] += 1);
        let mut free = try_with_capacity(n, PURPOSE)?;
        free.extend((0..n).filter(|&k| class(members[k]) == k && entering[k] == 0));
        while let Some(first) = free.pop() {
            let own = members[first..].iter().take_while(|&&i| class(i) == first);
            for target in own.flat_map(|&i| targets(i)) {
                entering[target] -= 1;
                free.extend((entering[target] == 0).then_some(target));
            }
        }
        Ok(entering.iter().all(|&count| count == 0))
    }
}

#[cfg(test)]
mod tests {
    use crate::Matrix;
    use phirt_problems::{Csr, inventory, logistic, membrane, stretched, toggle};

    fn is_real(a: &Csr<f64>) -> bool {
        let matrix = Matrix::from_csr(a.order(), &a.row_start, &a.column, &a.value, 0).unwrap();
        matrix.has_real_spectrum().unwrap()
    }

    #[test]
    fn chains_and_diffusion_have_a_real_spectrum_but_cycles_and_waves_need_not() {
        assert!([logistic().problem.a, inventory().problem.a, stretched(9).a].iter().all(is_real));
        let ring = |back: f64| {
            let links = (0..3).flat_map(|i| [(i, (i + 1) % 3, 2.0), ((i + 1) % 3, i, back)]);
            Csr::from_triplets(3, links)
        };
        assert!(is_real(&ring(2.0)));
        let closed = Csr::from_triplets(3, [(0, 1, 1.0), (1, 0, 1.0), (1, 2, 5.0), (2, 0, 5.0)]);
        let others = [ring(0.0), ring(1.0), ring(-2.0), closed, toggle(9).a, membrane(5).a];
        assert!(!others.iter().any(is_real));
    }
}
