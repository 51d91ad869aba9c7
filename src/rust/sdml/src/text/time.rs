//! ISO 8601 dates and times, to and from seconds since 1970.

use std::ops::Range;

use chrono::{Datelike, NaiveDate};

pub use crate::model::DAY;
const DAYS_BEFORE_1970: i32 = 719_163;
/// From 1 March to the end of the year.
const DAYS_FROM_MARCH: i64 = 306;
/// The years 1 to 9999, which are all that the format's `CCYY` can hold.
const WRITABLE_SECONDS: Range<i64> = -62_135_596_800..253_402_300_800;

/// A time as it was written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stamp<'a> {
    /// Whole seconds from 1970 to the wall-clock time.
    pub wall: i64,
    /// The digits after the decimal mark.
    pub fraction: &'a [u8],
    /// Seconds east of UTC.
    pub offset: Option<i32>,
}

/// Days since 1970, if there is such a date.
#[inline(always)]
pub fn days_from_date(year: i32, month: u32, day: u32) -> Option<i64> {
    // The common case has no branch on the month, which is too random to predict.
    const LENGTHS: [u8; 16] = [0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31, 0, 0, 0];
    let length = LENGTHS.get(month as usize).map_or(0, |&length| u32::from(length));
    if (1..=9999).contains(&year) && day.wrapping_sub(1) < length {
        // In a year that starts in March, the leap day comes last.
        let is_early = u32::from(month < 3);
        let (year, month) = (year as u32 - is_early, month + 12 * is_early - 3);
        let days = 365 * year + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5 + day;
        return Some(i64::from(days) - i64::from(DAYS_BEFORE_1970) - DAYS_FROM_MARCH);
    }
    let date = NaiveDate::from_ymd_opt(year, month, day)?;
    Some(i64::from(date.num_days_from_ce() - DAYS_BEFORE_1970))
}

/// Reads `CCYY-MM-DDThh:mm:ss±hh:mm` at the start of `bytes`, with or without a fraction or an
/// offset, and gives the length of its text.
#[inline(always)]
pub fn stamp_prefix(bytes: &[u8]) -> Option<(Stamp<'_>, usize)> {
    let head: &[u8; 19] = bytes.first_chunk()?;
    if [head[4], head[7], head[10], head[13], head[16]] != *b"--T::" {
        return None;
    }
    let pair = |at: usize| two_digits(head[at], head[at + 1]);
    let days = days_from_date((pair(0)? * 100 + pair(2)?) as i32, pair(5)?, pair(8)?)?;
    let (hour, minute, second) = (pair(11)?, pair(14)?, pair(17)?);
    if hour > 23 || minute > 59 || second > 59 {
        return None;
    }
    let mut rest = Digits(&bytes[19..]);
    let fraction = if rest.eat(b".") { rest.digits()? } else { &[] };
    let mut offset = None;
    if let [sign @ (b'+' | b'-'), h1, h2, b':', m1, m2, after @ ..] = rest.0 {
        offset = Some(signed_offset(*sign, two_digits(*h1, *h2)?, two_digits(*m1, *m2)?, 0)?);
        rest.0 = after;
    } else if rest.eat(b"Z") {
        offset = Some(0);
    }
    let wall = days * DAY + i64::from(hour * 3600 + minute * 60 + second);
    Some((Stamp { wall, fraction, offset }, bytes.len() - rest.0.len()))
}

