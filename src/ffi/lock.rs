//! The lock on the Fortran layer's table of handles. Fortran has no mutex of its own.

use std::cell::Cell;
use std::mem::ManuallyDrop;
use std::sync::{Mutex, MutexGuard, PoisonError};

static LOCK: Mutex<()> = Mutex::new(());

thread_local! {
    /// It has no destructor, so that it also serves a thread that is ending.
    static GUARD: Cell<Option<ManuallyDrop<MutexGuard<'static, ()>>>> = const { Cell::new(None) };
}

/// Waits for the lock, which this thread must not hold.
#[unsafe(no_mangle)]
extern "C" fn phirt_internal_lock() {
    let guard = LOCK.lock().unwrap_or_else(PoisonError::into_inner);
    GUARD.set(Some(ManuallyDrop::new(guard)));
}

/// Releases the lock, if this thread holds it.
#[unsafe(no_mangle)]
extern "C" fn phirt_internal_unlock() {
    drop(GUARD.take().map(ManuallyDrop::into_inner));
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
    use std::thread;

    #[test]
    fn no_update_under_the_lock_is_lost() {
        let count = AtomicUsize::new(0);
        let add = || {
            for _ in 0..200 {
                phirt_internal_lock();
                let before = count.load(Relaxed);
                thread::yield_now();
                count.store(before + 1, Relaxed);
                phirt_internal_unlock();
            }
        };
        thread::scope(|scope| {
            for _ in 0..4 {
                scope.spawn(add);
            }
        });
        assert_eq!(count.into_inner(), 800);
    }
}
