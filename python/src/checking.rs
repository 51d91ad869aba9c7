//! Outlines and validates a document without loading it.

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use sdml::model::{Content, Type};
use sdml::object::Object;
use sdml::read::Severity;

use crate::request::Input;
use crate::store::Storer;
use crate::work::{ProblemFields, fields_of, raised, run};

/// The step, depth, type, dimensions, class, rows and attributes of a node.
type Entry<'py> =
    (String, usize, &'static str, Vec<usize>, Option<String>, Option<usize>, Bound<'py, PyDict>);

/// The fields of the description, the nodes and the warnings.
type Outline<'py> = ([Option<String>; 6], Vec<Entry<'py>>, Vec<ProblemFields>);

/// A small attribute as `.attrs` has it, but made with no NumPy: a scalar, a list or a dict.
fn shown<'py>(py: Python<'py>, value: &Object) -> PyResult<Bound<'py, PyAny>> {
    let item = |at: usize| match (&value.content, value.strings()) {
        (Content::List(items), _) => shown(py, &items[at]),
        (_, Some(texts)) => texts.get(at).map(String::from_utf8_lossy).into_bound_py_any(py),
        (Content::Array(kind, data), _) => {
            match (kind, data.real_at(at).filter(|number| !number.is_nan())) {
                (Type::Logical, number) => number.map(|number| number != 0.0).into_bound_py_any(py),
                (Type::Integer(_), number) => {
                    number.map(|number| number as i64).into_bound_py_any(py)
                }
                (_, number) => number.into_bound_py_any(py),
            }
        }
        (Content::Empty, _) => Ok(py.None().into_bound(py)),
    };
    let count = value.data().map_or(value.items().len(), |data| data.count());
    let (mut items, names) = ((0..count).map(item).collect::<PyResult<Vec<_>>>()?, value.names());
    if !names.is_empty() {
        let named = PyDict::new(py);
        names
            .iter()
            .zip(&items)
            .try_for_each(|(name, item)| named.set_item(name.map(String::from_utf8_lossy), item))?;
        if named.len() == count {
            return Ok(named.into_any());
        }
    }
    if count == 1 && value.data().is_some() {
        Ok(items.remove(0))
    } else {
        items.into_bound_py_any(py)
    }
}

#[pyfunction]
pub fn inspect(py: Python<'_>, input: Input) -> PyResult<Outline<'_>> {
    let outline = run(py, |watch| {
        input.with_source(watch, |source| sdml::inspect::inspect(source, input.parsing()))
    })?;
    let entries = outline.entries.into_iter().map(|entry| {
        let attributes = PyDict::new(py);
        entry
            .attributes
            .iter()
            .try_for_each(|(name, value)| attributes.set_item(name, shown(py, value)?))?;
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
