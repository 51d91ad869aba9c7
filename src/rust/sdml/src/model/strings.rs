//! Many strings in one allocation.

use crate::Result;

/// A sequence of UTF-8 strings, any of which may be missing.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Strings {
    bytes: Vec<u8>,
    /// Where each string ends in `bytes`, with `MISSING` added for a missing one.
    ends: Vec<usize>,
}

const MISSING: usize = 1 << (usize::BITS - 1);

impl Strings {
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

    #[inline]
    fn push_reserved(&mut self, text: Option<&[u8]>) {
        self.bytes.extend_from_slice(text.unwrap_or_default());
        self.ends.push(self.bytes.len() | if text.is_none() { MISSING } else { 0 });
    }

    /// The string at `index`, or `None` if it is missing or past the end.
    #[inline]
    pub fn get(&self, index: usize) -> Option<&[u8]> {
        let end = *self.ends.get(index)?;
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before] & !MISSING);
        (end & MISSING == 0).then(|| &self.bytes[start..end])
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
