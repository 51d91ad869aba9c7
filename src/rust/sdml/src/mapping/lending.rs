//! Says which descriptions a column takes from a like column that has more of them.

use super::attributes::{Subject, subject_of};
use super::class::{CODES, CYCLIC, Class};
use super::codes::{CODED_LEVELS, VALUES};

/// Classes that only show that a vector has labels or units.
const DESCRIBING: [&str; 9] = [
    "character",
    "double",
    "haven_labelled",
    "haven_labelled_spss",
    "integer",
    "labelled",
    "numeric",
    "units",
    "vctrs_vctr",
];

/// A column, as its host describes it.
pub struct Described {
    /// The value of its attribute `class`.
    pub class: Class,
    /// The names of all its attributes.
    pub attributes: Vec<String>,
}

impl Described {
    fn has(&self, name: &str) -> bool {
        self.attributes.iter().any(|own| own == name)
    }

    fn type_class(&self) -> Class {
        self.class
            .retained(|name| !DESCRIBING.contains(&name) && !matches!(name, "AsIs" | "ordered"))
    }
}

/// The attributes to give `own`, each with the attribute of `like` that has its value.
///
/// Both store their values alike. `equal` names the attributes in which they agree.
pub fn lent_attributes(
    own: &Described,
    like: &Described,
    equal: &[String],
) -> Vec<(String, String)> {
    if own.type_class() != like.type_class() {
        return Vec::new();
    }
    let is_about_codes = |name: &str| {
        subject_of(name) == Some(Subject::Values) || [CODES, VALUES, CODED_LEVELS].contains(&name)
    };
    // What `like` says of its codes is wrong for a column that has others.
    let has_other_codes =
        own.attributes.iter().any(|name| is_about_codes(name) && !equal.contains(name));
    let extra_classes = like.class.retained(|name| !own.class.has(name));
    let takes_class = !extra_classes.0.is_empty()
        && extra_classes.names().all(|name| DESCRIBING.contains(&name))
        && own.class.names().all(|name| like.class.has(name))
        && !(has_other_codes || own.has("units"));
    let is_lent = |name: &str| match name {
        "class" => takes_class,
        // It would change the clock that the times show.
        "tzone" => false,
        _ if own.has(name) => false,
        _ if is_about_codes(name) => !has_other_codes,
        "comment" | "label" | "units" | CYCLIC => true,
        _ => subject_of(name) == Some(Subject::Display),
    };
    let mut lent: Vec<_> = like
        .attributes
        .iter()
        .filter(|name| is_lent(name))
        .map(|name| (name.clone(), name.clone()))
        .collect();
    if (like.has(CODES) || like.has(VALUES)) && !like.has(CODED_LEVELS) && is_lent(CODED_LEVELS) {
        lent.push((CODED_LEVELS.into(), "levels".into()));
    }
    lent
}
