//! Reads a field as a date or a time, under each order of day, month and year.

use sdml::model::DAY;
use sdml::text::time::{days_from_date, seconds, stamp_prefix, write_time};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Timestamp {
    /// Seconds since 1970 under each `DateOrder` that makes it a date.
    pub readings: [Option<f64>; 3],
    /// It can be read in only one way, whatever its numbers, so no stated order applies to it.
    pub is_plain: bool,
    pub has_short_year: bool,
    pub has_clock: bool,
    pub has_offset: bool,
}

impl Timestamp {
    /// One from a sheet.
    pub fn plain(seconds: f64, has_clock: bool) -> Self {
        let readings = [Some(seconds); 3];
        Self { readings, is_plain: true, has_short_year: false, has_clock, has_offset: false }
    }
}

/// The seconds in a time such as `36:30:00`, or `-1 days +12:00:00` as pandas has it.
pub fn duration(text: &[u8]) -> Option<f64> {
    let text = std::str::from_utf8(text).ok()?;
    let (days, clock) = text.split_once(" days").unwrap_or(("0", text));
    let clock = clock.trim_start_matches([' ', '+']);
    let (sign, clock) = clock.strip_prefix('-').map_or((1.0, clock), |rest| (-1.0, rest));
    let number = |text: &str| text.parse::<f64>().ok().filter(|own| own.is_finite() && *own >= 0.0);
    let parts: Vec<f64> = clock.split(':').map(number).collect::<Option<_>>()?;
    let is_clock = (2..=3).contains(&parts.len()) && parts[1..].iter().all(|&part| part < 60.0);
    let seconds: f64 = parts.iter().zip([3600.0, 60.0, 1.0]).map(|(part, unit)| part * unit).sum();
    is_clock.then_some(f64::from(days.parse::<i32>().ok()?) * DAY as f64 + sign * seconds)
}

/// A number, and how many digits it has.
type Digits = (u32, usize);

const MONTHS: [&str; 12] = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
];

struct Scanner<'t>(&'t [u8]);

impl<'t> Scanner<'t> {
    fn eat(&mut self, word: &[u8]) -> bool {
        let found = self.0.get(..word.len()).is_some_and(|own| own.eq_ignore_ascii_case(word));
        self.0 = &self.0[if found { word.len() } else { 0 }..];
        found
    }

    fn digits(&mut self) -> &'t [u8] {
        let digits;
        (digits, self.0) =
            self.0.split_at(self.0.iter().take_while(|byte| byte.is_ascii_digit()).count());
        digits
    }

    /// Of one to four digits.
    fn number(&mut self) -> Option<Digits> {
        let digits = Some(self.digits()).filter(|digits| (1..=4).contains(&digits.len()))?;
        Some((digits.iter().fold(0, |sum, digit| 10 * sum + u32::from(digit - b'0')), digits.len()))
    }

    /// An English name, or its first three letters.
    fn month(&mut self) -> Option<Digits> {
        let mut names = MONTHS.iter().map(|name| name.as_bytes());
        let at = names.position(|name| self.eat(name) || self.eat(&name[..3]))?;
        Some((at as u32 + 1, 2))
    }

    /// Three numbers, and whether the second was the name of a month. "Jan 31, 2020" gives its day first.
    fn date(&mut self) -> Option<([Digits; 3], bool)> {
        let Some(first) = self.number() else {
            let month = self.month().filter(|_| self.eat(b" "))?;
            let day = self.number().filter(|_| self.eat(b", ") || self.eat(b" "))?;
            return Some(([day, month, self.number().filter(|year| year.1 == 4)?], true));
        };
        let separator = [b"-", b"/", b".", b" "].into_iter().find(|mark| self.eat(*mark));
        let separator = separator.map_or(&[][..], |separator| separator);
        let named = self.month();
        let is_parted = !matches!(separator, b"" | b" ");
        let second = named.or_else(|| self.number().filter(|own| own.1 <= 2 && is_parted))?;
        Some(([first, second, self.eat(separator).then(|| self.number())??], named.is_some()))
    }

    fn sixtieth(&mut self) -> Option<u32> {
        self.number().filter(|&(value, width)| width == 2 && value < 60).map(|(value, _)| value)
    }

    /// The seconds since midnight, and the digits of their fraction.
    fn clock(&mut self) -> Option<(i64, &'t [u8])> {
        let (mut hour, _) = self.number()?;
        let minute = self.eat(b":").then(|| self.sixtieth())??;
        let second = if self.eat(b":") { self.sixtieth()? } else { 0 };
        let fraction = if self.eat(b".") || self.eat(b",") { self.digits() } else { &[] };
        self.eat(b" ");
        if let Some(half) = [b"am", b"pm"].iter().position(|word| self.eat(*word)) {
            hour = (1..=12).contains(&hour).then_some(hour % 12 + 12 * half as u32)?;
        }
        let is_end_of_day = (hour, minute, second) == (24, 0, 0) && fraction.is_empty();
        let seconds = i64::from(3600 * hour + 60 * minute + second);
        (hour < 24 || is_end_of_day).then_some((seconds, fraction))
    }

    /// Seconds east of UTC.
    fn offset(&mut self) -> Option<i64> {
        if self.eat(b"Z") || self.eat(b"UTC") {
            return Some(0);
        }
        let sign = if self.eat(b"+") { 1 } else { self.eat(b"-").then_some(-1)? };
        let (hours, minutes) = match self.number()? {
            (both, 4) => (both / 100, both % 100),
            (hours, 2) => (hours, if self.eat(b":") { self.sixtieth()? } else { 0 }),
            _ => return None,
        };
        (hours < 24 && minutes < 60).then_some(sign * i64::from(3600 * hours + 60 * minutes))
    }
}

