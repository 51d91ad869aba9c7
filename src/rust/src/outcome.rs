//! The one boundary with R: results, warnings, errors and panics all go back as a list.

use std::panic::{AssertUnwindSafe, catch_unwind};

use extendr_api::Robj;
use sdml::error::Problem;
use sdml::model::NA_REAL;
use sdml::monitor::Monitor;
use sdml::{Error, Result};

use crate::r::{BrokenPipes, Obj, Owned, Session, Watch};
use crate::request::Request;

/// What every entry point works with.
pub struct Context<'s> {
    pub session: &'s Session,
    pub request: Request<'s>,
    pub monitor: Monitor<'s>,
    pub warnings: Vec<Problem>,
}

/// Gives `list(value, warnings)`, or `list(error, jumped)`; see `R/native.R`.
pub fn respond(
    request: &Robj,
    work: impl for<'s> FnOnce(&mut Context<'s>) -> Result<Owned<'s>>,
) -> Robj {
    sdml_notes::register();
    let session = Session::default();
    let request = Request(Obj::of(request));
    let watch = Watch::new(&session, request.flag("progress"));
    let monitor = |done: f64| watch.poll(done);
    let mut context =
        Context { session: &session, request, monitor: &monitor, warnings: Vec::new() };
    let _pipes = BrokenPipes::ignore(&session);
    let attempt = catch_unwind(AssertUnwindSafe(|| {
        let value = work(&mut context)?;
        let warnings = problems(&session, &context.warnings)?;
        session.record(&[("value", value.obj()), ("warnings", warnings.obj())])
    }));
    let outcome = attempt.unwrap_or_else(|panic| {
        let cause =
            panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied());
        Err(Error::internal(cause.unwrap_or("a panic")))
    });
    let outcome = outcome.or_else(|error| failure(&session, error));
    outcome.map_or_else(|_| Obj::null().to_robj(), |outcome| outcome.obj().to_robj())
}

fn failure(session: &Session, error: Error) -> Result<Owned<'_>> {
    let jumped = session.flag(error.is_cancelled())?;
    let error = problems(session, &[error.problem()])?;
    session.record(&[("error", error.obj()), ("jumped", jumped.obj())])
}

/// The columns `line`, `column`, `path`, `part` and `message`.
pub fn problems<'s>(session: &'s Session, problems: &[Problem]) -> Result<Owned<'s>> {
    let coordinate = |pick: fn(sdml::error::Position) -> u64| {
        let known = |problem: &Problem| problem.position.map_or(NA_REAL, |at| pick(at) as f64);
        session.numbers(&problems.iter().map(known).collect::<Vec<f64>>())
    };
    let (line, column) = (coordinate(|at| at.line)?, coordinate(|at| at.column)?);
    let path = session
        .strings(problems.iter().map(|problem| Some(problem.path.as_deref().unwrap_or(""))))?;
    let part = session.strings(problems.iter().map(|problem| problem.part.as_ref()))?;
    let message =
        session.strings(problems.iter().map(|problem| Some(problem.message.replace('\0', "?"))))?;
    session.record(&[
        ("line", line.obj()),
        ("column", column.obj()),
        ("path", path.obj()),
        ("part", part.obj()),
        ("message", message.obj()),
    ])
}
