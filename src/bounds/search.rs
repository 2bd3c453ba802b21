//! Bisection that ends after at most 64 steps, whatever the scale of the answer.

/// The largest k ≤ `limit` that passes a test which holds up to some point and fails beyond it.
/// 0 is taken to pass.
pub(super) fn last_integer(limit: u64, passes: impl Fn(u64) -> bool) -> u64 {
    let (mut low, mut high) = (0, limit);
    while low < high {
        let middle = high - (high - low) / 2;
        if passes(middle) { low = middle } else { high = middle - 1 }
    }
    low
}

/// The same in [0, `limit`]. Positive floats are in the order of their bits.
pub(super) fn last_float(limit: f64, passes: impl Fn(f64) -> bool) -> f64 {
    f64::from_bits(last_integer(limit.abs().to_bits(), |bits| passes(f64::from_bits(bits))))
}
