//! Reads a document by its index, and checks each block that it reads.

use std::io::{self, Read};
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::opened::{Opened, Scratch, mismatch};
use crate::index::Index;
use crate::threads::each_in_parallel;

/// One read of a document whose index fits it.
pub struct Indexed<'a> {
    pub text: &'a Opened<'a>,
    pub index: &'a Index,
    /// Whether parts may be passed over. A read of the whole takes no count on trust.
    pub skips: bool,
    /// A block that was read did not match its checksum.
    pub is_damaged: AtomicBool,
}

impl Indexed<'_> {
    /// Says that the blocks that have these bytes, which are in order, will be read next.
    pub fn expect(&self, ranges: impl Iterator<Item = Range<u64>>) {
        let block_at = |offset: u64| self.index.block(self.index.block_at(offset)).0;
        self.text.expect(ranges.map(|bytes| block_at(bytes.start).start..block_at(bytes.end).end));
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
