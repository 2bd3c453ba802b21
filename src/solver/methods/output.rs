//! The columns of w, and their errors.

use crate::error::{Error, Result};
use crate::kernels::{Few, reserve_few};
use crate::scalar::Scalar;
use crate::solver::task::Problem;
use crate::vectors::{Id, Vectors};

/// The outputs that one pass over a basis forms.
pub(super) const IN_A_PASS: usize = 16;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Output {
    /// As a fraction of the last time.
    pub time: f64,
    pub id: Id,
    pub norm: f64,
    /// In the caller's units. The tolerance is relative to this.
    pub unbalanced_norm: f64,
    pub truncation: f64,
    pub rounding: f64,
    /// From the result of the pass before.
    pub distance: Option<f64>,
}

impl Output {
    pub(crate) fn new(id: Id, time: f64) -> Self {
        let (norm, unbalanced_norm, truncation, rounding) = (0.0, 0.0, 0.0, 0.0);
        Self { time, id, norm, unbalanced_norm, truncation, rounding, distance: None }
    }
}

/// The outputs before a pass: v at time 0, and zero after it.
pub(super) fn cleared<T: Scalar>(
    problem: &Problem<T>,
    vectors: &mut dyn Vectors<T>,
) -> Result<Few<Output>> {
    let mut outputs = Few::new();
    reserve_few(&mut outputs, problem.times.len(), "the output times")?;
    for (id, time) in problem.outputs() {
        let is_v = time == 0.0;
        vectors.assign(id, &[(problem.v.id, T::ONE)][..usize::from(is_v)])?;
        outputs.push(Output { norm: f64::from(is_v) * problem.v.norm, ..Output::new(id, time) });
    }
    Ok(outputs)
}

/// The number of outputs at time 0.
pub(super) fn at_start(outputs: &[Output]) -> usize {
    outputs.partition_point(|output| output.time == 0.0)
}

/// Takes the norms.
pub(super) fn measure<T: Scalar>(
    outputs: &mut [Output],
    vectors: &mut dyn Vectors<T>,
) -> Result<()> {
    for output in outputs {
        output.norm = vectors.norm(output.id)?;
        if !output.norm.is_finite() {
            return Err(Error::overflow());
        }
    }
    Ok(())
}

/// Gives the outputs from `done` on the latest that is complete, or else v. Returns its time.
pub(super) fn fall_back<T: Scalar>(
    outputs: &mut [Output],
    done: usize,
    problem: &Problem<T>,
    vectors: &mut dyn Vectors<T>,
) -> Result<f64> {
    let latest = done.checked_sub(1);
    let source = latest.map_or(Output::new(problem.v.id, 0.0), |i| outputs[i]);
    for output in &mut outputs[done..] {
        vectors.assign(output.id, &[(source.id, T::ONE)])?;
        *output = Output { id: output.id, time: output.time, ..source };
    }
    measure(outputs, vectors)?;
    Ok(latest.map_or(0.0, |i| problem.times[i]))
}
