//! What a value means in each type. The scanners and the general path share these.

use foldhash::HashMap;

use crate::error::{quoted, stray_code};
use crate::model::Zone;
use crate::model::{
    Bounds, Categories, Complex64, Marker, NA_INTEGER, NA_REAL, NA_WIDE, TextFormat, is_na,
};
use crate::text::number::{self, integer_prefix, parse_integer, real_prefix, real_text};
use crate::text::number::{WORD_LOOKBEHIND, WordWindow, decimal_word, hex_byte};
use crate::text::time::{self, DAY, Stamp};
use crate::{Error, Result};

#[derive(Clone, Copy)]
pub(super) enum Spelt<'a> {
    Text(&'a [u8]),
    Marker(Marker),
    Complex(Complex64),
}

impl<'a> Spelt<'a> {
    #[inline]
    pub fn of_text(text: &'a [u8], format: &TextFormat, markers: &[Marker]) -> Self {
        format.find(text, markers).map_or(Self::Text(text), Self::Marker)
    }

    #[inline]
    fn is_missing(self) -> bool {
        matches!(self, Self::Marker(Marker::Na | Marker::Null) | Self::Text(b"" | b"NA"))
    }

    #[cold]
    pub fn is_not(self, expected: &str) -> Error {
        let shown = match self {
            Self::Text(text) => quoted(text),
            Self::Marker(Marker::True | Marker::False) => "a logical value".into(),
            Self::Marker(marker) => marker.default_text().into(),
            Self::Complex(_) => "a complex value".into(),
        };
        Error::content(format!("{shown} is not {expected}"))
    }
}

pub(super) enum Reject<V> {
    Invalid(Error),
    /// A usable value, and what is wrong with it.
    Suspect(V, String),
    /// This decoder cannot take the value, but a better equipped one could.
    Blocked,
}

impl<V> From<Error> for Reject<V> {
    fn from(error: Error) -> Self {
        Self::Invalid(error)
    }
}

type Decoded<V> = std::result::Result<V, Reject<V>>;

pub(super) trait Decode: Sync {
    type Value: Copy + Default + Send;

    /// The value that `bytes` start with and the length of its text, in the usual spelling only.
    /// It must agree with [`Self::decode`].
    fn quick(&self, _bytes: &[u8]) -> Option<(Self::Value, usize)> {
        None
    }

    /// As [`Self::quick`], for the word of this length in a window.
    #[inline(always)]
    fn word(&self, window: &WordWindow, length: usize) -> Option<Self::Value> {
        self.quick(&window[WORD_LOOKBEHIND..])
            .filter(|found| found.1 == length)
            .map(|found| found.0)
    }

    fn decode(&self, item: Spelt<'_>) -> Decoded<Self::Value>;
}

pub(super) fn real(item: Spelt<'_>) -> Result<f64> {
    match item {
        _ if item.is_missing() => Ok(NA_REAL),
        Spelt::Text(text) => number::require_real(text),
        Spelt::Marker(Marker::PosInf) => Ok(f64::INFINITY),
        Spelt::Marker(Marker::NegInf) => Ok(f64::NEG_INFINITY),
        Spelt::Marker(Marker::Nan) => Ok(f64::NAN),
        _ => Err(item.is_not("a real number")),
    }
}

/// Days since 1970 by the wall clock, whatever the offset.
pub(super) fn days(text: &[u8], short_years: bool) -> Option<f64> {
    time::parse_stamp(text, short_years).map(days_of)
}

#[inline(always)]
fn days_of(stamp: Stamp<'_>) -> f64 {
    time::seconds(stamp.wall, stamp.fraction) / DAY as f64
}

/// Counts values without looking at them.
pub(super) struct Ignore;

impl Decode for Ignore {
    type Value = ();

    #[inline(always)]
    fn word(&self, _: &WordWindow, _: usize) -> Option<()> {
        Some(())
    }

    #[inline(always)]
    fn decode(&self, _: Spelt<'_>) -> Decoded<()> {
        Ok(())
    }
}

pub(super) struct Logical {
    /// False if the file chose its own words for true and false.
    pub is_standard: bool,
}

impl Decode for Logical {
    type Value = i32;

    #[inline(always)]
    fn quick(&self, bytes: &[u8]) -> Option<(i32, usize)> {
        let digit = bytes.first()?.wrapping_sub(b'0');
        (self.is_standard && digit <= 1).then_some((i32::from(digit), 1))
    }

    /// With no branch on the value, since logical values are too random to predict.
    #[inline(always)]
    fn word(&self, window: &WordWindow, length: usize) -> Option<i32> {
        let [first, second] = [window[WORD_LOOKBEHIND], window[WORD_LOOKBEHIND + 1]];
        let is_missing = (length == 2) & (first == b'N') & (second == b'A');
        let is_digit = (length == 1) & (first | 1 == b'1');
        (self.is_standard & (is_missing | is_digit))
            .then_some(i32::from(first & 1) | (i32::from(is_missing) * NA_INTEGER))
    }

