//! The values of one array, which a host reads straight into its own memory.

use std::marker::PhantomData;
use std::ops::Range;
use std::sync::Arc;

use super::Parser;
use super::block::Block;
use super::decode::{self, Decode, Item, Numbers, Whole};
use crate::error::{Position, counted, quoted};
use crate::model::{Bounds, Complex64, Marker, NA_INTEGER, NA_REAL, Strings, Type};
use crate::text::escape::hex_byte;
use crate::text::time::parse_stamp;
use crate::text::zone::Zone;
use crate::{Error, Result};

/// Memory of the host's that values are read into.
pub trait Slots<T> {
    /// Makes room for `capacity` values, keeping those stored so far, and lends `range` of it.
    /// The capacity only grows, and its last value is the array's length.
    fn span(&mut self, capacity: usize, range: Range<usize>) -> Result<&mut [T]>;
}

impl<T: Copy + Default> Slots<T> for Vec<T> {
    fn span(&mut self, capacity: usize, range: Range<usize>) -> Result<&mut [T]> {
        self.try_reserve_exact(capacity.saturating_sub(self.len()))?;
        self.resize(capacity, T::default());
        Ok(&mut self[range])
    }
}

/// A range along the first dimension, which has `total` positions.
#[derive(Clone, Debug, PartialEq)]
pub struct Rows {
    pub range: Range<usize>,
    pub total: usize,
}

impl Rows {
    /// How many of the values before `index` lie in the range.
    pub fn kept_before(&self, index: usize) -> usize {
        let (column, row) = (index / self.total.max(1), index % self.total.max(1));
        column * self.range.len() + row.clamp(self.range.start, self.range.end) - self.range.start
    }

    pub fn contains(&self, index: usize) -> bool {
        self.range.contains(&(index % self.total.max(1)))
    }
}

/// Where [`Values::read_integers`] put the values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Width {
    Narrow,
    Wide,
}

/// Bounds the scratch memory of hosts that discard what they read.
const LONGEST_RUN: usize = 1 << 22;

pub struct Values<'v, 'a, 'f> {
    block: Block<'v, 'a, 'f>,
    kind: &'v Type,
    position: Position,
    /// Values in the array, and those of them that the host wants and already has.
    count: usize,
    wanted: usize,
    stored: usize,
    rows: Option<Rows>,
    /// Whether the file is long enough to hold the values that it promises.
    is_plausible: bool,
    may_be_dates: bool,
}

impl<'v, 'a, 'f> Values<'v, 'a, 'f> {
    pub(super) fn open(
        parser: &'v mut Parser<'a, 'f>,
        kind: &'v Type,
        count: usize,
    ) -> Result<Self> {
        let position = parser.xml.tag_position();
        let is_plausible =
            parser.xml.input().remaining().is_some_and(|left| count as u64 <= left / 2);
        Ok(Self {
            block: Block::of_values(parser, kind)?,
            kind,
            position,
            count,
            wanted: count,
            stored: 0,
            rows: None,
            is_plausible,
            may_be_dates: false,
        })
    }

    /// Passes over the block if the host did not read it.
    pub(super) fn close(self) -> Result<()> {
        if self.block.is_ended() {
            return Ok(());
        }
        let parser = self.block.parser;
        parser.skip_to(parser.xml.depth().saturating_sub(1))
    }

