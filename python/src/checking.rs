//! Outlines and validates a document without loading it.

use std::sync::Arc;

use pyo3::prelude::*;
use sdml::object::Object;
use sdml::read::Severity;

use crate::load::Loader;
use crate::request::Input;
use crate::store::Storer;
use crate::work::{ProblemFields, fields_of, raised, run};

/// The step, depth, type, dimensions, class, rows and attributes of a node.
type Entry<'py> =
    (String, usize, &'static str, Vec<usize>, Option<String>, Option<usize>, Bound<'py, PyAny>);

/// The fields of the description, the nodes and the warnings.
type Outline<'py> = ([Option<String>; 6], Vec<Entry<'py>>, Vec<ProblemFields>);

#[pyfunction]
pub fn inspect(py: Python<'_>, input: Input) -> PyResult<Outline<'_>> {
    let outline = run(py, |watch| {
        input.with_source(watch, |source| sdml::inspect::inspect(source, input.parsing()))
    })?;
    let loader = Loader::new(py, Arc::default())?;
    let entries = outline.entries.into_iter().map(|entry| {
        let attributes = loader.load(Object::record(entry.attributes))?;
        Ok((entry.step, entry.depth, entry.kind, entry.dims, entry.class, entry.rows, attributes))
    });
    let warnings = outline.warnings.into_iter().map(fields_of).collect();
    Ok((
        outline.description.unwrap_or_default().fields,
        entries.collect::<PyResult<_>>()?,
        warnings,
    ))
}

/// Each problem, with whether it is an error.
#[pyfunction]
pub fn validate(
    py: Python<'_>,
    input: Input,
    like: Option<Bound<'_, PyAny>>,
) -> PyResult<Vec<(bool, ProblemFields)>> {
    let like = like.map(|like| Storer::default().store(&like, true)).transpose()?;
    let like = like.map(Object::into_plain_node).transpose().map_err(raised)?;
    let validation = run(py, |watch| {
        input.with_source(watch, |source| {
            sdml::validate::validate(
                source,
                input.parsing(),
                watch.zones(true),
                &input.tz,
                like.as_ref(),
            )
        })
    })?;
    Ok(validation
        .findings
        .into_iter()
        .map(|found| (found.severity == Severity::Error, fields_of(found.problem)))
        .collect())
}
