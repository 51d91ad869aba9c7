//! TabsML, a format for the cross-tabulations of market research.

mod axis;
mod cells;
mod formula;
mod heading;

use sdml::Result;
use sdml::input::Source;
use sdml::tree::Node;

use crate::document::{self, Document};
use crate::markup::Markup;
use crate::view::View;
use crate::{Converted, value};
use axis::{Axis, COLUMNS, ROWS};
use heading::Heading;

const DEFAULT_TYPE: &str = "Figure";

pub fn read(source: &Source<'_>) -> Result<Converted<Node>> {
    document::read(source, "TabsML", &["Tables"], |root| {
        let mut tables = Vec::new();
        root.each("Table", |table| read_table(table).map(|table| tables.push(table)))?;
        Ok(value::with_class(Node::record(tables), &["tabsml"]))
    })
}

fn read_table(document: &mut Document<'_>) -> Result<(String, Node)> {
    let (mut heading, mut rows, mut columns, mut points) =
        (Heading::default(), None, None, Vec::new());
    let read = document.children(|child| match child.name() {
        "Body" => child.children(|part| match part.name() {
            "Rows" => Axis::read(part, &ROWS).map(|axis| rows = Some(axis)),
            "Cols" => Axis::read(part, &COLUMNS).map(|axis| columns = Some(axis)),
            "Data" => {
                part.each("DataPoint", |point| cells::read(point).map(|point| points.push(point)))
            }
            _ => Ok(()),
        }),
        _ => heading.read(child),
    });
    let id = heading.id.clone();
    let finish = |()| {
        let (rows, columns) = rows
            .zip(columns)
            .ok_or_else(|| document.error("the table needs a <Body> with <Rows> and <Cols>"))?;
        let id = id.clone().ok_or_else(|| document.error("the table has no <TableID>"))?;
        let cells = cells::finish(document, points, &rows, &columns, heading.is_by_column)?;
        let fields = heading
            .into_fields()
            .into_iter()
            .chain(rows.into_fields())
            .chain(columns.into_fields())
            .chain(cells);
        Ok((id, value::with_class(Node::record(fields), &["tabsml_table"])))
    };
    read.and_then(finish).map_err(|error| {
        error.within(|| id.map_or_else(String::new, |id| format!("table \"{id}\"")))
    })
}

/// Writes a list of tables.
pub fn write(tables: &Node) -> Result<Converted<Vec<u8>>> {
    let tables = View::of(tables);
    if tables.len() == 0 {
        return Err(tables.error("TabsML needs at least one table"));
    }
    let mut markup = Markup::new(None);
    markup.element("Tables", &[], |markup| {
        tables.items().try_for_each(|(_, table)| write_table(markup, &table))
    })?;
    let bytes = markup.finish();
    // Reading checks indices and formulas, so a file that would be refused is never written.
    read(&Source::bytes(&bytes)).map_err(sdml::Error::without_position)?;
    Ok(Converted { value: bytes, warnings: Vec::new() })
}

fn write_table(markup: &mut Markup, table: &View<'_>) -> Result<()> {
    markup.element("Table", &[], |markup| {
        heading::write(markup, table)?;
        markup.element("Body", &[], |markup| {
            axis::write(markup, table, &ROWS)?;
            axis::write(markup, table, &COLUMNS)?;
            markup.element("Data", &[], |markup| cells::write(markup, table))
        })
    })
}

/// The text of the current element without the white space around it, which is layout.
fn word(document: &mut Document<'_>) -> Result<String> {
    document.text().map(|text| text.trim().to_owned())
}

/// The text of the current element. Blanks at its ends are layout only if they span lines.
fn label(document: &mut Document<'_>) -> Result<String> {
    let text = document.text()?;
    let is_indented = text.trim_start_matches([' ', '\t']).starts_with('\n')
        && text.trim_end_matches([' ', '\t']).ends_with('\n');
    Ok(if is_indented { text.trim().to_owned() } else { text })
}

fn count(document: &mut Document<'_>) -> Result<usize> {
    let name = document.name().to_owned();
    document::count(&document.text()?, &name)
}
