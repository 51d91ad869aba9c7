//! R's strings as text that XML can hold, whatever their encoding.

use std::borrow::Cow;

use sdml::Result;
use sdml::text::escape::escape;
use sdml::write::Text;
use sdml::xml::{is_xml_text, plain_prefix};

use super::walk::Storer;
use crate::r::{Encoding, Obj};

pub struct Texts<'s> {
    strings: Cow<'s, [Obj<'s>]>,
    /// The strings that have to be escaped, by index, with the mark that they get back.
    pub escaped: Vec<(usize, Encoding)>,
    has_missing: bool,
}

enum Form {
    Text,
    Escaped(Encoding),
    /// In an encoding that R may be able to convert to UTF-8.
    Foreign(Encoding),
}

#[inline]
fn form(string: Obj<'_>, is_utf8_locale: bool) -> Form {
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

impl<'s> Storer<'s> {
    pub(super) fn texts(&self, vector: Obj<'s>) -> Result<Texts<'s>> {
        self.texts_of(Cow::Borrowed(vector.strings()?))
    }

    pub(super) fn texts_of(&self, strings: Cow<'s, [Obj<'s>]>) -> Result<Texts<'s>> {
        let (texts, has_foreign) = self.survey(strings)?;
        if !has_foreign {
            return Ok(texts);
        }
        let vector = self.session.string_vector(&texts.strings)?;
        let converted = self.session.call(c"convert_to_utf8", &[vector.obj()])?.keep();
        Ok(self.survey(Cow::Borrowed(converted.strings()?))?.0)
    }

    fn survey(&self, strings: Cow<'s, [Obj<'s>]>) -> Result<(Texts<'s>, bool)> {
        const STRINGS_PER_POLL: usize = 1 << 16;
        let (mut escaped, mut has_missing, mut has_foreign) = (Vec::new(), false, false);
        for (index, &string) in strings.iter().enumerate() {
            if (index + 1) % STRINGS_PER_POLL == 0 {
                (self.monitor)(f64::NAN)?;
            }
            has_missing |= string == Obj::na_string();
            let form = form(string, self.is_utf8_locale);
            has_foreign |= matches!(form, Form::Foreign(_));
            if let Form::Escaped(encoding) | Form::Foreign(encoding) = form {
                escaped.push((index, encoding));
            }
        }
        Ok((Texts { strings, escaped, has_missing }, has_foreign))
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

    #[inline]
    pub fn get(&self, index: usize) -> Text<'s> {
        let string =
            Some(*self.strings.get(index)?).filter(|&string| string != Obj::na_string())?;
        Some(match self.escaped.binary_search_by_key(&index, |&(at, _)| at) {
            Ok(_) => Cow::Owned(escape(string.bytes()).into_bytes()),
            Err(_) => Cow::Borrowed(string.bytes()),
        })
    }

    /// The nearest that names and labels can come to the strings.
    pub fn shown(&self) -> impl Iterator<Item = Cow<'s, [u8]>> {
        (0..self.len()).map(|index| self.get(index).unwrap_or(Cow::Borrowed(b"NA")))
    }
}
