//! Writes data frames as sheets. Every cell states its type, so no text is taken for a formula.

use sdml::Result;
use sdml::error::quoted;
use sdml::mapping::{ArrayMeaning, class_of};
use sdml::model::is_na;
use sdml::text::number::real_text;
use sdml::tree::Node;

use super::address::{MOST_COLUMNS, MOST_ROWS};
use super::dates::serial;
use crate::Converted;
use crate::markup::Markup;
use crate::view::View;

const EMPTY: &str = "10";
const BOOLEAN: &str = "20";
const NUMBER: &str = "40";
const ERROR: &str = "50";
const TEXT: &str = "60";

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Boolean,
    Number,
    Text,
    Date,
    /// Seconds since 1970 by the wall clock.
    DateTime,
    /// Seconds.
    Duration,
}

impl Kind {
    fn of(column: &Node) -> Self {
        match ArrayMeaning::of_node(column).ok().flatten() {
            Some(ArrayMeaning::Logical) => Self::Boolean,
            Some(ArrayMeaning::Text | ArrayMeaning::Factor) => Self::Text,
            Some(ArrayMeaning::Date { .. }) => Self::Date,
            Some(ArrayMeaning::Time { .. }) => Self::DateTime,
            _ if class_of(column).has("difftime") => Self::Duration,
            _ => Self::Number,
        }
    }

    fn format(self) -> Option<&'static str> {
        match self {
            Self::Date => Some("yyyy-mm-dd"),
            Self::DateTime => Some("yyyy-mm-dd hh:mm:ss"),
            Self::Duration => Some("[h]:mm:ss"),
            Self::Boolean | Self::Number | Self::Text => None,
        }
    }

    /// The type and text of a cell, unless it is missing.
    fn cell(self, column: &View<'_>, row: usize) -> Result<Option<(&'static str, String)>> {
        if self == Self::Text {
            return Ok(column.text_at(row)?.map(|text| (TEXT, text.to_owned())));
        }
        let value = column.real_at(row)?;
        let number = match self {
            _ if is_na(value) => return Ok(None),
            _ if !value.is_finite() => return Ok(Some((ERROR, "#NUM!".into()))),
            Self::Boolean => {
                return Ok(Some((BOOLEAN, if value == 0.0 { "FALSE" } else { "TRUE" }.into())));
            }
            Self::Date => serial(value),
            Self::DateTime => serial(value / 86_400.0),
            Self::Duration => value / 86_400.0,
            Self::Number | Self::Text => value,
        };
        Ok(Some((NUMBER, real_text(number))))
    }
}

/// Writes a named list of data frames.
pub fn write(frames: &Node) -> Result<Converted<Vec<u8>>> {
    let frames = View::of(frames);
    // Gnumeric compares names by Unicode's case folding, under which ß is ss.
    let mut seen = foldhash::HashMap::default();
    for (name, _) in frames.items() {
        if let Some(other) = seen.insert(
            name.to_lowercase().to_uppercase().to_lowercase().replace('\u{3C2}', "\u{3C3}"),
            name,
        ) {
            return Err(frames.error(format!(
                "two sheets cannot both be named {}, which Gnumeric takes for {}",
                quoted(name),
                quoted(other)
            )));
        }
    }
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
    let columns: Vec<_> = frame
        .node
        .items()
        .map(|(name, column)| (name, Kind::of(column)))
        .zip(frame.items().map(|item| item.1))
        .collect();
    markup.text("gnm:Name", &[], name)?;
    markup.text("gnm:MaxCol", &[], &columns.len().saturating_sub(1).to_string())?;
    markup.text("gnm:MaxRow", &[], &frame.rows().to_string())?;
    markup.element("gnm:Cols", &[], |markup| {
        // At the usual width, a date shows as ###.
        let mut dated =
            columns.iter().enumerate().filter(|(_, ((_, kind), _))| kind.format().is_some());
        dated.try_for_each(|(index, _)| {
            markup.empty("gnm:ColInfo", &[("No", Some(&index.to_string())), ("Unit", Some("120"))])
        })
    })?;
    markup.element("gnm:Cells", &[], |markup| {
        for (index, ((name, _), _)) in columns.iter().enumerate() {
            cell(markup, [0, index], TEXT, None, name)?;
        }
        for row in 0..frame.rows() {
            let mut is_blank = true;
            for (index, ((_, kind), column)) in columns.iter().enumerate() {
                if let Some((value_type, text)) = kind.cell(column, row)? {
                    cell(
                        markup,
                        [row + 1, index],
                        value_type,
                        kind.format().filter(|_| value_type == NUMBER),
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
