//! The general path through a block of values, one value at a time.

use std::borrow::Cow;

use super::Parser;
use super::decode::{self, Spelt};
use super::words::{Splitter, Syntax};
use crate::error::Position;
use crate::index::Sequence;
use crate::model::{Complex64, Marker, Type};
use crate::text::number::parse_real;
use crate::xml::{Token, is_blank};
use crate::{Result, limits};

/// A value that has been read, apart from its text.
#[derive(Clone, Copy)]
pub(super) enum Held {
    Text,
    Marker(Marker),
    Complex(Complex64),
}

pub(super) struct ValueBlock<'p, 'a, 'f> {
    pub parser: &'p mut Parser<'a, 'f>,
    pub syntax: Cow<'static, Syntax>,
    /// The markers to look for in the text of a value.
    pub markers: &'static [Marker],
    pub holds_strings: bool,
    /// Present for `<textdata>`.
    pub splitter: Option<Splitter>,
    /// Values that have been consumed.
    pub seen: u64,
    /// The `info` of values, by their index in the block.
    pub infos: Vec<(usize, String)>,
    pub has_warned: bool,
    /// Its place in the index.
    pub sequence: Option<Sequence>,
    /// A range of the index held something that the scanners do not take.
    pub has_unusual_range: bool,
    held: Option<Held>,
    held_info: Option<String>,
    held_offset: u64,
    text: Vec<u8>,
    is_ended: bool,
}

impl<'p, 'a, 'f> ValueBlock<'p, 'a, 'f> {
    /// The `<data>` or `<textdata>` whose start tag has just been read.
    #[inline]
    pub fn of_values(parser: &'p mut Parser<'a, 'f>, kind: &Type) -> Result<Self> {
        let is_text = parser.xml.name() == b"textdata";
        let format = parser.text_format(is_text)?;
        let mut block = Self::new(parser, kind);
        if let Some(format) = format {
            block.syntax = Cow::Owned(Syntax::new(format, kind));
        }
        block.splitter = is_text.then(Splitter::default);
        block.markers = match kind {
            _ if is_text => Marker::used_by(kind),
            Type::Logical => &[Marker::True, Marker::False],
            _ => &[],
        };
        Ok(block)
    }

    /// The `<dim>` whose start tag has just been read.
    pub fn of_names(parser: &'p mut Parser<'a, 'f>) -> Self {
        Self::new(parser, &Type::Character)
    }

    #[inline]
    fn new(parser: &'p mut Parser<'a, 'f>, kind: &Type) -> Self {
        Self {
            sequence: parser.sequence_here(),
            has_unusual_range: false,
            parser,
            syntax: Cow::Borrowed(Syntax::default_for(kind)),
            markers: &[],
            holds_strings: matches!(kind, Type::Character),
            splitter: None,
            seen: 0,
            infos: Vec::new(),
            has_warned: false,
            held: None,
            held_info: None,
            held_offset: 0,
            text: Vec::new(),
            is_ended: false,
        }
    }

    /// Whether the end tag has been read and every value consumed.
    pub fn is_ended(&self) -> bool {
        self.is_ended
    }

    /// Whether a scanner may take over from here.
    #[inline]
    pub fn is_between_values(&self) -> bool {
        self.held.is_none()
            && !self.is_ended
            && self.splitter.as_ref().is_none_or(Splitter::is_drained)
    }

    /// Reads the end tag if it plainly comes next.
    #[inline]
    pub fn take_end_tag(&mut self) -> Result<bool> {
        let is_between_values = self.is_between_values();
        let input = self.parser.xml.scannable().filter(|_| is_between_values);
        if input.is_some_and(|input| input.window().starts_with(b"</")) {
            self.is_ended = self.parser.xml.next_tag()? == Token::End;
        }
        Ok(self.is_ended)
    }

