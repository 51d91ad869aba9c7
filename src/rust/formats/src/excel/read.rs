//! Turns what calamine reads into sheets of typed cells.

use std::io::Cursor;
use std::panic::{AssertUnwindSafe, catch_unwind};

use calamine::{CellErrorType, Data, Ods, Reader, SheetType, Xls, Xlsx, XlsxError};
use sdml::input::Source;
use sdml::model::DAY;
use sdml::monitor::Monitor;
use sdml::text::time::{parse_stamp, seconds};
use sdml::{Error, Result};

use super::bounds::{self, MOST_BYTES, damaged};
use super::screen_archive::{self, Screened};
use super::{screen_binary, screen_open_document};
use crate::Converted;
use crate::cells::address::{Address, MOST_COLUMNS, MOST_ROWS};
use crate::cells::dates::Epoch;
use crate::cells::sheet::{NumberFormat, Sheet, Value, Workbook};

const ERRORS: [&str; 6] = ["#DIV/0!", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"];

struct Collector<'a> {
    workbook: Workbook,
    /// Told the index and the name of each sheet. The others get no cells.
    is_wanted: &'a dyn Fn(usize, &str) -> bool,
    monitor: Monitor<'a>,
    text_bytes: u64,
}

pub fn read(
    source: &Source<'_>,
    is_wanted: &dyn Fn(usize, &str) -> bool,
) -> Result<Converted<Workbook>> {
    let (bytes, monitor) = (source.read_whole(MOST_BYTES)?, source.monitor);
    let mut collector =
        Collector { workbook: Workbook::default(), is_wanted, monitor, text_bytes: 0 };
    let attempt = AssertUnwindSafe(|| match bytes[..] {
        [0xD0, 0xCF, 0x11, 0xE0, ..] => collector.xls(screen_binary::sound_copy(&bytes)?),
        [b'P', b'K', ..] => match screen_archive::screen(&bytes, monitor)? {
            Screened { is_open_document: true, .. } => {
                collector.ods(&screen_open_document::sound_copy(&bytes, monitor)?)
            }
            screened => collector.xlsx(&bytes, screened.lists_formulas()),
        },
        _ => Err(Error::content(
            "this is not an .xlsx, .xls or .ods workbook (if it is text, name it .csv)",
        )),
    });
    // calamine indexes past the end of some damaged records.
    catch_unwind(attempt).unwrap_or_else(|_| Err(damaged("a record is cut short")))?;
    Ok(Converted { value: collector.workbook, warnings: Vec::new() })
}

fn address((row, column): (u32, u32)) -> Result<Address> {
    let address = Address { row: row as usize, column: column as usize };
    let is_inside = address.row < MOST_ROWS && address.column < MOST_COLUMNS;
    is_inside.then_some(address).ok_or_else(|| damaged("a cell lies beyond the largest sheet"))
}

fn epoch(is_1904: bool) -> Epoch {
    if is_1904 { Epoch::Apple1904 } else { Epoch::Lotus1900 }
}

