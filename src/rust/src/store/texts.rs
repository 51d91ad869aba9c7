//! R's strings as text that XML can hold, whatever their encoding.

use std::borrow::Cow;
use std::ops::Range;

use sdml::Result;
use sdml::error::Cause;
use sdml::mapping::{Encoding, escape};
use sdml::monitor::Monitor;
use sdml::write::Text;
use sdml::xml::{is_xml_text, plain_prefix};

use crate::r::{Obj, Session, Str};

pub struct Encoder<'s> {
    pub session: &'s Session,
    pub monitor: Monitor<'s>,
    pub is_utf8_locale: bool,
    /// See [`Self::text_values`].
    pub assume_utf8: bool,
}

pub struct Texts<'s> {
    /// In UTF-8, and escaped where need be.
    strings: Cow<'s, [Str<'s>]>,
    /// The strings that were escaped, by index, with the mark that they get back.
    pub escaped: Vec<(usize, Encoding)>,
    has_missing: bool,
    /// For strings that nobody has looked at yet, whether the locale is UTF-8.
    unchecked: Option<bool>,
}

enum Form {
    Text,
    Escaped(Encoding),
    /// In an encoding that R may be able to convert to UTF-8.
    Foreign(Encoding),
}

#[inline]
fn form(string: Str<'_>, is_utf8_locale: bool) -> Form {
    let bytes = string.bytes();
    if plain_prefix(bytes) == bytes.len() {
        return Form::Text;
    }
    let is_utf8 = match string.encoding() {
        _ if bytes.is_ascii() => true,
        Encoding::Utf8 => true,
        Encoding::Native if is_utf8_locale => std::str::from_utf8(bytes).is_ok(),
        Encoding::Bytes => return Form::Escaped(Encoding::Bytes),
        other => return Form::Foreign(other),
    };
    match is_utf8 {
        true if is_xml_text(bytes) => Form::Text,
        true => Form::Escaped(Encoding::Utf8),
        false => Form::Escaped(Encoding::Native),
    }
}

impl<'s> Encoder<'s> {
    /// The text of a string that needs neither converting nor escaping, and is not missing.
    pub fn plain_text(&self, string: Str<'s>) -> Option<&'s str> {
        let is_plain = matches!(form(string, self.is_utf8_locale), Form::Text);
        std::str::from_utf8(string.text().filter(|_| is_plain)?).ok()
    }

    pub fn texts(&self, vector: Obj<'s>) -> Result<Texts<'s>> {
        self.texts_of(Cow::Borrowed(vector.strings()?))
    }

    /// The values of an array. Looking at every string first would double the time that a long
    /// one takes, so a write that assumes UTF-8 finds out as it goes, and starts again if it was wrong.
    pub fn text_values(&self, vector: Obj<'s>) -> Result<Texts<'s>> {
        const CHECKED_ANYWAY: usize = 1000;
        if !self.assume_utf8 || vector.len() <= CHECKED_ANYWAY {
            return self.texts(vector);
        }
        let (strings, unchecked) = (vector.strings()?.into(), Some(self.is_utf8_locale));
        Ok(Texts { strings, escaped: Vec::new(), has_missing: true, unchecked })
    }

    pub fn texts_of(&self, strings: Cow<'s, [Str<'s>]>) -> Result<Texts<'s>> {
        let (mut texts, has_foreign) = self.find_escapes(strings)?;
        if has_foreign {
            let vector = self.session.string_vector(&texts.strings)?;
            let converted = self.session.call(c"convert_to_utf8", &[vector.obj()])?.keep();
            texts = self.find_escapes(converted.strings()?.into())?.0;
        }
        if !texts.escaped.is_empty() {
            let escapes =
                texts.escaped.iter().map(|&(at, _)| Some(escape(texts.strings[at].bytes())));
            let escapes = self.session.strings(escapes)?.keep().strings()?;
            for (&(at, _), &escape) in texts.escaped.iter().zip(escapes) {
                texts.strings.to_mut()[at] = escape;
            }
        }
        Ok(texts)
    }

    fn find_escapes(&self, strings: Cow<'s, [Str<'s>]>) -> Result<(Texts<'s>, bool)> {
        const STRINGS_PER_POLL: usize = 1 << 16;
        let (mut escaped, mut has_missing, mut has_foreign) = (Vec::new(), false, false);
        for (index, &string) in strings.iter().enumerate() {
            if (index + 1) % STRINGS_PER_POLL == 0 {
                (self.monitor)(f64::NAN)?;
            }
            has_missing |= string.is_missing();
            let form = form(string, self.is_utf8_locale);
            has_foreign |= matches!(form, Form::Foreign(_));
            if let Form::Escaped(encoding) | Form::Foreign(encoding) = form {
                escaped.push((index, encoding));
            }
        }
        Ok((Texts { strings, escaped, has_missing, unchecked: None }, has_foreign))
    }
}

impl<'s> Texts<'s> {
    pub fn len(&self) -> usize {
        self.strings.len()
    }

    /// Whether the strings survive where there is no NA and no escaping: in names and labels.
    pub fn is_exact(&self) -> bool {
        self.escaped.is_empty() && !self.has_missing
    }

    /// The writer checks the bytes of unchecked strings, but only R can tell their mark.
    pub fn get(&self, range: Range<usize>) -> Result<Vec<Text<'s>>> {
        const AHEAD: usize = 24;
        let claims_utf8 = |string: Str<'_>, is_utf8_locale: bool| match string.encoding() {
            Encoding::Utf8 => true,
            Encoding::Native => is_utf8_locale || string.bytes().is_ascii(),
            Encoding::Latin1 | Encoding::Bytes => false,
        };
        let mut texts = Vec::with_capacity(range.len());
        for index in range {
            let string = self.strings[index];
            self.strings.get(index + AHEAD).inspect(|later| later.prefetch());
            if self.unchecked.is_some_and(|locale| !claims_utf8(string, locale)) {
                return Err(Cause::NotUtf8("a string is not in UTF-8".into()).into());
            }
            texts.push(string.text());
        }
        Ok(texts)
    }

    /// The nearest that names and labels can come to the strings: a missing one is "NA".
    pub fn shown(&self) -> impl Iterator<Item = &'s [u8]> {
        self.strings.iter().map(|string| string.bytes())
    }
}
