//! Which steps need their error measured, and what those between them are charged.
//!
//! A measurement costs half as much as the step. While measurements agree with the forecast they
//! become rarer, and a step between two is charged as much as the largest of the recent ones. If the
//! next finds more, the difference is charged then.

/// The most steps between two measurements.
const MOST_SKIPPED: u32 = 15;
/// A measurement agrees with the forecast up to this factor.
const AGREES: f64 = 1.3;
/// What a forecast keeps of itself at each measurement. Errors vanish now and then by chance.
const MEMORY: f64 = 0.8;
/// A step that is longer than this many times the measured one, or has that many times the recent
/// misfit, is something new.
const NEW: [f64; 2] = [1.35, 3.0];
/// An error below this share of its allowance shows a lull, which may end unannounced.
const LULL: f64 = 0.01;

#[derive(Clone, Copy, Default)]
pub(super) struct Forecast {
    /// For a step of this length: its error, and the misfit of its samples.
    length: f64,
    error: f64,
    misfit: f64,
    /// The steps since the measurement, the sum of their lengths, and how many there may be.
    skipped: u32,
    elapsed: f64,
    patience: u32,
}

impl Forecast {
    /// For a local error of order 5, which falls only like the length where A is stiff.
    fn scale(&self, length: f64) -> f64 {
        let ratio = length / self.length;
        if ratio > 1.0 { ratio.powi(5) } else { ratio }
    }

    /// The error of a step with this misfit, which may make the `most`, unless it has to be measured.
    pub(super) fn error(&self, length: f64, misfit: f64, most: f64) -> Option<f64> {
        let is_known = self.skipped < self.patience
            && length <= NEW[0] * self.length
            && misfit <= NEW[1] * self.misfit * self.scale(length);
        Some(self.error * self.scale(length))
            .filter(|it| is_known && (LULL * most..=most).contains(it))
    }

    pub(super) fn skip(&mut self, length: f64) {
        (self.skipped, self.elapsed) = (self.skipped + 1, self.elapsed + length);
    }

    /// Takes in a measured step. Returns the error to go by, and the arrears of the skipped steps.
    pub(super) fn learn(&mut self, length: f64, error: f64, misfit: f64) -> [f64; 2] {
        let scale = if self.length > 0.0 { (length / self.length).powi(5) } else { 0.0 };
        let expected = self.error * scale;
        let arrears = (error - expected).max(0.0) * self.elapsed / length.max(self.length);
        let patience =
            if error < AGREES * expected { (2 * self.patience + 1).min(MOST_SKIPPED) } else { 0 };
        let [error, misfit] =
            [error.max(MEMORY * expected), misfit.max(MEMORY * self.misfit * scale)];
        *self = Self { length, error, misfit, skipped: 0, elapsed: 0.0, patience };
        [error, arrears]
    }
}
