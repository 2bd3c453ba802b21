//! Evidence that these routines ran, and not a leftover copy of EXPOKIT that won at link time.
//!
//! Each routine is counted apart, since a leftover DGEXPV may well call our DGPADM.

use std::io::Write;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

const ROUTINES: [&str; 18] = [
    "DGPHIV", "DSPHIV", "ZGPHIV", "ZHPHIV", "DGEXPV", "DSEXPV", "DMEXPV", "ZGEXPV", "ZHEXPV",
    "DGPADM", "DSPADM", "ZGPADM", "ZHPADM", "DGCHBV", "DSCHBV", "ZGCHBV", "DNCHBV", "ZNCHBV",
];

static CALLS: [AtomicU64; ROUTINES.len()] = [const { AtomicU64::new(0) }; ROUTINES.len()];

fn counter(routine: &str) -> Option<&'static AtomicU64> {
    ROUTINES.iter().position(|name| name.eq_ignore_ascii_case(routine)).map(|place| &CALLS[place])
}

/// Counts a call. The first of each routine writes one line on stderr, if PHIRT_VERBOSE asks for it.
pub(crate) fn count_call(routine: &str) {
    let is_first = counter(routine).is_some_and(|calls| calls.fetch_add(1, Relaxed) == 0);
    if is_first && std::env::var_os("PHIRT_VERBOSE").is_some_and(|v| !v.is_empty() && v != "0") {
        let line = format!("{routine}: phirt {}\n", crate::VERSION);
        let _ = std::io::stderr().write_all(line.as_bytes());
    }
}

/// The calls of `routine` so far, on all threads; `None` if it is not one of EXPOKIT's.
pub(crate) fn calls(routine: &str) -> Option<u64> {
    counter(routine).map(|calls| calls.load(Relaxed))
}
