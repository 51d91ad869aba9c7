//! Lists the problems in a file without loading it.

use sdml::Result;
use sdml::read::Severity;
use sdml::validate::Validation;

use crate::outcome::{Context, problems};
use crate::r::Owned;
use crate::{store, zones};

pub fn validate<'s>(context: &mut Context<'s>) -> Result<Owned<'s>> {
    let Context { session, request, monitor, .. } = *context;
    let like = request.flag("has_like").then(|| store::to_tree(context)).transpose()?;
    let Validation { findings, size, has_language } = request.with_source(monitor, |source| {
        sdml::validate::validate(
            source,
            request.read_options(),
            zones::for_writing(session),
            request.text("tz").unwrap_or_default(),
            like.as_ref(),
        )
    })?;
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
        ("has_language", session.flag(has_language)?.obj()),
    ])
}
