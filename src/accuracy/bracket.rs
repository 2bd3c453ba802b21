//! The search for the time at which a cycle's error comes to its allowance.
//!
//! Their ratio rises about like a power of the time, so a secant on logarithms needs few trials.

/// A restart time is found to within this factor, which costs a cycle at most 1% of its span.
const SHARPNESS: f64 = 1.01;

#[derive(Clone, Copy, Default)]
pub(super) struct Point {
    pub time: f64,
    /// The error over its allowance.
    pub excess: f64,
}

pub(super) struct Bracket {
    pub within: Point,
    pub beyond: Point,
    /// The power for the first guess.
    pub steepest: f64,
    pub trials: u32,
}

impl Bracket {
    /// The next trial, unless the time within is sharp enough.
    pub(super) fn next_time(&self) -> Option<f64> {
        let (Point { time: low, excess }, high) = (self.within, self.beyond.time);
        if high < SHARPNESS * low {
            return None;
        }
        let above = libm::log(self.beyond.excess);
        let secant = (above - libm::log(excess)) / libm::log(high / low);
        let power = if low > 0.0 { secant } else { self.steepest };
        let guess = high * libm::exp(-above / power);
        // The excess jumps from 0 where the residual stops counting as noise. Bisection finds that,
        // and ensures an end.
        let is_trusted =
            (above + power).is_finite() && (self.trials < 3 || self.trials.is_multiple_of(2));
        if is_trusted && guess < SHARPNESS * low {
            return None;
        }
        Some(if is_trusted { guess / SHARPNESS.sqrt() } else { 0.5 * (low + high) })
    }

    /// Takes in a trial, and returns whether it is within the allowance.
    pub(super) fn narrow(&mut self, point: Point) -> bool {
        self.trials += 1;
        *if point.excess <= 1.0 { &mut self.within } else { &mut self.beyond } = point;
        point.excess <= 1.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The time that is found, and the trials for it.
    fn search(excess: impl Fn(f64) -> f64) -> (f64, u32) {
        let beyond = Point { time: 1.0, excess: excess(1.0) };
        let mut bracket = Bracket { within: Point::default(), beyond, steepest: 10.0, trials: 0 };
        while let Some(time) = bracket.next_time() {
            bracket.narrow(Point { time, excess: excess(time) });
        }
        (bracket.within.time, bracket.trials)
    }

    #[test]
    fn a_power_takes_few_trials_and_a_jump_ends_too() {
        let (time, trials) = search(|s| (s / 0.3).powi(9) * (0.3 - s).exp());
        assert!((0.297..=0.3).contains(&time) && trials <= 4, "{time} after {trials}");
        let (time, trials) = search(|s| (s / 1e-6).powi(2));
        assert!((0.99e-6..=1e-6).contains(&time) && trials <= 80, "{time} after {trials}");
        for height in [1e3, 1e120, f64::INFINITY] {
            let (time, _) = search(|s| if s < 0.3 { 0.0 } else { height * s });
            assert!((0.297..0.3).contains(&time), "{time}");
        }
    }
}
