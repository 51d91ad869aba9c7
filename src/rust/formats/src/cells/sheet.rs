//! Sheets of typed cells, whichever program stored them.

use std::borrow::Cow;

use sdml::Result;
use sdml::model::{DAY, Strings};
use sdml::text::number::real_text;
use sdml::text::time::{is_writable_time, write_time};

use super::address::Address;
use super::dates::{self, Epoch};

#[derive(Default)]
pub struct Workbook {
    pub sheets: Vec<Sheet>,
    pub store: Store,
}

/// What the cells of all sheets refer to.
#[derive(Default)]
pub struct Store {
    pub texts: Strings,
    pub epoch: Epoch,
}

#[derive(Default)]
pub struct Sheet {
    pub name: String,
    /// By row, then by column.
    pub cells: Vec<Cell>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Value<'t> {
    /// Stated to be empty, or `#N/A`: missing, but part of a table.
    Missing,
    Boolean(bool),
    Number(f64, NumberFormat),
    /// Seconds since 1970, and whether a time of day is shown.
    Timestamp(f64, bool),
    Text(&'t [u8]),
    /// Text from a CSV file, which may spell a value of any type.
    Field(&'t [u8]),
    /// A formula with no stored result, and the last cell that its result would fill.
    Formula(Address),
    Error,
}

/// What a number format shows a number as.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum NumberFormat {
    Number,
    Date,
    DateTime,
    /// A time of day.
    Clock,
    Duration,
}

/// A value and its address in 16 bytes, since a sheet can have millions.
#[derive(Clone, Copy)]
pub struct Cell {
    row: u32,
    column: u16,
    tag: Tag,
    bits: u64,
}

#[derive(Clone, Copy)]
enum Tag {
    Missing,
    Boolean,
    Number(NumberFormat),
    Date,
    Time,
    Text,
    Field,
    Formula,
    Error,
}

impl Cell {
    /// The address must lie on the largest sheet.
    fn new(address: Address, tag: Tag, bits: u64) -> Self {
        Self { row: address.row as u32, column: address.column as u16, tag, bits }
    }

    pub fn address(&self) -> Address {
        Address { row: self.row as usize, column: self.column.into() }
    }

    #[inline]
    pub fn value<'t>(&self, store: &'t Store) -> Value<'t> {
        let text = || store.texts.get(self.bits as usize).unwrap_or_default();
        let number = f64::from_bits(self.bits);
        match self.tag {
            Tag::Missing => Value::Missing,
            Tag::Boolean => Value::Boolean(self.bits != 0),
            Tag::Number(format) => Value::Number(number, format),
            Tag::Date => Value::Timestamp(number, false),
            Tag::Time => Value::Timestamp(number, true),
            Tag::Text => Value::Text(text()),
            Tag::Field => Value::Field(text()),
            Tag::Formula => Value::Formula(Address {
                row: (self.bits >> 32) as usize,
                column: self.bits as u32 as usize,
            }),
            Tag::Error => Value::Error,
        }
    }

    /// Has no effect on a cell that is no number.
    pub fn set_format(&mut self, format: NumberFormat) {
        if let Tag::Number(own) = &mut self.tag {
            *own = format;
        }
    }
}

impl Sheet {
    pub fn push(&mut self, address: Address, value: Value<'_>, store: &mut Store) -> Result<()> {
        let mut kept = |text| store.texts.push(Some(text)).map(|()| store.texts.len() as u64 - 1);
        let (tag, bits) = match value {
            Value::Missing => (Tag::Missing, 0),
            Value::Boolean(is_true) => (Tag::Boolean, is_true.into()),
            Value::Number(number, format) => (Tag::Number(format), number.to_bits()),
            Value::Timestamp(seconds, false) => (Tag::Date, seconds.to_bits()),
            Value::Timestamp(seconds, true) => (Tag::Time, seconds.to_bits()),
            Value::Text(text) => (Tag::Text, kept(text)?),
            Value::Field(text) => (Tag::Field, kept(text)?),
            Value::Formula(last) => (Tag::Formula, (last.row as u64) << 32 | last.column as u64),
            Value::Error => (Tag::Error, 0),
        };
        self.add(Cell::new(address, tag, bits))
    }

    /// Adds a cell whose text is at this index in the store already.
    pub fn push_shared(&mut self, address: Address, index: usize) -> Result<()> {
        self.add(Cell::new(address, Tag::Text, index as u64))
    }

    fn add(&mut self, cell: Cell) -> Result<()> {
        // Doubling would ask for far more than a large sheet needs.
        if self.cells.len() == self.cells.capacity() {
            self.cells.try_reserve_exact(64 + self.cells.len() / 4)?;
        }
        self.cells.push(cell);
        Ok(())
    }

    /// Of two cells at one address, the later stays.
    pub fn put_in_order(&mut self) {
        if !self.cells.is_sorted_by(|one, next| one.address() < next.address()) {
            self.cells.reverse();
            self.cells.sort_by_key(Cell::address);
            self.cells.dedup_by_key(|cell| cell.address());
        }
    }
}

impl<'t> Value<'t> {
    /// The same, with a number that is shown as a date turned into a timestamp, and any other
    /// time into a duration.
    #[inline]
    pub fn dated(self, epoch: Epoch) -> Self {
        use NumberFormat::{Clock, Date, DateTime, Duration};
        match self {
            // A clock that has run for over a year only hides the date.
            Self::Number(serial, Clock) if serial <= 366.0 => Self::Number(serial, Duration),
            Self::Number(serial, Date | DateTime) if epoch.is_before_first_day(serial) => {
                Self::Number(serial, Duration)
            }
            Self::Number(serial, Date | DateTime) if epoch.is_false_day(serial) => Self::Missing,
            Self::Number(serial, format @ (Clock | Date | DateTime)) => Self::Timestamp(
                dates::seconds(epoch.days(serial)),
                format == DateTime || serial.fract() != 0.0,
            ),
            other => other,
        }
    }

    /// As a person would write it.
    pub fn text(self, epoch: Epoch) -> Cow<'t, [u8]> {
        let own = match self.dated(epoch) {
            Self::Text(text) | Self::Field(text) => return text.into(),
            Self::Boolean(is_true) => is_true.to_string().to_uppercase(),
            Self::Number(days, NumberFormat::Duration) => duration_text(dates::seconds(days)),
            Self::Number(number, _) => real_text(number),
            Self::Timestamp(seconds, _) if is_writable_time(seconds) => {
                let mut text = Vec::new();
                write_time(&mut text, seconds, 0);
                let text = String::from_utf8_lossy(&text);
                text.trim_end_matches("+00:00").trim_end_matches("T00:00:00").replace('T', " ")
            }
            Self::Timestamp(seconds, _) => real_text(epoch.serial(seconds / DAY as f64)),
            Self::Missing | Self::Formula(_) | Self::Error => String::new(),
        };
        own.into_bytes().into()
    }
}

/// Such as `8:30:00`.
fn duration_text(seconds: f64) -> String {
    let (sign, length) = (if seconds < 0.0 { "-" } else { "" }, seconds.abs());
    let (hours, minutes) = ((length / 3600.0).floor(), (length % 3600.0 / 60.0).floor());
    let rest = format!("{:08.5}", length % 60.0);
    format!("{sign}{hours}:{minutes:02}:{}", rest.trim_end_matches('0').trim_end_matches('.'))
}
