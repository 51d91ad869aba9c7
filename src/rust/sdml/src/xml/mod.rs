//! XML in and out, for StatDataML and the other formats.

mod chars;
mod entities;
mod grammar;
mod markup;
mod reader;
mod tag;
mod text;
mod well_formed;

pub use chars::{
    ByteSet, TEXT_BREAK, escape_attribute, escape_text, is_blank, is_xml_char, is_xml_text,
    plain_prefix, require_utf8,
};
pub(crate) use chars::{plain_prefix_of_32, special_count};
pub(crate) use entities::resolve_builtin;
pub use entities::resolve_references;
pub use reader::{Token, XmlReader};
pub(crate) use well_formed::find_breaches;
