//! A table with no rows, which says what every part must be like.

use super::column::{is_row_note, step_to};
use crate::error::{counted, quoted};
use crate::mapping::attributes::{Subject, is_cut, is_descriptive, subject_of};
use crate::mapping::{ArrayMeaning, Marks};
use crate::model::{Content, Data, Strings, Type};
use crate::object::Object;
use crate::{Error, Result};

#[derive(Clone, Debug)]
pub struct Prototype(pub Object);

fn refusal(path: &str, why: String) -> Error {
    Error::content(why).within(|| path.into())
}

impl Prototype {
    /// That of a table whose rows can be joined with others.
    pub fn of(table: &Object) -> Result<Self> {
        if !table.is_table() {
            return Err(Error::content("only a data frame can be in parts"));
        }
        require_joinable(table, table.rows(), "")?;
        let mut empty = with_rows(table, 0);
        // A data.table's key and indices are for the rows that it had.
        let is_data_table = table.class().has("data.table");
        empty
            .attributes
            .retain(|(name, _)| !(is_data_table && subject_of(name) == Some(Subject::Order)));
        Ok(Self(empty))
    }

    /// The table with so many rows, none of whose values can be read.
    pub(super) fn outline(&self, rows: usize) -> Object {
        with_rows(&self.0, rows)
    }
}

pub fn with_rows(column: &Object, rows: usize) -> Object {
    let marks = Marks { escapes: Vec::new(), ..column.marks().clone() };
    let mut object = column.with_content(Content::List(Vec::new())).with_marks(marks);
    if object.attribute("row.names").is_some() {
        object.set_attribute("row.names", Object::automatic_row_names(rows));
    }
    if column.is_record() {
        object.content =
            Content::List(column.items().iter().map(|item| with_rows(item, rows)).collect());
        return object;
    }
    for (_, note) in object.attributes.iter_mut().filter(|(name, value)| is_row_note(name, value)) {
        *note = Object::vector(Type::REAL, Data::Reals(Vec::new()));
    }
    if let Some(first) = object.shape.dims.first_mut() {
        (first.size, first.names) = (rows, Strings::default());
    }
    if let Content::Array(kind, _) = &column.content {
        let (kind, none) = match (kind, column.meaning().ok().flatten()) {
            (Type::Character, _) => (Type::Character, Data::Strings(Strings::default())),
            (Type::Complex, _) => (Type::Complex, Data::Complex(Vec::new())),
            (_, Some(ArrayMeaning::Integer64)) => (Type::INTEGER, Data::Longs(Vec::new())),
            (Type::Real(_), _) => (Type::REAL, Data::Reals(Vec::new())),
            (_, Some(ArrayMeaning::Date { .. } | ArrayMeaning::Time { .. })) => {
                (Type::INTEGER, Data::Reals(Vec::new()))
            }
            (Type::Integer(_), _) => (Type::INTEGER, Data::Integers(Vec::new())),
            (kind, _) => (kind.clone(), Data::Integers(Vec::new())),
        };
        object.content =
            Content::Array(kind, if rows == 0 { none } else { Data::unread(object.shape.count()) });
    }
    object
}

fn require_joinable(column: &Object, rows: usize, path: &str) -> Result<()> {
    let refuse = |why: String| Err(refusal(path, format!("cannot be split into parts: {why}")));
    let class = column.class();
    if column.marks().is_s4 || column.is_null() || column.is_language() {
        return refuse("it is an S4 object, or no vector".into());
    }
    if column.rows() != rows {
        return refuse(format!("it does not have {}", counted(rows as u64, "row")));
    }
    // vctrs keeps all that differs from row to row in the fields of a record.
    let is_unknown =
        class.first_unknown().is_some() && !(column.is_record() && class.has("vctrs_rcrd"));
    for (name, value) in &column.attributes {
        if is_row_note(name, value) && value.rows() == rows && column.shape.dims.len() == 1 {
            continue;
        }
        let is_label =
            is_descriptive(name) || value.strings().is_some_and(|words| words.len() == 1);
        let has_entry_for_each = rows > 1 && value.rows() == rows;
        if class.is_table() && value.names().contains(".rows") {
            return refuse(format!(
                "its attribute {} lists groups of rows, so ungroup it first",
                quoted(name)
            ));
        }
        if !class.is_table() && (is_cut(name) || (!is_label && (is_unknown || has_entry_for_each)))
        {
            return refuse(format!("its attribute {} may hold for these rows only", quoted(name)));
        }
    }
    if !column.is_record() {
        let has_references =
            column.items().iter().any(|item| item.contains(|inner| inner.marks().id.is_some()));
        return if has_references {
            refuse("it holds environments or pointers, which files cannot share".into())
        } else {
            Ok(())
        };
    }
    column.items().iter().enumerate().try_for_each(|(index, item)| {
        require_joinable(item, rows, &format!("{path}{}", step_to(column, index)))
    })
}
