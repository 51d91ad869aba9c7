//! Has calamine read the sound copy of an .xls or .ods file.

use std::io::Cursor;

use calamine::{CellErrorType, CellType, Data, Ods, Range, Reader, SheetType, Xls};
use sdml::Result;

use super::bounds::damaged;
use super::collector::{Collector, error_value, iso_value};
use super::screen_open_document::ERROR_FORMULA;
use crate::cells::address::Address;
use crate::cells::sheet::{NumberFormat, Value};

const ERRORS: [&str; 7] = ["#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"];

pub fn xls(bytes: Vec<u8>, collector: &mut Collector<'_>) -> Result<()> {
    let mut book = Xls::new(Cursor::new(bytes)).map_err(damaged)?;
    collector.set_epoch(book.has_1904_epoch());
    for sheet in book.sheets_metadata().to_vec() {
        if collector.start_sheet(&sheet.name) && sheet.typ == SheetType::WorkSheet {
            let range = book.worksheet_range(&sheet.name).map_err(damaged)?;
            used_cells(&range).try_for_each(|(at, data)| collector.add(at, value_of(data)))?;
        }
    }
    Ok(())
}

pub fn ods(bytes: &[u8], collector: &mut Collector<'_>) -> Result<()> {
    let mut book = Ods::new(Cursor::new(bytes)).map_err(damaged)?;
    for sheet in book.sheets_metadata().to_vec() {
        if !collector.start_sheet(&sheet.name) {
            continue;
        }
        let range = book.worksheet_range(&sheet.name).map_err(damaged)?;
        let formulas = book.worksheet_formula(&sheet.name).map_err(damaged)?;
        let position = |at: Address| (at.row as u32, at.column as u32);
        for (at, data) in used_cells(&range) {
            // The format has no type for an error.
            let is_error = |text: &str| {
                let formula = formulas.get_value(position(at)).filter(|own| !own.is_empty());
                formula.is_some_and(|own| own == ERROR_FORMULA || ERRORS.contains(&text))
            };
            match data {
                Data::String(text) if is_error(text) => collector.add(at, error_value(text)),
                data => collector.add(at, value_of(data)),
            }?;
        }
        for (at, _) in used_cells(&formulas) {
            if range.get_value(position(at)).is_none_or(|data| *data == Data::Empty) {
                collector.add(at, Value::Formula(at))?;
            }
        }
    }
    Ok(())
}

fn value_of(data: &Data) -> Value<'_> {
    match data {
        Data::Empty | Data::Error(CellErrorType::NA) => Value::Missing,
        Data::Error(_) => Value::Error,
        Data::Int(number) => Value::Number(*number as f64, NumberFormat::Number),
        Data::Float(number) => Value::Number(*number, NumberFormat::Number),
        Data::Bool(is_true) => Value::Boolean(*is_true),
        Data::String(text) => Value::Text(text.as_bytes()),
        Data::DateTime(time) if time.is_duration() => {
            Value::Number(time.as_f64(), NumberFormat::Duration)
        }
        Data::DateTime(time) => Value::Number(time.as_f64(), NumberFormat::Date),
        Data::DateTimeIso(text) | Data::DurationIso(text) => iso_value(text),
    }
}

fn used_cells<T: CellType>(range: &Range<T>) -> impl Iterator<Item = (Address, &T)> {
    let (top, left) = range.start().unwrap_or_default();
    let address =
        move |row, column| Address { row: top as usize + row, column: left as usize + column };
    range.used_cells().map(move |(row, column, value)| (address(row, column), value))
}
