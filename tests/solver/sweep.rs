//! `PHIRT_SHARE=0.2` shortens each long sweep to that share of its cases. The default is all.

/// Of `count` cases, those to run: at least one.
pub fn share(count: usize) -> usize {
    let share = std::env::var("PHIRT_SHARE").map_or(1.0, |share| share.parse().unwrap());
    assert!(share > 0.0, "PHIRT_SHARE must be positive");
    (count as f64 * share).ceil() as usize
}

/// The first cases, so the cheap and the typical should lead.
pub fn sweep<T, const N: usize>(cases: [T; N]) -> impl Iterator<Item = T> {
    cases.into_iter().take(share(N))
}
