//! Cell addresses such as `B3`, and areas such as `B3:F20`.

use std::fmt;
use std::ops::RangeInclusive;

use sdml::error::quoted;
use sdml::{Error, Result};

pub const MOST_ROWS: usize = 1 << 24;
pub const MOST_COLUMNS: usize = 1 << 14;

/// Both count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Address {
    pub row: usize,
    pub column: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Area {
    pub first: Address,
    pub last: Address,
}

impl Address {
    fn parse(text: &str) -> Option<Self> {
        let text = text.trim().replace('$', "").to_ascii_uppercase();
        let (letters, digits) = text.split_at(text.find(|c: char| !c.is_ascii_uppercase())?);
        let column = letters
            .bytes()
            .take(4)
            .fold(0, |column, letter| column * 26 + usize::from(letter - b'A') + 1);
        let address = Self {
            row: digits.parse::<usize>().ok()?.checked_sub(1)?,
            column: column.checked_sub(1)?,
        };
        (address.row < MOST_ROWS && address.column < MOST_COLUMNS).then_some(address)
    }
}

impl fmt::Display for Address {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (mut letters, mut left) = (String::new(), self.column + 1);
        while left > 0 {
            letters.insert(0, char::from(b'A' + ((left - 1) % 26) as u8));
            left = (left - 1) / 26;
        }
        write!(out, "{letters}{}", self.row + 1)
    }
}

impl Area {
    pub fn parse(text: &str) -> Result<Self> {
        let (first, last) = text.split_once(':').unwrap_or((text, text));
        let corners = Address::parse(first).zip(Address::parse(last));
        let area = corners.and_then(|(first, last)| Self::around([first, last].into_iter()));
        area.ok_or_else(|| {
            Error::content(format!("the range {} is not of the form B3:F20", quoted(text)))
        })
    }

    /// The smallest area that holds the addresses.
    pub fn around(addresses: impl Iterator<Item = Address>) -> Option<Self> {
        addresses.map(|first| Self { first, last: first }).reduce(|one, other| Self {
            first: Address {
                row: one.first.row.min(other.first.row),
                column: one.first.column.min(other.first.column),
            },
            last: Address {
                row: one.last.row.max(other.last.row),
                column: one.last.column.max(other.last.column),
            },
        })
    }

    pub fn rows(self) -> RangeInclusive<usize> {
        self.first.row..=self.last.row
    }

    pub fn columns(self) -> RangeInclusive<usize> {
        self.first.column..=self.last.column
    }

    pub fn contains(self, address: Address) -> bool {
        self.rows().contains(&address.row) && self.columns().contains(&address.column)
    }
}

impl fmt::Display for Area {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.first == self.last {
            write!(out, "{}", self.first)
        } else {
            write!(out, "{}:{}", self.first, self.last)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn areas_are_written_as_they_are_read() {
        for (text, shown) in [("b3:$F$20", "B3:F20"), ("AA10:Z1", "Z1:AA10"), ("XFD1", "XFD1")] {
            assert_eq!(Area::parse(text).unwrap().to_string(), shown);
        }
        for text in ["", "A0", "12", "A:B", "XFE1", "AAAAAAAAAAAAAAAAAAAAAAAAA1", "é1"] {
            assert!(Area::parse(text).is_err(), "{text}");
        }
    }
}
