//! Tuples: tables whose cells may be tables themselves.

use sdml::error::{Problem, quoted};
use sdml::text::number::parse_integer;
use sdml::tree::{Content, Data, Node};
use sdml::{Error, Result};

use super::annotations::Annotations;
use super::nested::{ReadObject, WriteObject};
use super::numbers::required_number;
use super::quota::BinQuota;
use crate::document::{self, Document, boolean};
use crate::markup::Markup;
use crate::value::{self, Fields};
use crate::view::View;

#[derive(Clone, Copy, PartialEq)]
enum Storage {
    Flag,
    Whole,
    Real,
    Text,
    Table,
}

fn storage_of(kind: &str) -> Storage {
    match kind.rsplit('.').next().unwrap_or(kind).to_lowercase().as_str() {
        "boolean" | "bool" => Storage::Flag,
        "byte" | "short" | "int" | "long" => Storage::Whole,
        "float" | "double" => Storage::Real,
        "ituple" | "tuple" => Storage::Table,
        _ => Storage::Text,
    }
}

struct Column {
    name: String,
    kind: String,
    default: Option<String>,
    inner: Vec<Column>,
}

impl Column {
    /// A declaration may add a default, `nHits=0`, or inner columns, `hits={int x, int y}`.
    fn declared(declaration: &str, kind: &str, depth: usize) -> Self {
        const DEEPEST: usize = 20;
        let (name, default) = declaration
            .split_once('=')
            .map_or((declaration, None), |(name, rest)| (name, Some(rest.trim())));
        let booking = default
            .and_then(|text| text.strip_prefix('{')?.strip_suffix('}'))
            .filter(|_| depth < DEEPEST);
        let mut braces = 0_usize;
        let at_top_level = |c: char| {
            braces = (braces + usize::from(c == '{')).saturating_sub(usize::from(c == '}'));
            braces == 0 && matches!(c, ',' | ';')
        };
        let mut last_kind = "double";
        let inner = booking
            .unwrap_or("")
            .split(at_top_level)
            .map(str::trim)
            .filter(|part| !part.is_empty())
            .map(|part| {
                let typed = part.split_once(char::is_whitespace).filter(|(kind, rest)| {
                    !kind.contains('=') && !rest.trim_start().starts_with('=')
                });
                last_kind = typed.map_or(last_kind, |typed| typed.0);
                Self::declared(typed.map_or(part, |typed| typed.1), last_kind, depth + 1)
            });
        let inner = inner.collect();
        Self {
            name: name.trim().to_owned(),
            kind: kind.to_owned(),
            default: default.filter(|_| booking.is_none()).map(str::to_owned),
            inner,
        }
    }
}

fn read_columns(document: &mut Document<'_>) -> Result<Vec<Column>> {
    let mut columns = Vec::new();
    document.each("column", |element| {
        let booking =
            element.attribute("booking").map_or(String::new(), |booking| format!("={booking}"));
        let mut column = Column::declared(
            &(element.required("name")? + &booking),
            element.attribute("type").unwrap_or("double"),
            0,
        );
        element.each("columns", |inner| read_columns(inner).map(|inner| column.inner = inner))?;
        columns.push(column);
        Ok(())
    })?;
    Ok(columns)
}

fn columns_node(columns: &[Column]) -> Node {
    let inner = |column: &Column| {
        if column.inner.is_empty() { Node::default() } else { columns_node(&column.inner) }
    };
    value::frame([
        ("name", value::texts(columns.iter().map(|column| Some(&column.name)))),
        ("type", value::texts(columns.iter().map(|column| Some(&column.kind)))),
        ("default", value::texts(columns.iter().map(|column| column.default.as_ref()))),
        ("columns", Node::list(columns.iter().map(inner).collect())),
    ])
}

enum Cells {
    Flag(Vec<Option<bool>>),
    Whole(Vec<i128>),
    Real(Vec<f64>),
    Text(Vec<Option<String>>),
    Table(Vec<Node>),
}

