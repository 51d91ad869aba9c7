//! Outlines a file without loading it.

use sdml::Result;
use sdml::model::NA_REAL;
use sdml::object::Object;

use crate::load::{self, description_fields};
use crate::outcome::Context;
use crate::r::Owned;

pub fn inspect<'s>(context: &mut Context<'s>) -> Result<Owned<'s>> {
    let Context { session, request, monitor, .. } = *context;
    let mut outline = request
        .with_source(monitor, |source| sdml::inspect::inspect(source, request.read_options()))?;
    let attributes =
        outline.entries.iter_mut().map(|entry| match std::mem::take(&mut entry.attributes) {
            none if none.is_empty() => Object::list(Vec::new()),
            some => Object::record(some),
        });
    let attributes = load::replay(context, &Object::list(attributes.collect()).into_plain_node()?)?;
    context.warnings = outline.warnings;
    let entries = &outline.entries;
    let dims =
        entries.iter().map(|entry| session.counts(&entry.dims)).collect::<Result<Vec<_>>>()?;
    let rows: Vec<f64> =
        entries.iter().map(|entry| entry.rows.map_or(NA_REAL, |rows| rows as f64)).collect();
    session.record(&[
        ("description", description_fields(session, outline.description.as_ref())?.obj()),
        ("step", session.strings(entries.iter().map(|entry| Some(&entry.step)))?.obj()),
        (
            "depth",
            session.counts(&entries.iter().map(|entry| entry.depth).collect::<Vec<_>>())?.obj(),
        ),
        ("type", session.strings(entries.iter().map(|entry| Some(entry.kind)))?.obj()),
        ("class", session.strings(entries.iter().map(|entry| entry.class.as_ref()))?.obj()),
        ("dim", session.list(&dims)?.obj()),
        ("rows", session.numbers(&rows)?.obj()),
        ("attributes", attributes.obj()),
    ])
}