    /// The next value, which stays next until it is consumed.
    pub fn peek(&mut self) -> Result<Option<Spelt<'_>>> {
        if self.held.is_none() && !self.is_ended {
            self.held = self.read_value()?;
            self.is_ended = self.held.is_none();
        }
        Ok(self.held.map(|held| match held {
            Held::Marker(marker) => Spelt::Marker(marker),
            Held::Complex(value) => Spelt::Complex(value),
            Held::Text => {
                let text = if self.holds_strings { &self.text } else { self.text.trim_ascii() };
                Spelt::of_text(text, &self.syntax.format, self.markers)
            }
        }))
    }

    pub fn consume(&mut self, keeps_info: bool) -> Result<()> {
        if let Some(info) = self.held_info.take().filter(|_| keeps_info) {
            self.infos.try_reserve(1)?;
            self.infos.push((self.seen as usize, info));
        }
        self.held = None;
        self.seen += 1;
        Ok(())
    }

    pub fn value_position(&mut self) -> Position {
        self.parser.xml.position_of(self.held_offset)
    }

    fn read_value(&mut self) -> Result<Option<Held>> {
        let Some(splitter) = &mut self.splitter else { return self.read_element() };
        let found =
            splitter.next_word(self.parser, &self.syntax, self.holds_strings, &mut self.text)?;
        self.held_offset = splitter.offset;
        Ok(found.then_some(Held::Text))
    }

    fn read_element(&mut self) -> Result<Option<Held>> {
        let parser = &mut *self.parser;
        if !parser.next_child()? {
            return Ok(None);
        }
        self.held_offset = parser.xml.tag_offset();
        self.held_info = parser.xml.attribute("info").map(str::to_owned);
        parser.allow_attributes(&["info"])?;
        let (marker, name) = match parser.xml.name() {
            b"e" => {
                let limit =
                    if self.holds_strings { limits::TEXT_BYTES } else { limits::TOKEN_BYTES };
                let special = parser.text_or_special(&mut self.text, limit)?;
                return Ok(Some(special.map_or(Held::Text, Held::Marker)));
            }
            b"ce" => return Ok(Some(Held::Complex(parser.complex_parts(&mut self.text)?))),
            b"na" => (Marker::Na, "na"),
            b"T" => (Marker::True, "T"),
            b"F" => (Marker::False, "F"),
            _ => {
                let found = parser.xml.display_name();
                return Err(parser.invalid(format!("{found} does not belong among values")));
            }
        };
        parser.end(name)?;
        Ok(Some(Held::Marker(marker)))
    }
}

impl Parser<'_, '_> {
    /// The content of `<e>` and its like: text, or one of the IEEE specials.
    fn text_or_special(&mut self, text: &mut Vec<u8>, limit: usize) -> Result<Option<Marker>> {
        text.clear();
        if self.xml.text_until_tag(text, limit)? == Token::End {
            return Ok(None);
        }
        let (marker, name) = match self.xml.name() {
            b"posinf" => (Marker::PosInf, "posinf"),
            b"neginf" => (Marker::NegInf, "neginf"),
            b"nan" => (Marker::Nan, "nan"),
            b"na" => {
                self.report_dtd_violation(|_| {
                    "the DTD does not allow <na/> inside a value".into()
                })?;
                (Marker::Na, "na")
            }
            _ => {
                let found = self.xml.display_name();
                return Err(self.invalid(format!("{found} does not belong inside a value")));
            }
        };
        self.allow_attributes(&[])?;
        self.end(name)?;
        let is_alone = self.xml.text_until_tag(text, limit)? == Token::End;
        if !is_alone || !text.iter().all(|&byte| is_blank(byte)) {
            return Err(self.invalid(format!("<{name}/> must stand alone in its value")));
        }
        Ok(Some(marker))
    }

    fn complex_parts(&mut self, text: &mut Vec<u8>) -> Result<Complex64> {
        let mut parts = [0.0; 2];
        for (part, name) in parts.iter_mut().zip([b"r", b"i"]) {
            if !self.next_child()? || self.xml.name() != name {
                return Err(self.invalid("<ce> must hold one <r> and then one <i>".into()));
            }
            self.allow_attributes(&[])?;
            let item = match self.text_or_special(text, limits::TOKEN_BYTES)? {
                Some(marker) => Spelt::Marker(marker),
                None => Spelt::Text(text.trim_ascii()),
            };
            *part = decode::real(item).map_err(|error| error.at(self.xml.tag_position()))?;
        }
        self.end("ce")?;
        Ok(Complex64::new(parts[0], parts[1]))
    }

    /// The content of `<min>` or `<max>`. Release 1.0-27 wrote dates there.
    pub(super) fn bound(&mut self) -> Result<f64> {
        let mut text = Vec::new();
        let special = self.text_or_special(&mut text, limits::TOKEN_BYTES)?;
        let text = text.trim_ascii();
        let value = match parse_real(text).or_else(|| decode::days(text, self.is_legacy())) {
            Some(value) if special.is_none() => Ok(value),
            _ => decode::real(special.map_or(Spelt::Text(text), Spelt::Marker)),
        };
        value.map_err(|error| error.at(self.xml.tag_position()))
    }
}
