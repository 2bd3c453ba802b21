//! Another library in Rust, with its own copy of the standard library and of the unwinding tables.

use std::hint::black_box;
use std::panic::{catch_unwind, resume_unwind};

/// Returns 0 if a panic can be caught.
#[unsafe(no_mangle)]
pub extern "C" fn phirt_neighbour() -> i32 {
    let caught = catch_unwind(|| black_box::<fn()>(|| resume_unwind(Box::new(())))());
    i32::from(caught.is_ok())
}