impl Cells {
    fn new(column: &Column) -> Self {
        match storage_of(&column.kind) {
            Storage::Flag => Self::Flag(Vec::new()),
            Storage::Whole => Self::Whole(Vec::new()),
            Storage::Real => Self::Real(Vec::new()),
            Storage::Text => Self::Text(Vec::new()),
            Storage::Table => Self::Table(Vec::new()),
        }
    }

    fn read(
        &mut self,
        entry: &mut Document<'_>,
        column: &Column,
        quota: &mut BinQuota,
    ) -> Result<()> {
        if matches!(self, Self::Table(_)) != (entry.name() == "entryITuple") {
            return Err(entry.error(format!(
                "this entry does not suit the {} column {}",
                column.kind,
                quoted(&column.name)
            )));
        }
        match self {
            Self::Table(cells) => cells.push(read_rows(entry, &column.inner, quota)?),
            Self::Flag(cells) => cells.push(Some(boolean(&entry.required("value")?, "value")?)),
            Self::Real(cells) => cells.push(document::number(&entry.required("value")?, "value")?),
            Self::Text(cells) => cells.push(Some(entry.required("value")?)),
            Self::Whole(cells) => {
                let text = entry.required("value")?;
                let whole =
                    parse_integer(text.as_bytes()).filter(|whole| whole.unsigned_abs() < 1 << 63);
                cells.push(whole.ok_or_else(|| {
                    entry.error(format!("the value {} is not a 64-bit integer", quoted(&text)))
                })?);
            }
        }
        Ok(())
    }

    /// Whole numbers become integers if they fit, or else doubles, or else integer64.
    fn finish(self) -> Node {
        let fit =
            |cells: &[i128], bits: u32| cells.iter().all(|cell| cell.unsigned_abs() < 1 << bits);
        match self {
            Self::Flag(cells) => value::logicals(cells),
            Self::Whole(cells) if fit(&cells, 31) => value::integers(cells.into_iter().map(Some)),
            Self::Whole(cells) if fit(&cells, 53) => {
                value::reals(cells.into_iter().map(|cell| cell as f64))
            }
            Self::Whole(cells) => value::integer64(cells),
            Self::Real(cells) => value::reals(cells),
            Self::Text(cells) => value::texts(cells),
            Self::Table(cells) => Node::list(cells),
        }
    }
}

fn read_rows(
    document: &mut Document<'_>,
    columns: &[Column],
    quota: &mut BinQuota,
) -> Result<Node> {
    // An inner table with no rows takes a few bytes in the file, and a vector for each column.
    quota.spend(columns.len()).map_err(|_| Error::limit("the file has too many inner tuples"))?;
    let mut table: Vec<Cells> = columns.iter().map(Cells::new).collect();
    document.each("row", |row| {
        let mut count = 0;
        row.children(|entry| {
            if !matches!(entry.name(), "entry" | "entryITuple") {
                return Ok(());
            }
            count += 1;
            table
                .get_mut(count - 1)
                .map_or(Ok(()), |cells| cells.read(entry, &columns[count - 1], quota))
        })?;
        if count == columns.len() {
            return Ok(());
        }
        Err(row.error(format!(
            "the entries of a row number {count}, but the columns {}",
            columns.len()
        )))
    })?;
    Ok(table_node(columns, table))
}

fn table_node(columns: &[Column], table: Vec<Cells>) -> Node {
    value::frame(
        columns.iter().map(|column| &column.name).zip(table.into_iter().map(Cells::finish)),
    )
}

