//! Writes data frames as the sheets of an .xlsx file. No text is taken for a formula.

use rust_xlsxwriter::{Format, Formula, Workbook, Worksheet, XlsxError};
use sdml::Result;
use sdml::error::quoted;
use sdml::monitor::Monitor;
use sdml::tree::Node;

use crate::Converted;
use crate::cells::output::{Entry, Kind, OutputColumn, require_distinct_names};
use crate::view::View;

const MOST_ROWS: usize = (1 << 20) - 1;
const MOST_COLUMNS: usize = 1 << 14;
const MOST_CHARACTERS: usize = 32_767;
/// The serial numbers of the years 1900 to 9999.
const DATES: std::ops::Range<f64> = 1.0..2_958_466.0;

/// Writes a named list of data frames.
pub fn write(frames: &Node, monitor: Monitor<'_>) -> Result<Converted<Vec<u8>>> {
    let (frames, mut book) = (View::of(frames), Workbook::new());
    require_distinct_names(&frames, "Excel")?;
    for (name, frame) in frames.items() {
        if frame.rows() > MOST_ROWS || frame.len() > MOST_COLUMNS {
            return Err(frame.error(format!(
                "a sheet holds {MOST_ROWS} rows under its header and {MOST_COLUMNS} columns at \
                 the most"
            )));
        }
        let sheet = book.add_worksheet().set_name(name).map_err(|_| {
            frames.error(format!(
                "a sheet cannot be named {}: Excel takes up to 31 characters, none of []:*?/\\, \
                 and no ' at either end",
                quoted(name)
            ))
        })?;
        write_frame(sheet, &frame, monitor)?;
    }
    let value = book.save_to_buffer().map_err(|error| frames.error(error.to_string()))?;
    Ok(Converted { value, warnings: Vec::new() })
}

fn write_frame(sheet: &mut Worksheet, frame: &View<'_>, monitor: Monitor<'_>) -> Result<()> {
    let failed = |error: XlsxError| frame.error(error.to_string());
    let mut is_blank = vec![frame.len() > 0; frame.rows()];
    for (column, at) in OutputColumn::all_of(frame).iter().zip(0..) {
        let format = column.kind.format().map(|code| Format::new().set_num_format(code));
        // At the usual width, a date shows as ###.
        format.as_ref().map(|_| sheet.set_column_width(at, 20)).transpose().map_err(failed)?;
        sheet.write_string(0, at, column.name).map_err(failed)?;
        for (index, is_blank) in is_blank.iter_mut().enumerate() {
            if index % 4096 == 0 {
                monitor(f64::NAN)?;
            }
            let (row, entry) = (index as u32 + 1, column.entry(index)?);
            let refused = |what: &str| {
                Err(column.values.error(format!("Excel cannot hold {what}, as in row {row}")))
            };
            match (entry, &format) {
                (Entry::Missing | Entry::Text(""), _) => continue,
                (Entry::Text(text), _) if text.encode_utf16().count() > MOST_CHARACTERS => {
                    return refused("text of over 32,767 characters");
                }
                (Entry::Number(serial), Some(_))
                    if column.kind != Kind::Duration && !DATES.contains(&serial) =>
                {
                    return refused("a date before 1900 or after 9999");
                }
                (Entry::Text(text), _) => sheet.write_string(row, at, text),
                (Entry::Boolean(is_true), _) => sheet.write_boolean(row, at, is_true),
                (Entry::Number(number), None) => sheet.write_number(row, at, number),
                (Entry::Number(serial), Some(format)) => {
                    sheet.write_number_with_format(row, at, serial, format)
                }
                (Entry::NotANumber, _) => sheet.write_formula(row, at, error_value("#NUM!")),
            }
            .map_err(failed)?;
            *is_blank = false;
        }
    }
    // Otherwise a row of missing values would look like the end of the table.
    for (row, _) in (1..).zip(is_blank).filter(|&(_, is_blank)| is_blank) {
        sheet.write_formula(row, 0, error_value("#N/A")).map_err(failed)?;
    }
    Ok(())
}

fn error_value(name: &str) -> Formula {
    Formula::new(name).set_result(name)
}
