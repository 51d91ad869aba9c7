//! What each attribute is about, which decides its fate when rows are cut or joined.

use super::class::{CODES, CYCLIC};

/// What an attribute says something of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    /// The variable, whatever its values. Appended rows must agree on it.
    Variable,
    /// How to show the values. In an append, the table's wins.
    Display,
    /// Values, as a vector of them whose names are their labels. United if they agree.
    Values,
    /// The levels of a factor, with one entry for each. United if they agree.
    Levels,
    /// The type that a host had, which it uses only as far as that still holds the values.
    HostType,
}

const SUBJECTS: [(&str, Subject); 14] = [
    ("display_width", Subject::Display),
    ("format.sas", Subject::Display),
    ("format.spss", Subject::Display),
    ("format.stata", Subject::Display),
    ("tzone", Subject::Display),
    ("labels", Subject::Values),
    ("value.labels", Subject::Values),
    (CODES, Subject::Levels),
    ("SDMLvalues", Subject::Levels),
    ("python.categories", Subject::Levels),
    ("octave.class", Subject::HostType),
    ("python.dtype", Subject::HostType),
    ("python.dtypes", Subject::HostType),
    (CYCLIC, Subject::Variable),
];

/// The subject of the attribute of this name.
pub fn subject_of(name: &str) -> Subject {
    SUBJECTS.iter().find(|known| known.0 == name).map_or(Subject::Variable, |known| known.1)
}