/// Reads the common forms of an ISO date or time, extended or basic.
///
/// A year needs four digits, as `01-02-03` is anyone's guess, unless `short_years` says that
/// the writer is known not to pad them.
pub fn parse_stamp(text: &[u8], short_years: bool) -> Option<Stamp<'_>> {
    let mut rest = Digits(text);
    let mut wall = rest.date(short_years)? * DAY;
    let mut fraction: &[u8] = &[];
    if rest.eat(b"Tt ") {
        let [hour, minute, second] = rest.clock()?;
        if rest.eat(b".,") {
            second?;
            fraction = rest.digits()?;
        }
        let seconds = hour? * 3600 + minute.unwrap_or(0) * 60 + second.unwrap_or(0);
        // ISO allows 24:00:00 and a leap second, and both mean the moment that follows.
        if minute > Some(59) || second > Some(60) || i64::from(seconds) > DAY {
            return None;
        }
        wall += i64::from(seconds);
    }
    let offset = match rest.0.trim_ascii_start() {
        b"" => None,
        b"Z" | b"z" | b"UTC" | b"GMT" => Some(0),
        [sign @ (b'+' | b'-'), digits @ ..] => {
            let mut rest = Digits(digits);
            let [hour, minute, second] = rest.clock().filter(|_| rest.0.is_empty())?;
            Some(signed_offset(*sign, hour?, minute.unwrap_or(0), second.unwrap_or(0))?)
        }
        _ => return None,
    };
    Some(Stamp { wall, fraction, offset })
}

#[inline(always)]
fn two_digits(tens: u8, units: u8) -> Option<u32> {
    let (tens, units) = (tens.wrapping_sub(b'0'), units.wrapping_sub(b'0'));
    (tens <= 9 && units <= 9).then(|| u32::from(tens * 10 + units))
}

#[inline(always)]
fn signed_offset(sign: u8, hour: u32, minute: u32, second: u32) -> Option<i32> {
    let seconds = (hour * 3600 + minute * 60 + second) as i32;
    (hour < 24 && minute < 60 && second < 60).then_some(if sign == b'-' {
        -seconds
    } else {
        seconds
    })
}

struct Digits<'a>(&'a [u8]);

impl<'a> Digits<'a> {
    /// Takes the next byte if it is one of `choices`.
    #[inline(always)]
    fn eat(&mut self, choices: &[u8]) -> bool {
        let is_found = self.0.first().is_some_and(|byte| choices.contains(byte));
        self.0 = &self.0[usize::from(is_found)..];
        is_found
    }

    fn digits(&mut self) -> Option<&'a [u8]> {
        let count = self.0.iter().take_while(|byte| byte.is_ascii_digit()).count();
        let digits;
        (digits, self.0) = self.0.split_at(count);
        (count > 0).then_some(digits)
    }

    fn small_number(&mut self) -> Option<u32> {
        self.digits().filter(|digits| digits.len() <= 2).map(decimal)
    }

    fn date(&mut self, short_years: bool) -> Option<i64> {
        let sign = if self.eat(b"-") { -1 } else { 1 };
        self.eat(b"+");
        let digits = self.digits()?;
        if digits.len() == 8 {
            let (year, month, day) = (&digits[..4], &digits[4..6], &digits[6..]);
            return days_from_date(sign * decimal(year) as i32, decimal(month), decimal(day));
        }
        if digits.len() > 6 || (digits.len() < 4 && !short_years) {
            return None;
        }
        let mut part = || self.eat(b"-/").then(|| self.small_number())?;
        days_from_date(sign * decimal(digits) as i32, part()?, part()?)
    }

    /// Hours, then minutes and seconds if they are there.
    fn clock(&mut self) -> Option<[Option<u32>; 3]> {
        let digits = self.digits()?;
        if matches!(digits.len(), 4 | 6) {
            return Some([0, 2, 4].map(|at| digits.get(at..at + 2).map(decimal)));
        }
        let mut parts = [Some(digits).filter(|digits| digits.len() <= 2).map(decimal), None, None];
        for part in &mut parts[1..] {
            if self.eat(b":") {
                *part = Some(self.small_number()?);
            }
        }
        Some(parts)
    }
}

fn decimal(digits: &[u8]) -> u32 {
    digits.iter().fold(0, |value, digit| value * 10 + u32::from(digit - b'0'))
}

