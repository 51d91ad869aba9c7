//! What the reader's and the writer's threads have in common.
//!
//! All threads are scoped to one call: a lasting pool would hang in a forked child.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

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

/// Makes `count` things on several threads, and hands each to `take` on this one, in order. Few
/// wait at a time. `poll` is called while this thread has nothing to do. `make` is told to give up
/// by a flag.
pub(crate) fn each_in_order<T: Send>(
    count: usize,
    threads: usize,
    poll: impl Fn() -> crate::Result<()>,
    make: impl Fn(usize, &AtomicBool) -> T + Sync,
    mut take: impl FnMut(usize, T) -> crate::Result<()>,
) -> crate::Result<()> {
    struct Turns<T> {
        begun: usize,
        taken: usize,
        made: BTreeMap<usize, T>,
    }
    let turns = Mutex::new(Turns { begun: 0, taken: 0, made: BTreeMap::new() });
    let (changed, is_over) = (Condvar::new(), AtomicBool::new(false));
    let make_or_wait = |mut state: MutexGuard<'_, Turns<T>>| {
        let index = state.begun;
        if index >= count.min(state.taken + 2 * threads) {
            return drop(changed.wait_timeout(state, Duration::from_millis(20)));
        }
        state.begun += 1;
        drop(state);
        let made = make(index, &is_over);
        lock(&turns).made.insert(index, made);
        changed.notify_all();
    };
    let work = || {
        let _flag = FlagOnPanic(&is_over);
        while let Some(state) = Some(lock(&turns))
            .filter(|state| state.begun < count && !is_over.load(Ordering::Relaxed))
        {
            make_or_wait(state);
        }
    };
    thread::scope(|scope| {
        let _flag = FlagOnPanic(&is_over);
        for _ in 1..threads.min(count) {
            let _ = thread::Builder::new().spawn_scoped(scope, work);
        }
        let result = (0..count).try_for_each(|index| {
            loop {
                let mut state = lock(&turns);
                if let Some(made) = state.made.remove(&index) {
                    state.taken += 1;
                    drop(state);
                    changed.notify_all();
                    return take(index, made);
                }
                if is_over.load(Ordering::Relaxed) {
                    return Err(crate::Error::internal("a reading thread failed"));
                }
                make_or_wait(state);
                poll()?;
            }
        });
        is_over.store(true, Ordering::Relaxed);
        changed.notify_all();
        result
    })
}