    #[inline]
    fn decode(&self, item: Spelt<'_>) -> Decoded<i32> {
        let says = |text: &[u8], word: &[u8]| {
            self.is_standard
                && (text.eq_ignore_ascii_case(word) || text.eq_ignore_ascii_case(&word[..1]))
        };
        match item {
            Spelt::Marker(Marker::True) => Ok(1),
            Spelt::Marker(Marker::False) => Ok(0),
            _ if item.is_missing() => Ok(NA_INTEGER),
            Spelt::Text(text) if says(text, b"true") => Ok(1),
            Spelt::Text(text) if says(text, b"false") => Ok(0),
            _ => Err(item.is_not("a logical value").into()),
        }
    }
}

/// What integer and real arrays have in common.
#[derive(Clone, Copy)]
pub(super) struct Numbers {
    min: f64,
    max: f64,
    /// Release 1.0-27 wrote dates as ISO text in numeric arrays.
    pub may_be_dates: bool,
    pub is_legacy: bool,
}

impl Numbers {
    pub fn new(bounds: Bounds, is_legacy: bool) -> Self {
        let (min, max) =
            (bounds.min.unwrap_or(f64::NEG_INFINITY), bounds.max.unwrap_or(f64::INFINITY));
        Self { min, max, may_be_dates: false, is_legacy }
    }

    #[inline(always)]
    fn holds(&self, value: f64) -> bool {
        !(value < self.min || value > self.max)
    }

    fn checked<V>(&self, number: f64, value: V) -> Decoded<V> {
        if self.holds(number) {
            return Ok(value);
        }
        let [number, min, max] = [number, self.min, self.max].map(real_text);
        Err(Reject::Suspect(value, format!("{number} is outside the stated range, {min} to {max}")))
    }

    fn date(&self, item: Spelt<'_>) -> Option<f64> {
        let Spelt::Text(text) = item else { return None };
        (self.may_be_dates && number::parse_real(text).is_none())
            .then(|| days(text, self.is_legacy))?
    }
}

pub(super) struct Real {
    pub numbers: Numbers,
    /// The array is declared as integer, and is too wide for the host's integers.
    pub is_whole: bool,
    pub warns_of_rounding: bool,
}

impl Decode for Real {
    type Value = f64;

    #[inline(always)]
    fn quick(&self, bytes: &[u8]) -> Option<(f64, usize)> {
        let (value, length) = if self.is_whole {
            let (value, length) = integer_prefix(bytes).filter(|&(_, length)| length < 16)?;
            (value as f64, length)
        } else {
            real_prefix(bytes)?
        };
        self.numbers.holds(value).then_some((value, length))
    }

    #[inline(always)]
    fn word(&self, window: &WordWindow, length: usize) -> Option<f64> {
        let value = match self.is_whole {
            true => self.quick(&window[WORD_LOOKBEHIND..]).filter(|found| found.1 == length)?.0,
            false => decimal_word(window, length)?,
        };
        self.numbers.holds(value).then_some(value)
    }

    fn decode(&self, item: Spelt<'_>) -> Decoded<f64> {
        let mut value = self.numbers.date(item).map_or_else(|| real(item), Ok)?;
        if let (true, Spelt::Text(text)) = (self.is_whole && value.is_finite(), item) {
            let exact = parse_integer(text);
            let is_huge = value.abs() >= i128::MAX as f64;
            if exact.is_none() && !is_huge && self.numbers.date(item).is_none() {
                return Err(item.is_not("a whole number").into());
            }
            value += 0.0; // An integer has no negative zero.
            if self.warns_of_rounding
                && (is_huge || exact.is_some_and(|exact| exact != value as i128))
            {
                let message = format!("{} was rounded to the nearest double", quoted(text));
                return Err(Reject::Suspect(value, message));
            }
        }
        self.numbers.checked(value, value)
    }
}

/// An integer type that a host stores values in.
pub trait Whole: Copy + Default + Send + PartialEq + TryFrom<i128> + TryFrom<i64> {
    /// Its missing value, if it has one.
    const NA: Option<Self>;
}

impl Whole for u8 {
    const NA: Option<Self> = None;
}

impl Whole for i32 {
    const NA: Option<Self> = Some(NA_INTEGER);
}

impl Whole for i64 {
    const NA: Option<Self> = Some(Self::MIN);
}

impl Whole for i128 {
    const NA: Option<Self> = Some(NA_WIDE);
}

pub(super) struct Integer<W> {
    pub numbers: Numbers,
    pub storage: std::marker::PhantomData<fn() -> W>,
}

impl<W: Whole> Decode for Integer<W> {
    type Value = W;

    #[inline(always)]
    fn quick(&self, bytes: &[u8]) -> Option<(W, usize)> {
        let (number, length) = integer_prefix(bytes)?;
        let value = W::try_from(number).ok().filter(|&value| Some(value) != W::NA)?;
        self.numbers.holds(number as f64).then_some((value, length))
    }

