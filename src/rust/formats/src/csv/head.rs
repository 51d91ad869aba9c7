//! Lays the first lines of a file out as a sheet, and finds the table on that.

use std::collections::BTreeSet;

use sdml::{Error, Result};

use super::records::{Batch, Dialect, Field, NO_SEPARATOR, Record};
use super::separator::usual_width;
use crate::cells::TableOptions;
use crate::cells::address::{Address, MOST_COLUMNS};
use crate::cells::dates::Epoch;
use crate::cells::layout::{Grid, Layout};
use crate::cells::sheet::{Sheet, Store, Value};
use crate::cells::types::{Rules, Token};

/// The table is sought in so many lines. They are fewer if they are long, but not under the least.
const MOST_RECORDS: usize = 1000;
const LEAST_RECORDS: usize = 12;
const MOST_FIELDS: usize = 50_000;

pub struct Head<'o> {
    pub layout: Layout,
    pub rules: Rules<'o>,
    pub dialect: Dialect,
    pub title: String,
    /// That of the names, or of the first row.
    pub first_line: u64,
    /// The lines that rows and notes may start on.
    pub lines: std::ops::Range<u64>,
    /// The most fields that a row may have.
    pub width: usize,
    /// Which of the table's columns have been seen to have a value.
    pub is_filled: Vec<bool>,
    pub warnings: Vec<String>,
}

/// Records as the rows of a sheet.
#[derive(Default)]
pub struct Window {
    pub sheet: Sheet,
    store: Store,
    ragged_rows: Vec<usize>,
}

impl Window {
    /// Adds the fields in these columns. Most records have `width` fields.
    pub fn add<'b>(
        &mut self,
        records: impl Iterator<Item = (&'b Batch, &'b Record)>,
        (columns, width): (&std::ops::Range<usize>, usize),
        dialect: Dialect,
        quotes_only_text: bool,
    ) -> Result<()> {
        let mut records = records.enumerate().peekable();
        while let Some((row, (batch, record))) = records.next() {
            let is_apart = records.peek().is_some_and(|(_, (batch, next))| batch.used(next) == 0);
            self.ragged_rows.extend((record.len() != width).then_some(row));
            if (record.len() != width || is_apart)
                && columns.start == 0
                && is_prose(batch, record, dialect)
            {
                let text = line_of(batch, record, dialect.separator);
                self.sheet.push(Address { row, column: 0 }, Value::Text(&text), &mut self.store)?;
                continue;
            }
            let fields = batch.fields(record).enumerate().take(MOST_COLUMNS);
            for (column, field) in
                fields.filter(|own| columns.contains(&own.0) && !own.1.is_blank())
            {
                let is_text =
                    field.is_quoted && quotes_only_text && !field.text.contains(&dialect.separator);
                let value =
                    if is_text { Value::Text(field.text) } else { Value::Field(name_of(field)) };
                self.sheet.push(Address { row, column }, value, &mut self.store)?;
            }
        }
        Ok(())
    }

    pub fn grid<'s>(&'s self, options: &'s TableOptions) -> Grid<'s> {
        Grid { store: &self.store, options, ragged_rows: &self.ragged_rows }
    }
}

fn name_of(field: Field<'_>) -> &[u8] {
    if field.is_quoted { field.text } else { field.text.trim_ascii() }
}

/// Whether its separators are the punctuation of a sentence.
fn is_prose(batch: &Batch, record: &Record, dialect: Dialect) -> bool {
    let used = batch.used(record);
    let mut later = batch.fields(record).take(used).skip(1);
    used > 1 && !dialect.is_spaced && later.all(|field| field.text.starts_with(b" "))
}

fn line_of(batch: &Batch, record: &Record, separator: u8) -> Vec<u8> {
    let fields: Vec<_> =
        batch.fields(record).take(batch.used(record)).map(|own| own.text).collect();
    fields.join(&separator)
}

/// The first records, up to the last line of any range.
fn first_records<'b>(sample: &'b Batch, options: &TableOptions) -> &'b [Record] {
    let (last_line, mut fields) = (last_line(options), 0);
    let is_within = |(at, record): &(usize, &Record)| {
        fields += record.len();
        sample.line(record) <= last_line && (*at < LEAST_RECORDS || fields < MOST_FIELDS)
    };
    &sample.records
        [..sample.records.iter().take(MOST_RECORDS).enumerate().take_while(is_within).count()]
}

fn last_line(options: &TableOptions) -> u64 {
    options
        .range
        .map_or(u64::MAX - 1, |area| (area.last.row as u64).saturating_add(1).min(u64::MAX - 1))
}

