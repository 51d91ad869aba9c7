//! The type of a column, as far as it matters to joining rows.

use foldhash::{HashMap, HashSet};

use crate::Result;
use crate::mapping::compose::exact_strings;
use crate::mapping::plain::attributes_of;
use crate::mapping::{ArrayMeaning, class_of};
use crate::model::{Content, Data, Node, Strings};
use crate::path::{self, Step};

/// How a number is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Number {
    Integer,
    Long,
    Double,
}

/// Classes that say only how the numbers are stored.
const STORAGE_CLASSES: [&str; 5] = ["IDate", "double", "integer", "integer64", "numeric"];

/// Whether a node's items each have all its rows.
pub fn is_record(node: &Node) -> bool {
    matches!(node.content, Content::List(_)) && class_of(node).is_record()
}

pub fn items_of(node: &Node) -> &[Node] {
    if let Content::List(items) = &node.content { items } else { &[] }
}

pub fn step_to(record: &Node, index: usize) -> String {
    path::render([Step::Item { index, name: record.shape.name_of(index) }].into_iter())
}

pub fn attribute_map(node: &Node) -> HashMap<&str, &Node> {
    attributes_of(node).collect()
}

pub fn names_of(record: &Node) -> Result<Strings> {
    let exact = record.property("names").map(exact_strings).transpose()?.flatten();
    Ok(exact.unwrap_or_else(|| record.shape.dims.first().cloned().unwrap_or_default().names))
}

/// Whether each field has a name of its own, and so may be at any position in a part.
pub fn has_distinct_names(record: &Node) -> Result<bool> {
    let names = names_of(record)?;
    let distinct: HashSet<_> = names.iter().flatten().filter(|name| !name.is_empty()).collect();
    Ok(distinct.len() == record.shape.count())
}

pub fn levels_of(factor: &Node) -> Result<Strings> {
    Ok(factor.property("levels").map(exact_strings).transpose()?.flatten().unwrap_or_default())
}

pub fn number_of(column: &Node) -> Result<Option<Number>> {
    Ok(match ArrayMeaning::of_node(column)? {
        Some(ArrayMeaning::Integer) => Some(Number::Integer),
        Some(ArrayMeaning::Integer64) => Some(Number::Long),
        Some(ArrayMeaning::Real) => Some(Number::Double),
        _ => None,
    })
}

/// The seconds in the unit of a `difftime`.
pub fn seconds_in_unit(column: &Node) -> Option<f64> {
    const UNITS: [(&str, f64); 5] =
        [("secs", 1.0), ("mins", 60.0), ("hours", 3600.0), ("days", 86400.0), ("weeks", 604800.0)];
    let unit = column.property("units").filter(|_| class_of(column).has("difftime"))?;
    let unit = unit.strings()?.get_str(0)?;
    UNITS.iter().find(|known| known.0 == unit).map(|known| known.1)
}

/// What a column is, in R's words.
pub fn type_name(column: &Node) -> Result<String> {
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

/// Whether two columns are of one type, but for how they store their numbers.
pub fn are_alike(one: &Node, other: &Node) -> Result<bool> {
    let family = |column: &Node| -> Result<_> {
        let name = match ArrayMeaning::of_node(column)? {
            _ if number_of(column)?.is_some() => "number",
            meaning => meaning.map_or("list", ArrayMeaning::name),
        };
        let class = class_of(column);
        let is_kept = |name: &str| match class.is_table() {
            true => name == "data.frame",
            false => !STORAGE_CLASSES.contains(&name),
        };
        Ok((name, class.retained(is_kept)))
    };
    Ok(one.shape.dims.get(1..) == other.shape.dims.get(1..) && family(one)? == family(other)?)
}

/// As `==`, but a NaN equals one with the same bits, which tell lettered missing values apart.
pub fn is_same(one: &Node, other: &Node) -> bool {
    let same_doubles = |one: &[f64], other: &[f64]| {
        one.iter().zip(other).all(|(one, other)| one == other || one.to_bits() == other.to_bits())
    };
    let has_same_content = match (&one.content, &other.content) {
        (Content::Array(_, Data::Reals(one)), Content::Array(_, Data::Reals(other))) => {
            same_doubles(one, other)
        }
        (Content::Array(_, Data::Complex(one)), Content::Array(_, Data::Complex(other))) => {
            same_doubles(bytemuck::cast_slice(one), bytemuck::cast_slice(other))
        }
        (Content::List(one), Content::List(other)) => {
            one.iter().zip(other).all(|(one, other)| is_same(one, other))
        }
        (one, other) => one == other,
    };
    let others: HashMap<_, _> =
        other.properties.iter().map(|(name, value)| (name, value)).collect();
    has_same_content
        && one.shape == other.shape
        && one.properties.len() == others.len()
        && one
            .properties
            .iter()
            .all(|(name, value)| others.get(name).is_some_and(|other| is_same(value, other)))
}
