//! Validating and inspecting, which look at a file without loading it.

use sdml::Result;
use sdml::inspect::{Entry, Inspector};
use sdml::model::NA_REAL;
use sdml::read::{self, Severity};
use sdml::validate::Validation;

use crate::load::description_fields;
use crate::outcome::{Context, problems};
use crate::r::Owned;

pub fn validate<'s>(context: &mut Context<'s>) -> Result<Owned<'s>> {
    let Context { session, request, monitor, .. } = *context;
    let Validation { findings, size } = request
        .with_source(monitor, |source| sdml::validate::validate(source, request.read_options()))?;
    let word =
        |severity: Severity| Some(if severity == Severity::Error { "error" } else { "warning" });
    let severity = session.strings(findings.iter().map(|finding| word(finding.severity)))?;
    let found = problems(
        session,
        &findings.into_iter().map(|finding| finding.problem).collect::<Vec<_>>(),
    )?;
    session.record(&[
        ("problems", found.obj()),
        ("severity", severity.obj()),
        ("size", session.counts(&[size])?.obj()),
    ])
}

pub fn inspect<'s>(context: &mut Context<'s>) -> Result<Owned<'s>> {
    let Context { session, request, monitor, .. } = *context;
    let outcome = request.with_source(monitor, |source| {
        read::read(source, request.read_options(), Inspector::default)
    })?;
    context.warnings = outcome.warnings;
    let entries: &[Entry] = &outcome.builder.entries;
    let dims =
        entries.iter().map(|entry| session.counts(&entry.dims)).collect::<Result<Vec<_>>>()?;
    let rows: Vec<f64> =
        entries.iter().map(|entry| entry.rows.map_or(NA_REAL, |rows| rows as f64)).collect();
    session.record(&[
        ("description", description_fields(session, outcome.document.description.as_ref())?.obj()),
        ("step", session.strings(entries.iter().map(|entry| Some(&entry.step)))?.obj()),
        (
            "depth",
            session.counts(&entries.iter().map(|entry| entry.depth).collect::<Vec<_>>())?.obj(),
        ),
        ("type", session.strings(entries.iter().map(|entry| Some(entry.kind)))?.obj()),
        ("class", session.strings(entries.iter().map(|entry| entry.class.as_ref()))?.obj()),
        ("dim", session.list(&dims)?.obj()),
        ("rows", session.numbers(&rows)?.obj()),
    ])
}
