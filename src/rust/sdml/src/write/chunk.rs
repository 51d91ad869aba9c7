//! A run of an array's values, and how each is spelt.

use std::borrow::Cow;
use std::sync::Arc;

use crate::model::Zone;
use crate::model::{
    Clock, Complex64, Marker, NA_INTEGER, NA_LONG, NA_REAL, NA_WIDE, Strings, Type, is_na,
};
use crate::text::number::{write_complex, write_i32, write_integer, write_real};
use crate::text::time::{DAY, whole_seconds, write_nanoseconds, write_time};
use crate::xml::escape_text;
use crate::{Error, Result};

/// `None` is a missing string. Bytes that XML cannot hold are an error of kind `NotUtf8`.
pub type Text<'v> = Option<&'v [u8]>;

/// Some consecutive values of an array.
pub enum Chunk<'v> {
    /// 1, 0 and [`NA_INTEGER`].
    Logical(Cow<'v, [i32]>),
    /// Integers, or the codes of categories.
    Integer(Cow<'v, [i32]>),
    /// Integers of any size, or [`NA_WIDE`].
    Wide(Cow<'v, [i128]>),
    /// Doubles.
    Real(Cow<'v, [f64]>),
    /// Complex numbers.
    Complex(Cow<'v, [Complex64]>),
    /// Strings.
    Text(Vec<Text<'v>>),
    /// Strings that nothing else keeps.
    OwnedText(Strings),
    /// Seconds since 1970 that are missing or writable, and a zone that has learnt them all.
    Time(Cow<'v, [f64]>, Arc<Zone>),
    /// The same as nanoseconds, or [`NA_LONG`].
    ExactTime(Vec<i64>, Arc<Zone>),
    /// Days since 1970 that are missing or writable.
    Date(Cow<'v, [f64]>),
}

/// Does something with a run of values of any one type.
pub(super) trait Visit {
    type Output;

    fn visit<S: Spell>(self, spell: S, values: &[S::Value]) -> Self::Output;
}

impl<'v> Chunk<'v> {
    /// Integers in an array of this type. Those of a categorical one are positions, from 1.
    #[inline]
    pub fn of_integers(kind: &Type, values: Cow<'v, [i32]>) -> Self {
        match kind {
            Type::Logical => Self::Logical(values),
            Type::Categorical(categories) if !categories.has_default_codes() => {
                let code = |position: i32| {
                    categories.codes.get(usize::try_from(position).ok()?.checked_sub(1)?)
                };
                Self::Wide(
                    values
                        .iter()
                        .map(|&at| code(at).map_or(NA_WIDE, |&code| code.into()))
                        .collect(),
                )
            }
            Type::Datetime(_) => {
                let double =
                    |&value: &i32| if value == NA_INTEGER { NA_REAL } else { value.into() };
                Self::of_doubles(kind, values.iter().map(double).collect())
            }
            _ => Self::Integer(values),
        }
    }

    /// Doubles in an array of this type.
    #[inline]
    pub fn of_doubles(kind: &Type, values: Cow<'v, [f64]>) -> Self {
        match kind {
            Type::Datetime(Clock::Days) => Self::Date(values),
            Type::Datetime(Clock::Zoned(zone)) => Self::Time(values, zone.clone()),
            Type::Datetime(Clock::Utc) => Self::Time(values, Arc::new(Zone::utc())),
            _ => Self::Real(values),
        }
    }

    /// Integers of 64 bits.
    pub fn of_longs(values: &[i64]) -> Self {
        Self::Wide(
            values
                .iter()
                .map(|&value| if value == NA_LONG { NA_WIDE } else { value.into() })
                .collect(),
        )
    }

    /// The bytes in its strings, if it is of strings.
    #[inline]
    pub(super) fn text_bytes(&self) -> Option<usize> {
        match self {
            Self::Text(strings) => Some(strings.iter().flatten().map(|text| text.len()).sum()),
            Self::OwnedText(strings) => Some(strings.byte_len()),
            _ => None,
        }
    }

    /// Takes away its strings from this one on.
    pub(super) fn split_text_off(&mut self, at: usize) -> Self {
        match self {
            Self::Text(strings) => Self::Text(strings.split_off(at)),
            Self::OwnedText(strings) => {
                let rest = strings.slice(at..strings.len());
                *strings = strings.slice(0..at);
                Self::OwnedText(rest)
            }
            _ => Self::Text(Vec::new()),
        }
    }

    pub(super) fn accept<V: Visit>(&self, visitor: V) -> V::Output {
        match self {
            Self::Logical(values) => visitor.visit(Logicals, values),
            Self::Integer(values) => visitor.visit(Narrows, values),
            Self::Wide(values) => visitor.visit(Wides, values),
            Self::Real(values) => visitor.visit(Reals, values),
            Self::Complex(values) => visitor.visit(Complexes, values),
            Self::Text(values) => visitor.visit(Texts(std::marker::PhantomData), values),
            Self::OwnedText(values) => {
                visitor.visit(Texts(std::marker::PhantomData), &values.iter().collect::<Vec<_>>())
            }
            Self::Time(values, zone) => visitor.visit(Times(zone), values),
            Self::ExactTime(values, zone) => visitor.visit(ExactTimes(zone), values),
            Self::Date(values) => visitor.visit(Dates, values),
        }
    }
}

pub(super) trait Spell {
    type Value;
    /// Roughly how many bytes a value takes.
    const WEIGHT: usize;

    /// The marker that stands for the value, if it has no text of its own.
    fn marker(&self, value: &Self::Value) -> Option<Marker>;

    fn text(&self, value: &Self::Value, out: &mut Vec<u8>) -> Result<()>;

    /// The parts of a value that `<data>` holds in `<ce>`.
    fn parts(&self, _value: &Self::Value) -> Option<[f64; 2]> {
        None
    }
}

struct Logicals;

impl Spell for Logicals {
    type Value = i32;
    const WEIGHT: usize = 4;

    #[inline(always)]
    fn marker(&self, &value: &i32) -> Option<Marker> {
        // A table, because real logical values are too random for a branch.
        const MARKERS: [Marker; 3] = [Marker::False, Marker::True, Marker::Na];
        Some(MARKERS[usize::from(value != 0) + usize::from(value == NA_INTEGER)])
    }

    fn text(&self, _: &i32, _: &mut Vec<u8>) -> Result<()> {
        Ok(())
    }
}

struct Narrows;

impl Spell for Narrows {
    type Value = i32;
    const WEIGHT: usize = 8;

    #[inline(always)]
    fn marker(&self, &value: &i32) -> Option<Marker> {
        (value == NA_INTEGER).then_some(Marker::Na)
    }

    #[inline(always)]
    fn text(&self, &value: &i32, out: &mut Vec<u8>) -> Result<()> {
        write_i32(out, value);
        Ok(())
    }
}

struct Wides;

impl Spell for Wides {
    type Value = i128;
    const WEIGHT: usize = 20;

    fn marker(&self, &value: &i128) -> Option<Marker> {
        (value == NA_WIDE).then_some(Marker::Na)
    }

    fn text(&self, &value: &i128, out: &mut Vec<u8>) -> Result<()> {
        write_integer(out, value);
        Ok(())
    }
}

pub(super) struct Reals;

impl Spell for Reals {
    type Value = f64;
    const WEIGHT: usize = 20;

    #[inline(always)]
    fn marker(&self, &value: &f64) -> Option<Marker> {
        match value {
            _ if value.is_finite() => None,
            f64::INFINITY => Some(Marker::PosInf),
            f64::NEG_INFINITY => Some(Marker::NegInf),
            _ => Some(if is_na(value) { Marker::Na } else { Marker::Nan }),
        }
    }

    #[inline(always)]
    fn text(&self, &value: &f64, out: &mut Vec<u8>) -> Result<()> {
        write_real(out, value);
        Ok(())
    }
}

struct Complexes;

impl Spell for Complexes {
    type Value = Complex64;
    const WEIGHT: usize = 40;

    fn marker(&self, value: &Complex64) -> Option<Marker> {
        (is_na(value.re) && is_na(value.im)).then_some(Marker::Na)
    }

    fn text(&self, &value: &Complex64, out: &mut Vec<u8>) -> Result<()> {
        write_complex(out, value);
        Ok(())
    }

    fn parts(&self, value: &Complex64) -> Option<[f64; 2]> {
        Some([value.re, value.im])
    }
}

struct Texts<'v>(std::marker::PhantomData<Text<'v>>);

impl<'v> Spell for Texts<'v> {
    type Value = Text<'v>;
    const WEIGHT: usize = 8;

    #[inline(always)]
    fn marker(&self, value: &Text<'v>) -> Option<Marker> {
        value.map_or(Some(Marker::Na), |text| text.is_empty().then_some(Marker::Null))
    }

    #[inline(always)]
    fn text(&self, value: &Text<'v>, out: &mut Vec<u8>) -> Result<()> {
        escape_text(out, value.unwrap_or_default())
    }
}

/// Strings as they are, for a caller that then checks that none needed escaping.
pub(super) struct Unescaped<'v>(pub std::marker::PhantomData<Text<'v>>);

impl<'v> Spell for Unescaped<'v> {
    type Value = Text<'v>;
    const WEIGHT: usize = Texts::WEIGHT;

    #[inline(always)]
    fn marker(&self, value: &Text<'v>) -> Option<Marker> {
        value.is_none().then_some(Marker::Na)
    }

    #[inline(always)]
    fn text(&self, value: &Text<'v>, out: &mut Vec<u8>) -> Result<()> {
        out.extend_from_slice(value.unwrap_or_default());
        Ok(())
    }
}

struct Times<'z>(&'z Zone);

impl Spell for Times<'_> {
    type Value = f64;
    const WEIGHT: usize = 32;

    #[inline(always)]
    fn marker(&self, value: &f64) -> Option<Marker> {
        value.is_nan().then_some(Marker::Na)
    }

    #[inline(always)]
    fn text(&self, &value: &f64, out: &mut Vec<u8>) -> Result<()> {
        let offset = self.0.offset_at(whole_seconds(value));
        write_time(
            out,
            value,
            offset.ok_or_else(|| Error::internal("a time has no known offset"))?,
        );
        Ok(())
    }
}

struct ExactTimes<'z>(&'z Zone);

impl Spell for ExactTimes<'_> {
    type Value = i64;
    const WEIGHT: usize = 40;

    fn marker(&self, value: &i64) -> Option<Marker> {
        (*value == NA_LONG).then_some(Marker::Na)
    }

    fn text(&self, &value: &i64, out: &mut Vec<u8>) -> Result<()> {
        let (whole, rest) = (value.div_euclid(1_000_000_000), value.rem_euclid(1_000_000_000));
        // The zone has learnt the second of the nearest double, which may be the next one.
        let offset = self.0.offset_at(whole).or_else(|| self.0.offset_at(whole + 1));
        write_nanoseconds(
            out,
            whole,
            rest as u32,
            offset.ok_or_else(|| Error::internal("a time has no known offset"))?,
        );
        Ok(())
    }
}

struct Dates;

impl Spell for Dates {
    type Value = f64;
    const WEIGHT: usize = 32;

    #[inline(always)]
    fn marker(&self, value: &f64) -> Option<Marker> {
        value.is_nan().then_some(Marker::Na)
    }

    #[inline(always)]
    fn text(&self, &value: &f64, out: &mut Vec<u8>) -> Result<()> {
        write_time(out, value * DAY as f64, 0);
        Ok(())
    }
}
