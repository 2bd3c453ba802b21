//! Statuses and the version, in words.

use super::boundary::message;
use super::types::*;
use std::ffi::{c_char, c_int};

/// The version of this header. phirt_version gives that of the library that runs.
pub const PHIRT_VERSION_MAJOR: c_int = 0;
pub const PHIRT_VERSION_MINOR: c_int = 3;
pub const PHIRT_VERSION_PATCH: c_int = 0;

// cbindgen copies only literals to the header, so the compiler compares them.
const _: () = assert!(
    matches!(
        (
            c_int::from_str_radix(env!("CARGO_PKG_VERSION_MAJOR"), 10),
            c_int::from_str_radix(env!("CARGO_PKG_VERSION_MINOR"), 10),
            c_int::from_str_radix(env!("CARGO_PKG_VERSION_PATCH"), 10),
        ),
        (Ok(PHIRT_VERSION_MAJOR), Ok(PHIRT_VERSION_MINOR), Ok(PHIRT_VERSION_PATCH))
    ),
    "the PHIRT_VERSION_ constants differ from the version in Cargo.toml"
);

/// What a status means, for any int. The string is static.
#[unsafe(no_mangle)]
pub extern "C" fn phirt_strerror(status: c_int) -> *const c_char {
    match status {
        PHIRT_SUCCESS => c"success",
        PHIRT_ROUNDING_FLOOR => c"the tolerance is below the rounding floor",
        PHIRT_WORK_LIMIT => c"the limit on products cannot be kept",
        PHIRT_CANCELLED => c"cancelled by the monitor",
        PHIRT_INACCURATE => c"the tolerance could not be confirmed",
        PHIRT_ERROR_ARGUMENT => c"invalid argument",
        PHIRT_ERROR_NOT_FINITE => c"NaN or infinity in an input or a product",
        PHIRT_ERROR_CALLBACK => c"a callback failed",
        PHIRT_ERROR_MEMORY => c"out of memory",
        PHIRT_ERROR_OVERFLOW => c"overflow",
        PHIRT_ERROR_INTERNAL => c"internal error",
        _ => c"unknown status",
    }
    .as_ptr()
}

/// The cause of the latest status other than 0 on this thread, in UTF-8, or "" if there was none.
/// The string belongs to the thread, and the next such status overwrites it.
#[unsafe(no_mangle)]
pub extern "C" fn phirt_last_message() -> *const c_char {
    message()
}

/// The version of the library that runs, as "major.minor.patch". The string is static.
#[unsafe(no_mangle)]
pub extern "C" fn phirt_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
