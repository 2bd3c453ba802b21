//! Entry points for this project's own bindings. They are not in phirt.h, and may change.

use super::boundary::keep_message;
use super::pointers::text;
use std::ffi::{c_char, c_int};

/// Leaves a message for `phirt_last_message`, and returns `status`.
#[unsafe(no_mangle)]
unsafe extern "C" fn phirt_internal_fail(status: c_int, message: *const c_char) -> c_int {
    keep_message(unsafe { text(message) }.unwrap_or("no message"));
    status
}
