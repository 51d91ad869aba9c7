//! Turns an area of cells into typed columns.

use sdml::model::NA_REAL;
use sdml::text::number::real_text;
use sdml::text::time::{is_writable_time, write_time};
use sdml::tree::Node;
use sdml::{Error, Result};

use super::address::{Address, Area};
use super::dates::{self, Epoch};
use super::notes::{Cause, Notes};
use super::sheet::{NumberFormat, Sheet, Value};
use crate::value;

/// A file lists only the cells that are filled, so its size says nothing about this.
const MOST_CELLS: usize = 100_000_000;

pub fn frame(
    sheet: &Sheet,
    area: Area,
    header: Option<bool>,
    epoch: Epoch,
    notes: &mut Notes,
) -> Result<Node> {
    let (width, all_rows) = (area.columns().count(), area.rows().count());
    notes.cells_made = notes.cells_made.saturating_add(width.saturating_mul(all_rows));
    if notes.cells_made > MOST_CELLS {
        return Err(Error::content(format!(
            "with {area}, the tables span over {MOST_CELLS} cells (see `range`)"
        )));
    }
    let cells = || sheet.cells.iter().filter(|cell| area.contains(cell.0));
    let top = || cells().take_while(|cell| cell.0.row == area.first.row);
    let has_header = header
        .unwrap_or_else(|| top().count() > 0 && top().all(|cell| matches!(cell.1, Value::Text(_))));
    let first_row = area.first.row + usize::from(has_header);
    let mut names: Vec<String> = (1..=width).map(|number| format!("V{number}")).collect();
    let mut columns: Vec<Vec<(usize, &Value)>> = vec![Vec::new(); width];
    for (address, value) in cells() {
        let column = address.column - area.first.column;
        match (value, address.row.checked_sub(first_row)) {
            (Value::Formula(last), _) => notes.add(
                Cause::Formula,
                format!("{}!{}", sheet.name, Area { first: *address, last: *last }),
            ),
            (Value::Error, _) => notes.add(Cause::Error, format!("{}!{address}", sheet.name)),
            (&Value::Number(serial, NumberFormat::Date | NumberFormat::DateTime), _)
                if epoch.is_false_day(serial) =>
            {
                notes.add(Cause::FalseDay, format!("{}!{address}", sheet.name));
            }
            (Value::Blank, _) => {}
            (_, Some(row)) => columns[column].push((row, value)),
            (_, None) => names[column] = text(value, epoch),
        }
    }
    let length = all_rows - usize::from(has_header);
    let column = |(index, cells): (usize, &Vec<(usize, &Value)>)| {
        typed(cells, length, epoch).unwrap_or_else(|| {
            let top = Address { row: area.first.row, column: area.first.column + index };
            notes.add(Cause::Mixed, format!("\"{}\" ({}!{top})", names[index], sheet.name));
            value::texts(spread(cells, length, |value| Some(text(value, epoch))))
        })
    };
    let columns: Vec<Node> = columns.iter().enumerate().map(column).collect();
    Ok(value::frame(names.into_iter().zip(columns)))
}

/// One value for each row, from cells that are in the order of their rows.
fn spread<'c, T>(
    cells: &'c [(usize, &Value)],
    length: usize,
    convert: impl Fn(&'c Value) -> Option<T>,
) -> impl Iterator<Item = Option<T>> {
    let mut cells = cells.iter().peekable();
    (0..length).map(move |row| cells.next_if(|cell| cell.0 == row).and_then(|cell| convert(cell.1)))
}

/// `None` if the cells have no type in common.
fn typed(cells: &[(usize, &Value)], length: usize, epoch: Epoch) -> Option<Node> {
    let all = |test: fn(&Value) -> bool| cells.iter().all(|cell| test(cell.1));
    let numbers = |convert: &dyn Fn(f64) -> f64| {
        let number = |value: &Value| {
            if let Value::Number(number, _) = value { Some(convert(*number)) } else { None }
        };
        value::reals(spread(cells, length, number).map(|number| number.unwrap_or(NA_REAL)))
    };
    Some(if all(|value| matches!(value, Value::Boolean(_))) {
        value::logicals(spread(cells, length, |value| Some(*value == Value::Boolean(true))))
    } else if all(|value| matches!(value, Value::Text(_))) {
        value::texts(spread(cells, length, |value| {
            if let Value::Text(text) = value { Some(text) } else { None }
        }))
    } else if all(|value| matches!(value, Value::Number(_, NumberFormat::Number))) {
        numbers(&|number| number)
    } else if all(
        |value| matches!(value, Value::Number(serial, NumberFormat::Date) if serial.fract() == 0.0),
    ) {
        value::with_class(numbers(&|serial| epoch.days(serial)), &["Date"])
    } else if all(|value| {
        matches!(value, Value::Number(_, NumberFormat::Date | NumberFormat::DateTime))
    }) {
        let times = value::with_class(
            numbers(&|serial| dates::seconds(epoch.days(serial))),
            &["POSIXct", "POSIXt"],
        );
        value::with_property(times, "tzone", value::text("UTC"))
    } else if all(|value| matches!(value, Value::Number(_, NumberFormat::Duration))) {
        value::with_property(
            value::with_class(numbers(&dates::seconds), &["difftime"]),
            "units",
            value::text("secs"),
        )
    } else {
        return None;
    })
}

fn text(value: &Value, epoch: Epoch) -> String {
    match *value {
        Value::Text(ref text) => text.clone(),
        Value::Boolean(is_true) => is_true.to_string().to_uppercase(),
        Value::Number(serial, NumberFormat::Date | NumberFormat::DateTime)
            if is_writable_time(dates::seconds(epoch.days(serial))) =>
        {
            let mut text = Vec::new();
            write_time(&mut text, dates::seconds(epoch.days(serial)), 0);
            String::from_utf8_lossy(&text)
                .trim_end_matches("+00:00")
                .trim_end_matches("T00:00:00")
                .replace('T', " ")
        }
        Value::Number(number, _) => real_text(number),
        Value::Blank | Value::Formula(_) | Value::Error => String::new(),
    }
}
