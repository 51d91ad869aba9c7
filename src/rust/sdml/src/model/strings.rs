//! Many strings in one allocation.

use std::ops::Range;

use crate::Result;
use crate::threads::each_in_parallel;

/// A sequence of UTF-8 strings, any of which may be missing.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Strings {
    bytes: Vec<u8>,
    /// Where each string ends in `bytes`, with `MISSING` added for a missing one.
    ends: Vec<usize>,
}

const MISSING: usize = 1 << (usize::BITS - 1);

impl Strings {
    /// No strings.
    pub const NONE: Self = Self { bytes: Vec::new(), ends: Vec::new() };

    /// Adds blank strings until there are so many.
    pub(crate) fn pad(&mut self, count: usize) -> Result<()> {
        (self.len()..count).try_for_each(|_| self.push(Some(b"")))
    }

    /// The number of strings.
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    /// The bytes in all of them.
    pub fn byte_len(&self) -> usize {
        self.bytes.len()
    }

    /// Removes them all, and keeps the memory.
    pub fn clear(&mut self) {
        self.bytes.clear();
        self.ends.clear();
    }

    /// Fails, rather than aborting, when a file asks for more memory than there is.
    #[inline]
    pub fn push(&mut self, text: Option<&[u8]>) -> Result<()> {
        self.bytes.try_reserve(text.map_or(0, <[u8]>::len))?;
        self.ends.try_reserve(1)?;
        self.push_reserved(text);
        Ok(())
    }

    /// Adds the first bytes of a window. Copying all of it saves a branch on their number.
    #[inline(always)]
    pub(crate) fn push_start_of(&mut self, window: &[u8; 32], length: usize) -> Result<()> {
        self.bytes.try_reserve(window.len())?;
        self.ends.try_reserve(1)?;
        let end = self.bytes.len() + length;
        self.bytes.extend_from_slice(window);
        self.bytes.truncate(end);
        self.ends.push(self.bytes.len());
        Ok(())
    }

    #[inline]
    fn push_reserved(&mut self, text: Option<&[u8]>) {
        self.bytes.extend_from_slice(text.unwrap_or_default());
        self.ends.push(self.bytes.len() | if text.is_none() { MISSING } else { 0 });
    }

    /// The string at `index`, or `None` if it is missing or past the end.
    #[inline]
    pub fn get(&self, index: usize) -> Option<&[u8]> {
        let end = *self.ends.get(index)?;
        (end & MISSING == 0).then(|| &self.bytes[self.start_of(index)..end])
    }

    /// Where a string starts in [`Self::bytes`]. The one past the last starts at their end.
    #[inline]
    pub fn start_of(&self, index: usize) -> usize {
        index.checked_sub(1).map_or(0, |before| self.ends[before] & !MISSING)
    }

    /// All the strings, end to end.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The bytes, and where each string starts and the last one ends, as Arrow has them.
    pub fn into_arrow(mut self) -> (Vec<u8>, Vec<i64>) {
        self.ends.reserve_exact(1);
        self.ends.insert(0, 0);
        (self.bytes, self.ends.into_iter().map(|end| (end & !MISSING) as i64).collect())
    }

    /// Room for so many bytes and strings, whose pages the system zeroes when they are first filled.
    pub(crate) fn zeroed(bytes: usize, count: usize) -> Option<Self> {
        Some(Self {
            bytes: bytemuck::try_zeroed_vec(bytes).ok()?,
            ends: bytemuck::try_zeroed_vec(count).ok()?,
        })
    }

    /// Puts pieces after the first `count` strings of one that was [`Self::zeroed`], on several
    /// threads. False if they do not fit.
    pub(crate) fn fill(&mut self, count: usize, pieces: &[Self], threads: usize) -> bool {
        let mut start = self.start_of(count);
        let (mut bytes, mut ends, mut tasks) =
            (&mut self.bytes[start..], &mut self.ends[count..], Vec::new());
        for piece in pieces {
            let split = (
                bytes.split_at_mut_checked(piece.bytes.len()),
                ends.split_at_mut_checked(piece.len()),
            );
            let (Some((own_bytes, later_bytes)), Some((own_ends, later_ends))) = split else {
                return false;
            };
            tasks.push((piece, start, own_bytes, own_ends));
            (bytes, ends, start) = (later_bytes, later_ends, start + piece.bytes.len());
        }
        let copied = each_in_parallel(
            tasks.into_iter(),
            threads,
            |(): &mut (), (piece, start, bytes, ends)| {
                bytes.copy_from_slice(&piece.bytes);
                ends.iter_mut().zip(&piece.ends).for_each(|(end, own)| *end = own + start);
                Ok::<(), ()>(())
            },
        );
        copied.is_ok()
    }

    /// Keeps only the first strings.
    pub(crate) fn truncate(&mut self, count: usize) {
        self.bytes.truncate(self.start_of(count));
        self.ends.truncate(count);
    }

    pub(crate) fn slice(&self, range: Range<usize>) -> Self {
        let start = self.start_of(range.start);
        let bytes = self.bytes[start..self.start_of(range.end)].to_vec();
        Self { bytes, ends: self.ends[range].iter().map(|end| end - start).collect() }
    }

    /// Adds more strings to the end.
    pub fn append(&mut self, more: &Self) -> Result<()> {
        let start = self.bytes.len();
        self.bytes.try_reserve(more.bytes.len())?;
        self.ends.try_reserve(more.ends.len())?;
        self.bytes.extend_from_slice(&more.bytes);
        self.ends.extend(more.ends.iter().map(|end| end + start));
        Ok(())
    }

    /// As [`Self::get`], and `None` too if it is not UTF-8.
    pub fn get_str(&self, index: usize) -> Option<&str> {
        std::str::from_utf8(self.get(index)?).ok()
    }

    /// The strings in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Option<&[u8]>> {
        (0..self.len()).map(|index| self.get(index))
    }

    /// Whether this is one of them.
    pub fn contains(&self, text: &str) -> bool {
        self.iter().any(|item| item == Some(text.as_bytes()))
    }
}

impl<T: AsRef<str>> FromIterator<Option<T>> for Strings {
    fn from_iter<I: IntoIterator<Item = Option<T>>>(items: I) -> Self {
        let mut strings = Self::default();
        for item in items {
            strings.push_reserved(item.as_ref().map(|text| text.as_ref().as_bytes()));
        }
        strings
    }
}
