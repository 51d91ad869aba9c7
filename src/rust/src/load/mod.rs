//! Builds R objects from a document.

mod array;
mod attributes;
mod code_policy;
mod environment;
mod language;
mod list;
mod narrowing;
mod pointer;
mod properties;
mod references;
mod selection;

use std::cell::RefCell;
use std::vec::Drain;

use sdml::Result;
use sdml::input::Source;
use sdml::model::{Creator, Description};
use sdml::monitor::Monitor;
use sdml::read::{self, Builder, Head, Outcome, Role, Values};

use crate::outcome::Context;
use crate::r::{Obj, Owned, Session};
use crate::zones::Zones;
use code_policy::CodePolicy;
use environment::Environments;
use references::References;
use selection::{Scope, Selection};

pub struct Loader<'s> {
    session: &'s Session,
    monitor: Monitor<'s>,
    /// The zone for times that have neither an offset nor a zone of their own.
    tz: &'s str,
    zones: Zones<'s>,
    code: CodePolicy,
    creator: Creator,
    /// Warnings about the current node.
    warnings: RefCell<Vec<String>>,
    references: References<'s>,
    environments: Environments<'s>,
    selection: Selection<'s>,
    /// The description's strings, if XML could not hold them as they are.
    exact_description: Option<Owned<'s>>,
}

type NodeHead<'h, 's> = Head<'h, Owned<'s>>;

impl<'s> Builder for Loader<'s> {
    type Node = Owned<'s>;
    type Scope = Scope;

    #[inline]
    fn enter(&mut self, parent: Option<&Scope>, role: Role<'_>) -> Option<Scope> {
        self.selection.enter(parent, role)
    }

    fn empty(&mut self, _: Scope) -> Result<Owned<'s>> {
        self.session.own(Obj::null())
    }

    fn array(
        &mut self,
        scope: &Scope,
        head: NodeHead<'_, 's>,
        values: &mut Values<'_, '_, '_>,
    ) -> Result<Owned<'s>> {
        self.load_array(scope, head, values)
    }

    fn begin_list(&mut self, scope: &mut Scope, head: NodeHead<'_, 's>) -> Result<()> {
        self.code.permit_early(&head)?;
        self.selection.begin_list(scope, &head)
    }

    fn list(
        &mut self,
        scope: &Scope,
        head: NodeHead<'_, 's>,
        items: Drain<'_, Owned<'s>>,
    ) -> Result<Owned<'s>> {
        self.load_list(scope, head, items.as_slice())
    }
}

/// Gives `list(dataset, description, properties)`.
pub fn read<'s>(context: &mut Context<'s>) -> Result<Owned<'s>> {
    let Context { session, request, monitor, .. } = *context;
    let Outcome { document, builder, warnings } =
        request.with_source(monitor, |source| load(context, source))?;
    context.warnings = warnings;
    let description = match builder.exact_description {
        Some(exact) => exact,
        None => description_fields(session, document.description.as_ref())?,
    };
    session.record(&[
        ("dataset", document.dataset.as_ref().map_or(Obj::null(), Owned::obj)),
        ("description", description.obj()),
        ("properties", document.properties.as_ref().map_or(Obj::null(), Owned::obj)),
    ])
}

pub fn load<'s>(context: &Context<'s>, source: &Source<'_>) -> Result<Outcome<Loader<'s>>> {
    let Context { session, request, monitor, .. } = *context;
    let attempt = |selection: &Selection<'s>| {
        read::read(source, request.read_options(), || Loader {
            session,
            monitor,
            tz: request.text("tz").unwrap_or_default(),
            zones: Zones::for_reading(session),
            code: CodePolicy::named(request.text("code")),
            creator: Creator::Other,
            warnings: RefCell::default(),
            references: References::default(),
            environments: Environments::default(),
            selection: selection.clone(),
            exact_description: None,
        })
    };
    let mut selection = Selection::of(request)?;
    let mut outcome = attempt(&selection)?;
    if selection.is_partial() && outcome.builder.references.require_complete().is_err() {
        // A chosen element shares an environment or code that is stored in one that was passed over.
        selection.read_everything();
        outcome = attempt(&selection)?;
    }
    outcome.builder.references.require_complete()?;
    outcome.warnings.extend(outcome.builder.fill_environments()?);
    outcome.builder.fill_hash_tables()?;
    selection.require_dataset(outcome.document.dataset.is_some())?;
    Ok(outcome)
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
