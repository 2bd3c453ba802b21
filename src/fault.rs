//! Panics, as text.

use std::cell::Cell;
use std::mem::ManuallyDrop;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

thread_local! {
    static IS_CONTAINED: Cell<bool> = const { Cell::new(false) };
    /// Where the latest contained panic was. With no destructor, it can be used while a thread ends.
    static PLACE: Cell<ManuallyDrop<String>> = const { Cell::new(ManuallyDrop::new(String::new())) };
}

/// Runs `body`, and gives the text of a panic in it. What it leaves half done must not matter.
pub(crate) fn contain<R>(body: impl FnOnce() -> R) -> Result<R, String> {
    let outer = IS_CONTAINED.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(body));
    IS_CONTAINED.set(outer);
    outcome.map_err(|payload| {
        let formatted = payload.downcast_ref::<String>().map(String::as_str);
        let text = formatted.or(payload.downcast_ref().copied()).unwrap_or("no message");
        replace_place(String::new()) + text
    })
}

/// From now on a contained panic prints nothing, and its text tells its place instead. Other panics
/// are left as they were. This is for hosts that are not Rust, whose stderr is not ours to write to.
pub(crate) fn silence() {
    static HOOK: Once = Once::new();
    // A thread that unwinds may not set a hook.
    if HOOK.is_completed() || std::thread::panicking() {
        return;
    }
    HOOK.call_once(|| {
        let before = panic::take_hook();
        panic::set_hook(Box::new(move |info| match info.location() {
            Some(at) if IS_CONTAINED.get() => {
                replace_place(format!("{}:{}: ", at.file(), at.line()));
            }
            _ => before(info),
        }));
    });
}

fn replace_place(place: String) -> String {
    ManuallyDrop::into_inner(PLACE.replace(ManuallyDrop::new(place)))
}
