//! The values of `iflag`, and how a failure is made known to callers that never test it.

use crate::error::{Error, Status};
use crate::scalar::Scalar;
use std::io::Write;

/// The values of `iflag`. Those from −3 to 2 are EXPOKIT's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flag {
    Success = 0,
    WorkLimit = 1,
    Inaccurate = 2,
    /// `lwsp` of a Krylov routine, or `ldh` of a dense one.
    FirstLength = -1,
    /// `liwsp` of a Krylov routine, or `lwsp` of a dense one.
    SecondLength = -2,
    Order = -3,
    NotFinite = -4,
    OutOfMemory = -5,
    Overflow = -6,
    Other = -7,
}

impl From<Status> for Flag {
    fn from(status: Status) -> Self {
        match status {
            Status::Success => Self::Success,
            Status::WorkLimit | Status::Cancelled => Self::WorkLimit,
            Status::RoundingFloor | Status::Inaccurate => Self::Inaccurate,
            Status::NotFinite => Self::NotFinite,
            Status::OutOfMemory => Self::OutOfMemory,
            Status::Overflow => Self::Overflow,
            Status::InvalidArgument | Status::CallbackFailed | Status::Internal => Self::Other,
        }
    }
}

/// A negative flag and its cause.
#[derive(Debug)]
pub(crate) struct Failure {
    flag: Flag,
    cause: String,
}

pub(crate) type Outcome<T> = Result<T, Failure>;

impl Failure {
    pub(crate) fn new(flag: Flag, cause: impl Into<String>) -> Self {
        assert!((flag as i32) < 0);
        Self { flag, cause: cause.into() }
    }

    /// Fails with `flag` if the argument `name` is below `least`.
    pub(super) fn unless_at_least(flag: Flag, name: &str, value: i64, least: i128) -> Outcome<()> {
        if i128::from(value) >= least {
            return Ok(());
        }
        Err(Self::new(flag, format!("{name} is {value}, but must be at least {least}")))
    }

    pub(super) fn unless_finite(name: &str, value: impl Scalar) -> Outcome<()> {
        if value.finite() {
            return Ok(());
        }
        Err(Self::new(Flag::NotFinite, format!("{name} holds NaN or infinity")))
    }

    pub(crate) fn announce(self, routine: &str) -> Flag {
        announce(routine, &self.cause, self.flag);
        self.flag
    }
}

/// Writes one line on stderr, in one piece so that the lines of threads do not mix.
pub(crate) fn announce(routine: &str, cause: &str, flag: Flag) {
    let line = format!("{routine}: {cause} (iflag = {})\n", flag as i32);
    // A closed stderr leaves the flag, and any NaN, to tell the caller.
    let _ = std::io::stderr().write_all(line.as_bytes());
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::new(error.status().into(), error.to_string())
    }
}

/// Fills an output with NaN, so that it cannot pass for an answer.
pub(crate) fn poison<T: Scalar>(output: &mut [T]) {
    output.fill(T::from_parts(f64::NAN, f64::NAN));
}
