//! A document that has an index, and so can be read from any offset.

use std::fs::File;
use std::io::{self, Read};
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::compression::Compression;
use super::seek_table;
use crate::index::{Index, LARGEST_BLOCK, TRAILER_BYTES};
use crate::threads::each_in_parallel;

/// The bytes as they are stored.
pub enum Stored<'a> {
    File(File),
    Bytes(&'a [u8]),
}

impl Stored<'_> {
    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<()> {
        match self {
            Self::Bytes(bytes) => {
                bytes.get(offset as usize..).unwrap_or_default().read_exact(buffer)
            }
            #[cfg(unix)]
            Self::File(file) => std::os::unix::fs::FileExt::read_exact_at(file, buffer, offset),
            #[cfg(windows)]
            Self::File(file) => {
                let mut done = 0;
                while done < buffer.len() {
                    match std::os::windows::fs::FileExt::seek_read(
                        file,
                        &mut buffer[done..],
                        offset + done as u64,
                    )? {
                        0 => return Err(io::ErrorKind::UnexpectedEof.into()),
                        count => done += count,
                    }
                }
                Ok(())
            }
        }
    }
}

/// The text of a plain file, or of one in zstd's seekable format.
pub struct Text<'a> {
    stored: Stored<'a>,
    /// See [`seek_table::decode`].
    frames: Option<Vec<[u64; 2]>>,
    pub length: u64,
}

/// A thread's buffers. They only grow, so that nothing is zeroed twice.
#[derive(Default)]
pub struct Scratch {
    pub text: Vec<u8>,
    compressed: Vec<u8>,
    decompressor: Option<zstd::bulk::Decompressor<'static>>,
}

/// Bytes after what was asked for, which a caller may overwrite.
pub const SLACK: usize = 64;

fn mismatch() -> io::Error {
    io::Error::other("it does not match its index")
}

fn grown(buffer: &mut Vec<u8>, length: usize) -> io::Result<&mut [u8]> {
    if buffer.len() < length + SLACK {
        buffer.try_reserve(length + SLACK - buffer.len())?;
        buffer.resize(length + SLACK, 0);
    }
    Ok(&mut buffer[..length])
}

impl<'a> Text<'a> {
    pub fn open(stored: Stored<'a>, size: u64) -> Option<Self> {
        let bytes = |start: u64, length: usize| {
            let mut bytes = Vec::new();
            stored.read_at(grown(&mut bytes, length).ok()?, start).ok()?;
            bytes.truncate(length);
            Some(bytes)
        };
        let frames = match Compression::of_content(&bytes(0, 8)?) {
            Compression::None => None,
            Compression::Zstd => {
                let length = seek_table::stated_length(&bytes(
                    size.checked_sub(seek_table::FOOTER_BYTES as u64)?,
                    seek_table::FOOTER_BYTES,
                )?)?;
                let start = size.checked_sub(length)?;
                Some(seek_table::decode(&bytes(start, length as usize)?, start)?)
            }
            _ => return None,
        };
        let length = frames.as_ref().map_or(Some(size), |frames| Some(frames.last()?[1]))?;
        Some(Self { stored, frames, length })
    }

    pub fn is_compressed(&self) -> bool {
        self.frames.is_some()
    }

    /// Reads at least these bytes into `scratch.text`, and says where they are in it.
    fn read(&self, bytes: Range<u64>, scratch: &mut Scratch) -> io::Result<Range<usize>> {
        if bytes.is_empty() || bytes.end > self.length || bytes.end - bytes.start > LARGEST_BLOCK {
            return Err(mismatch());
        }
        let length = (bytes.end - bytes.start) as usize;
        let Some(frames) = &self.frames else {
            return self
                .stored
                .read_at(grown(&mut scratch.text, length)?, bytes.start)
                .map(|()| 0..length);
        };
        let first = frames.partition_point(|frame| frame[1] <= bytes.start) - 1;
        let decompressor = match &mut scratch.decompressor {
            Some(decompressor) => decompressor,
            none => none.insert(zstd::bulk::Decompressor::new()?),
        };
        for pair in frames[first..].windows(2).take_while(|pair| pair[0][1] < bytes.end) {
            let compressed = grown(&mut scratch.compressed, (pair[1][0] - pair[0][0]) as usize)?;
            self.stored.read_at(compressed, pair[0][0])?;
            let [start, end] =
                [pair[0][1], pair[1][1]].map(|offset| (offset - frames[first][1]) as usize);
            if decompressor
                .decompress_to_buffer(compressed, &mut grown(&mut scratch.text, end)?[start..])?
                != end - start
            {
                return Err(mismatch());
            }
        }
        let start = (bytes.start - frames[first][1]) as usize;
        Ok(start..start + length)
    }

