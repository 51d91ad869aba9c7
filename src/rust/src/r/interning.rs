//! Makes R's global table of strings cheaper to use, which is most of the cost of reading text.
//!
//! Strings that repeat are found in a small cache. Strings that do not are handed to R in the
//! order of its table, so that it is swept and not hit at random.

use std::hash::BuildHasher;

use extendr_ffi::SEXP;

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
    /// The index in the batch and the hash of each string that the cache did not have.
    misses: Vec<(usize, u64)>,
    strings_seen: usize,
    /// Hardly any strings of the last short batch were repeats.
    expects_new_strings: bool,
    sorted: Vec<Span>,
}

#[derive(Clone, Copy)]
struct Entry {
    hash: u64,
    string: SEXP,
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
        self.cache.resize(CACHE_ENTRIES, Entry { hash: 0, string: Str::blank().0 });
        let hasher = foldhash::fast::FixedState::default();
        for (index, span) in spans.iter_mut().enumerate().filter(|(_, span)| span.string.is_null())
        {
            let hash = hasher.hash_one(bytes(span));
            let entry = self.cache[hash as usize % CACHE_ENTRIES];
            // SAFETY: the caller's promise.
            if entry.hash == hash && unsafe { Str::new(entry.string) }.bytes() == bytes(span) {
                span.string = entry.string;
            } else {
                self.misses.push((index, hash));
            }
        }
    }

    /// Takes note of the strings that R made for the spans last prepared.
    pub fn learn(&mut self, spans: &[Span]) {
        for &(index, hash) in &self.misses {
            self.cache[hash as usize % CACHE_ENTRIES] = Entry { hash, string: spans[index].string };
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