pub fn read(
    document: &mut Document<'_>,
    annotations: &mut Annotations,
    quota: &mut BinQuota,
    read_object: ReadObject,
) -> Result<Fields> {
    let (mut columns, mut rows, mut parts) = (Vec::new(), None, Vec::new());
    annotations.read_with(document, |child| match child.name() {
        "columns" if rows.is_none() => read_columns(child).map(|read| columns = read),
        "rows" => read_rows(child, &columns, quota).map(|read| rows = Some(read)),
        "tuple" => read_object(child, quota).map(|part| parts.extend(part)),
        _ => Ok(()),
    })?;
    if !parts.is_empty() {
        return Ok(vec![("tuples", Node::record(parts))]);
    }
    let rows =
        rows.unwrap_or_else(|| table_node(&columns, columns.iter().map(Cells::new).collect()));
    Ok(vec![("columns", columns_node(&columns)), ("rows", rows)])
}

pub fn write(
    markup: &mut Markup,
    tuple: &View<'_>,
    warnings: &mut Vec<Problem>,
    write_object: WriteObject,
) -> Result<()> {
    let parts = tuple.get("tuples");
    if !parts.is_absent() {
        return parts.items().try_for_each(|(_, part)| write_object(markup, &part, warnings));
    }
    let columns = tuple.get("columns");
    // The parts of a merged tuple are often only references, which DTD-valid XML cannot say.
    if columns.rows() == 0 {
        warnings.push(tuple.warning("the tuple has no columns, which the DTD does not allow"));
        return Ok(());
    }
    write_columns(markup, &columns)?;
    markup.element("rows", &[], |markup| write_rows(markup, &columns, &tuple.get("rows")))
}

fn write_columns(markup: &mut Markup, columns: &View<'_>) -> Result<()> {
    markup.element("columns", &[], |markup| {
        (0..columns.rows()).try_for_each(|row| {
            let default = columns
                .get("default")
                .text_at(row)?
                .map_or(String::new(), |default| format!("={default}"));
            let name = columns.get("name").required_text_at(row)?.to_owned() + &default;
            let inner = columns.get("columns").item(row);
            markup.element(
                "column",
                &[("name", Some(&name)), ("type", columns.get("type").text_at(row)?)],
                |markup| {
                    if inner.rows() > 0 { write_columns(markup, &inner) } else { Ok(()) }
                },
            )
        })
    })
}

fn write_rows(markup: &mut Markup, columns: &View<'_>, table: &View<'_>) -> Result<()> {
    if table.len() != columns.rows() {
        return Err(table.error(format!(
            "it has {} columns, but `columns` describes {}",
            table.len(),
            columns.rows()
        )));
    }
    let described = |(index, (_, cells))| {
        let storage = storage_of(columns.get("type").text_at(index)?.unwrap_or("double"));
        Ok((storage, cells, columns.get("columns").item(index)))
    };
    let described: Vec<(Storage, View<'_>, View<'_>)> =
        table.items().enumerate().map(described).collect::<Result<_>>()?;
    (0..table.rows()).try_for_each(|row| {
        markup.element("row", &[], |markup| {
            described.iter().try_for_each(|(storage, cells, inner)| match storage {
                Storage::Table => markup.element("entryITuple", &[], |markup| {
                    write_rows(markup, inner, &cells.item(row))
                }),
                _ => markup.empty("entry", &[("value", Some(&cell_text(*storage, cells, row)?))]),
            })
        })
    })
}

fn cell_text(storage: Storage, cells: &View<'_>, row: usize) -> Result<String> {
    if storage == Storage::Text {
        return cells.required_text_at(row).map(str::to_owned);
    }
    let value = cells.real_at(row)?;
    match (storage, &cells.node.content) {
        (Storage::Real, _) => Ok(required_number(value)),
        _ if !value.is_finite() || value.fract() != 0.0 => Err(cells
            .error(format!("value {} is missing, or does not suit the column's type", row + 1))),
        (Storage::Flag, _) => Ok((value != 0.0).to_string()),
        (_, Content::Array(_, Data::Wide(exact))) => Ok(exact[row].to_string()),
        _ => Ok((value as i128).to_string()),
    }
}
