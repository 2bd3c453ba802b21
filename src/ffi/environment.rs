//! The floating-point mode.
//!
//! A host may trap on overflow or division by zero (gfortran's `-ffpe-trap`), or flush small numbers
//! to zero (`-ffast-math`). Rust code assumes IEEE 754's defaults, and the solver relies on infinity
//! and NaN. So the library runs in the default mode, and the host's callbacks in the host's. The host
//! sees only the exception flags that its own code raised.
//!
//! Only x86-64 is switched. Most other processors cannot trap.

use std::cell::Cell;

/// All exceptions masked, rounding to nearest, and no flushing.
const DEFAULT: u32 = 0x1f80;

thread_local! {
    /// The mode of the host's innermost call on this thread, while the library runs.
    static HOST: Cell<Option<u32>> = const { Cell::new(None) };
}

/// Runs the library's code, which must not unwind, for the host.
pub(super) fn ours<R>(body: impl FnOnce() -> R) -> R {
    let outer = HOST.replace(Some(exchange(DEFAULT)));
    let result = apart(body);
    HOST.replace(outer).map(exchange);
    result
}

/// Runs the host's callback from inside [`ours`].
pub(super) fn theirs<R>(callback: impl FnOnce() -> R) -> R {
    let Some(host) = HOST.get() else { return callback() };
    exchange(host);
    let result = apart(callback);
    HOST.set(Some(exchange(DEFAULT)));
    result
}

/// Keeps the compiler from moving arithmetic across a change of mode.
#[inline(never)]
fn apart<R>(body: impl FnOnce() -> R) -> R {
    body()
}

/// Sets the mode, and returns the one before.
#[cfg(target_arch = "x86_64")]
fn exchange(mode: u32) -> u32 {
    let mut before = 0u32;
    // `mode` is the default or was read from the register, so it sets no reserved bit.
    unsafe {
        std::arch::asm!(
            "stmxcsr [{}]", "ldmxcsr [{}]", in(reg) &raw mut before, in(reg) &raw const mode,
            options(nostack),
        );
    }
    before
}

#[cfg(not(target_arch = "x86_64"))]
fn exchange(mode: u32) -> u32 {
    mode
}
