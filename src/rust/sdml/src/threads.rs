//! What the reader's and the writer's threads have in common.
//!
//! All threads are scoped to one call: a lasting pool would hang in a forked child.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;

/// A panic resurfaces when the scope ends, so poisoning has nothing to add.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Raises its flag if the thread panics, so that others stop waiting for it.
pub(crate) struct FlagOnPanic<'a>(pub &'a AtomicBool);

impl Drop for FlagOnPanic<'_> {
    fn drop(&mut self) {
        if thread::panicking() {
            self.0.store(true, Ordering::Relaxed);
        }
    }
}
