//! Cuts a stream of text into blocks of whole records, and has threads work on them.

use std::collections::VecDeque;
use std::sync::{Mutex, PoisonError, mpsc};
use std::thread;

use memchr::memchr2;
use sdml::error::Position;
use sdml::input::TextStream;
use sdml::limits::MARKUP_BYTES;
use sdml::{Error, Result};

use super::records::{Batch, Dialect, count_lines};

const STEP_BYTES: usize = 1 << 16;
/// A sample ends when it has both the lines and the bytes of one of these.
const SAMPLE_LIMITS: [(usize, usize); 3] = [(1000, 0), (13, 1 << 18), (0, 16 << 20)];

pub struct Text<'a, 's> {
    stream: &'a mut TextStream<'s>,
    /// What has been read and not handed on. It starts with a record.
    pub pending: Vec<u8>,
    /// The line on which that starts.
    pub line: u64,
    pub is_ended: bool,
}

impl<'a, 's> Text<'a, 's> {
    pub fn open(stream: &'a mut TextStream<'s>) -> Result<Self> {
        let mut text = Self { stream, pending: Vec::new(), line: 1, is_ended: false };
        text.read(STEP_BYTES).map(|()| text)
    }

    fn read(&mut self, bytes: usize) -> Result<()> {
        let length = self.pending.len();
        self.pending.try_reserve_exact(bytes)?;
        self.pending.resize(length + bytes, 0);
        let count = self.stream.fill(&mut self.pending[length..])?;
        self.pending.truncate(length + count);
        self.is_ended = count < bytes;
        Ok(())
    }

    /// Quotation marks do not count in the lines that are passed over.
    pub fn skip_lines(&mut self, count: usize) -> Result<()> {
        let (last, mut at) = (self.line.saturating_add(count as u64), 0);
        while self.line < last {
            match memchr2(b'\n', b'\r', &self.pending[at..]).map(|own| at + own) {
                Some(end) if end + 1 < self.pending.len() || self.is_ended => {
                    at = end + 1 + usize::from(self.pending[end..].starts_with(b"\r\n"));
                    self.line += 1;
                }
                None if self.is_ended => (at, self.line) = (self.pending.len(), last),
                found => {
                    self.pending.drain(..found.unwrap_or(self.pending.len()));
                    at = 0;
                    self.read(STEP_BYTES)?;
                }
            }
        }
        self.pending.drain(..at);
        Ok(())
    }

    /// Reads enough to show where the table is.
    pub fn read_sample(&mut self) -> Result<()> {
        let mut lines = count_lines(&self.pending);
        loop {
            let length = self.pending.len();
            if self.is_ended || SAMPLE_LIMITS.iter().any(|own| lines >= own.0 && length >= own.1) {
                return Ok(());
            }
            self.read(STEP_BYTES)?;
            lines += count_lines(&self.pending[length..]);
        }
    }

    /// The whole records among what has been read.
    pub fn sample(&self, dialect: Dialect) -> Batch {
        let end = dialect.last_boundary(&self.pending).filter(|_| !self.is_ended);
        Batch::split(self.pending[..end.unwrap_or(self.pending.len())].into(), self.line, dialect)
    }

    /// About so many bytes of whole records, and their first line.
    fn next_block(&mut self, bytes: usize, dialect: Dialect) -> Result<Option<(Vec<u8>, u64)>> {
        let mut wanted = bytes.saturating_sub(self.pending.len());
        let end = loop {
            if !self.is_ended {
                self.read(wanted)?;
            }
            match dialect.last_boundary(&self.pending) {
                _ if self.is_ended => break self.pending.len(),
                Some(end) => break end,
                None if self.pending.len() > MARKUP_BYTES => {
                    let message = "a row has over 64 MiB; a quotation mark may not be closed";
                    return Err(Error::limit(message).at(Position { line: self.line, column: 1 }));
                }
                None => wanted = self.pending.len().max(STEP_BYTES),
            }
        };
        let rest = self.pending.split_off(end);
        let (block, line) = (std::mem::replace(&mut self.pending, rest), self.line);
        self.line += count_lines(&block) as u64;
        Ok((end > 0).then_some((block, line)))
    }

    /// Does `work` on each block of about so many bytes, on any thread, and gives what comes of it
    /// to `take` on this one, in order. Only this thread reads the stream.
    pub fn each_batch<T: Send>(
        &mut self,
        (bytes, dialect, threads): (usize, Dialect, usize),
        work: impl Fn(Batch) -> Result<T> + Sync,
        mut take: impl FnMut(T) -> Result<()>,
    ) -> Result<()> {
        type Task<T> = (Vec<u8>, u64, mpsc::SyncSender<Result<T>>);
        let (sender, tasks) = mpsc::channel::<Task<T>>();
        let tasks = Mutex::new(tasks);
        let next_task = || tasks.lock().unwrap_or_else(PoisonError::into_inner).recv();
        let run = |(text, line, reply): Task<T>| {
            drop(reply.send(work(Batch::split(text, line, dialect))))
        };
        thread::scope(|scope| {
            // The workers end when it is dropped.
            let sender = sender;
            let serve = || std::iter::from_fn(|| next_task().ok()).for_each(run);
            let wanted = if threads > 1 && !self.is_ended { threads } else { 0 };
            let workers = (0..wanted)
                .filter(|_| thread::Builder::new().spawn_scoped(scope, serve).is_ok())
                .count();
            let (mut replies, stopped) =
                (VecDeque::new(), || Error::internal("a reading thread failed"));
            loop {
                while replies.len() <= 2 * workers {
                    let Some((text, line)) = self.next_block(bytes, dialect)? else { break };
                    let (reply, received) = mpsc::sync_channel(1);
                    replies.push_back(received);
                    match workers {
                        0 => run((text, line, reply)),
                        _ => sender.send((text, line, reply)).map_err(|_| stopped())?,
                    }
                }
                let Some(reply) = replies.pop_front() else { return Ok(()) };
                take(reply.recv().map_err(|_| stopped())??)?;
            }
        })
    }
}
