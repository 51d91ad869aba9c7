//! Gathers the cells of a workbook, whichever kind of file they come from.

use sdml::Result;
use sdml::model::DAY;
use sdml::monitor::Monitor;
use sdml::text::time::{parse_stamp, seconds};

use super::bounds::{self, damaged};
use crate::cells::TableOptions;
use crate::cells::address::{Address, MOST_COLUMNS, MOST_ROWS};
use crate::cells::dates::Epoch;
use crate::cells::sheet::{NumberFormat, Sheet, Store, Value, Workbook};

pub struct Collector<'a> {
    sheets: Vec<Sheet>,
    pub store: Store,
    options: &'a TableOptions,
    monitor: Monitor<'a>,
    /// The text of all cells, which their columns will hold even where the file shares it.
    text_bytes: u64,
}

impl<'a> Collector<'a> {
    pub fn new(options: &'a TableOptions, monitor: Monitor<'a>) -> Self {
        Self { sheets: Vec::new(), store: Store::default(), options, monitor, text_bytes: 0 }
    }

    pub fn set_epoch(&mut self, is_1904: bool) {
        self.store.epoch = if is_1904 { Epoch::Apple1904 } else { Epoch::Excel1900 };
    }

    /// Starts the next sheet, and says whether its cells are wanted.
    pub fn start_sheet(&mut self, name: &str) -> bool {
        self.sheets.push(Sheet { name: name.into(), cells: Vec::new() });
        self.options.includes_sheet(self.sheets.len() - 1, name)
    }

    /// An empty string is a missing value.
    pub fn add(&mut self, address: Address, value: Value<'_>) -> Result<()> {
        let length = if let Value::Text(text) = value { text.len() } else { 0 };
        let value = if value == Value::Text(b"") { Value::Missing } else { value };
        self.admit(address, length)?;
        self.sheets.last_mut().map_or(Ok(()), |sheet| sheet.push(address, value, &mut self.store))
    }

    /// Adds a cell whose text is at this index in the store.
    pub fn add_shared(&mut self, address: Address, index: usize) -> Result<()> {
        match self.store.texts.get(index).map_or(0, <[u8]>::len) {
            0 => self.add(address, Value::Missing),
            length => {
                self.admit(address, length)?;
                self.sheets.last_mut().map_or(Ok(()), |sheet| sheet.push_shared(address, index))
            }
        }
    }

    fn admit(&mut self, address: Address, text_bytes: usize) -> Result<()> {
        if address.row >= MOST_ROWS || address.column >= MOST_COLUMNS {
            return Err(damaged("a cell lies beyond the largest sheet"));
        }
        if self.sheets.last().is_some_and(|sheet| sheet.cells.len() % 4096 == 0) {
            (self.monitor)(f64::NAN)?;
        }
        self.text_bytes += text_bytes as u64;
        bounds::require_text(self.text_bytes)
    }

    pub fn finish(mut self) -> Result<Workbook> {
        if self.sheets.is_empty() {
            return Err(damaged("it has no sheets"));
        }
        self.sheets.iter_mut().for_each(Sheet::put_in_order);
        Ok(Workbook { sheets: self.sheets, store: self.store })
    }
}

pub fn error_value(name: &str) -> Value<'static> {
    if name == "#N/A" { Value::Missing } else { Value::Error }
}

/// A date, a time or a duration as ISO 8601 spells it, or else the text.
pub fn iso_value(text: &str) -> Value<'_> {
    let stamp =
        |text: &str| parse_stamp(text.as_bytes(), false).map(|own| seconds(own.wall, own.fraction));
    let span = || {
        stamp(&format!("1970-01-01T{}", text.trim_start_matches('T')))
            .or_else(|| iso_duration(text))
    };
    match stamp(text) {
        Some(time) => Value::Timestamp(time, text.len() > 10),
        None => span().map_or(Value::Text(text.as_bytes()), |own| {
            Value::Number(own / DAY as f64, NumberFormat::Duration)
        }),
    }
}

/// The seconds in a text such as `PT36H30M00.5S`.
fn iso_duration(text: &str) -> Option<f64> {
    let (sign, text) = text.strip_prefix('-').map_or((1.0, text), |rest| (-1.0, rest));
    let text = text.strip_prefix('P')?;
    let (days, clock) = text.split_once('T').unwrap_or((text, ""));
    let mut total = 0.0;
    for part in days.split_inclusive('D').chain(clock.split_inclusive(['H', 'M', 'S'])) {
        let mut units = [('D', 86_400.0), ('H', 3600.0), ('M', 60.0), ('S', 1.0)].into_iter();
        let (number, unit) = units.find_map(|(end, unit)| Some((part.strip_suffix(end)?, unit)))?;
        total += number.parse::<f64>().ok()? * unit;
    }
    Some(sign * total)
}
