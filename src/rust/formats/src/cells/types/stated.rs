//! The types that a caller states, and which values fit them.

use foldhash::HashMap;
use sdml::error::quoted;
use sdml::model::DAY;
use sdml::object::Object;
use sdml::{Error, Result};

use super::evidence::ColumnType;
use super::timestamp::duration;
use super::token::{Entry, Rules, Token};
use crate::cells::dates;
use crate::cells::options::{DecimalMark, StatedType, TableOptions};
use crate::cells::sheet::{NumberFormat, Value};
use crate::plain::{PlainType, plain_type};

/// What the caller has said of one column.
#[derive(Default)]
pub struct Statement<'o> {
    pub stated_type: Option<StatedType>,
    /// The column of `like` that lends its attributes.
    pub model: Option<&'o Object>,
    /// Those of a model that is a factor, with their numbers.
    pub levels: Option<HashMap<Vec<u8>, i32>>,
    /// That of a model that holds times.
    pub zone: Option<String>,
    /// `like` has this column, but no cell can hold its values.
    pub is_unfit: bool,
}

impl<'o> Statement<'o> {
    /// A type by name outranks `like`, which outranks a type for all columns.
    pub fn of(name: &[u8], options: &'o TableOptions, model: Option<&'o Object>) -> Result<Self> {
        let types = &options.column_types;
        let stated = |wanted: Option<&[u8]>| {
            types
                .iter()
                .rfind(|own| own.0.as_ref().map(String::as_bytes) == wanted)
                .map(|own| own.1)
        };
        let lent = model.map(Self::lent_by).transpose()?.unwrap_or_default();
        Ok(match stated(Some(name)) {
            Some(own) if Some(own) != lent.stated_type => {
                Self { stated_type: Some(own), ..Self::default() }
            }
            _ => Self { stated_type: lent.stated_type.or(stated(None)), ..lent },
        })
    }

    fn lent_by(model: &'o Object) -> Result<Self> {
        let Some((plain, _)) = plain_type(model)? else {
            return Ok(Self { is_unfit: true, ..Self::default() });
        };
        let mut own = Self { model: Some(model), ..Self::default() };
        own.stated_type = Some(match plain {
            PlainType::Logical => StatedType::Logical,
            PlainType::Integer if model.class().has("integer64") => StatedType::Integer64,
            PlainType::Integer => StatedType::Integer,
            PlainType::Real => StatedType::Double,
            PlainType::Text => StatedType::Character,
            PlainType::Date => StatedType::Date,
            PlainType::Duration(unit) => StatedType::Duration(unit),
            PlainType::Time(zone) => {
                own.zone = Some(zone);
                StatedType::Time
            }
            PlainType::Factor(levels) => {
                let numbered =
                    levels.iter().zip(1..).filter_map(|(text, at)| Some((text?.into(), at)));
                own.levels = Some(numbered.collect());
                StatedType::Factor
            }
        });
        Ok(own)
    }

    /// The number of a level of the model. An apostrophe may have marked it as no formula.
    pub fn level(&self, text: &[u8]) -> Option<i32> {
        let levels = self.levels.as_ref()?;
        levels.get(text).or_else(|| levels.get(text.strip_prefix(b"'")?)).copied()
    }

    /// Why a value does not fit.
    pub fn refusal(&self, column: &[u8], text: &[u8]) -> String {
        let source = if self.model.is_some() { "`like`" } else { "`col_types`" };
        let wanted = match self.stated_type.map_or("", StatedType::name) {
            _ if self.levels.is_some() => "is not among the levels".to_owned(),
            name => format!("does not fit the type {name}"),
        };
        format!("{} in the column {} {wanted} that {source} gives it", quoted(text), quoted(column))
    }
}

