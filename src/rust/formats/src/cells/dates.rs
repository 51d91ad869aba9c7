//! A spreadsheet's dates are numbers of days, told from other numbers only by their format.

/// The serial number of 1970-01-01 in each of the two conventions.
const SERIAL_OF_1970: f64 = 25_569.0;
const APPLE_SERIAL_OF_1970: f64 = 24_107.0;
/// Spreadsheets count a 29 February 1900 that never was; this is the serial number after it.
const SERIAL_OF_MARCH_1900: f64 = 61.0;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Epoch {
    /// As Gnumeric has it.
    #[default]
    Lotus1900,
    /// The same from 1900 on. Excel has no earlier dates, and other programs count them from
    /// 30 December 1899.
    Excel1900,
    Apple1904,
}

impl Epoch {
    /// Days since 1970.
    pub fn days(self, serial: f64) -> f64 {
        match self {
            Self::Apple1904 => serial - APPLE_SERIAL_OF_1970,
            _ if serial >= SERIAL_OF_MARCH_1900 - 1.0 || self.is_disputed(serial) => {
                serial - SERIAL_OF_1970
            }
            _ => serial - SERIAL_OF_1970 + 1.0,
        }
    }

    /// Whether this is the 29 February 1900 that never was.
    pub fn is_false_day(self, serial: f64) -> bool {
        self != Self::Apple1904 && serial.floor() == SERIAL_OF_MARCH_1900 - 1.0
    }

    /// Whether programs differ on which day this is.
    pub fn is_disputed(self, serial: f64) -> bool {
        self == Self::Excel1900 && serial < 0.0
    }

    /// Whether this is a time on the day before the first, which is to say on no day.
    pub fn is_before_first_day(self, serial: f64) -> bool {
        self == Self::Excel1900 && (0.0..1.0).contains(&serial)
    }

    /// The serial number of so many days since 1970.
    pub fn serial(self, days: f64) -> f64 {
        match self {
            Self::Apple1904 => days + APPLE_SERIAL_OF_1970,
            _ if days + SERIAL_OF_1970 < SERIAL_OF_MARCH_1900 => days + SERIAL_OF_1970 - 1.0,
            _ => days + SERIAL_OF_1970,
        }
    }
}

/// Rounds to 10 microseconds, which is as fine as a serial number can tell.
pub fn seconds(days: f64) -> f64 {
    let whole = days.floor();
    whole * 86_400.0 + ((days - whole) * 86_400e5).round() / 1e5
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn serial_numbers_step_over_the_false_leap_day() {
        for (days, expected) in
            [(0.0, 25_569.0), (-25_508.0, 61.0), (-25_509.0, 59.0), (-25_567.0, 1.0)]
        {
            assert_eq!(
                (Epoch::Lotus1900.serial(days), Epoch::Lotus1900.days(expected)),
                (expected, days)
            );
        }
    }
}