/// `None` if it is neither, or if a double cannot hold its fraction of a second.
#[inline]
pub fn timestamp(text: &[u8]) -> Option<Timestamp> {
    let Some((stamp, _)) = stamp_prefix(text).filter(|&(_, length)| length == text.len()) else {
        return any_timestamp(text);
    };
    let value = exact_seconds(stamp.wall - i64::from(stamp.offset.unwrap_or(0)), stamp.fraction)?;
    let (readings, has_offset) = ([Some(value); 3], stamp.offset.is_some());
    Some(Timestamp { readings, is_plain: true, has_short_year: false, has_clock: true, has_offset })
}

fn any_timestamp(text: &[u8]) -> Option<Timestamp> {
    let mut rest = Scanner(text);
    let ([first, second, third], has_month_name) = rest.date()?;
    let has_clock = rest.eat(b"T") || rest.eat(b" ") || rest.eat(b", ");
    let (clock, fraction) = if has_clock { rest.clock()? } else { (0, &[][..]) };
    let offset = if has_clock && !rest.0.is_empty() { Some(rest.offset()?) } else { None };
    let reading = |(year, width): Digits, month: Digits, day: Digits| {
        let year = match width {
            4 => year,
            // As POSIX has it.
            2 => year + if year < 69 { 2000 } else { 1900 },
            _ => return None,
        };
        let is_sound = rest.0.is_empty() && month.1 <= 2 && day.1 <= 2 && year > 0;
        let days = days_from_date(year as i32, month.0, day.0).filter(|_| is_sound)?;
        exact_seconds(days * DAY + clock - offset.unwrap_or(0), fraction)
    };
    let (day_first, year_first) = (reading(third, second, first), reading(first, second, third));
    let is_plain = first.1 == 4 || (has_month_name && third.1 == 4);
    let readings = match (is_plain, has_month_name) {
        (true, _) => [if first.1 == 4 { year_first } else { day_first }; 3],
        (false, true) => [day_first, None, year_first],
        (false, false) => [day_first, reading(third, first, second), year_first],
    };
    let (has_short_year, has_offset) = (!is_plain && third.1 < 4, offset.is_some());
    (readings != [None; 3]).then_some(Timestamp {
        readings,
        is_plain,
        has_short_year,
        has_clock,
        has_offset,
    })
}

#[inline]
fn exact_seconds(whole: i64, fraction: &[u8]) -> Option<f64> {
    let fraction =
        &fraction[..fraction.iter().rposition(|&digit| digit != b'0').map_or(0, |at| at + 1)];
    let value = if fraction.is_empty() { whole as f64 } else { seconds(whole, fraction) };
    let is_own = || {
        let mut text = Vec::new();
        write_time(&mut text, value, 0);
        stamp_prefix(&text).is_some_and(|(stamp, _)| stamp.fraction == fraction)
    };
    (fraction.len() <= 6 || is_own()).then_some(value)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_order_gives_its_own_reading() {
        let day = |days: i32| Some(f64::from(days) * 86_400.0);
        for (text, expected) in [
            ("1970/1/3", [day(2); 3]),
            ("31.01.1970", [day(30), None, None]),
            ("1/2/1970", [day(31), day(1), None]),
            ("31 Jan 1970", [day(30); 3]),
            ("February 1, 1970", [day(31); 3]),
            ("02JAN1970", [day(1); 3]),
            ("02-Jan-70", [day(1), None, None]),
            ("70-01-02", [None, None, day(1)]),
            ("1/13/1970 12:00 AM", [None, day(12), None]),
            ("1970-01-01 1:00:01.5 pm", [Some(46_801.5); 3]),
            ("1970-01-01 24:00", [day(1); 3]),
            ("1970-01-01 01:30:00+0130", [Some(0.0); 3]),
        ] {
            assert_eq!(timestamp(text.as_bytes()).unwrap().readings, expected, "{text}");
        }
        for text in [
            "2020-02-30",
            "1.2.3",
            "1 2 2020",
            "May 2020",
            "1 Mayor 2020",
            "1-2/2020",
            "2020-01-01 24:01",
            "2020-01-01 x",
            "2020-01-01T00:00:00.123456789",
        ] {
            assert_eq!(timestamp(text.as_bytes()), None, "{text}");
        }
    }
}
