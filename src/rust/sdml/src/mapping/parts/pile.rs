//! The values of one column, gathered from one part after another.

use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::Result;
use crate::mapping::plain::{Extent, Spool};
use crate::model::{Data, Lend};

/// Its values are all in memory, or all in a spool.
#[derive(Debug)]
pub struct Pile {
    /// With a spool, it has no values, and only says of what kind they are.
    memory: Mutex<Data>,
    spool: Option<Arc<Spool>>,
    /// Each with the index of its first value.
    extents: Vec<(usize, Extent)>,
    count: usize,
}

impl Pile {
    /// One that starts with these values, which must be none if there is a spool.
    pub fn new(first: Data, spool: Option<Arc<Spool>>) -> Self {
        Self { count: first.count(), memory: Mutex::new(first), spool, extents: Vec::new() }
    }

    fn memory(&self) -> MutexGuard<'_, Data> {
        self.memory.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Adds values that are in memory. `total` is how many there will be in the end.
    pub fn push(&mut self, data: Data, total: usize) -> Result<()> {
        if let Some(spool) = &self.spool {
            let extent = Extent::of(spool, &data)?;
            self.memory().append(&data.slice(0..0)?)?;
            self.push_extent(extent);
            return Ok(());
        }
        let (count, mut memory) = (data.count(), self.memory());
        if self.count == 0 {
            *memory = data;
            memory.expect(total);
        } else {
            memory.append(&data)?;
        }
        drop(memory);
        self.count += count;
        Ok(())
    }

    pub fn push_extent(&mut self, extent: Extent) {
        let start = self.count;
        self.count += extent.count();
        self.extents.push((start, extent));
    }
}

impl Lend for Pile {
    fn count(&self) -> usize {
        self.count
    }

    fn get(&self, range: Range<usize>) -> Result<Data> {
        if self.extents.is_empty() || range.is_empty() {
            return self.memory().slice(if range.is_empty() { 0..0 } else { range });
        }
        let first = self.extents.partition_point(|(start, _)| *start <= range.start) - 1;
        let pieces = self.extents[first..].iter().map(|(start, extent)| (*start, extent));
        gather(self.memory().clone(), pieces, range)
    }

    fn release_from(&self, start: usize) {
        self.memory().release_from(start);
    }
}

/// The columns of a matrix, or the one of a vector. There is at least one, and all are as long.
#[derive(Debug)]
pub struct Piles(pub Vec<Pile>);

impl Lend for Piles {
    fn count(&self) -> usize {
        self.0.len() * self.0[0].count
    }

    fn get(&self, range: Range<usize>) -> Result<Data> {
        let height = self.0[0].count;
        if self.0.len() == 1 || range.is_empty() {
            return self.0[0].get(range);
        }
        let piles = self.0.iter().enumerate().skip(range.start / height);
        gather(self.0[0].get(0..0)?, piles.map(|(column, pile)| (column * height, pile)), range)
    }

    fn release_from(&self, start: usize) {
        let height = self.0[0].count.max(1);
        for (column, pile) in self.0.iter().enumerate().skip(start / height) {
            pile.release_from(start.saturating_sub(column * height));
        }
    }
}

/// Adds a range of values to `data`, from consecutive pieces that each say where they start.
fn gather<'p, L: Lend + 'p>(
    mut data: Data,
    pieces: impl Iterator<Item = (usize, &'p L)>,
    range: Range<usize>,
) -> Result<Data> {
    for (start, piece) in pieces.take_while(|(start, _)| *start < range.end) {
        data.append(
            &piece.get(range.start.saturating_sub(start)..piece.count().min(range.end - start))?,
        )?;
    }
    Ok(data)
}
