//! Finds the table at the start of a file: the title above it, and the names of its columns.

use sdml::Result;
use sdml::xml::require_utf8;

use super::evidence::Token;
use super::options::CsvOptions;
use super::records::{Batch, Field, NO_SEPARATOR, Record};
use super::separator::usual_width;
use crate::cells::address::Address;
use crate::cells::layout::{Row, has_header, is_all_text, is_short_title, is_text};
use crate::cells::notes::Notes;
use crate::cells::sheet::{NumberFormat, Value};

/// The rows that are looked at to tell a title from a header, and a header from data.
const ROWS: usize = 200;

#[derive(Default)]
pub struct Head {
    pub title: Vec<String>,
    /// Blank for a column that has none.
    pub names: Vec<String>,
    pub first_data_line: u64,
    /// Some value is not in quotes, so a number in quotes is text.
    pub quotes_only_text: bool,
    /// Some field is not in quotes, so `""` and `"NA"` are text.
    pub has_bare_fields: bool,
    /// A space follows each separator.
    pub is_spaced: bool,
}

pub fn find(
    sample: &Batch,
    separator: u8,
    options: &CsvOptions,
    notes: &mut Notes,
) -> Result<Head> {
    let records = filled_records(sample);
    if records.is_empty() {
        return Ok(Head::default());
    }
    let cells: Vec<_> =
        records.iter().take(ROWS).map(|record| cells_of(sample, record, options)).collect();
    let rows: Vec<Row<'_>> = cells.iter().map(Vec::as_slice).collect();
    let top = if options.skip.is_some() { 0 } else { title_rows(sample, &records, &rows) };
    let title = records[..top].iter().map(|record| line_of(sample, record, separator));
    let title = title.collect::<Result<Vec<_>>>()?;
    if !is_short_title(&rows[..top]) {
        notes.other.push(format!(
            "the table is taken to start on line {}, and the lines above were left out (see `skip`)",
            records[top].line
        ));
    }

    let (first, rows) = (&records[top], &rows[top..]);
    let has_names = options.header.unwrap_or_else(|| is_header(sample, &records[top..], rows));
    let has_text = rows[0].iter().any(|(_, value)| is_text(value) == Some(true));
    if options.header.is_none() && !has_names && (has_text || top > 0) {
        let line = first.line;
        notes.other.push(format!("line {line} is taken to be data, and not names (see `header`)"));
    }
    let data = &records[top + usize::from(has_names)..];
    let width = first.fields.max(usual_width(&records[top..]).0);
    let mut names = Vec::new();
    if has_names {
        // R's write.table() gives the row names no heading.
        let is_full = |record: &Record| sample.used(record) == width;
        names.extend((first.fields + 1 == width && data.iter().any(is_full)).then(String::new));
        for field in sample.fields(first) {
            let name = if field.is_quoted { field.text } else { field.text.trim_ascii() };
            names.push(require_utf8(name)?.to_owned());
        }
    }
    names.resize(width, String::new());

    let fields = |records: &'_ [Record]| -> Vec<Field<'_>> {
        records.iter().take(ROWS).flat_map(|record| sample.fields(record)).collect()
    };
    let is_value = |field: &Field<'_>| Token::of(field.text, options) != Token::Missing;
    let later = records[top..].iter().take(ROWS).flat_map(|record| sample.fields(record).skip(1));
    let mut later = later.filter(|field| !field.is_quoted && !field.text.is_empty()).peekable();
    Ok(Head {
        title,
        names,
        first_data_line: first.line + u64::from(has_names),
        quotes_only_text: fields(data).iter().any(|field| !field.is_quoted && is_value(field)),
        has_bare_fields: fields(&records[top..]).iter().any(|field| !field.is_quoted),
        is_spaced: separator != NO_SEPARATOR
            && sample.used(first) > 1
            && later.peek().is_some()
            && later.all(|field| field.text.starts_with(b" ")),
    })
}

