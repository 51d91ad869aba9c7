//! What a caller can state about a file.

use sdml::{Error, Result};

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

/// Anything left open is found from the text.
#[derive(Clone, Debug, Default)]
pub struct CsvOptions {
    pub separator: Option<u8>,
    pub decimal_mark: Option<DecimalMark>,
    pub date_order: Option<DateOrder>,
    /// The texts that stand for a missing value.
    pub missing: Option<Vec<String>>,
    pub header: Option<bool>,
    /// A quotation mark is a character like any other.
    pub ignores_quotes: bool,
    /// The lines above the table.
    pub skip: Option<u64>,
}

impl CsvOptions {
    /// From the words that users give, which are the same in every host.
    pub fn parse(sep: Option<&str>, dec: Option<&str>, date_order: Option<&str>) -> Result<Self> {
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
            ..Self::default()
        })
    }

    /// An empty field aside, whether this text stands for a missing value.
    #[inline]
    pub(super) fn is_missing(&self, text: &[u8]) -> bool {
        match &self.missing {
            None => matches!(text, b"NA" | b"#N/A"),
            Some(words) => words.iter().any(|word| word.as_bytes() == text),
        }
    }
}

fn is_in_values(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || b"\"\r\n\0".contains(&byte)
}

/// How values are written. The reader takes either spelling.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Spelling {
    /// Text has quotes only if it needs them, and a column of whole doubles has decimals. `TRUE`,
    /// `Inf`, times in UTC as `2020-01-31T12:00:00Z`, and durations in seconds.
    #[default]
    R,
    /// Text always has quotes. `true`, `inf`, times in their zone as
    /// `2020-01-31 13:00:00.000000+0100`, and durations as `1 days 12:00:00`.
    Pandas,
}

/// What is done about text that a spreadsheet would run.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Formulas {
    /// It gets an apostrophe in front, with a warning.
    #[default]
    Marked,
    /// It stays as it is, with a warning.
    Reported,
    Ignored,
}

impl Formulas {
    pub(super) fn remedy(self) -> Option<&'static str> {
        match self {
            Self::Marked => Some(
                "so it was marked with an apostrophe (`mark_formulas = FALSE` leaves it as it is)",
            ),
            Self::Reported => Some("unless you give `mark_formulas`"),
            Self::Ignored => None,
        }
    }
}

/// What only a writer has to be told.
#[derive(Clone, Copy, Debug, Default)]
pub struct CsvStyle {
    pub spelling: Spelling,
    pub formulas: Formulas,
}
