//! Writes a host's value as a document.

mod attributes;
mod r_types;
mod value;

use std::path::Path;

use sdml::Result;
use sdml::compression::Compression;
use sdml::error::Problem;
use sdml::model::{Content, Description};
use sdml::output::Output;
use sdml::write::{self, Layout, Sink, write_node};

use crate::mx::Value;
use crate::request;

/// Gives any warnings.
pub fn write(file: &Path, value: Value<'_>, request: Value<'_>) -> Result<Vec<Problem>> {
    let mut description = Description::default();
    for (field, name) in description.fields.iter_mut().zip(Description::FIELDS) {
        *field = request::text(request, name)?;
    }
    if let [.., Some(creator)] = &mut description.fields {
        creator.push_str(concat!(":StatDataML_", env!("CARGO_PKG_VERSION")));
    }
    let layout = request::text(request, "textdata")?
        .map(|choice| if choice == "TRUE" { Layout::Text } else { Layout::Data });
    let (described, warnings) = request
        .field("attributes")?
        .map(|attributes| attributes::tree_with(value, attributes))
        .transpose()?
        .unzip();
    let mut output = Output::create(file, Compression::of_path(file))?;
    let options = write::WriteOptions { layout, threads: request::threads(), ..Default::default() };
    write::write(&mut output, &options, |writer| {
        writer.begin_description(&description)?;
        if let Some(properties) = request.field("properties")? {
            writer.begin_properties();
            value::store(writer, properties, true)?;
            writer.end_properties();
        }
        writer.end_description();
        if described.as_ref().is_none_or(|node| node.content != Content::Empty) {
            writer.begin_dataset();
            match &described {
                Some(node) => write_node(node, writer)?,
                None => value::store(writer, value, false)?,
            }
            writer.end_dataset();
        }
        Ok(())
    })?;
    Ok([warnings.unwrap_or_default(), output.commit()?].concat())
}
