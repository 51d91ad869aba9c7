//! The names and numbers that reading and writing must agree on.

/// The properties in which a file keeps what only Octave tells apart.
pub const CLASS: &str = "octave.class";
pub const SIZE: &str = "octave.size";
pub const FIELDS: &str = "octave.fields";

/// The fields of an `attributes` struct that are no attribute of R's.
pub const ITEMS: &str = "items";
pub const INNER: &str = "attributes";
pub const TYPE: &str = "type";
pub const NA: &str = "na";

pub const DATENUM_OF_1970: f64 = 719_529.0;
pub const DAY: f64 = 86_400.0;

/// Writing recurses, and so do the hosts when they free a value.
pub const NESTING: usize = 500;

fn is_like_own_field(name: &[u8]) -> bool {
    std::str::from_utf8(name)
        .is_ok_and(|name| [ITEMS, INNER, TYPE, NA].contains(&name.trim_end_matches('_')))
}

/// The field for an attribute, which gets an underscore if its own name is taken.
pub fn field_of_attribute(name: &[u8]) -> Vec<u8> {
    [name, if is_like_own_field(name) { b"_" } else { b"" }].concat()
}

/// The reverse; `None` for a field that is no attribute.
pub fn attribute_of_field(field: &[u8]) -> Option<&[u8]> {
    if is_like_own_field(field) { field.strip_suffix(b"_") } else { Some(field) }
}
