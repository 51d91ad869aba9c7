//! The other formats, and [`convert`], which joins the reader of one to the writer of another.
//!
//! PMML, AIDA and TabsML are read into and written from a [`sdml::tree::Node`]. The help page of
//! each R function describes the layout of those nodes.

#![forbid(unsafe_code)]

pub mod aida;
pub mod cells;
pub mod convert;
pub mod csv;
mod document;
mod excel;
mod gnumeric;
pub mod losses;
mod markup;
mod plain;
pub mod pmml;
pub mod signature;
pub mod tabsml;
mod value;
mod view;

pub use document::Converted;
use sdml::input::Source;
use sdml::tree::Node;

/// The name of a document's root element, which tells these formats apart.
pub fn root_name(source: &Source<'_>) -> sdml::Result<Converted<Node>> {
    document::peek_root(source)
        .map(|name| Converted { value: value::text(&name), warnings: Vec::new() })
}