impl Collector<'_> {
    fn xlsx(&mut self, bytes: &[u8], lists_formulas: bool) -> Result<()> {
        let mut book = Xlsx::new(Cursor::new(bytes)).map_err(|error| match error {
            XlsxError::FileNotFound(part) => Error::unsupported(format!(
                "the archive has no {part}; if it is a workbook, open it and save it as .xlsx again"
            )),
            error => damaged(error),
        })?;
        self.workbook.epoch = epoch(book.has_1904_epoch());
        self.each_sheet(book.sheets_metadata().to_vec(), |collector, sheet| {
            let name = sheet.name.clone();
            let mut cells = book.worksheet_cells_reader(&name).map_err(damaged)?;
            while let Some(cell) = cells.next_cell().map_err(damaged)? {
                collector.add(sheet, cell.get_position(), cell.get_value().clone().into())?;
            }
            drop(cells);
            sheet.put_in_order();
            let (filled, mut cells) =
                (sheet.cells.len(), book.worksheet_cells_reader(&name).map_err(damaged)?);
            // A formula that cannot be parsed still has its result.
            while let Some(Ok(Some(cell))) = lists_formulas.then(|| cells.next_formula()) {
                let own = address(cell.get_position())?;
                let find = || sheet.cells[..filled].binary_search_by_key(&own, |cell| cell.0);
                if !cell.get_value().is_empty() && find().is_err() {
                    collector.push(sheet, own, Value::Formula(own))?;
                }
            }
            Ok(())
        })
    }

    fn xls(&mut self, bytes: Vec<u8>) -> Result<()> {
        let mut book = Xls::new(Cursor::new(bytes)).map_err(damaged)?;
        self.workbook.epoch = epoch(book.has_1904_epoch());
        self.each_sheet(book.sheets_metadata().to_vec(), |collector, sheet| {
            let range = book.worksheet_range(&sheet.name).map_err(damaged)?;
            used_cells(&range).try_for_each(|(at, data)| collector.add(sheet, at, data.clone()))
        })
    }

    fn ods(&mut self, bytes: &[u8]) -> Result<()> {
        let mut book = Ods::new(Cursor::new(bytes)).map_err(damaged)?;
        self.each_sheet(book.sheets_metadata().to_vec(), |collector, sheet| {
            let range = book.worksheet_range(&sheet.name).map_err(damaged)?;
            let formulas = book.worksheet_formula(&sheet.name).map_err(damaged)?;
            for (at, data) in used_cells(&range) {
                // The format has no type for an error.
                let is_formula = formulas.get_value(at).is_some_and(|text| !text.is_empty());
                let data = match data {
                    Data::String(text) if is_formula && text == "#N/A" => {
                        Data::Error(CellErrorType::NA)
                    }
                    Data::String(text) if is_formula && ERRORS.contains(&text.as_str()) => {
                        Data::Error(CellErrorType::Value)
                    }
                    data => data.clone(),
                };
                collector.add(sheet, at, data)?;
            }
            for (at, _) in used_cells(&formulas) {
                if range.get_value(at).is_none_or(|data| *data == Data::Empty) {
                    collector.push(sheet, address(at)?, Value::Formula(address(at)?))?;
                }
            }
            Ok(())
        })
    }

    fn each_sheet(
        &mut self,
        sheets: Vec<calamine::Sheet>,
        mut fill: impl FnMut(&mut Self, &mut Sheet) -> Result<()>,
    ) -> Result<()> {
        if sheets.is_empty() {
            return Err(damaged("it has no sheets"));
        }
        for (index, about) in sheets.into_iter().enumerate() {
            let mut sheet = Sheet { name: about.name, cells: Vec::new() };
            if about.typ == SheetType::WorkSheet && (self.is_wanted)(index, &sheet.name) {
                fill(self, &mut sheet)?;
            }
            sheet.put_in_order();
            self.workbook.sheets.push(sheet);
        }
        Ok(())
    }

    fn add(&mut self, sheet: &mut Sheet, position: (u32, u32), data: Data) -> Result<()> {
        let value = match data {
            Data::Empty => return Ok(()),
            Data::Int(number) => Value::Number(number as f64, NumberFormat::Number),
            Data::Float(number) => Value::Number(number, NumberFormat::Number),
            Data::Bool(is_true) => Value::Boolean(is_true),
            Data::String(text) if text.is_empty() => Value::Blank,
            Data::String(text) => Value::Text(text),
            Data::Error(CellErrorType::NA) => Value::Blank,
            Data::Error(_) => Value::Error,
            // calamine does not tell a time of day from a date, but no date is before day 1.
            Data::DateTime(time) if time.is_duration() || (0.0..1.0).contains(&time.as_f64()) => {
                Value::Number(time.as_f64(), NumberFormat::Duration)
            }
            Data::DateTime(time) => Value::Number(time.as_f64(), NumberFormat::Date),
            Data::DateTimeIso(text) => {
                iso_time(&text, self.workbook.epoch).unwrap_or(Value::Text(text))
            }
            Data::DurationIso(text) => iso_duration(&text).unwrap_or(Value::Text(text)),
        };
        self.push(sheet, address(position)?, value)
    }

    fn push(&mut self, sheet: &mut Sheet, address: Address, value: Value) -> Result<()> {
        if let Value::Text(text) = &value {
            self.text_bytes += text.len() as u64;
            bounds::require_text(self.text_bytes)?;
        }
        if sheet.cells.len() % 4096 == 0 {
            (self.monitor)(f64::NAN)?;
        }
        sheet.cells.try_reserve(1)?;
        sheet.cells.push((address, value));
        Ok(())
    }
}

fn used_cells<T: calamine::CellType>(
    range: &calamine::Range<T>,
) -> impl Iterator<Item = ((u32, u32), &T)> {
    let (top, left) = range.start().unwrap_or_default();
    range
        .used_cells()
        .map(move |(row, column, value)| ((top + row as u32, left + column as u32), value))
}

fn iso_time(text: &str, epoch: Epoch) -> Option<Value> {
    let stamp = parse_stamp(text.as_bytes(), false)?;
    let days = seconds(stamp.wall, stamp.fraction) / DAY as f64;
    Some(Value::Number(
        epoch.serial(days),
        if text.len() > 10 { NumberFormat::DateTime } else { NumberFormat::Date },
    ))
}

/// Such as `PT36H30M00.5S`.
fn iso_duration(text: &str) -> Option<Value> {
    let (sign, text) = text.strip_prefix('-').map_or((1.0, text), |rest| (-1.0, rest));
    let (days, clock) = text.strip_prefix('P')?.split_once('T')?;
    let mut total = 0.0;
    for part in days.split_inclusive('D').chain(clock.split_inclusive(['H', 'M', 'S'])) {
        let mut units = [('D', 86_400.0), ('H', 3600.0), ('M', 60.0), ('S', 1.0)].into_iter();
        let (number, unit) = units.find_map(|(end, unit)| Some((part.strip_suffix(end)?, unit)))?;
        total += number.parse::<f64>().ok()? * unit;
    }
    Some(Value::Number(sign * total / DAY as f64, NumberFormat::Duration))
}
