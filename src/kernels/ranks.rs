//! Sums over ranks, and the protocol that keeps the ranks together when one of them fails.
//!
//! A solve opens with a sum of fixed length and closes with another. All messages between have one
//! length, and each carries a flag for each kind of failure. So a rank that fails anywhere only has
//! to send its closing message: that meets whichever sum the others wait in, and ends their solve.

use crate::error::{Error, Result, Status, try_filled};

/// Replaces each entry by its sum over all ranks. `Err` carries the caller's own code.
pub(crate) type Reduction<'a> = dyn FnMut(&mut [f64]) -> std::result::Result<(), i32> + 'a;

const FAILURES: [(Status, &str); 6] = [
    (Status::InvalidArgument, "an argument is invalid"),
    (Status::NotFinite, "a value is NaN or infinite"),
    (Status::CallbackFailed, "a callback failed"),
    (Status::OutOfMemory, "memory ran out"),
    (Status::Overflow, "the solution overflows"),
    (Status::Internal, "an internal fault occurred"),
];

/// The bits of the settings' hash that the ranks compare.
const HASH_BITS: usize = 24;
const OPENING_LEN: usize = 3 + HASH_BITS;

/// What the ranks learn of each other when a solve opens.
pub(crate) struct Census {
    /// The length of the whole vectors.
    pub order: u64,
    pub any_monitor: bool,
}

pub(crate) struct Ranks<'a> {
    /// `None` on a single rank, and once the others have heard of a failure.
    reduction: Option<&'a mut Reduction<'a>>,
    message: Vec<f64>,
    pub count: u64,
    /// Whether a callback has run since the latest sum.
    has_called: bool,
}

impl<'a> Ranks<'a> {
    pub(crate) fn new(reduction: Option<&'a mut Reduction<'a>>) -> Self {
        let len = if reduction.is_some() { OPENING_LEN + FAILURES.len() } else { 0 };
        Self { reduction, message: vec![0.0; len], count: 0, has_called: false }
    }

    /// Whether the vectors are slices of longer ones. To be asked before any failure.
    pub(crate) fn is_spread(&self) -> bool {
        self.reduction.is_some()
    }

    /// Checks that all ranks have the same `settings`, a hash of all that steers a solve.
    pub(crate) fn open(
        &mut self,
        n: usize,
        monitor: bool,
        settings: impl FnOnce() -> u64,
    ) -> Result<Census> {
        if !self.is_spread() {
            return self.sum(&mut []).map(|()| Census { order: n as u64, any_monitor: monitor });
        }
        let settings = settings();
        let mut values = [0.0; OPENING_LEN];
        values[..3].copy_from_slice(&[1.0, n as f64, f64::from(monitor)]);
        (0..HASH_BITS).for_each(|bit| values[3 + bit] = (settings >> bit & 1) as f64);
        self.sum(&mut values)?;
        if values[3..].iter().any(|&ones| ones != 0.0 && ones != values[0]) {
            return Err(Error::argument("the ranks differ in their times or options"));
        }
        Ok(Census { order: values[1] as u64, any_monitor: values[2] > 0.0 })
    }

    /// Makes the later messages long enough for `len` values. All ranks must pass the same.
    pub(crate) fn widen(&mut self, len: usize) -> Result<()> {
        if self.reduction.is_some() && len > OPENING_LEN {
            let wider = try_filled(0.0, len + FAILURES.len(), "the sums over ranks")?;
            // A rank that could not allocate it is heard here, at the old length.
            self.sum(&mut [0.0])?;
            self.message = wider;
        }
        Ok(())
    }

    /// A callback may wait for all ranks, so none may enter it unless all have passed the one before.
    pub(crate) fn settle(&mut self) -> Result<()> {
        if self.has_called { self.sum(&mut [0.0]) } else { Ok(()) }
    }

    pub(crate) fn before_callback(&mut self) -> Result<()> {
        self.settle().map(|()| self.has_called = true)
    }

    pub(crate) fn sum(&mut self, values: &mut [f64]) -> Result<()> {
        self.has_called = false;
        if self.reduction.is_none() {
            self.count += 1;
            return Ok(());
        }
        for chunk in values.chunks_mut(self.message.len() - FAILURES.len()) {
            self.exchange(chunk, None)?;
        }
        Ok(())
    }

    /// The largest `value` of any rank. It takes one sum for a small value.
    pub(crate) fn largest(&mut self, value: usize) -> Result<usize> {
        let mut low = 0;
        while self.reduction.is_some() {
            let mut beyond: [f64; OPENING_LEN] =
                std::array::from_fn(|i| f64::from(value > low + i));
            self.sum(&mut beyond)?;
            match beyond.iter().position(|&ranks| ranks == 0.0) {
                Some(i) => return Ok(low + i),
                None => low += OPENING_LEN,
            }
        }
        Ok(value)
    }

    /// Whether `flag` is set on any rank.
    pub(crate) fn any(&mut self, flag: bool) -> Result<bool> {
        let mut count = [f64::from(flag)];
        self.sum(&mut count)?;
        Ok(count[0] > 0.0)
    }

    /// Ends a solve: tells the others of our failure, or hears of theirs.
    pub(crate) fn close<R>(&mut self, outcome: Result<R>) -> Result<R> {
        let failure = outcome.as_ref().err().map(Error::status).filter(|s| !s.is_usable());
        match self.exchange(&mut [], failure) {
            Err(theirs) if failure.is_none() => Err(theirs),
            _ => outcome,
        }
    }

    /// Ends a solve before it has opened.
    pub(crate) fn refuse(mut self, error: Error) -> Error {
        self.close::<()>(Err(error.clone())).err().unwrap_or(error)
    }

    fn exchange(&mut self, values: &mut [f64], failure: Option<Status>) -> Result<()> {
        let Some(reduction) = self.reduction.take() else { return Ok(()) };
        self.count += 1;
        self.message.fill(0.0);
        for (flag, (status, _)) in self.message.iter_mut().zip(FAILURES) {
            *flag = f64::from(failure == Some(status));
        }
        let payload = FAILURES.len()..FAILURES.len() + values.len();
        self.message[payload.clone()].copy_from_slice(values);
        reduction(&mut self.message).map_err(|code| {
            Error::new(Status::CallbackFailed, format!("the sum over ranks returned {code}"))
        })?;
        if let Some((_, (status, cause))) = self.message.iter().zip(FAILURES).find(|f| *f.0 != 0.0)
        {
            return Err(Error::new(status, format!("{cause} on another rank")));
        }
        values.copy_from_slice(&self.message[payload]);
        self.reduction = Some(reduction);
        Ok(())
    }
}
