//! Keeps compressed data from expanding without bound.

use std::io::{self, Read};
use std::sync::atomic::{AtomicU64, Ordering};

use super::Stream;
use crate::{Error, Result, limits};

/// What the compressed files of one read have come to so far, since the limit is for them all.
#[derive(Debug, Default)]
pub struct Expansion {
    stored: AtomicU64,
    expanded: AtomicU64,
}

/// How far one more file may expand.
#[derive(Clone, Copy)]
pub(super) struct Allowance {
    limit: u64,
    spent: u64,
}

impl Expansion {
    /// For a file of this size. With no `limit`, the default in [`limits`] holds.
    pub(super) fn allowance(&self, limit: Option<u64>, size: u64) -> Allowance {
        let stored = self.stored.load(Ordering::Relaxed).saturating_add(size);
        let default = limits::EXPANDED_BYTES.max(stored.saturating_mul(limits::EXPANSION));
        Allowance { limit: limit.unwrap_or(default), spent: self.expanded.load(Ordering::Relaxed) }
    }

    /// Counts a file that has been read. Other threads may have read theirs meanwhile.
    pub(super) fn add(&self, limit: Option<u64>, size: u64, expanded: u64) -> Result<()> {
        self.stored.fetch_add(size, Ordering::Relaxed);
        self.expanded.fetch_add(expanded, Ordering::Relaxed);
        self.allowance(limit, 0).require(0)
    }
}

impl Allowance {
    pub fn require(self, bytes: u64) -> Result<()> {
        if self.spent.saturating_add(bytes) <= self.limit {
            return Ok(());
        }
        Err(Error::limit(format!(
            "the compressed data expand to over {} bytes; raise `limit` if you trust the file",
            self.limit
        )))
    }

    /// The same stream, which counts its bytes and fails once there are too many.
    pub fn limiting<'a>(self, stream: Stream<'a>, count: &'a AtomicU64) -> Stream<'a> {
        Box::new(Limited { stream, allowance: self, count })
    }
}

struct Limited<'a> {
    stream: Stream<'a>,
    allowance: Allowance,
    count: &'a AtomicU64,
}

impl Read for Limited<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.stream.read(buffer)?;
        let total = self.count.fetch_add(count as u64, Ordering::Relaxed) + count as u64;
        self.allowance.require(total).map(|()| count).map_err(io::Error::other)
    }
}
