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

/// Does each task, with some state for each thread. The first failure stops them all.
pub(crate) fn each_in_parallel<T, S: Default, E: Send>(
    tasks: impl Iterator<Item = T> + Send,
    threads: usize,
    work: impl Fn(&mut S, T) -> Result<(), E> + Sync,
) -> Result<(), E> {
    let shared = Mutex::new((tasks, None));
    let next = || {
        let (tasks, failure) = &mut *lock(&shared);
        failure.is_none().then(|| tasks.next())?
    };
    let run = || {
        let mut state = S::default();
        while let Some(task) = next() {
            if let Err(failure) = work(&mut state, task) {
                lock(&shared).1.get_or_insert(failure);
            }
        }
    };
    thread::scope(|scope| {
        for _ in 1..threads {
            // Where no thread can be had, the others do its share.
            let _ = thread::Builder::new().spawn_scoped(scope, run);
        }
        run();
    });
    lock(&shared).1.take().map_or(Ok(()), Err)
}
