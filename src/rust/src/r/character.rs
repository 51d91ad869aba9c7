//! Character vectors, made in batches so that one guard covers many strings.

use std::hash::BuildHasher;
use std::ptr::null_mut;

use extendr_ffi::{self as api, SEXP};
use sdml::{Error, Result};

use super::ffi::{self, Arguments, Span};
use super::vector::values_of;
use super::{Encoding, Kind, Obj, Owned, Session, Str};

/// A new character vector, which grows as [`sdml::read::Slots`] do.
pub struct StringVector<'s> {
    session: &'s Session,
    owned: Option<Owned<'s>>,
    length: usize,
    spans: Vec<Span>,
    recent: Recent,
}

impl<'s> StringVector<'s> {
    pub fn new(session: &'s Session) -> Self {
        Self { session, owned: None, length: 0, spans: Vec::new(), recent: Recent::default() }
    }

    /// Makes the vector at least this long. New strings are blank.
    pub fn grow(&mut self, capacity: usize) -> Result<()> {
        if self.owned.is_some() && capacity <= self.length {
            return Ok(());
        }
        let grown = self.session.allocate(Kind::String, capacity)?;
        if let Some(old) = &self.owned {
            set_all(&grown, old.obj().strings()?);
        }
        (self.owned, self.length) = (Some(grown), capacity);
        Ok(())
    }

    /// Sets strings from `start` on to these UTF-8 texts, which hold no NUL.
    pub fn store<'t>(
        &mut self,
        start: usize,
        texts: impl Iterator<Item = Option<&'t [u8]>>,
    ) -> Result<()> {
        self.spans.clear();
        self.spans.extend(texts.map(span_of));
        let is_cached = self.recent.is_worthwhile(self.length, self.spans.len());
        if is_cached {
            self.recent.look_up(&mut self.spans);
        }
        self.store_spans(start, Encoding::Utf8)?;
        if is_cached {
            self.recent.remember(&self.spans);
        }
        Ok(())
    }

    /// Sets one string to bytes with the given mark.
    pub fn replace(&mut self, index: usize, bytes: &[u8], encoding: Encoding) -> Result<()> {
        // The string that goes may be one that only this vector kept alive.
        self.recent = Recent::default();
        self.spans.clear();
        self.spans.push(span_of(Some(bytes)));
        self.store_spans(index, encoding)
    }

    fn store_spans(&mut self, start: usize, encoding: Encoding) -> Result<()> {
        let Some(owned) = self.owned.as_ref().filter(|_| start + self.spans.len() <= self.length)
        else {
            return Err(Error::content("a string lies outside its vector"));
        };
        let mut arguments = Arguments {
            x: owned.obj().0,
            start: start as isize,
            count: self.spans.len() as isize,
            code: encoding as i32,
            data: self.spans.as_mut_ptr().cast(),
            ..Arguments::default()
        };
        // SAFETY: the range was checked, and the callers still borrow the bytes of the spans.
        unsafe { ffi::guarded(ffi::sdml_store_strings, &mut arguments) }.map(drop)
    }

    /// A copy of the bytes of a string that is set and not missing.
    pub fn bytes_at(&self, index: usize) -> Option<Vec<u8>> {
        let string = *self.owned.as_ref()?.obj().strings().ok()?.get(index)?;
        string.text().map(<[u8]>::to_vec)
    }

    pub fn finish(self) -> Result<Owned<'s>> {
        self.owned.map_or_else(|| self.session.allocate(Kind::String, 0), Ok)
    }
}

#[inline]
fn span_of(text: Option<&[u8]>) -> Span {
    let bytes = text.unwrap_or_default();
    Span {
        bytes: bytes.as_ptr().cast(),
        // R refuses a negative length, which is the right answer to a string that is too long.
        length: i32::try_from(bytes.len()).unwrap_or(-1),
        string: if text.is_none() { Str::missing().0 } else { null_mut() },
    }
}

fn set_all(vector: &Owned<'_>, strings: &[Str<'_>]) {
    let strings = strings.iter().take(vector.obj().len());
    for (index, string) in strings.enumerate() {
        // SAFETY: a string goes inside a new character vector.
        unsafe { api::SET_STRING_ELT(vector.obj().0, index as isize, string.0) };
    }
}

/// Strings already in the vector, found several times faster than in R's global table.
#[derive(Default)]
struct Recent {
    entries: Vec<Entry>,
    /// The index in the batch and the hash of each string that was not found.
    misses: Vec<(usize, u64)>,
    strings_seen: usize,
    /// Strings to pass over, after a batch in which hardly any were repeats.
    pause: usize,
}

