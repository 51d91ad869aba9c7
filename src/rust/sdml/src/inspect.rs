//! Outlines a document without parsing its values.

use crate::Result;
use crate::error::Problem;
use crate::input::Source;
use crate::mapping::Options;
use crate::model::Description;
pub use crate::object::outline::Entry;
use crate::object::outline::Inspector;
use crate::read::ParseOptions;
use crate::table::read_document;

/// The description and the structure of a document.
pub struct Outline {
    /// The description, if there is one.
    pub description: Option<Description>,
    /// Each node of the dataset, parents first.
    pub entries: Vec<Entry>,
    /// What had to be guessed.
    pub warnings: Vec<Problem>,
}

/// Outlines a document. Its values are passed over unchecked.
pub fn inspect(source: &Source<'_>, options: ParseOptions) -> Result<Outline> {
    let options = Options {
        read: ParseOptions { skips: true, ..options },
        skips_checks: true,
        ..Default::default()
    };
    let outcome = read_document(source, &options, Inspector::default)?;
    Ok(Outline {
        description: outcome.document.description,
        entries: outcome.host.entries,
        warnings: outcome.warnings,
    })
}
