//! Renders jobs on several threads and writes their text in order.
//!
//! The host's thread submits jobs, and joins in when too many are waiting. Whichever thread
//! finishes the job that is due writes it out, so output overlaps with rendering.

use std::collections::{BTreeMap, VecDeque};
use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::Options;
use super::render::{Punctuation, Run};
use crate::monitor::Monitor;
use crate::output::write_failure;
use crate::threads::{FlagOnPanic, lock};
use crate::{Error, Result};

const JOB_BYTES: usize = 256 << 10;
/// Bounds the text that waits to be written, whatever the number of threads.
const MOST_PENDING_BYTES: usize = 8 << 20;

/// A stretch of the document: markup, and runs of values that go at offsets in it.
#[derive(Default)]
pub(super) struct Job<'v> {
    pub markup: Vec<u8>,
    runs: Vec<(usize, Run<'v>)>,
    run_bytes: usize,
}

impl<'v> Job<'v> {
    pub fn add(&mut self, run: Run<'v>, weight: usize) {
        self.runs.push((self.markup.len(), run));
        self.run_bytes += weight;
    }

    fn weight(&self) -> usize {
        self.markup.len() + self.run_bytes
    }

    #[inline]
    pub fn is_full(&self) -> bool {
        self.weight() >= JOB_BYTES
    }

    pub fn render(self, punctuation: &Punctuation, out: &mut Vec<u8>) -> Result<()> {
        out.try_reserve(self.weight() + self.weight() / 4)?;
        let mut copied = 0;
        for (offset, run) in &self.runs {
            out.extend_from_slice(&self.markup[copied..*offset]);
            copied = *offset;
            run.render(punctuation, out)?;
        }
        out.extend_from_slice(&self.markup[copied..]);
        Ok(())
    }
}

#[derive(Default)]
struct State<'v> {
    waiting: VecDeque<(usize, Job<'v>)>,
    /// Text and weight by ticket.
    rendered: BTreeMap<usize, (Vec<u8>, usize)>,
    spare_buffers: Vec<Vec<u8>>,
    submitted: usize,
    written: usize,
    pending_bytes: usize,
    error: Option<Error>,
}

pub(super) struct Pipeline<'p, 'v> {
    state: Mutex<State<'v>>,
    changed: Condvar,
    sink: Mutex<&'p mut (dyn Write + Send)>,
    punctuation: Punctuation,
    monitor: Monitor<'p>,
    pending_limit: usize,
    is_closed: AtomicBool,
}

pub(super) struct Closer<'c, 'p, 'v>(&'c Pipeline<'p, 'v>);

impl Drop for Closer<'_, '_, '_> {
    fn drop(&mut self) {
        let _state = lock(&self.0.state);
        self.0.is_closed.store(true, Ordering::Relaxed);
        self.0.changed.notify_all();
    }
}

impl<'p, 'v> Pipeline<'p, 'v> {
    pub fn new(sink: &'p mut (dyn Write + Send), options: &'p Options<'_>) -> Self {
        Self {
            state: Mutex::default(),
            changed: Condvar::new(),
            sink: Mutex::new(sink),
            punctuation: Punctuation::new(&options.format),
            monitor: options.monitor,
            pending_limit: (options.threads.saturating_sub(1) * 6 * JOB_BYTES)
                .min(MOST_PENDING_BYTES),
            is_closed: AtomicBool::new(false),
        }
    }

    pub fn punctuation(&self) -> &Punctuation {
        &self.punctuation
    }

    /// The workers end when the result is dropped, however the host's thread leaves.
    pub fn close_on_drop(&self) -> Closer<'_, 'p, 'v> {
        Closer(self)
    }

    pub fn submit(&self, job: Job<'v>, done: f64) -> Result<()> {
        let mut state = lock(&self.state);
        state.pending_bytes += job.weight();
        let ticket = state.submitted;
        state.waiting.push_back((ticket, job));
        state.submitted += 1;
        drop(state);
        self.changed.notify_one();
        self.help_until(self.pending_limit, done)
    }

    pub fn drain(&self) -> Result<()> {
        self.help_until(0, 1.0)
    }

    fn help_until(&self, pending_bytes: usize, done: f64) -> Result<()> {
        loop {
            (self.monitor)(done)?;
            let mut state = lock(&self.state);
            if let Some(error) = state.error.take() {
                return Err(error);
            }
            if self.is_closed.load(Ordering::Relaxed) {
                return Err(Error::internal("a writing thread failed"));
            }
            if state.pending_bytes <= pending_bytes {
                return Ok(());
            }
            self.step(state);
        }
    }

    pub fn work(&self) {
        let _flag = FlagOnPanic(&self.is_closed);
        loop {
            let state = lock(&self.state);
            if self.is_closed.load(Ordering::Relaxed) {
                return;
            }
            self.step(state);
        }
    }

    /// In pieces, since compressing one very long string could otherwise outlast an interrupt.
    fn write_out(&self, text: &[u8]) -> Result<()> {
        let mut sink = lock(&self.sink);
        let mut pieces =
            text.chunks(2 * JOB_BYTES).take_while(|_| !self.is_closed.load(Ordering::Relaxed));
        pieces.try_for_each(|piece| {
            (self.monitor)(f64::NAN)?;
            sink.write_all(piece).map_err(write_failure)
        })
    }

    /// Writes the job that is due, or else renders one, or else waits briefly.
    fn step<'g>(&'g self, mut state: MutexGuard<'g, State<'v>>) {
        let due = state.written;
        let result = if let Some((mut text, weight)) = state.rendered.remove(&due) {
            drop(state);
            let written = self.write_out(&text);
            text.clear();
            state = lock(&self.state);
            state.written += 1;
            state.pending_bytes -= weight;
            if text.capacity() <= 4 * JOB_BYTES {
                state.spare_buffers.push(text);
            }
            written
        } else if let Some((ticket, job)) = state.waiting.pop_front() {
            let mut text = state.spare_buffers.pop().unwrap_or_default();
            drop(state);
            let weight = job.weight();
            let rendered = job.render(&self.punctuation, &mut text);
            state = lock(&self.state);
            state.rendered.insert(ticket, (text, weight));
            rendered
        } else {
            let waited = self.changed.wait_timeout(state, Duration::from_millis(50));
            return drop(waited.unwrap_or_else(PoisonError::into_inner));
        };
        if let Err(error) = result {
            state.error.get_or_insert(error);
            self.is_closed.store(true, Ordering::Relaxed);
        }
        drop(state);
        self.changed.notify_all();
    }
}
