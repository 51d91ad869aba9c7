//! PMML, AIDA, TabsML, spreadsheets and CSV, each read into and written from a [`sdml::tree::Node`].
//!
//! The help page of each R function describes the layout of its nodes.

#![forbid(unsafe_code)]

pub mod aida;
pub mod cells;
pub mod csv;
mod document;
pub mod excel;
pub mod gnumeric;
mod markup;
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
