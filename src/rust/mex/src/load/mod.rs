//! Builds a host's value from a document, and says what the host had no place for.

mod array;
mod attributes;
mod host;
mod list;
mod loader;
mod missing;
mod notes;

use std::path::Path;

use sdml::Result;
use sdml::error::Problem;
use sdml::input::{Origin, Source};
use sdml::mapping::Options;
use sdml::model::Description;

use crate::conventions::NESTING;
use crate::mx::{Array, Fields, Value};
use crate::{request, strings};
use loader::{Loader, Node, Settings};

pub fn read(file: &Path, request: Value<'_>, warnings: &mut Vec<Problem>) -> Result<Fields> {
    let settings = Settings {
        na_number: request::number(request, "na_number")?,
        na_string: request::text(request, "na_string")?,
        has_float_na: request::number(request, "is_octave")? == Some(1.0),
        longest_field: request::number(request, "longest_field")?
            .map_or(usize::MAX, |length| length as usize),
        gives_attributes: request::number(request, "gives_attributes")? == Some(1.0),
    };
    let encoding = request::text(request, "encoding")?;
    let source = Source { encoding: encoding.as_deref(), ..Source::new(Origin::File(file)) };
    // Properties add two levels to the deepest value that can be written.
    let read = sdml::read::ParseOptions {
        threads: request::threads(),
        nesting: 2 * NESTING,
        ..Default::default()
    };
    let options = Options { read, selection: request::selection(request)?, ..Options::default() };
    let outcome = sdml::read_document(&source, &options, || Loader::new(&settings))?;
    *warnings = outcome.warnings;
    warnings.extend(outcome.host.notes.warnings(settings.gives_attributes));

    let texts = outcome
        .document
        .description
        .unwrap_or_default()
        .fields
        .map(|text| strings::row(text.unwrap_or_default().as_bytes()));
    let mut description = Description::FIELDS
        .into_iter()
        .zip(texts)
        .map(|(name, text)| Ok((name, text?)))
        .collect::<Result<Fields>>()?;
    description.push((
        "properties",
        outcome.document.properties.unwrap_or_default().content.into_array()?,
    ));
    let Node { content, attributes } = outcome.document.dataset.unwrap_or_default();
    Ok(vec![
        ("value", content.into_array()?),
        ("description", Array::record(description)?),
        ("attributes", attributes.into_struct()?),
    ])
}