/// The double nearest to `whole` plus the decimal `fraction`.
#[inline(always)]
pub fn seconds(whole: i64, fraction: &[u8]) -> f64 {
    if fraction.is_empty() { whole as f64 } else { fractional_seconds(whole, fraction) }
}

fn fractional_seconds(whole: i64, fraction: &[u8]) -> f64 {
    if fraction.len() <= 6 {
        // Both sides of the division are exact here, so it rounds once.
        let scale = 10_i64.pow(fraction.len() as u32);
        let scaled = whole.saturating_mul(scale).saturating_add(i64::from(decimal(fraction)));
        if scaled.unsigned_abs() < 1 << 53 {
            return scaled as f64 / scale as f64;
        }
    }
    if fraction.iter().all(|&digit| digit == b'0') {
        return whole as f64;
    }
    let mut text =
        if whole < 0 { format!("-{}.", -(whole + 1)) } else { format!("{whole}.") }.into_bytes();
    let start = text.len();
    text.extend_from_slice(fraction);
    if whole < 0 {
        complement(&mut text[start..]);
    }
    fast_float2::parse(text).unwrap_or(f64::NAN)
}

/// Turns the digits of a fraction f, which is not zero, into those of 1 - f.
fn complement(digits: &mut [u8]) {
    let Some(last) = digits.iter().rposition(|&digit| digit != b'0') else { return };
    for digit in &mut digits[..=last] {
        *digit = b'0' + (b'9' - *digit);
    }
    digits[last] += 1;
}

/// Whether [`write_time`] can give this time exactly, in whatever zone.
#[inline]
pub fn is_writable_time(seconds: f64) -> bool {
    let limits = (WRITABLE_SECONDS.start + DAY) as f64..(WRITABLE_SECONDS.end - DAY) as f64;
    // Anything closer to zero would need hundreds of digits, and -0 has no spelling.
    limits.contains(&seconds) && (seconds.abs() >= 1e-9 || seconds.to_bits() == 0)
}

/// Whether this number of days since 1970 is a date that the format can hold.
#[inline]
pub fn is_writable_date(days: f64) -> bool {
    let limits = (WRITABLE_SECONDS.start / DAY) as f64..(WRITABLE_SECONDS.end / DAY) as f64;
    limits.contains(&days) && (days as i64 as f64).to_bits() == days.to_bits()
}

/// The whole second that a time falls in.
#[inline(always)]
pub fn whole_seconds(seconds: f64) -> i64 {
    let truncated = seconds as i64;
    truncated.saturating_sub(i64::from(seconds < truncated as f64))
}

/// Writes the wall-clock time at `offset`, which must be a whole number of minutes.
#[inline]
pub fn write_time(out: &mut Vec<u8>, seconds: f64, offset: i32) {
    let whole = whole_seconds(seconds);
    let wall = whole.saturating_add(i64::from(offset));
    let days = (wall.div_euclid(DAY) as i32).saturating_add(DAYS_BEFORE_1970);
    let date = NaiveDate::from_num_days_from_ce_opt(days).unwrap_or_default();
    let (year, clock) = (date.year().unsigned_abs(), wall.rem_euclid(DAY) as u32);
    let minutes = offset.unsigned_abs() / 60;
    let mut text = *b"0000-00-00T00:00:00+00:00";
    let mut put = |at: usize, value: u32| {
        text[at..at + 2].copy_from_slice(&DIGIT_PAIRS[value as usize % DIGIT_PAIRS.len()]);
    };
    put(0, year / 100);
    put(2, year % 100);
    put(5, date.month());
    put(8, date.day());
    put(11, clock / 3600);
    put(14, clock / 60 % 60);
    put(17, clock % 60);
    put(20, minutes / 60);
    put(23, minutes % 60);
    text[19] = if offset < 0 { b'-' } else { b'+' };
    if whole as f64 == seconds {
        out.extend_from_slice(&text);
    } else {
        out.extend_from_slice(&text[..19]);
        write_fraction(out, seconds);
        out.extend_from_slice(&text[19..]);
    }
}