#[derive(Clone, Copy)]
struct Entry {
    hash: u64,
    string: SEXP,
}

impl Recent {
    const ENTRIES: usize = 1 << 15;
    const WARM_UP: usize = 1 << 14;

    fn is_worthwhile(&mut self, vector_length: usize, batch: usize) -> bool {
        self.pause = self.pause.saturating_sub(batch);
        vector_length >= Self::WARM_UP && batch > 1 && self.pause == 0
    }

    fn look_up(&mut self, spans: &mut [Span]) {
        self.entries.resize(Self::ENTRIES, Entry { hash: 0, string: Str::blank().0 });
        self.misses.clear();
        let hasher = foldhash::fast::FixedState::default();
        let unmade = spans
            .iter_mut()
            .enumerate()
            .filter(|(_, span)| span.string.is_null() && span.length > 0);
        for (index, span) in unmade {
            // SAFETY: the span was just made from a slice that is still borrowed.
            let bytes = unsafe {
                std::slice::from_raw_parts(span.bytes.cast::<u8>(), span.length as usize)
            };
            let hash = hasher.hash_one(bytes);
            let entry = self.entries[hash as usize % Self::ENTRIES];
            // SAFETY: the vector holds every remembered string.
            if entry.hash == hash && unsafe { Str::new(entry.string) }.bytes() == bytes {
                span.string = entry.string;
            } else {
                self.misses.push((index, hash));
            }
        }
    }

    fn remember(&mut self, spans: &[Span]) {
        for &(index, hash) in &self.misses {
            self.entries[hash as usize % Self::ENTRIES] =
                Entry { hash, string: spans[index].string };
        }
        self.strings_seen += spans.len();
        if self.strings_seen > Self::WARM_UP && 4 * self.misses.len() > 3 * spans.len() {
            self.pause = 8 * Self::WARM_UP;
        }
    }
}

impl Session {
    pub fn strings<T: AsRef<[u8]>>(
        &self,
        texts: impl Iterator<Item = Option<T>>,
    ) -> Result<Owned<'_>> {
        let texts: Vec<Option<T>> = texts.collect();
        let mut vector = StringVector::new(self);
        vector.grow(texts.len())?;
        vector.store(0, texts.iter().map(|text| text.as_ref().map(T::as_ref)))?;
        vector.finish()
    }

    pub fn string(&self, text: &str) -> Result<Owned<'_>> {
        self.strings(std::iter::once(Some(text)))
    }

    /// A character vector of one string with the given mark.
    pub fn marked_string(&self, bytes: &[u8], encoding: Encoding) -> Result<Owned<'_>> {
        let mut vector = StringVector::new(self);
        vector.grow(1)?;
        vector.replace(0, bytes, encoding)?;
        vector.finish()
    }

    /// A character vector of strings that R already has.
    pub fn string_vector(&self, strings: &[Str<'_>]) -> Result<Owned<'_>> {
        let vector = self.allocate(Kind::String, strings.len())?;
        set_all(&vector, strings);
        Ok(vector)
    }
}

impl<'a> Obj<'a> {
    /// The strings of a character vector; none for anything else.
    #[inline]
    pub fn strings(self) -> Result<&'a [Str<'a>]> {
        if self.kind() != Kind::String || self.len() == 0 {
            return Ok(&[]);
        }
        let start = values_of(self)?.cast();
        // SAFETY: a Str is a transparent pointer, and the vector protects its strings.
        Ok(unsafe { std::slice::from_raw_parts(start, self.len()) })
    }

    /// The first string of a character vector, if there is one and it is UTF-8 and not missing.
    pub fn first_text(self) -> Option<&'a str> {
        std::str::from_utf8(self.strings().ok()?.first()?.text()?).ok()
    }

    /// Whether this is a character vector that has the text among its strings.
    pub fn has_text(self, text: &str) -> bool {
        self.strings()
            .is_ok_and(|strings| strings.iter().any(|string| string.bytes() == text.as_bytes()))
    }

    /// An item of a named list, or `NULL`.
    pub fn field(self, name: &str) -> Self {
        let names = self.attribute(Obj::names_symbol()).strings().unwrap_or_default();
        let index = names.iter().position(|string| string.bytes() == name.as_bytes());
        index.map_or(Self::null(), |index| self.item(index))
    }
}
