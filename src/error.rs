//! How a call can end short of success.

use std::fmt;

/// The outcome of a call. A positive value means that w is usable, but not what was asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The tolerance was met.
    Success = 0,
    /// The tolerance is below what rounding errors allow. w is as accurate as the report says.
    RoundingFloor = 1,
    /// The limit on products was reached, or clearly would be. w holds at the report's time.
    WorkLimit = 2,
    /// The monitor asked to stop. w holds at the report's time.
    Cancelled = 3,
    /// The problem amplifies errors so much that the tolerance could not be confirmed.
    Inaccurate = 4,
    /// An argument is out of range.
    InvalidArgument = -1,
    /// An input or a product holds NaN or infinity.
    NotFinite = -2,
    /// A callback reported a failure.
    CallbackFailed = -3,
    /// Memory could not be allocated.
    OutOfMemory = -4,
    /// The solution, or t times A, is beyond the range of `f64`.
    Overflow = -5,
    /// A fault in this library.
    Internal = -6,
}

impl Status {
    /// Whether w holds the solution at the time, and to the accuracy, that the report gives.
    pub fn is_usable(self) -> bool {
        self as i32 >= 0
    }
}

/// Any outcome other than success, with a message that names the cause.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    status: Status,
    message: String,
}

pub(crate) type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub(crate) fn new(status: Status, message: impl Into<String>) -> Self {
        assert_ne!(status, Status::Success);
        Self { status, message: message.into() }
    }

    pub(crate) fn argument(message: impl Into<String>) -> Self {
        Self::new(Status::InvalidArgument, message)
    }

    pub(crate) fn with_advice(self, advice: &str) -> Self {
        Self::new(self.status, format!("{}; {advice}", self.message))
    }

    pub(crate) fn overflow() -> Self {
        Self::new(Status::Overflow, "the solution overflows")
    }

    /// The kind of outcome.
    pub fn status(&self) -> Status {
        self.status
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

/// An empty vector with room for `len` entries, or an error where `Vec` would abort the process.
pub(crate) fn try_with_capacity<T>(len: usize, purpose: &str) -> Result<Vec<T>> {
    let mut vector = Vec::new();
    try_reserve(&mut vector, len, purpose).map(|()| vector)
}

/// Makes room for `len` more entries in the same way.
pub(crate) fn try_reserve<T>(vector: &mut Vec<T>, len: usize, purpose: &str) -> Result<()> {
    vector.try_reserve_exact(len).map_err(|_| {
        let bytes = len as f64 * size_of::<T>() as f64;
        let message = format!("cannot allocate {bytes:.3e} bytes of memory for {purpose}");
        Error::new(Status::OutOfMemory, message)
    })
}

/// `vec![value; len]`, or an error where that would abort the process.
pub(crate) fn try_filled<T: Clone>(value: T, len: usize, purpose: &str) -> Result<Vec<T>> {
    let mut vector = try_with_capacity(len, purpose)?;
    vector.resize(len, value);
    Ok(vector)
}
