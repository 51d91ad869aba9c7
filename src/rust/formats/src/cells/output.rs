//! Turns the values of a table into cells, and says what a sheet cannot hold.

use std::sync::Arc;

use sdml::error::quoted;
use sdml::mapping::Zones;
use sdml::model::{DAY, Data, NA_REAL, Zone, is_na, is_plain_na};
use sdml::xml::is_xml_text;
use sdml::{Error, Result};

use super::dates::Epoch;
use crate::losses::{Loss, LossKind};
use crate::plain::{Column, Pace, PlainTable, PlainType, instant};

/// The widths of columns, in characters.
const NARROWEST: usize = 9;
const WIDEST: usize = 60;

/// What is written for one value.
pub enum Entry<'n> {
    Missing,
    /// Infinite, or NaN.
    NotANumber,
    Boolean(bool),
    /// For a date or a time, its serial number.
    Number(f64),
    Text(&'n str),
}

/// The losses of values that a column of cells can have.
#[derive(Clone, Copy, Default)]
struct Changes {
    has_blank_strings: bool,
    has_other_zone: bool,
    has_lost_digits: bool,
    has_non_numbers: bool,
    has_tagged_missing: bool,
}

/// The number format that shows a column's type.
pub fn format_code(plain_type: &PlainType) -> Option<&'static str> {
    match plain_type {
        PlainType::Date => Some("yyyy-mm-dd"),
        PlainType::Time(_) => Some("yyyy-mm-dd hh:mm:ss"),
        PlainType::Duration(_) => Some("[h]:mm:ss"),
        _ => None,
    }
}

/// A spreadsheet would show a whole number this long as 4E+12, unless it has this format.
pub fn long_number_code(number: f64) -> Option<&'static str> {
    ((1e11..1e16).contains(&number.abs()) && number.fract() == 0.0).then_some("0")
}

/// How many characters each column needs to show its name and its values, within reason.
pub fn column_widths(table: &PlainTable) -> Result<Vec<usize>> {
    let width = |(at, column): (usize, &Column)| {
        let mut widest = match &column.plain_type {
            PlainType::Factor(levels) => levels.iter().flatten().map(text_width).max().unwrap_or(0),
            other => format_code(other).map_or(0, str::len),
        };
        if matches!(column.plain_type, PlainType::Text | PlainType::Integer | PlainType::Real) {
            table.any(at, |_, data| {
                let own = match data {
                    Data::Strings(strings) => strings.iter().flatten().map(text_width).max(),
                    _ => {
                        (0..data.count()).filter_map(|at| data.real_at(at)).map(number_width).max()
                    }
                };
                widest = widest.max(own.unwrap_or(0));
                Ok(widest >= WIDEST)
            })?;
        }
        // Names are bold.
        Ok((widest.max(text_width(&column.name) * 11 / 10) + 2).clamp(NARROWEST, WIDEST))
    };
    table.columns.iter().enumerate().map(width).collect()
}

/// Capitals are wider than a digit, and East Asian characters twice as wide.
fn text_width(text: &[u8]) -> usize {
    let quarters = |byte: &u8| match byte {
        b'A'..=b'Z' | b'm' | b'w' => 5,
        0x80..=0xBF => 0,
        0xE3.. => 8,
        _ => 4,
    };
    text.iter().take(4 * WIDEST).map(quarters).sum::<usize>().div_ceil(4)
}

/// The General format shows up to 11 characters and a sign.
fn number_width(number: f64) -> usize {
    match number.abs() {
        _ if !number.is_finite() => 0,
        size @ 1.0..1e16 if size.fract() == 0.0 => size.log10() as usize + 2,
        0.0 => 1,
        _ => 12,
    }
}

