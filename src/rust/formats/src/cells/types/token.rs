//! What one cell could be.

use std::borrow::Cow;

use sdml::Error;
use sdml::error::Position;
use sdml::text::number::parse_real;

use super::number::{Number, Numeral, numeral};
use super::timestamp::{Timestamp, timestamp};
use crate::cells::address::Address;
use crate::cells::dates::{self, Epoch};
use crate::cells::options::TableOptions;
use crate::cells::sheet::{NumberFormat, Value};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Token {
    Missing,
    Logical(bool),
    Number([Option<Number>; 2]),
    Timestamp(Timestamp),
    /// In seconds.
    Duration(f64),
    /// Digits that a number would not keep, as in 007.
    Code,
    /// More decimals than a double has.
    LongDecimal,
    Text,
}

/// The content of a cell on its way into a column.
#[derive(Clone, Copy)]
pub enum Entry<'t> {
    /// A field of a CSV file.
    Bare(&'t [u8]),
    Quoted(&'t [u8]),
    /// A cell of a sheet, which has a type.
    Stored(&'t Value<'t>),
}

/// Where an entry stands, for a message.
#[derive(Clone, Copy)]
pub enum Place<'p> {
    Line(u64),
    Cell(&'p str, Address),
}

/// What holds for all the cells of a table.
#[derive(Clone, Copy)]
pub struct Rules<'o> {
    pub options: &'o TableOptions,
    pub epoch: Epoch,
    /// That of a CSV file.
    pub separator: Option<u8>,
    /// Some value is not in quotes, so a number in quotes is text.
    pub quotes_only_text: bool,
    /// Some field is not in quotes, so `""` and `"NA"` are text.
    pub has_bare_fields: bool,
    /// A space follows each separator.
    pub is_spaced: bool,
}

impl Token {
    #[inline(always)]
    pub fn of(text: &[u8], options: &TableOptions) -> Self {
        match text.trim_ascii() {
            text if text.is_empty() || options.is_missing(text) => Self::Missing,
            b"TRUE" | b"True" | b"true" => Self::Logical(true),
            b"FALSE" | b"False" | b"false" => Self::Logical(false),
            // Looking for a number in an ISO date would only cost time.
            text @ [_, _, _, _, b'-', _, _, b'-', ..] => {
                timestamp(text).map_or(Self::Text, Self::Timestamp)
            }
            text => match numeral(text) {
                Numeral::Number(readings) => Self::Number(readings),
                Numeral::Code => Self::Code,
                Numeral::LongDecimal => Self::LongDecimal,
                Numeral::Other => timestamp(text).map_or(Self::Text, Self::Timestamp),
            },
        }
    }
}

impl<'t> Entry<'t> {
    /// Text on a sheet is text, whatever it spells, unless its column `is_stated` to be more.
    #[inline(always)]
    pub(super) fn token(self, rules: &Rules<'_>, is_stated: bool) -> Token {
        match self {
            Self::Bare(text) | Self::Quoted(text) => Token::of(text, rules.options),
            Self::Stored(value) => stored_token(*value, rules, is_stated),
        }
    }

    pub(super) fn text(self, rules: &Rules<'_>) -> Cow<'t, [u8]> {
        match self {
            Self::Bare(text) if rules.is_spaced => text.trim_ascii().into(),
            Self::Bare(text) | Self::Quoted(text) => text.into(),
            Self::Stored(value) => value.text(rules.epoch),
        }
    }

    /// What a column of text gets. If it `keeps_na`, that is a code like any other.
    #[inline]
    pub(super) fn string(self, rules: &Rules<'_>, keeps_na: bool) -> Option<Cow<'t, [u8]>> {
        let (text, options) = (self.text(rules), rules.options);
        let is_stated_missing =
            || options.missing.is_some() && !text.is_empty() && options.is_missing(&text);
        let is_missing = match self {
            Self::Stored(Value::Text(own)) if options.missing.is_some() => {
                options.is_missing(own) || options.is_missing(own.trim_ascii())
            }
            Self::Stored(Value::Text(_)) => false,
            Self::Stored(_) => text.is_empty() || is_stated_missing(),
            Self::Quoted(_) if rules.has_bare_fields => is_stated_missing(),
            _ => text.is_empty() || (options.is_missing(&text) && !keeps_na),
        };
        (!is_missing).then_some(text)
    }
}

fn stored_token(value: Value<'_>, rules: &Rules<'_>, is_stated: bool) -> Token {
    let options = rules.options;
    match value.dated(rules.epoch) {
        Value::Missing | Value::Formula(_) | Value::Error => Token::Missing,
        Value::Text(text) | Value::Field(text) => match text.trim_ascii() {
            text if is_stated => Token::of(text, options),
            text if text.is_empty() || options.is_missing(text) => Token::Missing,
            _ => Token::Text,
        },
        Value::Boolean(is_true) => Token::Logical(is_true),
        Value::Timestamp(seconds, has_clock) => {
            Token::Timestamp(Timestamp::plain(seconds, has_clock))
        }
        Value::Number(days, NumberFormat::Duration) => Token::Duration(dates::seconds(days)),
        Value::Number(value, _) => {
            let mut words = options.missing.iter().flatten();
            if words.any(|word| parse_real(word.as_bytes()) == Some(value)) {
                return Token::Missing;
            }
            Token::Number([Some(Number::stored(value)); 2])
        }
    }
}

impl Place<'_> {
    pub(super) fn error(self, message: &str) -> Error {
        match self {
            Self::Line(line) => Error::content(message).at(Position { line, column: 1 }),
            Self::Cell(sheet, address) => Error::content(format!("{sheet}!{address}: {message}")),
        }
    }
}
