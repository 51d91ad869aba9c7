//! Lists of what a target could not hold, as the columns `kind`, `what` and `place`.

use sdml::Result;
use sdml_formats::losses::{self, Loss, LossKind};

use crate::outcome::Context;
use crate::r::{Owned, Session};

const KINDS: [(LossKind, &str); 3] = [
    (LossKind::Values, "values"),
    (LossKind::Type, "type"),
    (LossKind::Description, "description"),
];

pub fn to_columns<'s>(session: &'s Session, losses: &[Loss]) -> Result<Owned<'s>> {
    let kind = |loss: &Loss| KINDS.iter().find(|kind| kind.0 == loss.kind).map(|kind| kind.1);
    session.record(&[
        ("kind", session.strings(losses.iter().map(kind))?.obj()),
        ("what", session.strings(losses.iter().map(|loss| Some(&loss.what)))?.obj()),
        ("place", session.strings(losses.iter().map(|loss| Some(&loss.place)))?.obj()),
    ])
}

/// Gives the text that lists `all` of the request's losses, and a `summary` of so many `bytes`.
pub fn describe<'s>(context: &mut Context<'s>) -> Result<Owned<'s>> {
    let Context { session, request, .. } = *context;
    let kind = |name: &str| KINDS.iter().find(|kind| kind.1 == name).unwrap_or(&KINDS[2]).0;
    let rows =
        request.texts("kind")?.into_iter().zip(request.texts("what")?).zip(request.texts("place")?);
    let all: Vec<_> =
        rows.map(|((name, what), place)| Loss { kind: kind(&name), what, place }).collect();
    let bytes = request.get("bytes").to_real().unwrap_or(0.0) as usize;
    session.record(&[
        ("all", session.string(&losses::list_all(&all))?.obj()),
        ("summary", session.string(&losses::summarize(&all, bytes))?.obj()),
    ])
}
