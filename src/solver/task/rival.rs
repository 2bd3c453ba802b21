//! Another method that waits while products run, and takes over if they promise to take longer.

use crate::operator::Prospect;

/// A forecast from the first steps is far too high where the solution soon settles. So products
/// first get this share of what the rival costs.
const HEAD_START: f64 = 0.25;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Rival {
    /// The products that take as long as it does.
    pub worth: f64,
    pub may_fail: bool,
}

/// The products that a pass has spent, and those that it has to go.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Outlook {
    pub spent: f64,
    pub to_go: f64,
}

impl Outlook {
    /// With this share of the time `done`. At best that grows like the square of the products.
    pub(crate) fn new(spent: u64, done: f64) -> Self {
        let spent = spent as f64;
        Self { spent, to_go: spent * (1.0 / done.sqrt() - 1.0) }
    }
}

impl Rival {
    pub(crate) fn is_due(self, Outlook { spent, to_go }: Outlook) -> bool {
        let pays = match self.may_fail {
            true => Prospect::STAKE * to_go >= spent + self.worth,
            // A forecast can also be too low, again and again.
            false => to_go >= self.worth || spent >= self.patience(),
        };
        pays && spent >= HEAD_START * self.worth
    }

    /// The products after which one that cannot fail is due in any case.
    pub(crate) fn patience(self) -> f64 {
        2.0 * self.worth
    }
}
