//! A table with no rows, which says what every part must be like.

use foldhash::{HashMap, HashSet};

use crate::error::{counted, quoted};
use crate::mapping::compose::{self, automatic_row_names};
use crate::mapping::marks::is_escape_mark;
use crate::mapping::narrowing::is_descriptive;
use crate::mapping::plain::{Unread, attributes_of, data_of, is_s4, row_count};
use crate::mapping::reserved::Reserved;
use crate::mapping::{ArrayMeaning, CODES, Storage, class_of, storage_of};
use crate::model::{Content, Data, NA_INTEGER, Node, Strings, Type};
use crate::path::{self, Step};
use crate::{Error, Result};

/// A plain node.
#[derive(Clone, Debug)]
pub struct Prototype(pub Node);

/// How strictly a part is compared.
#[derive(Clone, Copy, PartialEq)]
enum Comparison {
    /// It is being added, and may bring new levels.
    Adding,
    /// It is being read, and a selection may have left out some attributes.
    Reading,
}

/// Attributes that have an entry for each row, in a form that parts cannot share.
const TIED_TO_ROWS: [&str; 6] = ["dim", "dimnames", "info", "names", "python.nanoseconds", "tsp"];

/// Whether a node's items each have all its rows.
pub fn is_record(node: &Node) -> bool {
    matches!(node.content, Content::List(_)) && class_of(node).is_record()
}

pub fn step_to(record: &Node, index: usize) -> String {
    path::render([Step::Item { index, name: record.shape.name_of(index) }].into_iter())
}

fn items_of(node: &Node) -> &[Node] {
    if let Content::List(items) = &node.content { items } else { &[] }
}

fn refusal(path: &str, why: String) -> Error {
    Error::content(why).within(|| path.into())
}

impl Prototype {
    /// That of a table whose rows can be joined with others.
    pub fn of(table: &Node) -> Result<Self> {
        if !is_record(table) || !class_of(table).is_table() {
            return Err(Error::content("only a data frame can be in parts"));
        }
        require_joinable(table, row_count(table), "")?;
        let mut empty = with_rows(table, 0);
        // A data.table's key and indices are for the rows that it had.
        let is_data_table = class_of(table).has("data.table");
        empty
            .properties
            .retain(|(name, _)| !(is_data_table && matches!(name.as_str(), "sorted" | "index")));
        Ok(Self(empty))
    }

    /// Checks that another table has the same columns, and takes in its levels.
    pub fn extend(&mut self, other: &Self) -> Result<()> {
        compare(&self.0, &other.0, Comparison::Adding, "")?;
        widen(&mut self.0, &other.0, "")
    }

    /// Checks these columns, or all, of a part from which so many rows were read.
    pub(super) fn check(&self, part: &Node, columns: Option<&[usize]>, rows: usize) -> Result<()> {
        if !is_record(part) || !class_of(part).is_table() {
            return Err(Error::content("it is not a data frame"));
        }
        if row_count(part) != rows {
            return Err(Error::content(format!(
                "it has {}, and not {rows}",
                counted(row_count(part) as u64, "row")
            )));
        }
        let Some(columns) = columns else { return compare(&self.0, part, Comparison::Reading, "") };
        for ((&index, found), (name, _)) in columns.iter().zip(items_of(part)).zip(part.items()) {
            let path = step_to(&self.0, index);
            if self.0.shape.name_of(index).unwrap_or_default() != name.as_bytes() {
                return Err(refusal(&path, format!("the column {} is in its place", quoted(name))));
            }
            compare(&items_of(&self.0)[index], found, Comparison::Reading, &path)?;
        }
        Ok(())
    }

    /// Checks that the table has all the levels of a part that is otherwise like it.
    pub(super) fn require_levels_of(&self, part: &Node) -> Result<()> {
        fn require(own: &Node, part: &Node) -> Result<()> {
            let mut pairs = items_of(own).iter().zip(items_of(part)).enumerate();
            recoding(own, part)?;
            pairs.try_for_each(|(index, pair)| {
                require(pair.0, pair.1).map_err(|error| error.within(|| step_to(own, index)))
            })
        }
        require(&self.0, part)
    }

    /// The table with so many rows, none of whose values can be read.
    pub(super) fn outline(&self, rows: usize) -> Node {
        with_rows(&self.0, rows)
    }
}

