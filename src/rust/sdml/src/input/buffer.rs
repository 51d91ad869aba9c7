//! A sliding window on the text, which knows its line and column.

use std::io::{ErrorKind, Read};
use std::sync::Arc;

use super::indexed::{Cursor, Indexed};
use super::{Stream, read_failure};
use crate::error::Position;
use crate::index::Sequence;
use crate::{Error, Result};

/// Small enough to stay in the processor's cache between being read and being parsed.
const BLOCK_BYTES: usize = 128 << 10;

/// How far a stretch of text moves the position.
#[derive(Clone, Copy, Debug, Default)]
pub struct Advance {
    bytes: u64,
    line_breaks: u64,
    since_line_break: u64,
}

impl Advance {
    /// The advance over this text.
    pub fn of(text: &[u8]) -> Self {
        let line_start = memchr::memrchr(b'\n', text).map_or(0, |at| at + 1);
        Self {
            bytes: text.len() as u64,
            line_breaks: memchr::memchr_iter(b'\n', &text[..line_start]).count() as u64,
            since_line_break: (text.len() - line_start) as u64,
        }
    }

    /// Adds the advance over the text that follows.
    pub fn add(&mut self, next: Self) {
        self.bytes += next.bytes;
        self.line_breaks += next.line_breaks;
        let carried = if next.line_breaks == 0 { self.since_line_break } else { 0 };
        self.since_line_break = carried + next.since_line_break;
    }
}

pub(super) enum Feed<'a> {
    Stream(Stream<'a>),
    /// Lines are not counted, since parts may be passed over.
    Indexed(Cursor<'a>),
}

/// The text of a document, in UTF-8.
pub struct Input<'a> {
    stream: Feed<'a>,
    /// No sequence in the index starts before this offset, and after the current one.
    next_sequence: u64,
    buffer: Vec<u8>,
    /// `buffer[start..end]` is the window; `advance` covers the text before `buffer[counted]`.
    start: usize,
    end: usize,
    counted: usize,
    advance: Advance,
    plain_size: Option<u64>,
    tick: Box<dyn Fn(u64) -> Result<()> + Send + Sync + 'a>,
    /// Whether the bytes are UTF-16; `None` if the caller has overridden the declaration.
    pub(super) is_utf16: Option<bool>,
}

impl<'a> Input<'a> {
    pub(super) fn new(
        stream: Feed<'a>,
        plain_size: Option<u64>,
        tick: Box<dyn Fn(u64) -> Result<()> + Send + Sync + 'a>,
    ) -> Self {
        let (start, end, counted, advance) = (0, 0, 0, Advance::default());
        Self {
            next_sequence: if matches!(stream, Feed::Stream(_)) { u64::MAX } else { 0 },
            stream,
            buffer: Vec::new(),
            start,
            end,
            counted,
            advance,
            plain_size,
            tick,
            is_utf16: None,
        }
    }

    /// Whether other parsers would follow a declaration that gives this encoding.
    pub(crate) fn may_be_labelled(&self, label: &str) -> bool {
        let says_utf16 =
            |encoding| [encoding_rs::UTF_16LE, encoding_rs::UTF_16BE].contains(&encoding);
        self.is_utf16.is_none_or(|is_utf16| {
            super::encoding::by_label(label).is_ok_and(|encoding| says_utf16(encoding) == is_utf16)
        })
    }

    /// The text that has been read and not yet consumed.
    #[inline(always)]
    pub fn window(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }

    /// Moves past the first bytes of the window.
    #[inline(always)]
    pub fn consume(&mut self, count: usize) {
        self.start += count;
    }

    /// Bytes consumed so far.
    #[inline(always)]
    pub fn offset(&self) -> u64 {
        self.advance.bytes + (self.start - self.counted) as u64
    }

    /// About how many bytes are left, which is known unless the source is compressed.
    pub fn remaining(&self) -> Option<u64> {
        self.plain_size.map(|size| size.saturating_sub(self.offset()))
    }

    /// The position of the next byte.
    pub fn position(&mut self) -> Position {
        self.position_of(self.offset())
    }

    /// The position of an earlier offset, or of the nearest later one that is still known.
    #[inline]
    pub fn position_of(&mut self, offset: u64) -> Position {
        let ahead = offset.min(self.offset()).saturating_sub(self.advance.bytes) as usize;
        self.counted += ahead;
        if matches!(self.stream, Feed::Indexed(_)) {
            self.advance.bytes += ahead as u64;
            return Position::UNKNOWN;
        }
        self.advance.add(Advance::of(&self.buffer[self.counted - ahead..self.counted]));
        Position { line: self.advance.line_breaks + 1, column: self.advance.since_line_break + 1 }
    }

