//! A spreadsheet's dates are numbers of days, told from other numbers only by their format.

/// The serial number of 1970-01-01 in each of the two conventions.
const SERIAL_OF_1970: f64 = 25_569.0;
const APPLE_SERIAL_OF_1970: f64 = 24_107.0;
/// Spreadsheets count a 29 February 1900 that never was; this is the serial number after it.
const SERIAL_OF_MARCH_1900: f64 = 61.0;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Epoch {
    #[default]
    Lotus1900,
    Apple1904,
}

impl Epoch {
    /// Days since 1970.
    pub fn days(self, serial: f64) -> f64 {
        match self {
            Self::Apple1904 => serial - APPLE_SERIAL_OF_1970,
            Self::Lotus1900 if serial < SERIAL_OF_MARCH_1900 - 1.0 => serial - SERIAL_OF_1970 + 1.0,
            Self::Lotus1900 => serial - SERIAL_OF_1970,
        }
    }
}

pub fn serial(days: f64) -> f64 {
    let serial = days + SERIAL_OF_1970;
    if serial < SERIAL_OF_MARCH_1900 { serial - 1.0 } else { serial }
}

/// Rounds to 10 microseconds, which is as fine as a serial number can tell.
pub fn seconds(days: f64) -> f64 {
    let whole = days.floor();
    whole * 86_400.0 + ((days - whole) * 86_400e5).round() / 1e5
}

/// What a number format shows a number as.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shown {
    Number,
    Date,
    DateTime,
    Duration,
}

impl Shown {
    /// `None` for the General format, which leaves the choice to the value.
    pub fn by(format: &str) -> Option<Self> {
        if format.is_empty() || format.eq_ignore_ascii_case("general") {
            return None;
        }
        let (mut codes, mut rest) = (String::new(), format.chars());
        while let Some(character) = rest.next().filter(|&character| character != ';') {
            match character {
                '"' => drop(rest.find(|&character| character == '"')),
                '\\' | '_' | '*' => drop(rest.next()),
                // Brackets hold a colour, a condition or a locale, or elapsed time such as [h].
                '[' => {
                    let inside = rest
                        .by_ref()
                        .take_while(|&character| character != ']')
                        .collect::<String>()
                        .to_lowercase();
                    codes.extend(inside.chars().all(|code| "hms".contains(code)).then_some('h'));
                }
                _ => codes.push(character.to_ascii_lowercase()),
            }
        }
        Some(match (codes.contains(['y', 'd']), codes.contains(['h', 's'])) {
            (true, true) => Self::DateTime,
            (false, true) => Self::Duration,
            (true, false) => Self::Date,
            (false, false) if codes.contains('m') && !codes.contains(['0', '#']) => Self::Date,
            (false, false) => Self::Number,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formats_are_told_apart() {
        for (format, shown) in [
            ("yyyy-mm-dd", Shown::Date),
            ("[$-f8f2]m/d/yy", Shown::Date),
            ("mmm", Shown::Date),
            ("yyyy-mmm-dd h:mm:ss", Shown::DateTime),
            ("[h]:mm", Shown::Duration),
            ("0.00%", Shown::Number),
            ("[Red]0.0 \"days\"", Shown::Number),
            ("#,##0\\ \\h;[Red]-0", Shown::Number),
        ] {
            assert_eq!(Shown::by(format), Some(shown), "{format}");
        }
    }

    #[test]
    fn serial_numbers_step_over_the_false_leap_day() {
        for (days, expected) in
            [(0.0, 25_569.0), (-25_508.0, 61.0), (-25_509.0, 59.0), (-25_567.0, 1.0)]
        {
            assert_eq!((serial(days), Epoch::Lotus1900.days(expected)), (expected, days));
        }
    }
}
