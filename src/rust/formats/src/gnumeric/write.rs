//! Writes tables as sheets. Every cell states its type, so no text is taken for a formula.

use sdml::Result;
use sdml::mapping::Zones;
use sdml::output::{Destination, Output};
use sdml::text::number::real_text;

use crate::cells::address::{MOST_COLUMNS, MOST_ROWS};
use crate::cells::output::{
    Entry, cell_text, column_widths, each_row, format_code, long_number_code,
    require_distinct_names,
};
use crate::losses::Loss;
use crate::markup::Markup;
use crate::plain::{Pace, PlainTable};

const EMPTY: &str = "10";
const BOOLEAN: &str = "20";
const NUMBER: &str = "40";
const ERROR: &str = "50";
const TEXT: &str = "60";
const POINTS_FOR_CHARACTER: usize = 7;

/// The type and text of a cell, unless it is missing.
fn spelt(entry: &Entry<'_>) -> Option<(&'static str, String)> {
    match *entry {
        Entry::Missing => None,
        Entry::NotANumber => Some((ERROR, "#NUM!".into())),
        Entry::Boolean(is_true) => Some((BOOLEAN, if is_true { "TRUE" } else { "FALSE" }.into())),
        Entry::Number(number) => Some((NUMBER, real_text(number))),
        Entry::Text(text) => Some((TEXT, text.into())),
    }
}

/// Gives what the sheets cannot hold.
pub(crate) fn write(
    sheets: &[PlainTable],
    zones: &mut Zones<'_>,
    pace: Pace<'_>,
    output: &mut Output,
) -> Result<Vec<Loss>> {
    require_distinct_names(sheets, "Gnumeric")?;
    let (mut markup, mut losses) = (Markup::new(None), Vec::new());
    markup.open("gnm:Workbook", &[("xmlns:gnm", Some("http://www.gnumeric.org/v10.dtd"))])?;
    markup.element("gnm:SheetNameIndex", &[], |markup| {
        sheets.iter().try_for_each(|table| index_entry(markup, table))
    })?;
    markup.open("gnm:Sheets", &[])?;
    for table in sheets {
        markup.open("gnm:Sheet", &[])?;
        sheet_head(&mut markup, table)?;
        markup.open("gnm:Cells", &[])?;
        for (at, column) in table.columns.iter().enumerate() {
            cell(&mut markup, [0, at], TEXT, None, cell_text(table, at, &column.name)?)?;
        }
        losses.extend(each_row(table, true, zones, pace, |index, entries| {
            row(&mut markup, table, index + 1, entries)?;
            markup.flush_if_long(output)
        })?);
        markup.close("gnm:Cells");
        markup.element("gnm:SheetLayout", &[("TopLeft", Some("A2"))], |markup| {
            let corners = [("FrozenTopLeft", Some("A1")), ("UnfrozenTopLeft", Some("A2"))];
            markup.empty("gnm:FreezePanes", &corners)
        })?;
        markup.close("gnm:Sheet");
    }
    markup.close("gnm:Sheets");
    markup.close("gnm:Workbook");
    output.put_text(&markup.finish()).map(|()| losses)
}

fn index_entry(markup: &mut Markup, table: &PlainTable) -> Result<()> {
    if table.columns.len() > MOST_COLUMNS || table.row_count() >= MOST_ROWS {
        return Err(table.sheet_refusal(format!(
            "a sheet holds {MOST_ROWS} rows and {MOST_COLUMNS} columns at the most"
        )));
    }
    // Gnumeric takes only powers of two.
    let size = |needed: usize, usual: usize| needed.next_power_of_two().max(usual).to_string();
    let (columns, rows) = (size(table.columns.len(), 1 << 8), size(table.row_count() + 1, 1 << 16));
    markup.text(
        "gnm:SheetName",
        &[("gnm:Cols", Some(&columns)), ("gnm:Rows", Some(&rows))],
        &table.name,
    )
}

fn sheet_head(markup: &mut Markup, table: &PlainTable) -> Result<()> {
    markup.text("gnm:Name", &[], &table.name)?;
    markup.text("gnm:MaxCol", &[], &table.columns.len().saturating_sub(1).to_string())?;
    markup.text("gnm:MaxRow", &[], &table.row_count().to_string())?;
    let last = table.columns.len().saturating_sub(1).to_string();
    let header = [("startCol", "0"), ("startRow", "0"), ("endCol", &last), ("endRow", "0")];
    markup.element("gnm:Styles", &[], |markup| {
        markup.element("gnm:StyleRegion", &header.map(|(name, at)| (name, Some(at))), |markup| {
            let font = [("Unit", Some("10")), ("Bold", Some("1"))];
            markup.element("gnm:Style", &[], |markup| markup.text("gnm:Font", &font, "Sans"))
        })
    })?;
    markup.element("gnm:Cols", &[], |markup| {
        column_widths(table)?.into_iter().enumerate().try_for_each(|(at, width)| {
            let [at, points] = [at, width * POINTS_FOR_CHARACTER].map(|own| own.to_string());
            markup.empty("gnm:ColInfo", &[("No", Some(&at)), ("Unit", Some(&points))])
        })
    })
}

fn row(markup: &mut Markup, table: &PlainTable, row: usize, entries: &[Entry<'_>]) -> Result<()> {
    let mut is_blank = !entries.is_empty();
    for (at, (entry, column)) in entries.iter().zip(&table.columns).enumerate() {
        if let Some((value_type, text)) = spelt(entry) {
            let format = match *entry {
                Entry::Number(number) => {
                    format_code(&column.plain_type).or(long_number_code(number))
                }
                _ => None,
            };
            cell(markup, [row, at], value_type, format, &text)?;
            is_blank = false;
        }
    }
    // Otherwise a row of missing values would look like the end of the table.
    if is_blank { cell(markup, [row, 0], EMPTY, None, "") } else { Ok(()) }
}

fn cell(
    markup: &mut Markup,
    place: [usize; 2],
    value_type: &str,
    format: Option<&str>,
    text: &str,
) -> Result<()> {
    let [row, column] = place.map(|index| index.to_string());
    markup.text(
        "gnm:Cell",
        &[
            ("Row", Some(&row)),
            ("Col", Some(&column)),
            ("ValueType", Some(value_type)),
            ("ValueFormat", format),
        ],
        text,
    )
}
