//! Keeps a table's note of the types that its columns had in a host true as rows are added.

use foldhash::HashMap;

use super::column::type_name;
use crate::Result;
use crate::mapping::attributes::{Subject, subject_of, wider_type};
use crate::object::Object;

/// `old` and `new` are the prototypes that the `table` was made of.
pub fn unite(table: &mut Object, [old, new]: [&Object; 2]) -> Result<()> {
    let names = old.attributes.iter().chain(&new.attributes).map(|(name, _)| name);
    for note in names.filter(|name| subject_of(name) == Some(Subject::HostType)) {
        let ([old_types, new_types], mut types) =
            ([old, new].map(|side| types_in(side.attribute(note))), Vec::new());
        for (index, (column, before)) in table.items().iter().zip(old.items()).enumerate() {
            let name = table.names().get_str(index).unwrap_or_default();
            let (own, other) = (old_types.get(name).copied(), new_types.get(name).copied());
            let united = match type_name(column)? == type_name(before)? {
                true => own.map(|own| wider_type(own, other)),
                false => other.map(str::to_owned),
            };
            types.extend(united.map(|united| (Some(name), united)));
        }
        let mut value = Object::words(types.iter().map(|(_, united)| united));
        value.shape.dims[0].names = types.iter().map(|(name, _)| *name).collect();
        if value.shape.count() > 0 {
            table.set_attribute(note, value)
        } else {
            drop(table.take_attribute(note))
        }
    }
    Ok(())
}

fn types_in(note: Option<&Object>) -> HashMap<&str, &str> {
    let entry = |at| Some((note?.names().get_str(at)?, note?.strings()?.get_str(at)?));
    (0..note.map_or(0, |note| note.shape.count())).filter_map(entry).collect()
}
