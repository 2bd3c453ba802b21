//! Whether the cycles so far show that the limit on products cannot be kept.

use crate::accuracy::SAFETY;

/// After it has decayed by e to this power, what drives the solution is lost in rounding errors,
/// and one more cycle reaches any time.
const SETTLED: f64 = 40.0;
/// A forecast needs so many cycles, and a speed that has risen by less than this since the last:
/// cycles lengthen as a solution smooths. Checked on `heat` under restarts in time.
const FEWEST_CYCLES: u64 = 8;
const STEADY: f64 = 1.25;

#[derive(Clone, Copy)]
struct Mark {
    time: f64,
    products: u64,
    drive: f64,
}

/// Looks back after 2, 4, 8, … cycles.
#[derive(Default)]
pub(super) struct Pace {
    cycles: u64,
    mark: Option<Mark>,
    /// The time gained for each product, up to the mark.
    speed: f64,
}

impl Pace {
    /// Notes a cycle that ended at `time`, and whose first vector had the norm `drive`. Returns
    /// the products that the term is heading for, if that is far beyond `limit`.
    pub(super) fn note(&mut self, time: f64, products: u64, drive: f64, limit: u64) -> Option<f64> {
        self.cycles += 1;
        if !self.cycles.is_power_of_two() {
            return None;
        }
        let mark = self.mark.replace(Mark { time, products, drive })?;
        let gained = time - mark.time;
        let speed = gained / (products - mark.products).max(1) as f64;
        let is_steady = speed <= STEADY * std::mem::replace(&mut self.speed, speed);
        // Growth ends a solve too, by overflow, but that is no reason to go on.
        let decay = libm::log(mark.drive / drive).max(0.0);
        let rest = (1.0 - time).min(SETTLED * gained / decay);
        let needed = if gained > 0.0 { products as f64 + rest / speed } else { f64::INFINITY };
        (is_steady && self.cycles >= FEWEST_CYCLES && needed > SAFETY * limit as f64)
            .then_some(needed)
    }
}