pub fn find<'o>(sample: &Batch, dialect: Dialect, options: &'o TableOptions) -> Result<Head<'o>> {
    let records = first_records(sample, options);
    let fields = |records: &'_ [Record]| -> Vec<Field<'_>> {
        let filled = records.iter().filter(|record| !sample.is_empty_line(record));
        filled.take(200).flat_map(|record| sample.fields(record)).collect()
    };
    let is_bare = |field: &Field<'_>, unwanted: &[Token]| {
        !field.is_quoted && !unwanted.contains(&Token::of(field.text, options))
    };
    let has_bare_values =
        fields(records).iter().any(|own| is_bare(own, &[Token::Missing, Token::Text]));
    let columns =
        options.range.map_or(0..usize::MAX, |area| area.first.column..area.last.column + 1);
    let mut window = Window::default();
    let all = records.iter().map(|record| (sample, record));
    window.add(all, (&columns, usual_width(records).0), dialect, has_bare_values)?;
    let grid = window.grid(options);
    let rows = grid.rows(&window.sheet.cells)?;
    let mut layout =
        Layout::find(&rows).ok_or_else(|| Error::content("the file has no table in it"))?;
    require_whole_head(sample, records, &layout)?;

    let table = &records[layout.header.start..layout.end.unwrap_or(records.len())];
    let (header, data) = table.split_at(layout.header.len());
    let mut warnings = Vec::new();
    let line = |at: usize| sample.line(&records[at]);
    if !layout.has_plain_title {
        let first = line(layout.header.start);
        warnings.push(format!("the table is taken to start on line {first}, and the lines above were left out (see `skip`)"));
    }
    let width =
        header.iter().chain(&table[..1]).map(Record::len).fold(usual_width(table).0, usize::max);
    if let [names] = header {
        let has_more = |record: &Record| sample.used(record) > names.len() && record.len() == width;
        if options.range.is_none() && has_row_names(sample, names, data, width) {
            layout.shift_names();
        } else if data.iter().any(has_more)
            && options.column_names.is_none()
            && options.range.is_none()
        {
            warnings.push(format!(
                "line {} has fewer names than the rows have fields",
                sample.line(names)
            ));
        }
    }
    warnings.extend(layout.header_warning("line", |at| line(at) as usize));
    layout.name_further_columns(
        header.last().into_iter().flat_map(|record| sample.fields(record)).map(name_of),
    );

    let later = table.iter().take(200).flat_map(|record| sample.fields(record).skip(1));
    let mut later = later.filter(|field| !field.is_quoted && !field.text.is_empty()).peekable();
    let rules = Rules {
        options,
        epoch: Epoch::default(),
        separator: Some(dialect.separator),
        quotes_only_text: fields(data).iter().any(|own| is_bare(own, &[Token::Missing])),
        has_bare_fields: fields(table).iter().any(|field| !field.is_quoted),
        is_spaced: dialect.separator != NO_SEPARATOR
            && later.peek().is_some()
            && later.all(|field| field.text.starts_with(b" ")),
    };
    let title = rows[..layout.title_rows]
        .iter()
        .map(|row| line_of(sample, &records[row.index()], dialect.separator));
    // With no names above them, rows of empty strings are rows too.
    let is_empty_text = |record: &&Record| {
        sample.used(record) == 0 && record.len() == 1 && !sample.is_empty_line(record)
    };
    let start = match header.last() {
        Some(names) => sample.line(names) + 1,
        None => records[..layout.header.start]
            .iter()
            .rev()
            .take_while(is_empty_text)
            .last()
            .map_or(line(layout.header.start), |own| sample.line(own)),
    };
    let positions = layout.columns.start..layout.columns.end.min(width);
    let is_filled = positions
        .map(|at| data.iter().any(|record| !sample.field(record, at).is_blank()))
        .collect();
    Ok(Head {
        title: String::from_utf8_lossy(&title.collect::<Vec<_>>().join(&b'\n')).into_owned(),
        first_line: line(layout.header.start),
        lines: start..layout.end.map_or(last_line(options) + 1, line),
        layout,
        rules,
        dialect,
        width,
        is_filled,
        warnings,
    })
}

pub fn unclosed_quote(batch: &Batch, record: &Record) -> Error {
    batch.error(
        record,
        "a field that starts with a quotation mark does not end with one (write each mark inside \
         it twice, or give `quote = FALSE`)",
    )
}

/// A stray quotation mark may stand in a title, unless it takes in the next line.
fn require_whole_head(sample: &Batch, records: &[Record], layout: &Layout) -> Result<()> {
    let is_one_line = |at: usize| {
        records.get(at + 1).is_some_and(|next| sample.line(next) == sample.line(&records[at]) + 1)
    };
    let is_broken =
        |&at: &usize| records[at].is_malformed && (at >= layout.header.start || !is_one_line(at));
    (0..layout.header.end)
        .find(is_broken)
        .map_or(Ok(()), |at| Err(unclosed_quote(sample, &records[at])))
}

/// R's `write.table()` gives the row names no heading. Then each row has one field more, and its
/// first is like no other.
fn has_row_names(sample: &Batch, names: &Record, data: &[Record], width: usize) -> bool {
    let rows: Vec<&Record> = data.iter().filter(|record| !sample.is_empty_line(record)).collect();
    let labels: BTreeSet<&[u8]> = rows.iter().map(|record| sample.field(record, 0).text).collect();
    let is_full = |record: &&Record| sample.used(record) == width;
    let is_quoted = |record: &&Record| sample.field(record, 0).is_quoted;
    let is_written_by_r = is_quoted(&names)
        && rows.iter().all(is_quoted)
        && rows.iter().any(is_full)
        && labels.iter().filter(|label| label.iter().all(u8::is_ascii_digit)).count()
            == labels.len();
    names.len() + 1 == width
        && !rows.is_empty()
        && labels.len() == rows.len()
        && rows.iter().all(|record| record.len() == width)
        && (rows.iter().all(is_full) || is_written_by_r)
}
