//! Turns a file or bytes, compressed or not and in any common encoding, into a stream of UTF-8.

mod buffer;
mod compression;
mod encoding;
mod indexed;
pub mod links;
pub(crate) mod seek_table;

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};

use buffer::Feed;
pub(crate) use buffer::stale_index;
pub use buffer::{Advance, Input};
pub use compression::Compression;
use encoding::Chosen;
use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};
use indexed::{Cursor, Indexed, Stored, Text};
pub(crate) use indexed::{SLACK, Scratch};

use crate::error::{Cause, Problem};
use crate::index::{self, Index};
use crate::monitor::{Monitor, UNWATCHED};
use crate::{Error, Result, limits};

type Stream<'a> = Box<dyn Read + Send + 'a>;

/// Where the bytes of a document are.
#[derive(Clone, Copy, Debug)]
pub enum Origin<'a> {
    /// In a regular file.
    File(&'a Path),
    /// In memory.
    Bytes(&'a [u8]),
}

/// Where a document comes from. It may be read twice, so a host must spool a pipe first.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    /// Its bytes.
    pub origin: Origin<'a>,
    /// Overrides what the document declares.
    pub encoding: Option<&'a str>,
    /// Follows the read.
    pub monitor: Monitor<'a>,
    /// The most bytes that compressed data may expand to. `None` is the default in [`limits`].
    pub limit: Option<u64>,
    /// Which XInclude links to follow.
    pub links: links::Policy<'a>,
}

impl<'a> Source<'a> {
    /// A source whose encoding is its own affair, and that nobody watches.
    pub fn new(origin: Origin<'a>) -> Self {
        Self {
            origin,
            encoding: None,
            monitor: UNWATCHED,
            limit: None,
            links: links::Policy::default(),
        }
    }

    /// A document in memory.
    pub fn bytes(bytes: &'a [u8]) -> Self {
        Self::new(Origin::Bytes(bytes))
    }

    /// Fails if the fault lies with the request and not with the document.
    pub fn require_readable(&self) -> Result<()> {
        self.encoding.map(encoding::by_label).transpose()?;
        match self.origin {
            Origin::File(path) => open_file(path).map(drop),
            Origin::Bytes(_) => Ok(()),
        }
    }

