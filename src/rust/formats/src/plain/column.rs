//! The plain type of a column, and what else it has that no cell can hold.

use sdml::error::quoted;
use sdml::mapping::ArrayMeaning;
use sdml::mapping::attributes::{Subject, subject_of};
use sdml::mapping::codes::CODED_LEVELS;
use sdml::model::{Content, DAY, Strings};
use sdml::object::Object;
use sdml::text::time::{is_writable_date, whole_seconds};
use sdml::{Error, Result};
use sdml_notes::python;

use crate::losses::LossKind;

/// Classes that are converted, or that add nothing to the meaning of the values.
const HARMLESS_CLASSES: [&str; 29] = [
    "AsIs",
    "Date",
    "IDate",
    "ITime",
    "POSIXct",
    "POSIXt",
    "array",
    "character",
    "data.frame",
    "data.table",
    "difftime",
    "double",
    "factor",
    "glue",
    "haven_labelled",
    "haven_labelled_spss",
    "hms",
    "integer",
    "integer64",
    "labelled",
    "logical",
    "matrix",
    "noquote",
    "numeric",
    "ordered",
    "spec_tbl_df",
    "tbl",
    "tbl_df",
    "vctrs_vctr",
];

#[derive(Clone, Debug, PartialEq)]
pub enum PlainType {
    Logical,
    Integer,
    Real,
    Text,
    /// Numbers of these levels, from 1.
    Factor(Strings),
    /// Days since 1970.
    Date,
    /// Seconds since 1970, to be shown in the zone of this name.
    Time(String),
    /// In units of so many seconds.
    Duration(f64),
}

pub struct Column {
    pub name: Vec<u8>,
    pub plain_type: PlainType,
    /// The type that Python had, which R may since have made false.
    pub dtype: Option<String>,
    /// Its strings or levels were numbers in Python.
    pub had_numbers: bool,
    /// For each time or duration, what its double is too coarse to hold.
    residues: Option<Vec<f64>>,
    pub(super) losses: Vec<(LossKind, String)>,
}

impl Column {
    pub(super) fn of(vector: &Object, dtype: Option<String>, name: Vec<u8>) -> Result<Self> {
        let (plain_type, used) = plain_type(vector)?.ok_or_else(|| {
            let what = if vector.shape.dims.len() > 1 { "matrix" } else { storage_name(vector) };
            Error::content(format!("this format cannot hold the {what} column {}", quoted(&name)))
        })?;
        let simplified = match vector.meaning()? {
            Some(ArrayMeaning::Factor) => Some("the levels (the labels were written as text)"),
            Some(ArrayMeaning::Raw) => Some("the type raw (numbers were written)"),
            _ => None,
        };
        let simplified = simplified.map(|what| (LossKind::Type, what.to_owned()));
        let described = lost_descriptions(vector, &[used, python::RESIDUE, "width.sas"]);
        let losses = described.into_iter().map(|what| (LossKind::Description, what));
        let residues = python::residues(vector).map(Vec::from);
        Ok(Self {
            name,
            plain_type,
            had_numbers: python::had_numbers(vector, dtype.as_deref()),
            dtype,
            residues,
            losses: simplified.into_iter().chain(losses).collect(),
        })
    }

    pub fn has_residues(&self) -> bool {
        self.residues.is_some()
    }

    /// The nanoseconds that the value in this row lacks, or `None` if its residue is another's.
    pub fn nanoseconds_past(&self, row: usize, value: f64) -> Option<i64> {
        self.residues.as_ref().map_or(Some(0), |all| python::nanoseconds_past(value, all[row]))
    }

    /// The digits of a second that Python had.
    pub fn noted_digits(&self) -> Option<u32> {
        self.dtype.as_deref().and_then(python::second_digits)
    }
}

/// The second that a time falls in, if that is in the years 1 to 9999.
pub fn instant(seconds: f64) -> Option<i64> {
    is_writable_date((seconds / DAY as f64).floor() + 0.0).then(|| whole_seconds(seconds))
}

