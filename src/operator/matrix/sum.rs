//! A(s) = A + Σₖ cₖ(s) Bₖ as one stored matrix, so that the terms share a product.

use super::Matrix;
use super::formats::Frame;
use super::pattern::{PURPOSE, Pattern};
use crate::error::{Error, Result, Status, try_filled, try_with_capacity};
use crate::scalar::Scalar;

type Coefficient<'a, T> = dyn FnMut(f64) -> std::result::Result<T, i32> + 'a;

/// c(s) B
pub(crate) struct Term<'a, T> {
    entries: Entries<T>,
    coefficient: Box<Coefficient<'a, T>>,
}

/// The row, the column and the value of each that is not 0.
type Entries<T> = Vec<(u32, u32, T)>;

/// The values of A and of the terms, with their places in the pattern of the sum.
pub(crate) struct Sum<T> {
    parts: Vec<Vec<(u32, T)>>,
    value: Vec<T>,
}

impl<'a, T: Scalar> Term<'a, T> {
    pub(crate) fn new(matrix: &Matrix<T>, coefficient: Box<Coefficient<'a, T>>) -> Result<Self> {
        Ok(Self { entries: entries(matrix)?, coefficient })
    }

    /// Σ weight · c(time), for the term of this number.
    fn average(&mut self, number: usize, times: &[f64], weights: &[f64]) -> Result<T> {
        let value = |(&time, &weight): (&f64, &f64)| {
            let fail = |status, what: String| {
                Err(Error::new(
                    status,
                    format!("the coefficient of term {number} {what} at s = {time}"),
                ))
            };
            match (self.coefficient)(time) {
                Ok(c) if c.finite() => Ok(c.times(weight)),
                Ok(_) => fail(Status::NotFinite, "is NaN or infinite".into()),
                Err(code) => fail(Status::CallbackFailed, format!("returned {code}")),
            }
        };
        times.iter().zip(weights).map(value).sum()
    }
}

fn entries<T: Scalar>(matrix: &Matrix<T>) -> Result<Entries<T>> {
    let value = matrix.values()?;
    let mut entries = try_with_capacity(value.len(), PURPOSE)?;
    let all = matrix.pattern.entries().map(|(i, j, k)| (i as u32, j as u32, value[k]));
    entries.extend(all.filter(|entry| entry.2 != T::ZERO));
    Ok(entries)
}

impl<T: Scalar> Sum<T> {
    /// Also returns a matrix for [`Self::average`] to fill.
    pub(crate) fn new(a: &Matrix<T>, terms: &[Term<T>]) -> Result<(Self, Matrix<T>)> {
        let (n, own) = (a.order(), entries(a)?);
        let lists = [&own].into_iter().chain(terms.iter().map(|term| &term.entries));
        Frame::new::<T>(n, lists.clone().map(Vec::len).sum(), 0)?;
        let places = lists.clone().flatten().map(|&(i, j, _)| (i as usize, j as usize));
        let (pattern, places) = Pattern::new(n, places, a.pattern.index_base)?.without_places();
        let mut numbers = 0..;
        let mut parts = try_with_capacity(terms.len() + 1, PURPOSE)?;
        for list in lists {
            let mut part = try_with_capacity(list.len(), PURPOSE)?;
            let place = |k: u32| places.as_ref().map_or(k, |places| places[k as usize]);
            part.extend(list.iter().zip(&mut numbers).map(|(entry, k)| (place(k), entry.2)));
            parts.push(part);
        }
        let value = try_filled(T::ZERO, pattern.column.len(), PURPOSE)?;
        let matrix = Matrix::new(pattern, &value)?;
        Ok((Self { parts, value }, matrix))
    }

    /// Makes the matrix Σ weight · A(time). The weights add up to 1.
    pub(crate) fn average(
        &mut self,
        matrix: &mut Matrix<T>,
        terms: &mut [Term<T>],
        times: &[f64],
        weights: &[f64],
    ) -> Result<()> {
        self.value.fill(T::ZERO);
        self.parts[0].iter().for_each(|&(place, a)| self.value[place as usize] = a);
        for (number, (term, part)) in (1..).zip(terms.iter_mut().zip(&self.parts[1..])) {
            let c = term.average(number, times, weights)?;
            part.iter().for_each(|&(place, b)| self.value[place as usize] += c * b);
        }
        matrix.set_values(&self.value)
    }
}