/// A row of bare separators counts as a blank line.
fn filled_records(sample: &Batch) -> Vec<Record> {
    let (mut filled, mut follows_blank) = (Vec::new(), false);
    for record in &sample.records {
        let is_blank = sample.used(record) == 0;
        let mut own = *record;
        own.follows_blank |= follows_blank;
        filled.extend((!is_blank).then_some(own));
        follows_blank = is_blank;
    }
    filled
}

/// Only the kind of each cell matters here.
fn cells_of(sample: &Batch, record: &Record, options: &CsvOptions) -> Vec<(Address, Value)> {
    let cell = |(column, field): (usize, Field<'_>)| {
        let value = match Token::of(field.text, options) {
            Token::Missing => return None,
            Token::Text => Value::Text(String::new()),
            _ => Value::Number(0.0, NumberFormat::Number),
        };
        Some((Address { row: record.line as usize, column }, value))
    };
    sample.fields(record).enumerate().filter_map(cell).collect()
}

fn line_of(sample: &Batch, record: &Record, separator: u8) -> Result<String> {
    let fields =
        sample.fields(record).take(sample.used(record)).map(|field| require_utf8(field.text));
    Ok(fields.collect::<Result<Vec<_>>>()?.join(&char::from(separator).to_string()))
}

fn title_rows(sample: &Batch, records: &[Record], rows: &[Row<'_>]) -> usize {
    let (width, _) = usual_width(records);
    let usual = records.iter().filter(|record| record.fields >= width);
    let widest = usual.map(|record| sample.used(record)).max().unwrap_or(0);
    let is_apart = |&(at, record): &(usize, &Record)| {
        let is_odd = record.fields != width;
        2 * sample.used(record) <= widest
            || (record.fields + 1 < width)
            || (is_odd && sample.field(record, 0).text.starts_with(b"#"))
            || (is_odd && has_header(&rows[at + 1..]))
    };
    let narrow = records[..rows.len()].iter().enumerate().take_while(is_apart).count();
    let is_all_prose = |count: usize| rows[..count].iter().all(|row| is_all_text(row));
    // A title that is as wide as the table shows by the blank line and the header under it.
    let after_blank =
        (narrow + 1..rows.len().min(narrow + 4)).find(|&at| records[at].follows_blank);
    let is_wide_title = |&at: &usize| has_header(&rows[at..]) && !has_header(&rows[narrow..at]);
    if let Some(top) = after_blank.filter(is_wide_title) {
        return top;
    }
    let is_title = narrow < rows.len()
        && (records[narrow].follows_blank || is_all_text(rows[narrow]) || is_all_prose(narrow));
    // A header may leave its last columns unnamed, but then it stands right on top of its data.
    let is_short_header = narrow == 1
        && is_title
        && records[0].fields == width
        && !records[1].follows_blank
        && rows[1].iter().all(|(_, value)| is_text(value) == Some(false));
    if is_title && !is_short_header { narrow } else { 0 }
}

fn is_header(sample: &Batch, records: &[Record], rows: &[Row<'_>]) -> bool {
    let below = |column: usize| {
        let cell = move |row: &Row<'_>| {
            let at = row.binary_search_by_key(&column, |(address, _)| address.column).ok()?;
            is_text(&row[at].1)
        };
        rows[1..].iter().filter_map(cell)
    };
    let is_over_values =
        |column| below(column).next().is_some() && below(column).all(|is_text| !is_text);
    let (first, second) = (&records[0], records.get(1));
    let is_name = |(address, value): &(Address, Value)| {
        let is_bare_below =
            second.is_some_and(|second| !sample.field(second, address.column).is_quoted);
        let is_quoted = sample.field(first, address.column).is_quoted;
        (is_text(value) == Some(true) || (is_quoted && is_bare_below))
            && is_over_values(address.column)
    };
    // pandas leaves the corner blank, and numbers the columns that have no names.
    let has_blank_corner = sample.field(first, 0).text.is_empty()
        && sample.field(first, 1).text == b"0"
        && second.is_some_and(|second| !sample.field(second, 0).text.is_empty());
    is_all_text(rows[0]) || rows[0].iter().any(is_name) || has_blank_corner
}