    fn decode(&self, item: Spelt<'_>) -> Decoded<W> {
        if item.is_missing() {
            return W::NA.ok_or(Reject::Blocked);
        }
        let number = match (self.numbers.date(item), item) {
            (Some(days), _) => Some(days as i128).filter(|&whole| whole as f64 == days),
            (None, Spelt::Text(text)) => parse_integer(text),
            _ => None,
        };
        let number = number.ok_or(Reject::Blocked)?;
        let value = W::try_from(number).ok().filter(|&value| Some(value) != W::NA);
        self.numbers.checked(number as f64, value.ok_or(Reject::Blocked)?)
    }
}

pub(super) struct Complex;

impl Decode for Complex {
    type Value = Complex64;

    fn decode(&self, item: Spelt<'_>) -> Decoded<Complex64> {
        let value = match item {
            Spelt::Complex(value) => return Ok(value),
            Spelt::Text(text) if !item.is_missing() => number::parse_complex(text),
            _ => real(item).ok().map(|re| Complex64::new(re, if is_na(re) { re } else { 0.0 })),
        };
        Ok(value.ok_or_else(|| item.is_not("a complex number"))?)
    }
}

/// The pairs of hexadecimal digits that release 1.0-27 wrote for raw vectors.
pub(super) struct Hex;

impl Decode for Hex {
    type Value = u8;

    fn decode(&self, item: Spelt<'_>) -> Decoded<u8> {
        let byte = if let Spelt::Text(text) = item { hex_byte(text) } else { None };
        Ok(byte.ok_or_else(|| item.is_not("a byte"))?)
    }
}

/// Turns codes into the positions of their labels, counted from 1.
pub(super) struct Category {
    count: i64,
    /// Absent when each code is its own position.
    positions: Option<HashMap<i64, i32>>,
    /// False for an integer array that a `levels` property makes a factor.
    has_labels: bool,
}

impl Category {
    pub fn new(categories: &Categories) -> Self {
        let positions = || categories.codes.iter().copied().zip(1..=i32::MAX).collect();
        Self {
            count: categories.codes.len() as i64,
            positions: (!categories.has_default_codes()).then(positions),
            has_labels: true,
        }
    }

    pub fn of_levels(count: usize) -> Self {
        Self { count: count.min(i32::MAX as usize) as i64, positions: None, has_labels: false }
    }

    #[inline(always)]
    fn position(&self, code: i64) -> Option<i32> {
        match &self.positions {
            None => (1..=self.count).contains(&code).then_some(code as i32),
            Some(positions) => positions.get(&code).copied(),
        }
    }
}

impl Decode for Category {
    type Value = i32;

    #[inline(always)]
    fn quick(&self, bytes: &[u8]) -> Option<(i32, usize)> {
        let (code, length) = integer_prefix(bytes)?;
        Some((self.position(code)?, length))
    }

    fn decode(&self, item: Spelt<'_>) -> Decoded<i32> {
        let position = match item {
            _ if item.is_missing() => Some(NA_INTEGER),
            Spelt::Text(text) => {
                parse_integer(text).and_then(|code| self.position(code.try_into().ok()?))
            }
            _ => None,
        };
        let stray = || match item {
            Spelt::Text(text) if !self.has_labels => {
                stray_code(String::from_utf8_lossy(text), self.count as usize)
            }
            _ => item.is_not("the code of any label"),
        };
        Ok(position.ok_or_else(stray)?)
    }
}

pub(super) const SPACE_IN_TIME: &str =
    "in <textdata>, a space splits a time in two: write T in its place, or choose another `sep`";

fn is_time_of_day(text: &[u8]) -> bool {
    matches!(text, [b'0'..=b'9', b':', ..] | [b'0'..=b'9', b'0'..=b'9', b':', ..])
}

pub(super) struct Time<'z> {
    /// For times with no offset. With no zone, the result is days by the wall clock.
    pub zone: Option<&'z Zone>,
    pub is_legacy: bool,
}

impl Time<'_> {
    #[inline(always)]
    fn value(&self, stamp: Stamp<'_>) -> Option<f64> {
        let Some(zone) = self.zone else { return Some(days_of(stamp)) };
        let offset = stamp.offset.or_else(|| zone.offset_for_wall(stamp.wall))?;
        Some(time::seconds(stamp.wall - i64::from(offset), stamp.fraction))
    }
}

impl Decode for Time<'_> {
    type Value = f64;

    #[inline(always)]
    fn quick(&self, bytes: &[u8]) -> Option<(f64, usize)> {
        let (stamp, length) = time::stamp_prefix(bytes)?;
        Some((self.value(stamp)?, length))
    }

    fn decode(&self, item: Spelt<'_>) -> Decoded<f64> {
        let stamp = match item {
            Spelt::Text(text) if !item.is_missing() => time::parse_stamp(text, self.is_legacy),
            Spelt::Complex(_) | Spelt::Marker(Marker::True | Marker::False) => None,
            _ => return Ok(real(item)?),
        };
        let stamp = stamp.ok_or_else(|| match item {
            Spelt::Text(text) if is_time_of_day(text) => {
                item.is_not(&format!("a date or time ({SPACE_IN_TIME})"))
            }
            _ => item.is_not("a valid ISO 8601 date or time"),
        })?;
        self.value(stamp).ok_or(Reject::Blocked)
    }
}
