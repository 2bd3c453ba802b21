//! Where results and panics become a status and a message.

use super::environment::ours;
use crate::error::{Error, Result, Status};
use crate::fault;
use std::cell::Cell;
use std::ffi::{c_char, c_int};

/// Several times the longest message of ours. Only a panic's can be cut short.
const MESSAGE_BYTES: usize = 1024;

thread_local! {
    /// An array has no destructor, so it can be used while a thread or the process shuts down.
    static MESSAGE: Cell<[u8; MESSAGE_BYTES]> = const { Cell::new([0; MESSAGE_BYTES]) };
}

/// Runs the body of an exported function. Returns its status, and keeps the message unless that is 0.
pub(super) fn boundary<R>(body: impl FnOnce() -> Result<R>) -> c_int {
    let mut body = Some(body);
    status_of(&mut || body.take().map_or(Ok(()), |body| body().map(drop)))
}

/// Not generic, so that all the exported functions share one copy.
fn status_of(body: &mut dyn FnMut() -> Result<()>) -> c_int {
    match ours(|| catch_panic(body)) {
        Ok(()) => Status::Success as c_int,
        Err(error) => {
            keep_message(&error.to_string());
            error.status() as c_int
        }
    }
}

/// Turns a panic into an error that has the panic's message.
pub(super) fn catch_panic<R>(body: impl FnOnce() -> Result<R>) -> Result<R> {
    fault::silence();
    // A solve starts from its arguments alone, so it does not matter how the last one ended.
    fault::contain(body).unwrap_or_else(|text| {
        Err(Error::new(Status::Internal, format!("a fault in phirt: {text}")))
    })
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
    use crate::kernels::Team;

    fn message_of_panic(body: fn() -> Result<()>) -> String {
        assert_eq!(boundary(body), Status::Internal as c_int);
        let bytes = MESSAGE.get();
        std::ffi::CStr::from_bytes_until_nul(&bytes).unwrap().to_str().unwrap().to_owned()
    }

    /// The message is `text`, from a line of this file.
    fn check(message: &str, text: &str) {
        let rest = message.strip_prefix(concat!("a fault in phirt: ", file!(), ":")).unwrap();
        let (line, rest) = rest.split_once(": ").unwrap();
        assert!(line.parse::<u32>().is_ok() && rest == text, "{message}");
    }

    #[test]
    fn a_panic_becomes_a_status_and_keeps_its_message() {
        check(&message_of_panic(|| panic!("plain")), "plain");
        check(&message_of_panic(|| panic!("step {}", std::hint::black_box(7))), "step 7");
    }

    #[test]
    fn so_does_a_panic_on_another_thread_of_the_team() {
        let on_the_second_part = || {
            let mut team = Team::new(2, 1 << 20)?;
            team.split(128, 0, |rows, _| assert!(rows.start == 0, "part {}", rows.start));
            Ok(())
        };
        check(&message_of_panic(on_the_second_part), "part 64");
    }

    #[test]
    fn neither_writes_to_stderr() {
        let mut command = std::process::Command::new(std::env::current_exe().unwrap());
        let output = command.args(["--nocapture", "boundary::tests::", "--skip", "stderr"]);
        let output = output.output().unwrap();
        assert!(String::from_utf8_lossy(&output.stdout).contains("3 passed"));
        assert_eq!(String::from_utf8_lossy(&output.stderr), "");
    }

    #[test]
    fn a_long_message_is_cut_between_characters() {
        let even = message_of_panic(|| panic!("{}", "φ".repeat(MESSAGE_BYTES)));
        let odd = message_of_panic(|| panic!("a{}", "φ".repeat(MESSAGE_BYTES)));
        let lengths = [even.len().min(odd.len()), even.len().max(odd.len())];
        assert_eq!(lengths, [MESSAGE_BYTES - 2, MESSAGE_BYTES - 1]);
    }
}
