//! What a caller can state about a CSV file or a workbook.

use sdml::error::quoted;
use sdml::object::Object;
use sdml::{Error, Result};

use super::address::Area;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum DecimalMark {
    Point,
    Comma,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum DateOrder {
    DayFirst,
    MonthFirst,
    YearFirst,
}

#[derive(Clone, Debug)]
pub enum SheetChoice {
    Named(String),
    /// Counted from 1.
    Numbered(usize),
    /// From a command line: a number is a position, unless a sheet has that name.
    Typed(String),
}

/// A type that a caller can give a column.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum StatedType {
    Character,
    Factor,
    Logical,
    Integer,
    Integer64,
    Double,
    Date,
    Time,
    /// In units of so many seconds. Only `like` gives it.
    Duration(f64),
}

const TYPE_NAMES: [(&str, StatedType); 8] = [
    ("character", StatedType::Character),
    ("factor", StatedType::Factor),
    ("logical", StatedType::Logical),
    ("integer", StatedType::Integer),
    ("integer64", StatedType::Integer64),
    ("double", StatedType::Double),
    ("Date", StatedType::Date),
    ("POSIXct", StatedType::Time),
];

/// Anything left open is found from the cells.
#[derive(Clone, Debug, Default)]
pub struct TableOptions {
    pub sheet: Option<SheetChoice>,
    pub separator: Option<u8>,
    /// A quotation mark is a character like any other.
    pub ignores_quotes: bool,
    pub range: Option<Area>,
    /// The rows above the table.
    pub skip: Option<usize>,
    /// The number of rows of names.
    pub header: Option<usize>,
    pub column_names: Option<Vec<String>>,
    /// The type with no name is for all the other columns.
    pub column_types: Vec<(Option<String>, StatedType)>,
    /// A table whose columns lend their types and attributes.
    pub like: Option<Object>,
    pub decimal_mark: Option<DecimalMark>,
    pub date_order: Option<DateOrder>,
    /// The zone of times that have no offset.
    pub zone: Option<String>,
    /// The texts that stand for a missing value.
    pub missing: Option<Vec<String>>,
}

impl StatedType {
    pub fn parse(name: &str) -> Result<Self> {
        TYPE_NAMES.iter().find(|own| own.0 == name).map(|own| own.1).ok_or_else(|| {
            let known = TYPE_NAMES.map(|own| quoted(own.0)).join(", ");
            Error::content(format!("`col_types` has {}, but the types are {known}", quoted(name)))
        })
    }

    pub fn name(self) -> &'static str {
        TYPE_NAMES.iter().find(|own| own.1 == self).map_or("difftime", |own| own.0)
    }
}

impl TableOptions {
    /// From the words that users give, which are the same in every host.
    pub fn parse(
        sep: Option<&str>,
        dec: Option<&str>,
        date_order: Option<&str>,
        range: Option<&str>,
    ) -> Result<Self> {
        let separator = sep.map(|sep| match sep.as_bytes() {
            b"\\t" => Ok(b'\t'),
            &[byte] if byte == b'\t' || byte == b' ' || !is_in_values(byte) => Ok(byte),
            _ => Err(Error::content("`sep` must be a tab, a space or one punctuation mark")),
        });
        let decimal_mark = dec.map(|dec| match dec {
            "." => Ok(DecimalMark::Point),
            "," => Ok(DecimalMark::Comma),
            _ => Err(Error::content("`dec` must be \".\" or \",\"")),
        });
        let date_order = date_order.map(|order| match order {
            "dmy" => Ok(DateOrder::DayFirst),
            "mdy" => Ok(DateOrder::MonthFirst),
            "ymd" => Ok(DateOrder::YearFirst),
            _ => Err(Error::content("`date_order` must be \"dmy\", \"mdy\" or \"ymd\"")),
        });
        Ok(Self {
            separator: separator.transpose()?,
            decimal_mark: decimal_mark.transpose()?,
            date_order: date_order.transpose()?,
            range: range.map(Area::parse).transpose()?,
            ..Self::default()
        })
    }

    /// An empty field aside, whether this text stands for a missing value.
    #[inline]
    pub(crate) fn is_missing(&self, text: &[u8]) -> bool {
        match &self.missing {
            None => matches!(text, b"NA" | b"#N/A"),
            Some(words) => words.iter().any(|word| word.as_bytes() == text),
        }
    }

    /// Whether the sheet at this index, with this name, may be the one to read.
    pub(crate) fn includes_sheet(&self, index: usize, name: &str) -> bool {
        match &self.sheet {
            Some(SheetChoice::Named(wanted)) => wanted == name,
            Some(SheetChoice::Numbered(number)) => *number == index + 1,
            Some(SheetChoice::Typed(wanted)) => wanted == name || wanted.parse() == Ok(index + 1),
            None => true,
        }
    }

    /// The cells that the caller has left to read, or `None` if the table is to be found.
    pub(crate) fn stated_area(&self) -> Option<Area> {
        self.range.or(self.skip.map(Area::below))
    }
}

fn is_in_values(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || b"\"\r\n\0".contains(&byte)
}
