//! Character vectors, made in batches so that one guard covers many strings.

use std::ptr::null_mut;

use extendr_ffi as api;
use sdml::mapping::Encoding;
use sdml::{Error, Result};

use super::ffi::{self, Arguments, Span};
use super::interning::Interner;
use super::vector::values_of;
use super::{Kind, Obj, Owned, Session, Str};

/// A new character vector, which grows as [`sdml::read::Slots`] do.
pub struct StringVector<'s> {
    session: &'s Session,
    owned: Option<Owned<'s>>,
    length: usize,
    spans: Vec<Span>,
    interner: Interner,
}

impl<'s> StringVector<'s> {
    pub fn new(session: &'s Session) -> Self {
        Self { session, owned: None, length: 0, spans: Vec::new(), interner: Interner::default() }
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
        self.spans.extend(texts.zip(0..u32::MAX).map(|(text, offset)| span_of(text, offset)));
        // SAFETY: the texts are still borrowed, and the vector holds every string that was learnt.
        unsafe { self.interner.prepare(&mut self.spans, self.length) };
        self.store_spans(start, Encoding::Utf8)?;
        self.interner.learn(&self.spans);
        Ok(())
    }

    /// How many strings [`Self::store`] would best be given next.
    pub fn batch_size(&self) -> usize {
        self.interner.batch_size()
    }

    /// Frees its table of the strings that it has met.
    pub fn forget_strings(&mut self) {
        self.interner = Interner::default();
    }

    /// Sets one string to bytes with the given mark.
    pub fn replace(&mut self, index: usize, bytes: &[u8], encoding: Encoding) -> Result<()> {
        // The string that goes may be one that only this vector kept alive.
        self.forget_strings();
        self.spans.clear();
        self.spans.push(span_of(Some(bytes), 0));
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

    pub fn finish(self) -> Result<Owned<'s>> {
        self.owned.map_or_else(|| self.session.allocate(Kind::String, 0), Ok)
    }
}

#[inline]
fn span_of(text: Option<&[u8]>, offset: u32) -> Span {
    let bytes = text.unwrap_or_default();
    Span {
        bytes: bytes.as_ptr().cast(),
        // R refuses a negative length, which is the right answer to a string that is too long.
        length: i32::try_from(bytes.len()).unwrap_or(-1),
        offset,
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
