//! Writes data frames as sheets. Every cell states its type, so no text is taken for a formula.

use sdml::Result;
use sdml::text::number::real_text;
use sdml::tree::Node;

use crate::Converted;
use crate::cells::address::{MOST_COLUMNS, MOST_ROWS};
use crate::cells::output::{Entry, OutputColumn, require_distinct_names};
use crate::markup::Markup;
use crate::view::View;

const EMPTY: &str = "10";
const BOOLEAN: &str = "20";
const NUMBER: &str = "40";
const ERROR: &str = "50";
const TEXT: &str = "60";

/// The type and text of a cell, unless it is missing.
fn spelt(entry: Entry<'_>) -> Option<(&'static str, String)> {
    match entry {
        Entry::Missing => None,
        Entry::NotANumber => Some((ERROR, "#NUM!".into())),
        Entry::Boolean(is_true) => Some((BOOLEAN, if is_true { "TRUE" } else { "FALSE" }.into())),
        Entry::Number(number) => Some((NUMBER, real_text(number))),
        Entry::Text(text) => Some((TEXT, text.into())),
    }
}

/// Writes a named list of data frames.
pub fn write(frames: &Node) -> Result<Converted<Vec<u8>>> {
    let frames = View::of(frames);
    require_distinct_names(&frames, "Gnumeric")?;
    let mut markup = Markup::new(None);
    markup.element(
        "gnm:Workbook",
        &[("xmlns:gnm", Some("http://www.gnumeric.org/v10.dtd"))],
        |markup| {
            markup.element("gnm:SheetNameIndex", &[], |markup| {
                frames.items().try_for_each(|(name, frame)| {
                    if frame.len() > MOST_COLUMNS || frame.rows() >= MOST_ROWS {
                        return Err(frame.error(format!(
                            "a sheet holds {MOST_ROWS} rows and {MOST_COLUMNS} columns at the most"
                        )));
                    }
                    // Gnumeric takes only powers of two.
                    let size = |needed: usize, usual: usize| {
                        needed.next_power_of_two().max(usual).to_string()
                    };
                    let (columns, rows) =
                        (size(frame.len(), 1 << 8), size(frame.rows() + 1, 1 << 16));
                    markup.text(
                        "gnm:SheetName",
                        &[("gnm:Cols", Some(&columns)), ("gnm:Rows", Some(&rows))],
                        name,
                    )
                })
            })?;
            markup.element("gnm:Sheets", &[], |markup| {
                frames.items().try_for_each(|(name, frame)| {
                    markup.element("gnm:Sheet", &[], |markup| sheet(markup, name, &frame))
                })
            })
        },
    )?;
    Ok(Converted { value: markup.finish(), warnings: Vec::new() })
}

fn sheet(markup: &mut Markup, name: &str, frame: &View<'_>) -> Result<()> {
    let columns = OutputColumn::all_of(frame);
    markup.text("gnm:Name", &[], name)?;
    markup.text("gnm:MaxCol", &[], &columns.len().saturating_sub(1).to_string())?;
    markup.text("gnm:MaxRow", &[], &frame.rows().to_string())?;
    markup.element("gnm:Cols", &[], |markup| {
        // At the usual width, a date shows as ###.
        let mut dated =
            columns.iter().enumerate().filter(|(_, column)| column.kind.format().is_some());
        dated.try_for_each(|(index, _)| {
            markup.empty("gnm:ColInfo", &[("No", Some(&index.to_string())), ("Unit", Some("120"))])
        })
    })?;
    markup.element("gnm:Cells", &[], |markup| {
        for (index, column) in columns.iter().enumerate() {
            cell(markup, [0, index], TEXT, None, column.name)?;
        }
        for row in 0..frame.rows() {
            let mut is_blank = true;
            for (index, column) in columns.iter().enumerate() {
                if let Some((value_type, text)) = spelt(column.entry(row)?) {
                    cell(
                        markup,
                        [row + 1, index],
                        value_type,
                        column.kind.format().filter(|_| value_type == NUMBER),
                        &text,
                    )?;
                    is_blank = false;
                }
            }
            // Otherwise a row of missing values would look like the end of the table.
            if is_blank {
                cell(markup, [row + 1, 0], EMPTY, None, "")?;
            }
        }
        Ok(())
    })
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