    /// The index at the end of the text, and where it starts.
    pub fn index(&self) -> Option<(Index, u64)> {
        let mut scratch = Scratch::default();
        let trailer = self
            .read(self.length.checked_sub(TRAILER_BYTES as u64)?..self.length, &mut scratch)
            .ok()?;
        let start = self.length.checked_sub(Index::stated_length(&scratch.text[trailer])? as u64)?;
        let bytes = self.read(start..self.length, &mut scratch).ok()?;
        scratch.text.truncate(bytes.end);
        scratch.text.drain(..bytes.start);
        Some((Index::parse(scratch.text)?, start))
    }
}

/// A text whose index fits its length.
pub struct Indexed<'a> {
    text: Text<'a>,
    pub index: Index,
    /// Whether parts may be passed over. A read of the whole takes no count on trust.
    pub skips: bool,
    /// A block that was read did not match its checksum.
    pub is_damaged: AtomicBool,
}

impl<'a> Indexed<'a> {
    pub fn of(text: Text<'a>, skips: bool) -> Option<Self> {
        const PROLOG: &[u8] = b"<?xml version=\"1.0\" encoding=\"UTF-8\"?>";
        let (index, _) = text.index().filter(|(index, start)| index.document_bytes() == *start)?;
        let mut scratch = Scratch::default();
        let start = text.read(0..PROLOG.len() as u64, &mut scratch).ok()?;
        (scratch.text[start] == *PROLOG).then_some(Self {
            text,
            index,
            skips,
            is_damaged: AtomicBool::new(false),
        })
    }

    /// Reads and checks the blocks that have these bytes, and says where those are in `scratch.text`.
    pub fn read(&self, bytes: Range<u64>, scratch: &mut Scratch) -> io::Result<Range<usize>> {
        let blocks =
            self.index.block_at(bytes.start)..=self.index.block_at(bytes.end.saturating_sub(1));
        let whole =
            self.index.block(*blocks.start()).0.start..self.index.block(*blocks.end()).0.end;
        let found = self.text.read(whole.clone(), scratch)?;
        let within = |part: Range<u64>| {
            let is_inside =
                whole.start <= part.start && part.start <= part.end && part.end <= whole.end;
            is_inside
                .then(|| {
                    found.start + (part.start - whole.start) as usize
                        ..found.start + (part.end - whole.start) as usize
                })
                .ok_or_else(mismatch)
        };
        for (block, checksum) in blocks.map(|row| self.index.block(row)) {
            if u64::from(crc32fast::hash(&scratch.text[within(block)?])) != checksum {
                self.is_damaged.store(true, Ordering::Relaxed);
                return Err(mismatch());
            }
        }
        within(bytes)
    }
}

/// Reads an indexed document in order, from wherever it is put.
pub struct Cursor<'a> {
    pub document: Arc<Indexed<'a>>,
    pub offset: u64,
    end: u64,
    threads: usize,
    /// Consecutive blocks: the offsets of each, where it is in its buffer, and the buffer.
    loaded: Vec<(Range<u64>, Range<usize>, Scratch)>,
    /// How many of them to load next. It grows for as long as nothing is passed over.
    ahead: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(document: Arc<Indexed<'a>>, threads: usize) -> Self {
        let end = document.index.document_bytes();
        Self { document, offset: 0, end, threads, loaded: Vec::new(), ahead: 1 }
    }

    fn load(&mut self) -> io::Result<()> {
        let follows_on = self.loaded.iter().any(|(offsets, ..)| {
            offsets.end == self.offset && offsets.end - offsets.start > 1 << 16
        });
        let most = if self.document.text.is_compressed() && self.threads > 1 {
            4 * self.threads.min(8)
        } else {
            1
        };
        self.ahead = if follows_on { most.min(2 * self.ahead) } else { 1 };
        self.loaded.resize_with(self.loaded.len().max(self.ahead), Default::default);
        let (document, first) = (&*self.document, self.document.index.block_at(self.offset));
        self.loaded.iter_mut().for_each(|(offsets, ..)| *offsets = 0..0);
        let tasks = (first..document.index.block_count()).zip(&mut self.loaded).take(self.ahead);
        let threads = self.threads.min(self.ahead);
        each_in_parallel(tasks, threads, |(): &mut (), (row, (offsets, bytes, scratch))| {
            let block = document.index.block(row).0;
            *bytes = document.read(block.clone(), scratch)?;
            *offsets = block;
            Ok::<_, io::Error>(())
        })
    }

    fn loaded_from(&self, offset: u64) -> Option<&[u8]> {
        let (offsets, bytes, scratch) =
            self.loaded.iter().find(|(offsets, ..)| offsets.contains(&offset))?;
        Some(&scratch.text[bytes.clone()][(offset - offsets.start) as usize..])
    }
}

impl Read for Cursor<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut count = buffer.len().min(self.end.saturating_sub(self.offset) as usize);
        if count > 0 {
            if self.loaded_from(self.offset).is_none() {
                self.load()?;
            }
            count =
                self.loaded_from(self.offset).ok_or_else(mismatch)?.read(&mut buffer[..count])?;
        }
        self.offset += count as u64;
        Ok(count)
    }
}