fn with_rows(column: &Node, rows: usize) -> Node {
    let properties = column.properties.iter().filter(|(name, _)| !is_escape_mark(name));
    let properties = properties.map(|(name, value)| match name.as_str() {
        "row.names" => (name.clone(), automatic_row_names(rows)),
        _ => (name.clone(), value.clone()),
    });
    let mut node = Node {
        shape: column.shape.clone(),
        properties: properties.collect(),
        content: Content::Empty,
    };
    if is_record(column) {
        return Node {
            content: Content::List(
                items_of(column).iter().map(|item| with_rows(item, rows)).collect(),
            ),
            ..node
        };
    }
    if let Some(first) = node.shape.dims.first_mut() {
        (first.size, first.names) = (rows, Strings::default());
    }
    node.content = match &column.content {
        Content::Array(kind, _) => {
            let (kind, none) = match kind {
                Type::Character => (Type::Character, Data::Strings(Strings::default())),
                Type::Complex => (Type::Complex, Data::Complex(Vec::new())),
                Type::Real(_) => (Type::REAL, Data::Reals(Vec::new())),
                Type::Integer(_)
                    if matches!(
                        ArrayMeaning::of_node(column),
                        Ok(Some(ArrayMeaning::Date { .. } | ArrayMeaning::Time { .. }))
                    ) =>
                {
                    (Type::INTEGER, Data::Reals(Vec::new()))
                }
                Type::Integer(_) => (Type::INTEGER, Data::Integers(Vec::new())),
                kind => (kind.clone(), Data::Integers(Vec::new())),
            };
            Content::Array(
                kind,
                if rows == 0 { none } else { Data::lent(Unread(node.shape.count())) },
            )
        }
        _ => Content::List(Vec::new()),
    };
    node
}

fn holds_reference(node: &Node) -> bool {
    let in_property =
        |(name, value): &(String, Node)| name == Reserved::Id.name() || holds_reference(value);
    node.properties.iter().any(in_property) || items_of(node).iter().any(holds_reference)
}

fn require_joinable(column: &Node, rows: usize, path: &str) -> Result<()> {
    let refuse = |why: String| Err(refusal(path, format!("cannot be split into parts: {why}")));
    let class = class_of(column);
    if is_s4(column)
        || column.content == Content::Empty
        || !matches!(storage_of(column)?, None | Some(Storage::Raw | Storage::Integer))
    {
        return refuse("it is an S4 object, or no vector".into());
    }
    if row_count(column) != rows {
        return refuse(format!("it does not have {}", counted(rows as u64, "row")));
    }
    for (name, value) in attributes_of(column) {
        let is_label =
            is_descriptive(name) || value.strings().is_some_and(|words| words.len() == 1);
        let has_entry_for_each = rows > 1 && row_count(value) == rows;
        if class.is_table() && value.items().any(|(name, _)| name == ".rows") {
            return refuse(format!(
                "its attribute {} lists groups of rows, so ungroup it first",
                quoted(name)
            ));
        }
        if !class.is_table()
            && (TIED_TO_ROWS.contains(&name)
                || (!is_label && (class.first_unknown().is_some() || has_entry_for_each)))
        {
            return refuse(format!("its attribute {} may hold for these rows only", quoted(name)));
        }
    }
    if !is_record(column) {
        let has_references = items_of(column).iter().any(holds_reference);
        return if has_references {
            refuse("it holds environments or pointers, which files cannot share".into())
        } else {
            Ok(())
        };
    }
    items_of(column).iter().enumerate().try_for_each(|(index, item)| {
        require_joinable(item, rows, &format!("{path}{}", step_to(column, index)))
    })
}

/// What a column is, in R's words.
fn type_of(column: &Node) -> Result<String> {
    let storage = match ArrayMeaning::of_node(column)? {
        None if class_of(column).is_table() => return Ok("a data frame".into()),
        None => "list",
        Some(
            ArrayMeaning::Factor
            | ArrayMeaning::Date { .. }
            | ArrayMeaning::Time { .. }
            | ArrayMeaning::Integer64,
        ) => "",
        Some(meaning) => meaning.name(),
    };
    let class = class_of(column).names().collect::<Vec<_>>().join("/");
    let mut text = if class.is_empty() || storage.is_empty() {
        class + storage
    } else {
        format!("{class} ({storage})")
    };
    for dim in column.shape.dims.iter().skip(1) {
        text += &format!(", {} wide", dim.size);
    }
    Ok(text)
}

/// NaN equals NaN here, and no zone is the local one.
fn is_same_attribute(name: &str, values: [Option<&Node>; 2]) -> bool {
    let is_local = |zone: &&Node| {
        name == "tzone" && zone.strings().is_some_and(|names| names.get(0) == Some(b""))
    };
    let [one, other] = values.map(|value| value.filter(|value| !is_local(value)));
    one == other || format!("{one:?}") == format!("{other:?}")
}

