//! Runs seeded random cases and counts their outcomes. `PHIRT_CASES=first..end` chooses the seeds.
//! Otherwise they are a [`share`] of the usual ones, and all that once showed a fault.

use crate::model::Random;
use crate::sweep::share;
use phirt::Status;
use std::collections::BTreeMap;

pub struct Outcome {
    pub family: String,
    pub status: Status,
    /// The largest true error over the tolerance.
    pub miss: f64,
    /// Whether a warning would be needless.
    pub is_ordinary: bool,
    /// A broken promise that neither the status nor the error shows.
    pub flaw: Option<&'static str>,
    pub description: String,
}

/// Asserts that each success meets its tolerance, and that each ordinary case succeeds.
pub fn check(count: usize, hard: &[u64], run: impl Fn(&mut Random) -> Outcome) {
    let seeds = std::env::var("PHIRT_CASES").unwrap_or(format!("0..{}", share(count)));
    let (first, end) = seeds.split_once("..").expect("PHIRT_CASES is first..end");
    let chosen = first.parse().unwrap()..end.parse().unwrap();
    let hard = if std::env::var("PHIRT_CASES").is_ok() { &[][..] } else { hard };
    let mut counts = BTreeMap::<String, BTreeMap<String, u32>>::new();
    let (mut faults, mut closest) = (Vec::new(), 0.0f64);
    for seed in chosen.chain(hard.iter().copied()) {
        let Outcome { family, status, miss, is_ordinary, flaw, description } =
            run(&mut Random::new(seed));
        let fault = match status {
            Status::Success if miss <= 1.0 => flaw,
            Status::Success => Some("wrong"),
            _ if !status.is_usable() => Some("failed"),
            _ if is_ordinary => Some("needless alarm"),
            _ => flaw,
        };
        for row in [family, "all".into()] {
            let row = counts.entry(row).or_default();
            *row.entry(format!("{status:?}")).or_default() += 1;
            *row.entry("(ordinary)".into()).or_default() += u32::from(is_ordinary);
            *row.entry("(faults)".into()).or_default() += u32::from(fault.is_some());
        }
        if let Some(fault) = fault {
            faults.push(format!(
                "seed {seed}: {fault}, {status:?}, error {miss:.1e} tolerances, {description}"
            ));
        } else if status == Status::Success {
            closest = closest.max(miss);
        }
    }
    counts.iter().for_each(|(family, row)| println!("{family:>16} {row:?}"));
    println!("the largest error of a sound success is {closest:.2} tolerances");
    assert!(faults.is_empty(), "{} faults:\n{}", faults.len(), faults.join("\n"));
}