    pub fn kind(&self) -> &'v Type {
        self.kind
    }

    /// Keeps only these rows of each column.
    pub fn keep_rows(&mut self, rows: Rows) {
        self.wanted = rows.kept_before(self.count);
        self.rows = Some(rows);
    }

    /// Lets a numeric array hold ISO dates, as those of release 1.0-27 with class Date do.
    pub fn allow_dates(&mut self) {
        self.may_be_dates = true;
    }

    /// The `info` of the values that were kept, by their index.
    pub fn infos(&self) -> impl ExactSizeIterator<Item = (usize, &str)> {
        let kept = |index: usize| self.rows.as_ref().map_or(index, |rows| rows.kept_before(index));
        self.block.infos.iter().map(move |(index, info)| (kept(*index as usize), info.as_str()))
    }

    pub fn read_logicals(&mut self, slots: &mut impl Slots<i32>) -> Result<()> {
        let format = &self.block.syntax.format;
        let is_default = |marker: Marker| format.marker(marker) == marker.default_text();
        let is_standard = is_default(Marker::True) && is_default(Marker::False);
        self.read(&decode::Logical { is_standard }, slots).map(drop)
    }

    /// Gives each value the position of its label, counted from 1.
    pub fn read_categories(&mut self, slots: &mut impl Slots<i32>) -> Result<()> {
        let Type::Categorical(categories) = self.kind else {
            return Err(Error::content(format!("a {} array has no labels", self.kind.name())));
        };
        self.read(&decode::Category::new(categories), slots).map(drop)
    }

    /// Reads into `narrow`, and moves to `wide` if a value does not fit in 32 bits.
    pub fn read_integers(
        &mut self,
        narrow: &mut impl Slots<i32>,
        wide: &mut impl Slots<f64>,
    ) -> Result<Width> {
        if self.read(&decode::Integer { numbers: self.numbers(), storage: PhantomData }, narrow)? {
            return Ok(Width::Narrow);
        }
        let (capacity, stored) = (self.capacity(), 0..self.stored);
        let so_far = narrow.span(capacity, stored.clone())?;
        for (slot, &value) in wide.span(capacity, stored)?.iter_mut().zip(so_far.iter()) {
            *slot = if value == NA_INTEGER { NA_REAL } else { f64::from(value) };
        }
        self.read_reals(wide)?;
        Ok(Width::Wide)
    }

    /// Reads integers that must fit in `W`, which messages call `type_name`.
    pub fn read_whole<W: Whole>(
        &mut self,
        slots: &mut impl Slots<W>,
        type_name: &str,
    ) -> Result<()> {
        if self.read(&decode::Integer { numbers: self.numbers(), storage: PhantomData }, slots)? {
            return Ok(());
        }
        let item = self.block.peek()?.unwrap_or(Item::Marker(Marker::Na));
        Err(item.is_not(&format!("a value of type {type_name}")).at(self.block.value_position()))
    }

    pub fn read_reals(&mut self, slots: &mut impl Slots<f64>) -> Result<()> {
        let decoder = decode::Real {
            numbers: self.numbers(),
            is_whole: matches!(self.kind, Type::Integer(_)),
            warns_of_rounding: !self.block.parser.findings.is_strict(),
        };
        self.read(&decoder, slots).map(drop)
    }

    pub fn read_complex(&mut self, slots: &mut impl Slots<Complex64>) -> Result<()> {
        self.read(&decode::Complex, slots).map(drop)
    }

    /// Release 1.0-27 declared raw vectors as complex. Reads them if this is one.
    pub fn read_legacy_raw(&mut self, slots: &mut impl Slots<u8>) -> Result<bool> {
        let is_raw = self.block.parser.is_legacy()
            && matches!(self.block.peek()?, Some(Item::Text(text)) if hex_byte(text).is_some());
        Ok(is_raw && self.read(&decode::Hex, slots)?)
    }

    /// Reads days since 1970 by the wall clock, whatever the offsets.
    pub fn read_days(&mut self, slots: &mut impl Slots<f64>) -> Result<()> {
        self.read(&decode::Time { zone: None, is_legacy: self.block.parser.is_legacy() }, slots)
            .map(drop)
    }

    /// Reads seconds since 1970. For a time with no offset, `zone_knowing` must give the zone
    /// that applies, having learnt the instants it is passed.
    pub fn read_times(
        &mut self,
        slots: &mut impl Slots<f64>,
        mut zone_knowing: impl FnMut([i64; 2]) -> Result<Arc<Zone>>,
    ) -> Result<()> {
        let is_legacy = self.block.parser.is_legacy();
        let mut zone = Arc::new(Zone::default());
        while !self.read(&decode::Time { zone: Some(&zone), is_legacy }, slots)? {
            drop(zone); // So that the host can extend its own copy in place.
            let position = self.block.value_position();
            let text = if let Some(Item::Text(text)) = self.block.peek()? { text } else { &[] };
            let wall = parse_stamp(text, is_legacy).map_or(0, |stamp| stamp.wall);
            zone = zone_knowing(Zone::instants_around(wall)).map_err(|error| error.at(position))?;
            if zone.offset_for_wall(wall).is_none() {
                let message = format!(
                    "{} has no offset, and clocks in its time zone skipped it (check `tz`)",
                    quoted(text)
                );
                return Err(Error::content(message).at(position));
            }
        }
        Ok(())
    }

    /// Calls `store` with a capacity as for [`Slots`], the index of the first string of a batch,
    /// and the batch. It returns how many strings it would like in the next.
    pub fn read_strings(
        &mut self,
        mut store: impl FnMut(usize, usize, &Strings) -> Result<usize>,
    ) -> Result<()> {
        const BATCH_BYTES: usize = 4 << 20;
        let mut batch_size = 2048;
        let mut batch = std::mem::take(&mut self.block.parser.spare_strings);
        loop {
            let (capacity, run) = self.next_run()?;
            let wanted = run.len().min(batch_size);
            batch.clear();
            while batch.len() < wanted && batch.byte_len() < BATCH_BYTES && !self.block.is_ended() {
                self.block.fill_strings(&mut batch, wanted)?;
            }
            batch_size = store(capacity, run.start, &batch)?.max(1);
            self.stored += batch.len();
            if self.stored == self.wanted || self.block.is_ended() {
                self.block.parser.spare_strings = batch;
                return self.check_count();
            }
        }
    }

    pub fn collect_strings(&mut self) -> Result<Strings> {
        let mut all = Strings::default();
        self.read_strings(|_, _, batch| {
            batch.iter().try_for_each(|text| all.push(text)).map(|()| batch.len())
        })?;
        Ok(all)
    }

    fn numbers(&self) -> Numbers {
        let bounds = match self.kind {
            Type::Integer(bounds) | Type::Real(bounds) => *bounds,
            _ => Bounds::default(),
        };
        let mut numbers = Numbers::new(bounds, self.block.parser.is_legacy());
        numbers.may_be_dates = self.may_be_dates;
        numbers
    }

    /// False if a value blocks the decoder; another can then carry on from it.
    fn read<D: Decode>(&mut self, decoder: &D, slots: &mut impl Slots<D::Value>) -> Result<bool> {
        loop {
            let (capacity, run) = self.next_run()?;
            let filled = self.block.fill(decoder, slots.span(capacity, run.clone())?)?;
            self.stored += filled;
            if self.stored == self.wanted || self.block.is_ended() {
                return self.check_count().map(|()| true);
            }
            if filled < run.len() {
                return Ok(false);
            }
        }
    }

    /// A size that the file cannot vouch for is believed only as far as values keep coming.
    fn capacity(&self) -> usize {
        const GROWTH: usize = 8;
        let mut capacity = self.wanted;
        while !self.is_plausible && capacity / GROWTH > self.stored.max(8192) {
            capacity /= GROWTH;
        }
        capacity
    }

    /// Moves to the next wanted value, and gives the capacity and the slots to fill from there.
    fn next_run(&mut self) -> Result<(usize, Range<usize>)> {
        let capacity = self.capacity();
        let mut end = capacity.min(self.stored + LONGEST_RUN);
        if let Some(rows) = self.rows.as_ref().filter(|_| self.stored < self.wanted) {
            let (column, row) = (self.stored / rows.range.len(), self.stored % rows.range.len());
            let next = column * rows.total + rows.range.start + row;
            self.block.pass((next as u64).saturating_sub(self.block.seen))?;
            end = end.min(self.stored + rows.range.len() - row);
        }
        Ok((capacity, self.stored..end))
    }

    fn check_count(&mut self) -> Result<()> {
        let found = self.block.count_to_end()?;
        if found == self.count as u64 {
            return Ok(());
        }
        let message =
            format!("the array has {}, but its size is {}", counted(found, "value"), self.count);
        Err(Error::content(message).at(self.position))
    }
}
