//! AIDA: the 3.x form, and the histograms of the earlier proposal.

mod annotations;
mod archive;
mod bins;
mod function;
mod histogram;
mod nested;
mod numbers;
mod object;
mod points;
mod proposal;
mod proposal_writer;
mod quota;
mod statistics;
mod tuple;

use sdml::Result;
use sdml::error::Problem;
use sdml::input::Source;
use sdml::tree::Node;

pub use proposal_writer::write as write_proposal;

use crate::markup::Markup;
use crate::view::View;
use crate::{Converted, document, value};
use quota::BinQuota;

/// Reads a document, or each document in a zip archive. A flawed object is left out with a
/// warning, unless there is no other.
pub fn read(source: &Source<'_>) -> Result<Converted<Node>> {
    let (mut objects, mut warnings, mut left) = (Vec::new(), Vec::new(), BinQuota::full());
    let mut first_flaw = None;
    archive::each_document(source, |source| {
        let read = document::read(source, "AIDA", &["aida"], |root| {
            let (mut objects, mut quota) = (Vec::new(), left);
            let mut flaws = Vec::new();
            root.children(|child| {
                match object::read(child, &mut quota) {
                    Ok(object) => objects.extend(object),
                    Err(flaw) if flaw.is_recoverable() => {
                        let flaw = flaw.at(child.position());
                        let Problem { message, position, path, .. } = flaw.problem();
                        child.warn_at(
                            format!("left out {}: {message}", path.unwrap_or_default()),
                            position,
                        );
                        flaws.extend(flaws.is_empty().then_some(flaw));
                    }
                    Err(error) => return Err(error),
                }
                Ok(())
            })?;
            Ok((objects, quota, flaws.pop()))
        })?;
        objects.extend(read.value.0);
        left = read.value.1;
        first_flaw = first_flaw.take().or(read.value.2);
        warnings.extend(read.warnings);
        Ok(())
    })?;
    if let Some(flaw) = first_flaw.filter(|_| objects.is_empty()) {
        return Err(flaw);
    }
    Ok(Converted { value: value::with_class(Node::record(objects), &["aida"]), warnings })
}

/// Writes a list of objects in the form of AIDA 3.3.
pub fn write(objects: &Node) -> Result<Converted<Vec<u8>>> {
    let mut markup =
        Markup::new(Some("aida SYSTEM \"http://aida.freehep.org/schemas/3.3/aida.dtd\""));
    let mut warnings = Vec::new();
    markup.element("aida", &[("version", Some("3.3"))], |markup| {
        let version = Some(env!("CARGO_PKG_VERSION"));
        markup.empty("implementation", &[("package", Some("StatDataML")), ("version", version)])?;
        View::of(objects)
            .items()
            .try_for_each(|(_, object)| object::write(markup, &object, &mut warnings))
    })?;
    Ok(Converted { value: markup.finish(), warnings })
}
