//! The state of the calling thread: its floating-point mode, and whether it can be cancelled.
//!
//! A host may trap on overflow or division by zero (gfortran's `-ffpe-trap`), or flush small numbers
//! to zero (`-ffast-math`). Rust code assumes IEEE 754's defaults, and the solver relies on infinity,
//! NaN and underflow. So the library runs in the default mode, and so does the arithmetic that the host
//! does on its behalf, such as a sum over ranks. The host's other callbacks run in the host's mode, and
//! it sees only the exception flags that those raised.
//!
//! x86-64 and aarch64 are switched.
//!
//! `pthread_cancel` unwinds the stack or abandons it, and neither may happen to Rust's frames. So a
//! request waits until the host's call has returned, through the callbacks too.

use register::{DEFAULT, Mode, exchange};
use std::cell::Cell;
use std::ffi::c_int;

/// `PTHREAD_CANCEL_DISABLE`
const CANCEL_DISABLE: c_int = if cfg!(target_os = "macos") { 0 } else { 1 };

thread_local! {
    /// The host's mode, while the library's is in force.
    static HOST: Cell<Option<Mode>> = const { Cell::new(None) };
}

/// Runs the library's code, which must not unwind, for the host.
pub(super) fn ours<R>(body: impl FnOnce() -> R) -> R {
    let cancellation = exchange_cancellation(CANCEL_DISABLE);
    let outer = HOST.replace(Some(exchange(DEFAULT)));
    let result = apart(body);
    HOST.replace(outer).map(exchange);
    exchange_cancellation(cancellation);
    result
}

/// Runs the host's callback in the host's mode.
pub(super) fn theirs<R>(callback: impl FnOnce() -> R) -> R {
    let Some(host) = HOST.take() else { return callback() };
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

/// Sets the state, and returns the one before. This is no cancellation point.
#[cfg(any(target_os = "linux", target_os = "macos"))]
fn exchange_cancellation(state: c_int) -> c_int {
    unsafe extern "C" {
        fn pthread_setcancelstate(state: c_int, before: *mut c_int) -> c_int;
    }
    let mut before = state;
    unsafe { pthread_setcancelstate(state, &raw mut before) };
    before
}

#[cfg(not(any(target_os = "linux", target_os = "macos")))]
fn exchange_cancellation(state: c_int) -> c_int {
    state
}

/// In each, `Mode` includes the flags. `DEFAULT` has no traps and no flushing, and rounds to nearest.
/// `exchange` sets the default or a mode that it has read, so no reserved bit, and returns the one before.
#[cfg(target_arch = "x86_64")]
mod register {
    /// MXCSR
    pub type Mode = u32;
    pub const DEFAULT: Mode = 0x1f80;

    pub fn exchange(mode: Mode) -> Mode {
        let mut before = 0;
        unsafe {
            std::arch::asm!(
                "stmxcsr [{}]", "ldmxcsr [{}]", in(reg) &raw mut before, in(reg) &raw const mode,
                options(nostack),
            );
        }
        before
    }
}

#[cfg(target_arch = "aarch64")]
mod register {
    use std::arch::asm;

    /// FPCR and FPSR
    pub type Mode = [u64; 2];
    pub const DEFAULT: Mode = [0, 0];

    pub fn exchange([control, flags]: Mode) -> Mode {
        let mut before = DEFAULT;
        unsafe {
            asm!(
                "mrs {}, fpcr", "mrs {}, fpsr", "msr fpsr, {}",
                out(reg) before[0], out(reg) before[1], in(reg) flags, options(nostack),
            );
            // Writing it stalls the pipeline, and few hosts leave the default.
            if before[0] != control {
                asm!("msr fpcr, {}", in(reg) control, options(nostack));
            }
        }
        before
    }
}

#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
mod register {
    pub type Mode = u8;
    pub const DEFAULT: Mode = 0;

    pub fn exchange(mode: Mode) -> Mode {
        mode
    }
}
