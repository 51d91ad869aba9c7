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

/// An open side of an area ends here.
const OPEN: usize = usize::MAX - 1;

impl Address {
    /// Such as `B3`. Without its digits, it is in the row `usual`.
    fn parse(text: &str, usual: Option<usize>) -> Option<Self> {
        let text = text.trim().replace('$', "").to_ascii_uppercase();
        let (letters, digits) =
            text.split_at(text.bytes().take_while(u8::is_ascii_uppercase).count());
        let row = digits.parse::<usize>().ok().and_then(|number| number.checked_sub(1));
        let row = if digits.is_empty() { usual } else { row.filter(|&row| row < MOST_ROWS) };
        Some(Self { row: row?, column: column_of(letters.as_bytes())? })
    }
}

/// The index of the column with these capital letters.
#[inline]
pub fn column_of(letters: &[u8]) -> Option<usize> {
    let number =
        letters.iter().take(4).fold(0, |sum, letter| sum * 26 + usize::from(letter - b'A') + 1);
    number.checked_sub(1).filter(|&column| column < MOST_COLUMNS)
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
    /// Such as `B3:F20`, or with an open end: `B3:F`, `B:F` or `B3:`.
    pub fn parse(text: &str) -> Result<Self> {
        let corners = match text.split_once(':') {
            None => Address::parse(text, None).map(|only| (only, only)),
            Some((first, "")) => Address::parse(first, Some(0)).zip(Some(Self::below(0).last)),
            Some((first, last)) => {
                Address::parse(first, Some(0)).zip(Address::parse(last, Some(OPEN)))
            }
        };
        let area = corners.and_then(|(first, last)| Self::around([first, last].into_iter()));
        area.ok_or_else(|| {
            Error::content(format!("the range {} is not of the form B3:F20 or B3:F", quoted(text)))
        })
    }

    /// All the cells under so many rows.
    pub fn below(rows: usize) -> Self {
        Self { first: Address { row: rows, column: 0 }, last: Address { row: OPEN, column: OPEN } }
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
        let open = Area::parse("B3:F").unwrap();
        assert!(open.contains(Address { row: 9_999_999, column: 5 }));
        assert!(
            !open.contains(Address { row: 1, column: 1 })
                && !open.contains(Address { row: 2, column: 6 })
        );
        for text in ["", "A0", "12", "A", "1:2", "XFE1", "AAAAAAAAAAAAAAAAAAAAAAAAA1", "é1"] {
            assert!(Area::parse(text).is_err(), "{text}");
        }
    }
}