    /// The document, if it is read through its index.
    pub(crate) fn indexed(&self) -> Option<Arc<Indexed<'a>>> {
        if let Feed::Indexed(cursor) = &self.stream { Some(cursor.document.clone()) } else { None }
    }

    /// The sequence whose content starts here, if the index has it.
    #[inline]
    pub(crate) fn sequence_here(&mut self) -> Option<Sequence> {
        let offset = self.offset();
        if offset < self.next_sequence {
            return None;
        }
        let sequence;
        (self.next_sequence, sequence) = self.indexed()?.index.sequence_from(offset);
        (self.next_sequence == offset).then_some(sequence)
    }

    /// Moves forward in an indexed document.
    pub(crate) fn seek(&mut self, offset: u64) -> Result<()> {
        let ahead = offset.checked_sub(self.offset()).ok_or_else(stale_index)?;
        if ahead <= self.window().len() as u64 {
            self.consume(ahead as usize);
        } else if let Feed::Indexed(cursor) = &mut self.stream {
            (cursor.offset, self.advance.bytes) = (offset, offset);
            (self.start, self.end, self.counted) = (0, 0, 0);
        }
        Ok(())
    }

    /// Tells the monitor that the read has reached this offset.
    pub(crate) fn ticker(&self) -> &(dyn Fn(u64) -> Result<()> + Sync + 'a) {
        &*self.tick
    }

    /// Makes the window longer. False at the end of the text.
    pub fn read_more(&mut self) -> Result<bool> {
        (self.tick)(self.offset())?;
        self.position();
        if self.start > 0 {
            self.buffer.copy_within(self.start..self.end, 0);
            (self.start, self.end, self.counted) = (0, self.end - self.start, 0);
        }
        let block = self.remaining().map_or(BLOCK_BYTES as u64, |left| left.max(4096));
        let wanted = self.end + block.min(BLOCK_BYTES as u64) as usize;
        grow(&mut self.buffer, wanted)?;
        let count = read(&mut self.stream, &mut self.buffer[self.end..wanted])?;
        self.end += count;
        Ok(count > 0)
    }

    /// Makes the window at least `count` bytes long. False if the text ends first.
    #[inline]
    pub fn ensure(&mut self, count: usize) -> Result<bool> {
        while self.window().len() < count {
            if !self.read_more()? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Consumes text up to what `find` finds, or to the end. A match may reach `overlap` bytes
    /// beyond its first.
    pub fn skip_until(
        &mut self,
        find: &(dyn Fn(&[u8]) -> Option<usize> + Sync),
        overlap: usize,
    ) -> Result<()> {
        loop {
            let found = find(self.window());
            self.consume(found.unwrap_or(self.window().len().saturating_sub(overlap)));
            if found.is_some() {
                return Ok(());
            }
            if !self.read_more()? {
                self.consume(self.window().len());
                return Ok(());
            }
        }
    }

    /// Moves the next stretch of text into `chunk`, for another thread to parse, and gives its
    /// length. `cut` chooses where it ends. What is taken must be settled by [`Self::return_chunks`].
    pub fn take_chunk(
        &mut self,
        chunk: &mut Vec<u8>,
        cut: impl Fn(&[u8]) -> usize,
    ) -> Result<usize> {
        (self.tick)(self.offset())?;
        self.position();
        let mut length = self.window().len().min(BLOCK_BYTES);
        grow(chunk, BLOCK_BYTES)?;
        chunk[..length].copy_from_slice(&self.window()[..length]);
        let is_drained = length == self.window().len();
        if is_drained && length < BLOCK_BYTES {
            length += read(&mut self.stream, &mut chunk[length..BLOCK_BYTES])?;
        }
        let kept = cut(&chunk[..length]);
        if is_drained {
            self.replace_window(&chunk[kept..length])?;
        } else {
            self.start += kept;
            self.counted = self.start;
        }
        Ok(kept)
    }

    /// Accounts for the taken text that was `parsed`, and puts back the rest.
    pub fn return_chunks(&mut self, parsed: Advance, mut unparsed: Vec<u8>) -> Result<()> {
        self.position();
        self.advance.add(parsed);
        unparsed.extend_from_slice(self.window());
        self.replace_window(&unparsed)
    }

    fn replace_window(&mut self, text: &[u8]) -> Result<()> {
        grow(&mut self.buffer, text.len())?;
        self.buffer[..text.len()].copy_from_slice(text);
        (self.start, self.end, self.counted) = (0, text.len(), 0);
        Ok(())
    }
}

fn grow(buffer: &mut Vec<u8>, length: usize) -> Result<()> {
    if buffer.len() < length {
        buffer.try_reserve(length - buffer.len())?;
        buffer.resize(length, 0);
    }
    Ok(())
}

/// Nobody sees it: the read starts again without the index.
pub(crate) fn stale_index() -> Error {
    Error::xml("the file does not match its index")
}

fn read(feed: &mut Feed<'_>, buffer: &mut [u8]) -> Result<usize> {
    let stream: &mut dyn Read = match feed {
        Feed::Stream(stream) => stream,
        Feed::Indexed(cursor) => cursor,
    };
    loop {
        match stream.read(buffer) {
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            result => return result.map_err(read_failure),
        }
    }
}
