//! Turns the columns of a data frame into cells.

use sdml::Result;
use sdml::error::quoted;
use sdml::mapping::{ArrayMeaning, class_of};
use sdml::model::is_na;
use sdml::tree::Node;

use super::dates::Epoch;
use crate::view::View;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Boolean,
    Number,
    Text,
    Date,
    /// Seconds since 1970 by the wall clock.
    DateTime,
    /// Seconds.
    Duration,
}

/// What is written for one value.
pub enum Entry<'n> {
    Missing,
    /// Infinite, or NaN.
    NotANumber,
    Boolean(bool),
    /// For a date or a time, its serial number.
    Number(f64),
    Text(&'n str),
}

pub struct OutputColumn<'n> {
    pub name: &'n str,
    pub kind: Kind,
    pub values: View<'n>,
}

impl Kind {
    fn of(column: &Node) -> Self {
        match ArrayMeaning::of_node(column).ok().flatten() {
            Some(ArrayMeaning::Logical) => Self::Boolean,
            Some(ArrayMeaning::Text | ArrayMeaning::Factor) => Self::Text,
            Some(ArrayMeaning::Date { .. }) => Self::Date,
            Some(ArrayMeaning::Time { .. }) => Self::DateTime,
            _ if class_of(column).has("difftime") => Self::Duration,
            _ => Self::Number,
        }
    }

    pub fn format(self) -> Option<&'static str> {
        match self {
            Self::Date => Some("yyyy-mm-dd"),
            Self::DateTime => Some("yyyy-mm-dd hh:mm:ss"),
            Self::Duration => Some("[h]:mm:ss"),
            Self::Boolean | Self::Number | Self::Text => None,
        }
    }
}

impl<'n> OutputColumn<'n> {
    pub fn all_of(frame: &View<'n>) -> Vec<Self> {
        frame
            .items()
            .map(|(name, values)| Self { name, kind: Kind::of(values.node), values })
            .collect()
    }

    pub fn entry(&self, row: usize) -> Result<Entry<'n>> {
        if self.kind == Kind::Text {
            return Ok(self.values.text_at(row)?.map_or(Entry::Missing, Entry::Text));
        }
        let value = self.values.real_at(row)?;
        Ok(match self.kind {
            _ if is_na(value) => Entry::Missing,
            _ if !value.is_finite() => Entry::NotANumber,
            Kind::Boolean => Entry::Boolean(value != 0.0),
            Kind::Date => Entry::Number(Epoch::Lotus1900.serial(value)),
            Kind::DateTime => Entry::Number(Epoch::Lotus1900.serial(value / 86_400.0)),
            Kind::Duration => Entry::Number(value / 86_400.0),
            Kind::Number | Kind::Text => Entry::Number(value),
        })
    }
}

/// Spreadsheets compare names by Unicode's case folding, under which ß is ss.
pub fn require_distinct_names(frames: &View<'_>, program: &str) -> Result<()> {
    let mut seen = foldhash::HashMap::default();
    for (name, _) in frames.items() {
        let folded =
            name.to_lowercase().to_uppercase().to_lowercase().replace('\u{3C2}', "\u{3C3}");
        if let Some(other) = seen.insert(folded, name) {
            return Err(frames.error(format!(
                "two sheets cannot both be named {}, which {program} takes for {}",
                quoted(name),
                quoted(other)
            )));
        }
    }
    Ok(())
}