/// The same for a whole second and so many nanoseconds after it.
pub fn write_nanoseconds(out: &mut Vec<u8>, whole: i64, nanoseconds: u32, offset: i32) {
    write_time(out, whole as f64, offset);
    let mut fraction = *b".000000000";
    let mut rest = nanoseconds;
    for digit in fraction[1..].iter_mut().rev() {
        (*digit, rest) = (b'0' + (rest % 10) as u8, rest / 10);
    }
    let length = fraction.iter().rposition(|&digit| digit > b'0').map_or(0, |last| last + 1);
    let before_offset = out.len() - "+00:00".len();
    out.splice(before_offset..before_offset, fraction[..length].iter().copied());
}

/// Padded to a power of two, so that indexing needs no division.
const DIGIT_PAIRS: [[u8; 2]; 128] = {
    let mut pairs = [[0; 2]; 128];
    let mut value = 0;
    while value < 100 {
        pairs[value as usize] = [b'0' + value / 10, b'0' + value % 10];
        value += 1;
    }
    pairs
};

fn write_fraction(out: &mut Vec<u8>, seconds: f64) {
    let (mut buffer, plain) = (zmij::Buffer::new(), seconds.abs() < 1.0);
    // zmij gives small numbers an exponent; the standard library never does.
    let small = plain.then(|| seconds.to_string());
    let text = small.as_deref().unwrap_or_else(|| buffer.format_finite(seconds));
    out.push(b'.');
    let start = out.len();
    out.extend_from_slice(text.split_once('.').map_or("0", |parts| parts.1).as_bytes());
    if seconds < 0.0 {
        complement(&mut out[start..]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn days_are_counted_as_chrono_counts_them() {
        for year in [0, 1, 4, 100, 1582, 1900, 1969, 1970, 2000, 2023, 2024, 9999, 10_000] {
            for (month, day) in (0..17).flat_map(|month| (0..33).map(move |day| (month, day))) {
                let expected = NaiveDate::from_ymd_opt(year, month, day)
                    .map(|date| i64::from(date.num_days_from_ce() - DAYS_BEFORE_1970));
                assert_eq!(days_from_date(year, month, day), expected, "{year}-{month}-{day}");
            }
        }
    }

    fn instant(text: &str) -> Option<f64> {
        let stamp = parse_stamp(text.as_bytes(), false)?;
        Some(seconds(stamp.wall - i64::from(stamp.offset.unwrap_or(0)), stamp.fraction))
    }

    #[test]
    fn spellings_of_one_moment_agree() {
        for text in [
            "2001-03-12T12:53:00+01:00",
            "2001-03-12T13:53:00+0200",
            "2001-03-12t11:53z",
            "2001-03-12 06:53:00.000 -05",
            "20010312T115300Z",
            "2001/03/12 11:53:00 UTC",
            "2001-03-12T12:58:21+01:05:21",
        ] {
            assert_eq!(instant(text), Some(984_397_980.0), "{text}");
        }
    }

    #[test]
    fn impossible_and_ambiguous_times_are_refused() {
        for text in [
            "2001-02-30",
            "01-02-03",
            "12/03/2001",
            "2001-03-12T25:00",
            "2001-03-12T12:60",
            "2001-03-12T12:30.5",
            "2001-03-12T12:00:00 CET",
            "2001-03-12T12:00:00+24:00",
        ] {
            assert_eq!(instant(text), None, "{text}");
        }
    }

    #[test]
    fn every_writable_time_comes_back_exactly() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            let value = (random.f64() - 0.2) * 10_f64.powi(random.i32(-9..12));
            if is_writable_time(value) {
                let mut text = Vec::new();
                write_time(&mut text, value, random.i32(-720..=840) * 60);
                assert_eq!(instant(std::str::from_utf8(&text).unwrap()), Some(value));
                assert_eq!(stamp_prefix(&text).map(|found| found.0), parse_stamp(&text, false));
            }
        }
    }
}
