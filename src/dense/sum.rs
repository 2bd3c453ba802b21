//! Sums whose terms cancel.

use crate::scalar::Scalar;

/// The sum as if it were taken in twice the precision, and then rounded.
pub(super) fn compensated_sum<T: Scalar>(terms: impl Iterator<Item = T>) -> T {
    let (sum, lost) = terms.fold((T::ZERO, T::ZERO), |(sum, lost), term| {
        let next = sum + term;
        let taken = next - sum;
        (next, lost + ((sum - (next - taken)) + (term - taken)))
    });
    sum + lost
}