fn compare(own: &Node, other: &Node, comparison: Comparison, path: &str) -> Result<()> {
    let (own_type, other_type) = (type_of(own)?, type_of(other)?);
    if own_type != other_type {
        return Err(refusal(
            path,
            format!("the column is {own_type} in the table, but {other_type} in these rows"),
        ));
    }
    if own.shape.dims.get(1..) != other.shape.dims.get(1..) {
        return Err(refusal(
            path,
            "the columns of this matrix have other names in these rows".into(),
        ));
    }
    let is_factor = class_of(own).has("factor");
    let names = attributes_of(own)
        .filter(|_| comparison == Comparison::Adding)
        .chain(attributes_of(other))
        .map(|(name, _)| name);
    // As in `rbind`, a table keeps its own attributes.
    for name in names.filter(|&name| {
        if class_of(own).is_table() {
            name == "names" && comparison == Comparison::Adding
        } else {
            !(is_factor && name == "levels")
        }
    }) {
        let value =
            |node| attributes_of(node).find(|(own, _)| *own == name).map(|(_, value)| value);
        if !is_same_attribute(name, [value(own), value(other)]) {
            return Err(refusal(
                path,
                format!(
                    "the attribute {} is not the same in these rows as in the table",
                    quoted(name)
                ),
            ));
        }
    }
    if !is_record(own) {
        return Ok(());
    }
    compare_names(own, other, path)?;
    let pairs = items_of(own).iter().zip(items_of(other)).enumerate();
    pairs.into_iter().try_for_each(|(index, pair)| {
        compare(pair.0, pair.1, comparison, &format!("{path}{}", step_to(own, index)))
    })
}

fn compare_names(own: &Node, other: &Node, path: &str) -> Result<()> {
    let [own, other] =
        [own, other].map(|node| node.items().map(|(name, _)| name).collect::<Vec<_>>());
    let Some(index) =
        (0..own.len().max(other.len())).find(|&index| own.get(index) != other.get(index))
    else {
        return Ok(());
    };
    let only_in = |one: &[&str], other: &[&str]| {
        let others: HashSet<&&str> = other.iter().collect();
        one.iter().find(|name| !others.contains(name)).map(quoted)
    };
    let why = match (only_in(&own, &other), only_in(&other, &own)) {
        (Some(lacking), Some(new)) => {
            format!("these rows lack the column {lacking}, and the table has no column {new}")
        }
        (Some(lacking), None) => format!("these rows lack the column {lacking}"),
        (None, Some(new)) => format!("the table has no column {new}"),
        (None, None) => format!(
            "the column {} is not at the same position in these rows as in the table",
            quoted(other.get(index).or(own.get(index)).unwrap_or(&""))
        ),
    };
    Err(refusal(path, why))
}

fn levels_of(factor: &Node) -> Result<Strings> {
    Ok(factor
        .property("levels")
        .map(compose::exact_strings)
        .transpose()?
        .flatten()
        .unwrap_or_default())
}

/// Adds new levels, and lets whole dates and times become doubles.
fn widen(own: &mut Node, other: &Node, path: &str) -> Result<()> {
    if ArrayMeaning::of_node(own)? == Some(ArrayMeaning::Factor) {
        let (levels, others) = (levels_of(own)?, levels_of(other)?);
        let mut known: HashSet<_> = levels.iter().collect();
        let new: Vec<_> = others.iter().filter(|level| known.insert(*level)).collect();
        if let Some(name) = ["contrasts", CODES]
            .into_iter()
            .find(|name| !new.is_empty() && own.property(name).is_some())
        {
            return Err(refusal(
                path,
                format!(
                    "these rows have new levels, which the attribute {} would not fit",
                    quoted(name)
                ),
            ));
        }
        if !new.is_empty() {
            own.properties.retain(|(name, _)| name != "levels");
            own.properties.push(("levels".into(), compose::texts(levels.iter().chain(new))?));
        }
    }
    let steps: Vec<String> =
        (0..items_of(own).len()).map(|index| format!("{path}{}", step_to(own, index))).collect();
    match (&mut own.content, &other.content) {
        (Content::Array(kind, _), Content::Array(Type::Real(_), _)) => *kind = Type::REAL,
        (Content::List(items), Content::List(others)) => {
            items
                .iter_mut()
                .zip(others)
                .zip(steps)
                .try_for_each(|((item, other), path)| widen(item, other, &path))?;
        }
        _ => {}
    }
    Ok(())
}

/// For a factor of a part, the code in the table of each of its levels, unless they are the same.
pub(super) fn recoding(own: &Node, part: &Node) -> Result<Option<Vec<i32>>> {
    let is_factor = data_of(own).is_some() && class_of(own).has("factor");
    if !is_factor || own.property("levels") == part.property("levels") {
        return Ok(None);
    }
    let levels = levels_of(own)?;
    let codes: HashMap<_, i32> = levels.iter().zip(1..).collect();
    let code = |level: Option<&[u8]>| {
        let unknown =
            || Error::content(format!("the table has no level {}", quoted(level.unwrap_or(b"NA"))));
        codes.get(&level).copied().ok_or_else(unknown)
    };
    levels_of(part)?.iter().map(code).collect::<Result<_>>().map(Some)
}

pub(super) fn recode(data: &mut Data, codes: &[i32]) {
    if let Data::Integers(values) = data {
        for value in values {
            *value = codes.get((*value as usize).wrapping_sub(1)).copied().unwrap_or(NA_INTEGER);
        }
    }
}
