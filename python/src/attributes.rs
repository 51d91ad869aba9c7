//! What the core knows of attributes.

use pyo3::prelude::*;
use sdml::mapping::lending::{self, Described};
use sdml::mapping::{Class, attributes};

/// What the attribute of this name is about, if that is known.
#[pyfunction]
pub fn subject_of(name: &str) -> Option<String> {
    attributes::subject_of(name).map(|subject| format!("{subject:?}"))
}

/// Each column is its class and the names of its attributes.
#[pyfunction]
pub fn lent_attributes(
    own: [Vec<String>; 2],
    like: [Vec<String>; 2],
    equal: Vec<String>,
) -> Vec<(String, String)> {
    let described = |[class, attributes]: [Vec<String>; 2]| Described {
        class: Class::of(class.iter().map(String::as_bytes)),
        attributes,
    };
    lending::lent_attributes(&described(own), &described(like), &equal)
}
