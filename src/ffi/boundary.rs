//! Where results and panics become a status and a message.

use super::environment::ours;
use crate::error::{Error, Result, Status};
use std::any::Any;
use std::cell::Cell;
use std::ffi::{c_char, c_int};
use std::panic::{AssertUnwindSafe, catch_unwind};

/// Several times the longest message of ours. Only a panic's can be cut short.
const MESSAGE_BYTES: usize = 1024;

thread_local! {
    /// An array has no destructor, so it can be used while a thread or the process shuts down.
    static MESSAGE: Cell<[u8; MESSAGE_BYTES]> = const { Cell::new([0; MESSAGE_BYTES]) };
}

/// Runs the body of an exported function. Returns its status, and keeps the message unless that is 0.
pub(super) fn boundary<R>(body: impl FnOnce() -> Result<R>) -> c_int {
    match ours(|| catch_panic(body)) {
        Ok(_) => Status::Success as c_int,
        Err(error) => {
            keep_message(&error.to_string());
            error.status() as c_int
        }
    }
}

/// Turns a panic into an error that has the panic's message.
pub(super) fn catch_panic<R>(body: impl FnOnce() -> Result<R>) -> Result<R> {
    // A solve starts from its arguments alone, so it does not matter how the last one ended.
    catch_unwind(AssertUnwindSafe(body)).unwrap_or_else(|payload| {
        Err(Error::new(Status::Internal, format!("a fault in phirt: {}", text_of(&*payload))))
    })
}

fn text_of(payload: &dyn Any) -> &str {
    let formatted = payload.downcast_ref::<String>().map(String::as_str);
    formatted.or(payload.downcast_ref().copied()).unwrap_or("no message")
}

pub(super) fn keep_message(text: &str) {
    let mut bytes = [0; MESSAGE_BYTES];
    let len = (0..MESSAGE_BYTES).rfind(|&len| text.is_char_boundary(len)).unwrap_or(0);
    bytes[..len].copy_from_slice(&text.as_bytes()[..len]);
    MESSAGE.set(bytes);
}

/// The calling thread's message, ended by a zero byte.
pub(super) fn message() -> *const c_char {
    MESSAGE.with(|bytes| bytes.as_ptr().cast())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn message_of_panic(body: fn() -> Result<()>) -> String {
        assert_eq!(boundary(body), Status::Internal as c_int);
        let bytes = MESSAGE.get();
        std::ffi::CStr::from_bytes_until_nul(&bytes).unwrap().to_str().unwrap().to_owned()
    }

    #[test]
    fn a_panic_becomes_a_status_and_keeps_its_message() {
        assert_eq!(message_of_panic(|| panic!("plain")), "a fault in phirt: plain");
        let formatted = message_of_panic(|| panic!("step {}", std::hint::black_box(7)));
        assert_eq!(formatted, "a fault in phirt: step 7");
    }

    #[test]
    fn a_long_message_is_cut_between_characters() {
        let text = message_of_panic(|| panic!("{}", "φ".repeat(MESSAGE_BYTES)));
        assert_eq!(text.len(), MESSAGE_BYTES - 2);
    }
}
