//! Writes tables as the sheets of an .xlsx file. No text is taken for a formula.

use std::io::Seek;

use rust_xlsxwriter::{Format, Formula, Workbook, Worksheet, XlsxError};
use sdml::error::quoted;
use sdml::mapping::Zones;
use sdml::output::{Output, write_failure};
use sdml::{Error, Result};

use crate::cells::output::{
    Entry, cell_text, column_widths, each_row, format_code, long_number_code,
    require_distinct_names,
};
use crate::losses::Loss;
use crate::plain::{Pace, PlainTable, PlainType};

const MOST_ROWS: usize = (1 << 20) - 1;
const MOST_COLUMNS: usize = 1 << 14;
const MOST_CHARACTERS: usize = 32_767;
/// The serial numbers of the years 1900 to 9999.
const DATES: std::ops::Range<f64> = 1.0..2_958_466.0;

/// Gives what the sheets cannot hold.
pub(crate) fn write(
    sheets: &[PlainTable],
    zones: &mut Zones<'_>,
    pace: Pace<'_>,
    output: &mut Output,
) -> Result<Vec<Loss>> {
    require_distinct_names(sheets, "Excel")?;
    // A zip archive is written out of order. rust_xlsxwriter keeps its rows in the same folder.
    let mut archive =
        tempfile::tempfile().map_err(|error| Error::io("cannot use a temporary file", error))?;
    let (mut book, mut losses) = (Workbook::new(), Vec::new());
    for table in sheets {
        if table.row_count() > MOST_ROWS || table.columns.len() > MOST_COLUMNS {
            return Err(table.sheet_refusal(format!(
                "a sheet holds {MOST_ROWS} rows under its header and {MOST_COLUMNS} columns at \
                 the most"
            )));
        }
        let sheet = book.add_worksheet_with_low_memory().set_name(&table.name).map_err(|_| {
            Error::content(format!(
                "a sheet cannot be named {}: Excel takes up to 31 characters, none of []:*?/\\, \
                 and no ' at either end",
                quoted(&table.name)
            ))
        })?;
        losses.extend(write_sheet(sheet, table, zones, pace)?);
    }
    book.save_to_writer(&mut archive).map_err(failure)?;
    archive.rewind().map_err(write_failure)?;
    output.copy_from(archive, pace.monitor).map(|()| losses)
}

fn failure(error: XlsxError) -> Error {
    Error::content(error.to_string())
}

fn write_sheet(
    sheet: &mut Worksheet,
    table: &PlainTable,
    zones: &mut Zones<'_>,
    pace: Pace<'_>,
) -> Result<Vec<Loss>> {
    let (mut formats, bold) = (Vec::new(), Format::new().set_bold());
    // Without it, LibreOffice shows 1 and 0.
    let truth = Format::new().set_num_format("\"TRUE\";\"TRUE\";\"FALSE\"");
    sheet.set_freeze_panes(1, 0).map_err(failure)?;
    for ((at, column), width) in table.columns.iter().enumerate().zip(column_widths(table)?) {
        let name = cell_text(table, at, &column.name)?;
        sheet.set_column_width(at as u16, width as f64).map_err(failure)?;
        sheet.write_string_with_format(0, at as u16, name, &bold).map_err(failure)?;
        formats
            .push(format_code(&column.plain_type).map(|code| Format::new().set_num_format(code)));
    }
    each_row(table, false, zones, pace, |index, entries| {
        let row = index as u32 + 1;
        for (at, entry) in entries.iter().enumerate() {
            let refused = |what: &str| {
                Err(table.refusal(at, format!("Excel cannot hold {what}, as in row {row}")))
            };
            let is_duration = matches!(table.columns[at].plain_type, PlainType::Duration(_));
            match (entry, &formats[at]) {
                (Entry::Missing, _) => continue,
                (Entry::Text(text), _) if text.encode_utf16().count() > MOST_CHARACTERS => {
                    return refused("text of over 32,767 characters");
                }
                (Entry::Number(serial), Some(_)) if !is_duration && !DATES.contains(serial) => {
                    return refused("a date before 1900 or after 9999");
                }
                (&Entry::Text(text), _) => sheet.write_string(row, at as u16, text),
                (&Entry::Boolean(is_true), _) => {
                    sheet.write_boolean_with_format(row, at as u16, is_true, &truth)
                }
                (&Entry::Number(number), None) => match long_number_code(number) {
                    Some(code) => {
                        let format = Format::new().set_num_format(code);
                        sheet.write_number_with_format(row, at as u16, number, &format)
                    }
                    None => sheet.write_number(row, at as u16, number),
                },
                (&Entry::Number(serial), Some(format)) => {
                    sheet.write_number_with_format(row, at as u16, serial, format)
                }
                (Entry::NotANumber, _) => sheet.write_formula(row, at as u16, error_value("#NUM!")),
            }
            .map_err(failure)?;
        }
        // Otherwise a row of missing values would look like the end of the table.
        if !entries.is_empty() && entries.iter().all(|entry| matches!(entry, Entry::Missing)) {
            sheet.write_formula(row, 0, error_value("#N/A")).map_err(failure)?;
        }
        Ok(())
    })
}

fn error_value(name: &str) -> Formula {
    Formula::new(name).set_result(name)
}
