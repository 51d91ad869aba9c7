//! Taxonomies: each is a list of relations between a child and a parent column of a table.

use sdml::Result;
use sdml::tree::Node;

use super::extension::{Found, Given, Place};
use crate::document::{Document, boolean};
use crate::markup::Markup;
use crate::value::{self, Rows, TEXT};
use crate::view::View;

const FIELDS: [&str; 3] = ["childField", "parentField", "parentLevelField"];
/// Every row has a cell for every column, so a sparse table could otherwise grow without bound.
const MOST_COLUMNS: usize = 100;

pub fn read(document: &mut Document<'_>, extensions: &mut Found) -> Result<(String, Node)> {
    let name = document.required("name")?;
    let mut relations = Vec::new();
    document.children(|child| match child.name() {
        "Extension" => extensions.read(child, Place::of(&name, "Taxonomy", None)),
        "ChildParent" => {
            let place = Place::of(&name, "ChildParent", Some(relations.len() + 1));
            read_relation(child, place, extensions).map(|relation| relations.push(relation))
        }
        _ => Ok(()),
    })?;
    if relations.is_empty() {
        return Err(document.error(format!("the taxonomy \"{name}\" has no <ChildParent>")));
    }
    Ok((name, Node::list(relations)))
}

fn read_relation(
    document: &mut Document<'_>,
    place: Place<'_>,
    extensions: &mut Found,
) -> Result<Node> {
    let names = [
        Some(document.required(FIELDS[0])?),
        Some(document.required(FIELDS[1])?),
        document.owned(FIELDS[2]),
    ];
    let is_recursive = boolean(document.attribute("isRecursive").unwrap_or("no"), "isRecursive")?;
    let mut pairs = Rows::new(&["field", "column"], [TEXT, TEXT]);
    let mut table = Node::default();
    let table_place = Place { element: "Table", ..place };
    document.children(|child| match child.name() {
        "Extension" => extensions.read(child, place),
        "FieldColumnPair" => {
            pairs.push([child.required("field")?.into(), child.required("column")?.into()]);
            Ok(())
        }
        "TableLocator" => extensions.read_children(child, table_place),
        "InlineTable" => read_table(child, table_place, extensions).map(|read| table = read),
        _ => Ok(()),
    })?;
    Ok(Node::record(FIELDS.into_iter().zip(names.map(|name| value::texts([name]))).chain([
        ("isRecursive", value::logicals([Some(is_recursive)])),
        ("columns", pairs.finish()),
        ("table", table),
    ])))
}

fn read_table(
    document: &mut Document<'_>,
    place: Place<'_>,
    extensions: &mut Found,
) -> Result<Node> {
    let mut columns: Vec<(String, Vec<Option<String>>)> = Vec::new();
    let mut rows = 0;
    document.children(|child| match child.name() {
        "Extension" => extensions.read(child, place),
        "row" => {
            rows += 1;
            child.children(|cell| {
                let index = columns
                    .iter()
                    .position(|(name, _)| name == cell.name())
                    .unwrap_or(columns.len());
                if index == MOST_COLUMNS {
                    return Err(cell.error(format!("the table has over {MOST_COLUMNS} columns")));
                } else if index == columns.len() {
                    columns.push((cell.name().to_owned(), Vec::new()));
                }
                columns[index].1.resize(rows - 1, None);
                cell.text().map(|text| columns[index].1.push(Some(text)))
            })
        }
        _ => Ok(()),
    })?;
    columns.iter_mut().for_each(|(_, cells)| cells.resize(rows, None));
    Ok(value::frame(columns.into_iter().map(|(name, cells)| (name, value::texts(cells)))))
}

pub fn write<'n>(
    markup: &mut Markup,
    name: &'n str,
    relations: &View<'n>,
    extensions: &Given<'n>,
) -> Result<()> {
    markup.element("Taxonomy", &[("name", Some(name))], |markup| {
        extensions.write(markup, Place::of(name, "Taxonomy", None))?;
        relations.items().enumerate().try_for_each(|(index, (_, relation))| {
            write_relation(
                markup,
                &relation,
                Place::of(name, "ChildParent", Some(index + 1)),
                extensions,
            )
        })
    })
}

fn write_relation<'n>(
    markup: &mut Markup,
    relation: &View<'n>,
    place: Place<'n>,
    extensions: &Given<'n>,
) -> Result<()> {
    let attributes = [
        (FIELDS[0], Some(relation.get(FIELDS[0]).required_text_at(0)?)),
        (FIELDS[1], Some(relation.get(FIELDS[1]).required_text_at(0)?)),
        (FIELDS[2], relation.get(FIELDS[2]).text()?),
        ("isRecursive", relation.get("isRecursive").flag_at(0)?.then_some("yes")),
    ];
    markup.element("ChildParent", &attributes, |markup| {
        extensions.write(markup, place)?;
        let pairs = relation.get("columns");
        for row in 0..pairs.rows() {
            let attribute = |name: &'static str| {
                pairs.get(name).required_text_at(row).map(|text| (name, Some(text)))
            };
            markup.empty("FieldColumnPair", &[attribute("field")?, attribute("column")?])?;
        }
        let table = relation.get("table");
        markup.element(
            if table.is_absent() { "TableLocator" } else { "InlineTable" },
            &[],
            |markup| {
                extensions.write(markup, Place { element: "Table", ..place })?;
                (0..table.rows()).try_for_each(|row| {
                    markup.element("row", &[], |markup| write_row(markup, &table, row))
                })
            },
        )
    })
}

fn write_row(markup: &mut Markup, table: &View<'_>, row: usize) -> Result<()> {
    let mut cells = Vec::new();
    for (name, column) in table.items() {
        let is_name = name.starts_with(|c: char| c.is_alphabetic() || c == '_')
            && name.chars().all(|c| c.is_alphanumeric() || "_-.".contains(c));
        if !is_name {
            return Err(column.error(format!("\"{name}\" cannot be the name of an XML element")));
        }
        cells.extend(column.text_at(row)?.map(|text| (name, text)));
    }
    if cells.len() < 2 {
        return Err(table.error(format!("row {} needs two values or more", row + 1)));
    }
    cells.into_iter().try_for_each(|(name, text)| markup.text(name, &[], text))
}