    /// Runs `parse` on the text. If no encoding is known and the text turns out not to be UTF-8,
    /// runs it again on the same bytes as Windows-1252, and returns a warning that says so.
    pub fn parse<T>(
        &self,
        mut parse: impl FnMut(Input<'_>) -> Result<T>,
    ) -> Result<(T, Option<Problem>)> {
        let progress = AtomicU64::new(0);
        let named = self.encoding.map(encoding::by_label).transpose()?;
        let (input, chosen) = self.open(named, &progress)?;
        match parse(input) {
            Err(error) if error.is_not_utf8() && chosen == Chosen::ByDefault => {
                progress.store(0, Ordering::Relaxed);
                let value = parse(self.open(Some(WINDOWS_1252), &progress)?.0)?;
                let message = "the file declares no encoding and is not UTF-8, so it was read as \
                               Windows-1252 (give `encoding` if it is something else)";
                Ok((value, Some(Problem::new(message, error.problem().position))))
            }
            result => Ok((result?, None)),
        }
    }

    /// Runs `parse` on a document that has an index, which lets it pass over parts if it `skips`.
    /// `None` if there is no index to use, or if anything goes wrong that could be its fault.
    pub(crate) fn parse_indexed<T>(
        &self,
        threads: usize,
        skips: bool,
        parse: impl FnOnce(Input<'_>) -> Result<T>,
    ) -> Option<Result<T>> {
        let (text, size) = self.text().filter(|_| {
            self.encoding
                .is_none_or(|label| encoding::by_label(label).is_ok_and(|own| own == UTF_8))
        })?;
        let (length, monitor) = (text.length, self.monitor);
        if text.is_compressed() && length > self.limit_for(size) {
            return Some(Err(past_limit(self.limit_for(size))));
        }
        let cursor = Cursor::new(
            Some(text)
                .filter(|_| length >= index::SMALLEST_FILE)
                .and_then(|text| Indexed::of(text, skips))?,
            threads,
        );
        let tick = move |offset: u64| monitor(offset as f64 / length as f64);
        // Only a file's own size can vouch for the size of an array.
        let vouched = length.min(size.saturating_mul(32));
        match parse(Input::new(
            Feed::Indexed(cursor),
            Some(vouched).filter(|&vouched| vouched == length),
            Box::new(tick),
        )) {
            Err(error)
                if !matches!(
                    error.cause(),
                    Cause::Cancelled(_) | Cause::Selection(_) | Cause::OutOfMemory
                ) =>
            {
                None
            }
            result => Some(result),
        }
    }

    /// Whether a part of it can be read without a pass over the rest.
    pub(crate) fn has_index(&self) -> bool {
        self.text().is_some_and(|(text, _)| Indexed::of(text, true).is_some())
    }

    /// The index that the document ends with, whether or not it still fits, and where it starts.
    pub(crate) fn index(&self) -> Option<(Index, u64)> {
        self.text()?.0.index()
    }

    /// The text, if it can be read from any offset, and the size of the file.
    fn text(&self) -> Option<(Text<'a>, u64)> {
        let (stored, size) = match self.origin {
            Origin::Bytes(bytes) => (Stored::Bytes(bytes), bytes.len() as u64),
            Origin::File(path) => {
                open_file(path).map(|(file, size)| (Stored::File(file), size)).ok()?
            }
        };
        Some((Text::open(stored, size)?, size))
    }

    fn limit_for(&self, size: u64) -> u64 {
        self.limit.unwrap_or(limits::EXPANDED_BYTES.max(size.saturating_mul(limits::EXPANSION)))
    }

    fn open<'s>(
        &'s self,
        named: Option<&'static Encoding>,
        progress: &'s AtomicU64,
    ) -> Result<(Input<'s>, Chosen)> {
        let (stream, size): (Stream<'s>, u64) = match self.origin {
            Origin::Bytes(bytes) => (Box::new(bytes), bytes.len() as u64),
            Origin::File(path) => {
                let (file, size) = open_file(path)?;
                (Box::new(file), size)
            }
        };
        let (head, stream) = peek(Box::new(Counted { stream, progress }))?;
        let compression = Compression::of_content(&head);
        let (head, stream) = match compression {
            Compression::None => (head, stream),
            _ => {
                let limit = self.limit_for(size);
                if zstd::zstd_safe::get_frame_content_size(&head)
                    .is_ok_and(|stated| stated > Some(limit))
                {
                    return Err(past_limit(limit));
                }
                let stream = compression.decoder(rejoin(head, stream)).map_err(read_failure)?;
                peek(Box::new(Limited { stream, limit, count: 0 }))?
            }
        };
        let is_utf16 = named.is_none().then(|| head.iter().take(4).any(|&byte| byte == 0));
        let (stream, chosen) = encoding::to_utf8(head, stream, named)?;
        let monitor = self.monitor;
        let tick = move |_| monitor(progress.load(Ordering::Relaxed) as f64 / size as f64);
        let plain_size = (compression == Compression::None).then_some(size);
        let mut input = Input::new(Feed::Stream(stream), plain_size, Box::new(tick));
        input.is_utf16 = is_utf16;
        Ok((input, chosen))
    }
}

/// Opens a regular file, and gives its size.
pub fn open_file(path: &Path) -> Result<(File, u64)> {
    let failed = |error: io::Error| Error::io("cannot open the file", error);
    let about = path.metadata().map_err(failed)?;
    if !about.is_file() {
        let what = if about.is_dir() { "a folder" } else { "not a regular file" };
        return Err(failed(io::Error::other(format!("it is {what}"))));
    }
    Ok((File::open(path).map_err(failed)?, about.len()))
}

/// Takes enough bytes from a stream to tell what it holds.
fn peek(mut stream: Stream<'_>) -> Result<(Vec<u8>, Stream<'_>)> {
    const HEAD_BYTES: usize = 1024;
    let mut head = Vec::with_capacity(HEAD_BYTES);
    stream.by_ref().take(HEAD_BYTES as u64).read_to_end(&mut head).map_err(read_failure)?;
    Ok((head, stream))
}

fn rejoin(head: Vec<u8>, stream: Stream<'_>) -> Stream<'_> {
    Box::new(io::Cursor::new(head).chain(stream))
}

fn read_failure(error: io::Error) -> Error {
    let error = match error.downcast::<Error>() {
        Ok(own) => return own,
        Err(error) => error,
    };
    match error.kind() {
        io::ErrorKind::UnexpectedEof => Error::io(
            "the compressed data end early",
            io::Error::new(error.kind(), "the file is truncated"),
        ),
        _ if error.raw_os_error().is_some() => Error::io("cannot read the file", error),
        _ => Error::io("the file is damaged", error),
    }
}

/// Counts the bytes as they are stored, which is the one measure of progress with a known end.
struct Counted<'a> {
    stream: Stream<'a>,
    progress: &'a AtomicU64,
}

impl Read for Counted<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.stream.read(buffer)?;
        self.progress.fetch_add(count as u64, Ordering::Relaxed);
        Ok(count)
    }
}

fn past_limit(limit: u64) -> Error {
    Error::limit(format!(
        "the compressed data expand to over {limit} bytes; raise `limit` if you trust the file"
    ))
}

struct Limited<'a> {
    stream: Stream<'a>,
    limit: u64,
    count: u64,
}

impl Read for Limited<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.stream.read(buffer)?;
        self.count += count as u64;
        if self.count > self.limit {
            Err(io::Error::other(past_limit(self.limit)))
        } else {
            Ok(count)
        }
    }
}
