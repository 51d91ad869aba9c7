//! Keeps a table's note of the types that its columns had in Python true as rows are added.

use foldhash::HashMap;

use super::column::{items_of, type_name};
use super::union::set_attribute;
use crate::Result;
use crate::model::Node;

const NOTE: &str = "python.dtypes";

/// `old` and `new` are the prototypes that the `table` was made of.
pub fn unite(table: &mut Node, [old, new]: [&Node; 2]) -> Result<()> {
    let (old_notes, new_notes) = (notes_of(old), notes_of(new));
    if old_notes.is_empty() && new_notes.is_empty() {
        return Ok(());
    }
    let (mut names, mut notes) = (Vec::new(), Vec::new());
    for ((name, column), before) in table.items().zip(items_of(old)) {
        let (own, other) = (old_notes.get(name).copied(), new_notes.get(name).copied());
        let note = match type_name(column)? == type_name(before)? {
            true => own.map(|own| wider(own, other)),
            false => other.map(str::to_owned),
        };
        names.extend(note.is_some().then(|| Some(name.to_owned())));
        notes.extend(note);
    }
    let mut note = Node::words(notes);
    note.shape.dims[0].names = names.into_iter().collect();
    set_attribute(table, NOTE, note);
    table.properties.retain(|(name, value)| name != NOTE || value.shape.count() > 0);
    Ok(())
}

fn notes_of(table: &Node) -> HashMap<&str, &str> {
    let Some((note, types)) = table.property(NOTE).and_then(|note| Some((note, note.strings()?)))
    else {
        return HashMap::default();
    };
    let entry = |at| Some((std::str::from_utf8(note.shape.name_of(at)?).ok()?, types.get_str(at)?));
    (0..types.len()).filter_map(entry).collect()
}

/// The dtype that has the finer unit of time, or the more bits. Times with none are in microseconds.
fn wider(own: &str, other: Option<&str>) -> String {
    const UNITS: [&str; 4] = ["[s", "[ms", "[us", "[ns"];
    let is_time = own.contains("time") || own.starts_with("duration");
    let unit = |dtype: &str| UNITS.iter().position(|unit| dtype.contains(unit));
    if let Some(old) = unit(own).filter(|_| is_time) {
        return own.replacen(UNITS[old], UNITS[old.max(other.and_then(unit).unwrap_or(2))], 1);
    }
    let sized = |dtype: &'_ str| {
        let (name, bits) = dtype.split_at(dtype.find(|c: char| c.is_ascii_digit())?);
        Some((name.to_owned(), bits.parse::<u32>().ok()?))
    };
    match (sized(own), other.and_then(sized)) {
        (Some((name, old)), Some((other, new))) if name.eq_ignore_ascii_case(&other) => {
            format!("{name}{}", old.max(new))
        }
        _ => own.into(),
    }
}
