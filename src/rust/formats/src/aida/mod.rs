//! AIDA: the 3.x form, and the histograms of the earlier proposal.

mod archive;
mod bins;
mod function;
mod histogram;
mod object;
mod points;
mod proposal;
mod proposal_writer;
mod statistics;
mod tuple;

use sdml::Result;
use sdml::error::Problem;
use sdml::input::Source;
use sdml::tree::Node;

pub use proposal_writer::write as write_proposal;

use crate::markup::{Markup, number_text};
use crate::view::View;
use crate::{Converted, document, value};

const AXES: [&str; 3] = ["x", "y", "z"];

/// Files list only the bins that are filled, so their size says nothing about this.
const MOST_BINS: usize = 20_000_000;

/// How many more bins a file may declare.
struct Budget(usize);

/// Reads a document, or each document in a zip archive.
pub fn read(source: &Source<'_>) -> Result<Converted<Node>> {
    let (mut objects, mut warnings, mut bins_left) = (Vec::new(), Vec::new(), MOST_BINS);
    archive::each_document(source, |source| {
        let read = document::read(source, "AIDA", &["aida"], |root| {
            let (mut objects, mut budget) = (Vec::new(), Budget(bins_left));
            root.children(|child| {
                object::read(child, &mut budget).map(|object| objects.extend(object))
            })?;
            Ok((objects, budget.0))
        })?;
        objects.extend(read.value.0);
        bins_left = read.value.1;
        warnings.extend(read.warnings);
        Ok(())
    })?;
    Ok(Converted { value: value::with_class(value::record(objects), &["aida"]), warnings })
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

/// Spelt so that Java reads it.
fn number(value: f64) -> Option<String> {
    number_text(value, "Infinity")
}

fn required_number(value: f64) -> String {
    number(value).unwrap_or_else(|| "NaN".into())
}

fn warning(object: &View<'_>, message: String) -> Problem {
    *object.error(message).problem
}
