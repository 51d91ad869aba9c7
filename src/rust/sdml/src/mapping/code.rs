//! Code as a flat list of words, which takes a tenth of the room that a node for each part does.
//!
//! The words are in prefix order: `f(x, n = 2)` is `call 3`, `symbol f`, `symbol x`, `tag n`,
//! `real 2`.

use crate::error::quoted;
use crate::model::{NA_INTEGER, is_na};
use crate::text::number::{parse_real, real_text};
use crate::{Error, Result};

/// One part of an expression.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Word<'a> {
    /// A call of this many parts, which follow: the function, and then its arguments.
    Call(usize),
    /// A pairlist of this many parts, which follow.
    Pairlist(usize),
    /// The name of the next part.
    Tag(&'a str),
    /// A symbol. The empty one is the missing argument.
    Symbol(&'a str),
    /// One string; `None` is NA.
    String(Option<&'a str>),
    /// One double.
    Real(f64),
    /// One integer, which may be [`NA_INTEGER`].
    Integer(i32),
    /// One logical value; `None` is NA.
    Logical(Option<bool>),
    /// `NULL`.
    Null,
}

impl<'a> Word<'a> {
    /// The word as a value of a character array. A missing string is a missing value.
    pub fn text(self) -> Option<String> {
        Some(match self {
            Self::Call(parts) => format!("call {parts}"),
            Self::Pairlist(parts) => format!("pairlist {parts}"),
            Self::Tag(name) => format!("tag {name}"),
            Self::Symbol("") => "symbol".into(),
            Self::Symbol(name) => format!("symbol {name}"),
            Self::String(Some("")) => "string".into(),
            Self::String(text) => format!("string {}", text?),
            Self::Real(value) if is_na(value) => "real NA".into(),
            Self::Real(value) => format!("real {}", real_text(value)),
            Self::Integer(NA_INTEGER) => "integer NA".into(),
            Self::Integer(value) => format!("integer {value}"),
            Self::Logical(None) => "logical NA".into(),
            Self::Logical(Some(value)) => format!("logical {}", u8::from(value)),
            Self::Null => "null".into(),
        })
    }

    /// The reverse of [`Self::text`].
    pub fn parse(text: Option<&'a [u8]>) -> Result<Self> {
        let Some(text) = text else { return Ok(Self::String(None)) };
        let word = std::str::from_utf8(text).ok().and_then(Self::of_text);
        word.ok_or_else(|| Error::content(format!("{} is not a word of code", quoted(text))))
    }

    fn of_text(text: &'a str) -> Option<Self> {
        let parts = |count: &str| count.parse().ok().filter(|&count| count > 0);
        Some(match text.split_once(' ').unwrap_or((text, "")) {
            ("call", count) => Self::Call(parts(count)?),
            ("pairlist", count) => Self::Pairlist(parts(count)?),
            ("tag", name) if !name.is_empty() => Self::Tag(name),
            ("symbol", name) => Self::Symbol(name),
            ("string", text) => Self::String(Some(text)),
            ("real", number) => Self::Real(parse_real(number.as_bytes())?),
            ("integer", "NA") => Self::Integer(NA_INTEGER),
            ("integer", number) => Self::Integer(number.parse().ok()?),
            ("logical", "NA") => Self::Logical(None),
            ("logical", digit @ ("0" | "1")) => Self::Logical(Some(digit == "1")),
            ("null", "") => Self::Null,
            _ => return None,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_come_back_from_their_text() {
        for word in [
            Word::Call(3),
            Word::Pairlist(1),
            Word::Tag("a b"),
            Word::Symbol(""),
            Word::Symbol(" "),
            Word::String(None),
            Word::String(Some("")),
            Word::String(Some(" NA ")),
            Word::Real(f64::NEG_INFINITY),
            Word::Real(0.1),
            Word::Integer(NA_INTEGER),
            Word::Logical(None),
            Word::Logical(Some(false)),
            Word::Null,
        ] {
            assert_eq!(Word::parse(word.text().as_deref().map(str::as_bytes)).unwrap(), word);
        }
    }

    #[test]
    fn other_text_is_refused() {
        for text in ["", "call 0", "call -1", "tag", "real x", "integer 1.5", "null 1", "run x"] {
            assert!(Word::parse(Some(text.as_bytes())).is_err(), "{text}");
        }
    }
}
