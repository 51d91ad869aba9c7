//! Makes R's global table of strings cheaper to use, which is most of the cost of reading text.
//!
//! Strings that repeat are found in a small cache. Strings that do not are handed to R in the
//! order of its table, so that it is swept and not hit at random.

use std::hash::BuildHasher;

use extendr_ffi::SEXP;
use foldhash::fast::FixedState;

use super::Str;
use super::ffi::Span;

const CACHE_ENTRIES: usize = 1 << 15;
/// Shorter vectors are not worth either trouble.
const WARM_UP: usize = 1 << 14;
const SHORT_BATCH: usize = 1 << 11;
const LONG_BATCH: usize = 1 << 17;

#[derive(Default)]
pub struct Interner {
    cache: Vec<Entry>,
    /// The index in the batch and the key of each string that the cache did not have.
    misses: Vec<(usize, Key)>,
    strings_seen: usize,
    /// Hardly any strings of the last short batch were repeats.
    expects_new_strings: bool,
    sorted: Vec<Span>,
}

#[derive(Clone, Copy)]
struct Entry {
    key: Key,
    string: SEXP,
}

/// A short string itself, so that a hit need not look at R's copy. For a long one it is a hash.
#[derive(Clone, Copy, PartialEq)]
struct Key([u64; 2]);

impl Key {
    const LONGEST_EXACT: usize = 15;

    #[inline(always)]
    fn of(text: &[u8]) -> Self {
        let length = (text.len() as u64) << 56;
        // The two ends overlap, and so cover all the bytes.
        Self(match (text.first_chunk(), text.last_chunk(), text.first_chunk(), text.last_chunk()) {
            _ if text.len() > Self::LONGEST_EXACT => [FixedState::default().hash_one(text), !0],
            (Some(&first), Some(&last), ..) => {
                [u64::from_le_bytes(first), (u64::from_le_bytes(last) >> 8) | length]
            }
            (_, _, Some(&first), Some(&last)) => {
                [u32::from_le_bytes(first).into(), u64::from(u32::from_le_bytes(last)) | length]
            }
            _ => [text.iter().fold(0, |all, &byte| (all << 8) | u64::from(byte)), length],
        })
    }

    #[inline(always)]
    fn slot(self) -> usize {
        FixedState::default().hash_one((self.0[0], self.0[1])) as usize % CACHE_ENTRIES
    }
}

impl Interner {
    /// How many strings the next batch should have.
    pub fn batch_size(&self) -> usize {
        if self.expects_new_strings { LONG_BATCH } else { SHORT_BATCH }
    }

    /// Fills in the strings that are known, or reorders the spans.
    ///
    /// # Safety
    /// The bytes of the spans must be alive, and so must every string passed to `learn`.
    pub unsafe fn prepare(&mut self, spans: &mut Vec<Span>, vector_length: usize) {
        // SAFETY: the caller's promise.
        let bytes = |span: &Span| unsafe {
            std::slice::from_raw_parts(span.bytes.cast::<u8>(), span.length.max(0) as usize)
        };
        self.misses.clear();
        if vector_length < WARM_UP {
            return;
        }
        if std::mem::take(&mut self.expects_new_strings) {
            return self.sort(spans, bytes);
        }
        self.cache.resize(CACHE_ENTRIES, Entry { key: Key::of(b""), string: Str::blank().0 });
        for (index, span) in spans.iter_mut().enumerate().filter(|(_, span)| span.string.is_null())
        {
            let (text, key) = (bytes(span), Key::of(bytes(span)));
            let entry = self.cache[key.slot()];
            // SAFETY: the caller's promise.
            let known = || unsafe { Str::new(entry.string) }.bytes();
            if entry.key == key && (text.len() <= Key::LONGEST_EXACT || known() == text) {
                span.string = entry.string;
            } else {
                self.misses.push((index, key));
            }
        }
    }

    /// Takes note of the strings that R made for the spans last prepared.
    pub fn learn(&mut self, spans: &[Span]) {
        for &(index, key) in &self.misses {
            self.cache[key.slot()] = Entry { key, string: spans[index].string };
        }
        self.strings_seen += spans.len();
        self.expects_new_strings =
            self.strings_seen > WARM_UP && 4 * self.misses.len() > 3 * spans.len();
    }

    /// A counting sort by R's hash, djb2. If R ever changes it, only the speed will change.
    fn sort<'b>(&mut self, spans: &mut Vec<Span>, bytes: impl Fn(&Span) -> &'b [u8]) {
        const GROUPS: usize = 1 << 12;
        let step = |hash: u32, &byte: &u8| hash.wrapping_mul(33).wrapping_add(byte as i8 as u32);
        let group =
            |span: &Span| ((bytes(span).iter().fold(5381, step) >> 8) as usize % GROUPS) as u16;
        let groups: Vec<u16> = spans.iter().map(group).collect();
        let mut starts = vec![0; GROUPS + 1];
        groups.iter().for_each(|&group| starts[usize::from(group) + 1] += 1);
        (0..GROUPS).for_each(|group| starts[group + 1] += starts[group]);
        self.sorted.clone_from(spans);
        for (span, group) in spans.iter().zip(groups) {
            let start = &mut starts[usize::from(group)];
            self.sorted[*start] = *span;
            *start += 1;
        }
        std::mem::swap(spans, &mut self.sorted);
    }
}