/// Also gives the attribute that the type takes in.
pub fn plain_type(vector: &Object) -> Result<Option<(PlainType, &'static str)>> {
    let strings = |name: &str| vector.attribute(name).and_then(Object::strings);
    let word = |name: &str| strings(name).and_then(|words| words.get_str(0)).unwrap_or_default();
    let units = [("secs", 1), ("mins", 60), ("hours", 3600), ("days", DAY), ("weeks", 7 * DAY)];
    let unit =
        units.iter().find(|(name, _)| vector.class().has("difftime") && *name == word("units"));
    let Some(meaning) = vector.meaning()?.filter(|_| vector.shape.dims.len() <= 1) else {
        return Ok(None);
    };
    Ok(Some(match (meaning, unit) {
        (ArrayMeaning::Integer | ArrayMeaning::Real, Some(&(_, seconds))) => {
            (PlainType::Duration(seconds as f64), "units")
        }
        (ArrayMeaning::Integer, _) if vector.class().has("ITime") => (PlainType::Duration(1.0), ""),
        (ArrayMeaning::Logical, _) => (PlainType::Logical, ""),
        (ArrayMeaning::Integer | ArrayMeaning::Integer64 | ArrayMeaning::Raw, _) => {
            (PlainType::Integer, "")
        }
        (ArrayMeaning::Real, _) => (PlainType::Real, ""),
        (ArrayMeaning::Text, _) => (PlainType::Text, ""),
        (ArrayMeaning::Factor, _) => {
            (PlainType::Factor(strings("levels").cloned().unwrap_or_default()), "levels")
        }
        (ArrayMeaning::Date { .. }, _) => (PlainType::Date, ""),
        (ArrayMeaning::Time { .. }, _) => (PlainType::Time(word("tzone").into()), "tzone"),
        (ArrayMeaning::Complex | ArrayMeaning::Language(_), _) => return Ok(None),
    }))
}

fn storage_name(object: &Object) -> &'static str {
    match (&object.content, object.marks().storage) {
        (Content::Empty, _) => "NULL",
        (Content::List(_), storage) => storage.map_or("list", |storage| storage.name()),
        (Content::Array(..), _) => {
            object.meaning().ok().flatten().map_or("vector", ArrayMeaning::name)
        }
    }
}

/// What R's `class()` would say first.
pub(super) fn type_name(object: &Object) -> String {
    let implicit = match (object.shape.dims.len(), storage_name(object)) {
        (2, _) => "matrix",
        (3.., _) => "array",
        (_, "double") => "numeric",
        (_, "closure") => "function",
        (_, name) => name,
    };
    object.class().names().next().unwrap_or(implicit).to_owned()
}

/// The class and the attributes of a table or a column, except those that are `kept`.
pub(super) fn lost_descriptions(object: &Object, kept: &[&str]) -> Vec<String> {
    let class = object.class();
    // Any other class may be what gives a number its meaning.
    let unknown = class.names().find(|name| !HARMLESS_CLASSES.contains(name));
    let has_names =
        !object.is_table() && object.attribute("names").is_none() && !object.names().is_empty();
    let names = object.attributes.iter().filter(|(_, value)| !value.is_null());
    let names =
        has_names.then_some("names").into_iter().chain(names.map(|(name, _)| name.as_str()));
    let is_lost = |name: &&str| {
        !(kept.contains(name)
            || ["class", CODED_LEVELS, ".internal.selfref"].contains(name)
            || python::is_type_note(name)
            || subject_of(name) == Some(Subject::HostType))
    };
    let attributes = names.filter(is_lost).map(|name| format!("the attribute {}", quoted(name)));
    unknown
        .map(|name| format!("the class {}", quoted(name)))
        .into_iter()
        .chain(attributes)
        .collect()
}
