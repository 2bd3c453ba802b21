//! Populations and probabilities. Where the inputs and the entries of A off its diagonal are not
//! negative, neither is w. A negative entry is then all error, and 0 is nearer to the truth.

use crate::operator::Matrix;
use crate::scalar::Scalar;
use crate::solver::task::Request;

/// The sign of the time, if that is real and no input pushes an entry of w below 0.
pub(super) fn of_inputs<T: Scalar>(request: &Request<T>) -> Option<f64> {
    let time = request.last_time();
    let sign = time.re().signum();
    // Backwards in time, column j of u comes with the sign of tʲ⁺¹.
    let factors = std::iter::successors(Some(1.0), |factor| Some(factor * sign));
    let holds = |(input, factor): (_, f64)| {
        request.vector(input).iter().all(|x| factor * x.re() >= 0.0 && x.im() == 0.0)
    };
    (time.im() == 0.0 && request.inputs().zip(factors).all(holds)).then_some(sign)
}

/// For the w of such inputs. A is looked into only if there is something to mend.
pub(super) fn mend<T: Scalar>(a: &Matrix<T>, sign: f64, w: &mut [T]) {
    let is_negative = |x: &T| x.re() < 0.0;
    if w.iter().any(is_negative) && a.keeps_signs(sign) {
        w.iter_mut().filter(|x| is_negative(x)).for_each(|x| *x = T::ZERO);
    }
}
