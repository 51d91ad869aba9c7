//! The properties that change how a node is read, and warnings for the rest.

use std::vec::Drain;

use sdml::model::{NA_INTEGER, Shape, Strings};
use sdml::read::Head;
use sdml::reserved::{self, PropertyName, Reserved};
use sdml::tree::Data;
use sdml::{Error, Result};

use super::Node;

/// Classes that the type of the host's value stands for.
const MAPPED_CLASSES: [&str; 11] = [
    "data.frame",
    "tbl_df",
    "tbl",
    "data.table",
    "AsIs",
    "factor",
    "ordered",
    "Date",
    "POSIXct",
    "POSIXt",
    "integer64",
];

static NONE: Properties = Properties(Vec::new());

/// Each name, with its value if that was needed and is an array.
pub struct Properties(Vec<(String, Option<Data>)>);

pub fn is_needed(name: Option<&[u8]>) -> bool {
    name.is_some_and(|name| {
        matches!(name, b"class" | b"levels" | b"row.names" | b"tzone")
            || name.starts_with(b"octave.")
            || name.starts_with(b"sdml:")
    })
}

impl Properties {
    pub(super) fn of<'h>(head: &Head<'h, Node>) -> &'h Self {
        if let Some(Node::Properties(properties)) = head.properties { properties } else { &NONE }
    }

    pub(super) fn gather(shape: &Shape, items: Drain<'_, Node>) -> Result<Self> {
        let named = |(index, item): (usize, Node)| {
            let name = shape.name_of(index).unwrap_or_default();
            reserved::parse(name)?;
            Ok((
                String::from_utf8_lossy(name).into_owned(),
                if let Node::Property(data) = item { data } else { None },
            ))
        };
        items.enumerate().map(named).collect::<Result<_>>().map(Self)
    }

    fn get(&self, name: &str) -> Option<&Data> {
        self.0.iter().find(|(own, _)| own == name)?.1.as_ref()
    }

    pub fn words(&self, name: &str) -> Option<&Strings> {
        if let Some(Data::Strings(words)) = self.get(name) { Some(words) } else { None }
    }

    pub fn word(&self, name: &str) -> Option<&str> {
        self.words(name)?.get_str(0)
    }

    pub fn counts(&self, name: &str) -> Vec<usize> {
        match self.get(name) {
            Some(Data::Integers(values)) => {
                values.iter().map(|&value| value.max(0) as usize).collect()
            }
            Some(Data::Reals(values)) => values.iter().map(|&value| value as usize).collect(),
            _ => Vec::new(),
        }
    }

    pub fn has_class(&self, class: &str) -> bool {
        self.words("class").is_some_and(|classes| classes.contains(class))
    }

    pub fn require_plain_storage(&self) -> Result<()> {
        match self.word(Reserved::Type.name()) {
            None | Some("raw" | "integer" | "null") => Ok(()),
            Some(storage) => Err(Error::content(format!("an R {storage} has no counterpart here"))),
        }
    }

    /// One warning for the properties that were not used, and for the `others` that are flagged.
    pub(super) fn warn_of_losses(&self, head: &mut Head<'_, Node>, others: &[(&str, bool)]) {
        let others = others.iter().filter(|other| other.1).map(|other| other.0);
        let unused = self
            .0
            .iter()
            .filter(|(name, value)| !self.is_carried(name, value.as_ref()))
            .map(|(name, _)| name.as_str());
        let lost: Vec<&str> = others.chain(unused).collect();
        if !lost.is_empty() {
            head.warn(format!("left out what has no counterpart here: {}", lost.join(", ")));
        }
    }

    fn is_carried(&self, name: &str, value: Option<&Data>) -> bool {
        match (name, value) {
            ("class", Some(Data::Strings(classes))) => (0..classes.len()).all(|index| {
                classes.get_str(index).is_some_and(|class| MAPPED_CLASSES.contains(&class))
            }),
            ("row.names", Some(Data::Integers(names))) => {
                names.first() == Some(&NA_INTEGER)
                    || names.iter().copied().eq((1..).take(names.len()))
            }
            ("tzone", _) => matches!(self.word(name), Some("" | "UTC" | "GMT")),
            ("levels", _) => self.has_class("factor") || self.words("class").is_none(),
            _ => match reserved::parse(name.as_bytes()) {
                Ok(PropertyName::Reserved(reserved)) => {
                    !matches!(reserved, Reserved::NanAt | Reserved::NanBits)
                }
                _ => name.starts_with("octave."),
            },
        }
    }
}
