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
    /// Whether the manual says that no method can find this case's error.
    pub is_beyond_reach: bool,
    pub products: u64,
    pub description: String,
}

impl Outcome {
    fn has_escaped(&self) -> bool {
        self.status == Status::Success && self.miss > 1.0 && self.is_beyond_reach
    }

    fn fault(&self) -> Option<&'static str> {
        match self.status {
            Status::Success if self.miss <= 1.0 || self.has_escaped() => self.flaw,
            Status::Success => Some("wrong"),
            _ if !self.status.is_usable() => Some("failed"),
            _ if self.is_ordinary => Some("needless alarm"),
            _ => self.flaw,
        }
    }
}

/// Runs the seeds that are known to have this `fault`, and asserts that none has a worse one. Whether
/// it shows can depend on the processor's rounding.
pub fn known(fault: &str, seeds: &[u64], run: impl Fn(&mut Random) -> Outcome) {
    for &seed in seeds {
        let outcome = run(&mut Random::new(seed));
        let found = outcome.fault();
        println!("seed {seed} has the known fault {found:?}");
        assert!(
            found.is_none_or(|it| it == fault),
            "seed {seed}: {found:?}, {}",
            outcome.description
        );
    }
}

/// Asserts that each success meets its tolerance, and that each ordinary case succeeds.
pub fn check(count: usize, hard: &[u64], run: impl Fn(&mut Random) -> Outcome) {
    let seeds = std::env::var("PHIRT_CASES").unwrap_or(format!("0..{}", share(count)));
    let (first, end) = seeds.split_once("..").expect("PHIRT_CASES is first..end");
    let chosen = first.parse().unwrap()..end.parse().unwrap();
    let hard = if std::env::var("PHIRT_CASES").is_ok() { &[][..] } else { hard };
    let mut counts = BTreeMap::<String, BTreeMap<String, u64>>::new();
    let (mut faults, mut closest) = (Vec::new(), 0.0f64);
    for seed in chosen.chain(hard.iter().copied()) {
        let outcome = run(&mut Random::new(seed));
        let (fault, has_escaped) = (outcome.fault(), outcome.has_escaped());
        let Outcome { family, status, miss, is_ordinary, products, description, .. } = outcome;
        for row in [family, "all".into()] {
            let row = counts.entry(row).or_default();
            *row.entry(format!("{status:?}")).or_default() += 1;
            *row.entry("(ordinary)".into()).or_default() += u64::from(is_ordinary);
            *row.entry("(faults)".into()).or_default() += u64::from(fault.is_some());
            *row.entry("(products)".into()).or_default() += products;
            if has_escaped {
                *row.entry("(wrong, as the manual says)".into()).or_default() += 1;
            }
        }
        if let Some(fault) = fault {
            faults.push(format!(
                "seed {seed}: {fault}, {status:?}, error {miss:.1e} tolerances, {description}"
            ));
        } else if has_escaped {
            println!("seed {seed} is wrong by {miss:.1e} tolerances, as the manual says it may be");
        } else if status == Status::Success {
            closest = closest.max(miss);
        }
    }
    counts.iter().for_each(|(family, row)| println!("{family:>16} {row:?}"));
    println!("the largest error of a sound success is {closest:.2} tolerances");
    assert!(faults.is_empty(), "{} faults:\n{}", faults.len(), faults.join("\n"));
}