/// Gives `put` the entries of each row and its index, and then says what was lost.
pub fn each_row(
    table: &PlainTable,
    holds_empty_strings: bool,
    zones: &mut Zones<'_>,
    pace: Pace<'_>,
    mut put: impl FnMut(usize, &[Entry<'_>]) -> Result<()>,
) -> Result<Vec<Loss>> {
    let mut columns = Vec::new();
    for (at, column) in table.columns.iter().enumerate() {
        let zone = match &column.plain_type {
            PlainType::Time(name) => table.zone(at, name, zones)?,
            _ => Arc::new(Zone::utc()),
        };
        let changes = Changes { has_lost_digits: column.has_residues(), ..Changes::default() };
        columns.push(CellColumn { table, at, zone, holds_empty_strings, changes });
    }
    table.each_block(Pace { threads: 1, ..pace }, Ok, |block| {
        let mut entries = Vec::new();
        for (at, row) in block.rows.clone().enumerate() {
            entries.clear();
            for (column, values) in columns.iter_mut().zip(&block.columns) {
                entries.push(column.entry(values, at)?);
            }
            put(row, &entries)?;
        }
        Ok(())
    })?;
    Ok(table.losses(columns.iter().map(|column| column.changes.losses()).collect()))
}

struct CellColumn<'t> {
    table: &'t PlainTable,
    at: usize,
    zone: Arc<Zone>,
    holds_empty_strings: bool,
    changes: Changes,
}

impl<'t> CellColumn<'t> {
    fn entry<'v>(&mut self, values: &'v Data, at: usize) -> Result<Entry<'v>>
    where
        't: 'v,
    {
        let column = &self.table.columns[self.at];
        let value = values.real_at(at).unwrap_or(NA_REAL);
        Ok(match (&column.plain_type, values) {
            (_, Data::Strings(strings)) => self.text(strings.get(at))?,
            (PlainType::Factor(levels), _) => {
                self.text(levels.get((value as usize).wrapping_sub(1)))?
            }
            _ if is_na(value) => {
                self.changes.has_tagged_missing |= !is_plain_na(value);
                Entry::Missing
            }
            _ if !value.is_finite() => {
                self.changes.has_non_numbers = true;
                Entry::NotANumber
            }
            (PlainType::Logical, _) => Entry::Boolean(value != 0.0),
            (PlainType::Integer, _) if value.abs() >= (1_u64 << 53) as f64 => {
                let name = quoted(&column.name);
                return Err(Error::content(format!(
                    "this format cannot hold the integers past 2^53 in the column {name}"
                )));
            }
            (PlainType::Date, _) => Entry::Number(Epoch::Lotus1900.serial(value)),
            (PlainType::Time(_), _) => {
                let offset = instant(value).and_then(|at| self.zone.offset_at(at)).unwrap_or(0);
                self.changes.has_other_zone |= offset != 0;
                Entry::Number(Epoch::Lotus1900.serial(self.days(value + f64::from(offset))))
            }
            (PlainType::Duration(unit), _) => Entry::Number(self.days(value * unit)),
            _ => Entry::Number(value),
        })
    }

    fn text<'v>(&mut self, text: Option<&'v [u8]>) -> Result<Entry<'v>> {
        Ok(match text {
            None => Entry::Missing,
            Some([]) if !self.holds_empty_strings => {
                self.changes.has_blank_strings = true;
                Entry::Missing
            }
            Some(text) => Entry::Text(cell_text(self.table, self.at, text)?),
        })
    }

    fn days(&mut self, seconds: f64) -> f64 {
        let steps = seconds.fract() * 1e5;
        self.changes.has_lost_digits |= (steps - steps.round()).abs() > 0.1;
        seconds / DAY as f64
    }
}

impl Changes {
    fn losses(self) -> Vec<(LossKind, &'static str)> {
        [
            (self.has_blank_strings, "the empty strings (they are blank cells)"),
            (self.has_other_zone, "the time zone (clock times were written)"),
            (self.has_lost_digits, "the digits past 10 microseconds"),
            (self.has_non_numbers, "the Inf and NaN (written as #NUM!)"),
            (self.has_tagged_missing, "the letters of the missing values"),
        ]
        .into_iter()
        .filter_map(|(is_lost, what)| is_lost.then_some((LossKind::Values, what)))
        .collect()
    }
}

/// A value or the name of a column, as a cell can hold it.
pub fn cell_text<'v>(table: &PlainTable, column: usize, text: &'v [u8]) -> Result<&'v str> {
    std::str::from_utf8(text).ok().filter(|_| is_xml_text(text)).ok_or_else(|| {
        table.refusal(column, "XML cannot hold a control character or invalid text".into())
    })
}

/// Spreadsheets compare names by Unicode's case folding, under which ß is ss.
pub fn require_distinct_names(sheets: &[PlainTable], program: &str) -> Result<()> {
    let mut seen = foldhash::HashMap::default();
    for PlainTable { name, .. } in sheets {
        let folded =
            name.to_lowercase().to_uppercase().to_lowercase().replace('\u{3C2}', "\u{3C3}");
        if let Some(other) = seen.insert(folded, name) {
            return Err(Error::content(format!(
                "two sheets cannot both be named {}, which {program} takes for {}",
                quoted(name),
                quoted(other)
            )));
        }
    }
    Ok(())
}
