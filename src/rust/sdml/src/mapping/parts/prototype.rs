//! A table with no rows, which says what every part must be like.

use super::column::{is_record, items_of, step_to};
use crate::error::{counted, quoted};
use crate::mapping::compose::automatic_row_names;
use crate::mapping::marks::is_escape_mark;
use crate::mapping::narrowing::is_descriptive;
use crate::mapping::plain::{Unread, attributes_of, is_s4, row_count};
use crate::mapping::reserved::Reserved;
use crate::mapping::{ArrayMeaning, Storage, class_of, storage_of};
use crate::model::{Content, Data, Node, Strings, Type};
use crate::{Error, Result};

/// A plain node.
#[derive(Clone, Debug)]
pub struct Prototype(pub Node);

/// Attributes that have an entry for each row, in a form that parts cannot share.
const TIED_TO_ROWS: [&str; 6] = ["dim", "dimnames", "info", "names", "python.nanoseconds", "tsp"];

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

    /// The table with so many rows, none of whose values can be read.
    pub(super) fn outline(&self, rows: usize) -> Node {
        with_rows(&self.0, rows)
    }
}

pub fn with_rows(column: &Node, rows: usize) -> Node {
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
                _ if matches!(ArrayMeaning::of_node(column), Ok(Some(ArrayMeaning::Integer64))) => {
                    (Type::INTEGER, Data::Longs(Vec::new()))
                }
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
    let is_unknown = class.first_unknown().is_some();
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
            && (TIED_TO_ROWS.contains(&name) || (!is_label && (is_unknown || has_entry_for_each)))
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
