//! Lets R interrupt long work, and show how far it has come.

use std::sync::atomic::{AtomicU64, Ordering};
use std::thread::{self, ThreadId};
use std::time::Instant;

use sdml::Result;

use super::Session;
use super::ffi::{self, Arguments};

const POLL_MILLISECONDS: u64 = 100;

pub struct Watch {
    r_thread: ThreadId,
    started: Instant,
    next_poll: AtomicU64,
    shows_progress: bool,
}

impl Watch {
    /// The session is the proof that this is R's thread.
    pub fn new(_: &Session, shows_progress: bool) -> Self {
        let (r_thread, started) = (thread::current().id(), Instant::now());
        Self { r_thread, started, next_poll: AtomicU64::new(POLL_MILLISECONDS), shows_progress }
    }

    /// A [`sdml::monitor::Monitor`]. It does nothing on other threads, which may not call R.
    pub fn poll(&self, done: f64) -> Result<()> {
        let now = self.started.elapsed().as_millis() as u64;
        if now < self.next_poll.load(Ordering::Relaxed) || thread::current().id() != self.r_thread {
            return Ok(());
        }
        self.next_poll.store(now + POLL_MILLISECONDS, Ordering::Relaxed);
        // SAFETY: this is R's thread, and the operation takes no arguments.
        unsafe { ffi::guarded(ffi::sdml_check_interrupt, &mut Arguments::default()) }?;
        if self.shows_progress && !done.is_nan() {
            let session = Session::default();
            let state = session.numbers(&[done, now as f64 / 1000.0])?;
            session.call(c"show_progress", &[state.obj()])?;
        }
        Ok(())
    }
}

/// While this lives, writing to a closed pipe is an ordinary error and not a signal.
pub struct BrokenPipes<'s>(std::marker::PhantomData<&'s Session>);

impl<'s> BrokenPipes<'s> {
    pub fn ignore(_: &'s Session) -> Self {
        // SAFETY: on R's thread, and undone on drop.
        unsafe { ffi::sdml_ignore_broken_pipes(1) };
        Self(std::marker::PhantomData)
    }
}

impl Drop for BrokenPipes<'_> {
    fn drop(&mut self) {
        // SAFETY: pairs with the call that made this value.
        unsafe { ffi::sdml_ignore_broken_pipes(0) };
    }
}
