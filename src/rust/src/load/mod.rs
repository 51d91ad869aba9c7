//! Builds R objects from a document.

mod array;
mod attributes;
mod code_policy;
mod columns;
mod environment;
mod host;
mod language;
mod list;
mod loader;
mod pointer;
mod references;
mod selection;

use sdml::Result;
use sdml::input::Source;
use sdml::mapping::{self, Options, Outcome};
use sdml::model::{Description, Node};
use sdml::table::Chunks;

use crate::held;
use crate::outcome::Context;
use crate::r::{Obj, Owned, Session};
use crate::request::Request;
use loader::Loader;

/// Gives `list(dataset, description, properties)`.
pub fn read<'s>(context: &mut Context<'s>) -> Result<Owned<'s>> {
    let Context { session, request, monitor, .. } = *context;
    let Outcome { document, host, warnings } =
        request.with_source(monitor, |source| load(context, source))?;
    context.warnings = warnings;
    let description = match host.exact_description {
        Some(exact) => exact,
        None => description_fields(session, document.description.as_ref())?,
    };
    session.record(&[
        ("dataset", document.dataset.as_ref().map_or(Obj::null(), Owned::obj)),
        ("description", description.obj()),
        ("properties", document.properties.as_ref().map_or(Obj::null(), Owned::obj)),
    ])
}

pub fn options(request: Request<'_>) -> Result<Options> {
    Ok(Options {
        read: request.read_options(),
        selection: selection::of(request)?,
        keeps_large_integers: request.text("int64") == Some("integer64"),
        ..Options::default()
    })
}

fn load<'s>(context: &Context<'s>, source: &Source<'_>) -> Result<Outcome<Loader<'s>>> {
    let (mut options, prepared) =
        (options(context.request)?, held::get::<Chunks>(context.request.get("handle")));
    let read = |options: &Options| match &prepared {
        Some(prepared) => prepared.read(source, options, || Loader::new(context)),
        None => sdml::read_document(source, options, || Loader::new(context)),
    };
    let mut outcome = read(&options)?;
    if options.selection.is_partial() && outcome.host.references.require_complete().is_err() {
        // A chosen element shares an environment or code that is stored in one that was passed over.
        options.selection.builds_everything = true;
        outcome = read(&options)?;
    }
    outcome.host.fill_references()?;
    outcome.warnings.append(&mut outcome.host.warnings);
    Ok(outcome)
}

/// The R object that a node in memory stands for.
pub fn replay<'s>(context: &mut Context<'s>, node: &Node) -> Result<Owned<'s>> {
    let outcome = mapping::replay(node, &Options::default(), Loader::new(context))?;
    context.warnings.extend(outcome.warnings);
    outcome.document.dataset.map_or_else(|| context.session.own(Obj::null()), Ok)
}

/// A list of the six text fields, each `NULL` if it is absent.
pub fn description_fields<'s>(
    session: &'s Session,
    description: Option<&Description>,
) -> Result<Owned<'s>> {
    let field = |index: usize| match description.and_then(|found| found.fields[index].as_deref()) {
        Some(text) => session.string(text),
        None => session.own(Obj::null()),
    };
    session.list(&(0..Description::FIELDS.len()).map(field).collect::<Result<Vec<_>>>()?)
}