/// Fails if `col_types` has a name that is none of these.
pub fn require_known_names<'n>(
    names: impl Iterator<Item = &'n [u8]> + Clone,
    options: &TableOptions,
) -> Result<()> {
    let known: foldhash::HashSet<_> = names.clone().collect();
    let mut stated = options.column_types.iter().filter_map(|(name, _)| name.as_ref());
    let Some(unknown) = stated.find(|name| !known.contains(name.as_bytes())) else { return Ok(()) };
    let first: Vec<String> = names.take(20).map(quoted).collect();
    Err(Error::content(format!(
        "`col_types` has {}, but no column has that name; the columns are {}{}",
        quoted(unknown),
        first.join(", "),
        if known.len() > 20 { " and more" } else { "" }
    )))
}

/// The value of an entry that is not missing as a number, a logical value or a time. `None` if it
/// does not fit.
pub fn number(
    entry: Entry<'_>,
    token: Token,
    column_type: ColumnType,
    rules: &Rules<'_>,
) -> Option<f64> {
    let serial = match entry {
        Entry::Stored(&Value::Number(serial, _)) => Some(serial),
        _ => None,
    };
    let seconds = |order| match token {
        Token::Timestamp(timestamp) => timestamp.readings[order as usize],
        _ => match Value::Number(serial?, NumberFormat::DateTime).dated(rules.epoch) {
            Value::Timestamp(seconds, _) => Some(seconds),
            _ => None,
        },
    };
    let real = |mark| match token {
        Token::Number(readings) => readings[mark as usize].map(|number| number.value),
        Token::Code | Token::LongDecimal => rounded(&entry.text(rules), mark),
        _ => serial,
    };
    match column_type {
        ColumnType::Logical => match (token, entry.text(rules).trim_ascii()) {
            (Token::Logical(is_true), _) => Some(is_true.into()),
            (_, b"T" | b"t" | b"1") => Some(1.0),
            (_, b"F" | b"f" | b"0") => Some(0.0),
            _ => None,
        },
        ColumnType::Integer(mark) => {
            real(mark).filter(|value| value.fract() == 0.0 && value.abs() <= f64::from(i32::MAX))
        }
        ColumnType::Integer64(mark) => {
            real(mark).filter(|value| value.fract() == 0.0 && value.abs() <= 2_f64.powi(53))
        }
        ColumnType::Real(mark) => real(mark),
        ColumnType::Date(order) => {
            seconds(order).map(|seconds| seconds / DAY as f64).filter(|days| days.fract() == 0.0)
        }
        ColumnType::Time(order) => seconds(order),
        ColumnType::Duration(mark) => match (token, serial) {
            (Token::Duration(seconds), _) => Some(seconds),
            (Token::Timestamp(_), Some(days)) => Some(dates::seconds(days)),
            _ => real(mark).or_else(|| duration(entry.text(rules).trim_ascii())),
        },
        ColumnType::Text | ColumnType::Codes => None,
    }
}

/// The least of them is bit64's NA.
pub fn integer64(
    entry: Entry<'_>,
    token: Token,
    column_type: ColumnType,
    rules: &Rules<'_>,
) -> Option<i64> {
    let spelt = || std::str::from_utf8(entry.text(rules).trim_ascii()).ok()?.parse::<i64>().ok();
    let exact = if token == Token::Code { spelt() } else { None };
    let rounded = || number(entry, token, column_type, rules).map(|value| value as i64);
    exact.or_else(rounded).filter(|&value| value != i64::MIN)
}

/// The nearest double to digits that would be guessed to be text. A whole number must be exact.
fn rounded(text: &[u8], mark: DecimalMark) -> Option<f64> {
    let text = std::str::from_utf8(text).ok()?.trim_ascii();
    let (own, other) = if mark == DecimalMark::Point { ('.', ',') } else { (',', '.') };
    let value: f64 = text.replace(own, ".").parse().ok().filter(|_| !text.contains(other))?;
    let digits = text.trim_start_matches(['+', '-', '0']);
    let is_whole = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
    (value.is_finite() && (!is_whole || format!("{:.0}", value.abs()) == digits)).then_some(value)
}
