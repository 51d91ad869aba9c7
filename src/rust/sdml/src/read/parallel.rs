//! Scans a long block on several threads.
//!
//! Each thread takes the next chunk of input, parses it, waits its turn to claim the next part
//! of the output, and copies its values there. So reading, parsing and the page faults of fresh
//! memory all overlap. The first chunk that does not scan to its end stops them all.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::thread;
use std::time::Duration;

use super::decode::Decode;
use super::scan::Scanner;
use crate::input::{Advance, Input};
use crate::threads::{FlagOnPanic, lock};
use crate::{Error, Result};

struct Supply<'i, 'a> {
    input: &'i mut Input<'a>,
    next_ticket: usize,
    error: Option<Error>,
}

struct Claims<'o, V> {
    free: &'o mut [V],
    parsed: Advance,
    /// Text that was taken from the input and has to go back, once there is any.
    unparsed: Option<Vec<u8>>,
}

struct Shared<'s, 'a, D: Decode> {
    scanner: &'s Scanner<'s, D>,
    feed: Mutex<Supply<'s, 'a>>,
    output: Mutex<Claims<'s, D::Value>>,
    turn: AtomicUsize,
    is_stopping: AtomicBool,
    /// A thread has panicked, so its turn will never end.
    is_broken: AtomicBool,
}

/// Fills the start of `out`, and gives the number of values.
pub(super) fn scan<'s, D: Decode>(
    scanner: &'s Scanner<'s, D>,
    input: &'s mut Input<'_>,
    out: &'s mut [D::Value],
    threads: usize,
) -> Result<usize> {
    let room = out.len();
    let shared = Shared {
        scanner,
        feed: Mutex::new(Supply { input, next_ticket: 0, error: None }),
        output: Mutex::new(Claims { free: out, parsed: Advance::default(), unparsed: None }),
        turn: AtomicUsize::new(0),
        is_stopping: AtomicBool::new(false),
        is_broken: AtomicBool::new(false),
    };
    thread::scope(|scope| {
        for _ in 1..threads {
            // Where no thread can be had, the others do its share.
            let _ = thread::Builder::new().spawn_scoped(scope, || shared.work());
        }
        shared.work();
    });
    let (mut feed, mut output) = (lock(&shared.feed), lock(&shared.output));
    feed.input.return_chunks(output.parsed, output.unparsed.take().unwrap_or_default())?;
    feed.error.take().map_or(Ok(room - output.free.len()), Err)
}

impl<'s, D: Decode> Shared<'s, '_, D> {
    fn work(&self) {
        let _flag = FlagOnPanic(&self.is_broken);
        let (mut chunk, mut values) = (Vec::new(), Vec::new());
        while let Some((ticket, length)) = self.take(&mut chunk) {
            let text = &chunk[..length];
            // A value and its separator take two bytes or more.
            values.resize(values.len().max(length / 2 + 1), D::Value::default());
            let scanned = self.scanner.scan(text, &mut values);
            let advance = Advance::of(&text[..scanned.bytes]);
            if !self.wait_for_turn(ticket) {
                return;
            }
            let claimed = self.claim(text, scanned.bytes, scanned.values, advance);
            self.turn.store(ticket + 1, Ordering::Release);
            claimed.copy_from_slice(&values[..claimed.len()]);
        }
    }

    /// False if the turn will never come.
    fn wait_for_turn(&self, ticket: usize) -> bool {
        // Most waits are brief. In a long one, the other thread may need this thread's core.
        const YIELDS: usize = 64;
        for attempt in 0.. {
            if self.turn.load(Ordering::Acquire) == ticket || self.is_broken.load(Ordering::Relaxed)
            {
                break;
            }
            if attempt < YIELDS {
                thread::yield_now()
            } else {
                thread::sleep(Duration::from_micros(50))
            }
        }
        !self.is_broken.load(Ordering::Relaxed)
    }

    fn take(&self, chunk: &mut Vec<u8>) -> Option<(usize, usize)> {
        let mut feed = lock(&self.feed);
        if self.is_stopping.load(Ordering::Relaxed) {
            return None;
        }
        let taken = feed.input.take_chunk(chunk, |bytes| self.scanner.last_boundary(bytes));
        let length = taken.unwrap_or_else(|error| {
            feed.error = Some(error);
            0
        });
        if length == 0 {
            self.is_stopping.store(true, Ordering::Relaxed);
            return None;
        }
        feed.next_ticket += 1;
        Some((feed.next_ticket - 1, length))
    }

    fn claim(
        &self,
        text: &[u8],
        bytes: usize,
        values: usize,
        advance: Advance,
    ) -> &'s mut [D::Value] {
        let mut output = lock(&self.output);
        let mut claimed: &mut [D::Value] = &mut [];
        let mut rest = text;
        if output.unparsed.is_none() && values <= output.free.len() {
            (claimed, output.free) = std::mem::take(&mut output.free).split_at_mut(values);
            output.parsed.add(advance);
            rest = &text[bytes..];
        }
        if !rest.is_empty() {
            output.unparsed.get_or_insert_default().extend_from_slice(rest);
            self.is_stopping.store(true, Ordering::Relaxed);
        }
        claimed
    }
}
