//! The Octave and MATLAB binding. `inst/octave` checks arguments and raises errors.

#![deny(unsafe_code)]

mod conventions;
mod load;
#[allow(unsafe_code)]
mod mx;
mod numbers;
mod request;
mod store;
mod strings;
mod zones;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use sdml::error::Problem;
use sdml::{Error, Result};

use mx::{Array, Fields, Value};

/// Answers a struct with a struct. Errors and panics are answers too, so nothing unwinds.
fn respond(request: Value<'_>) -> Result<Array> {
    sdml_notes::register();
    let file = request.field("file")?.map(strings::text).transpose()?.unwrap_or_default();
    let mut warnings: Vec<Problem> = Vec::new();
    let work = AssertUnwindSafe(|| match request.field("value")? {
        Some(value) => store::write(Path::new(&file), value, request).map(|said| {
            warnings = said;
            Fields::new()
        }),
        None => load::read(Path::new(&file), request, &mut warnings),
    });
    let outcome = catch_unwind(work).unwrap_or_else(|_| Err(Error::internal("a panic")));
    let (mut fields, error) = match outcome {
        Ok(fields) => (fields, String::new()),
        Err(error) => (Fields::new(), error.problem().describe(&file)),
    };
    let warnings = warnings
        .iter()
        .map(|warning| strings::row(warning.describe(&file).as_bytes()))
        .collect::<Result<Vec<_>>>()?;
    fields.push(("error", strings::row(error.as_bytes())?));
    fields.push(("warnings", Array::cell(&[1, warnings.len()], warnings)?));
    Array::record(fields)
}
