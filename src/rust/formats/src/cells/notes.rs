//! What could not be read as it is, gathered into one warning for each cause.

use std::collections::BTreeMap;

use sdml::error::Problem;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cause {
    Formula,
    Error,
    FalseDay,
    Mixed,
    UnclearDate,
    UnclearNumber,
    UnclearMissing,
}

impl Cause {
    fn text(self) -> &'static str {
        match self {
            Self::Formula => "the file stores no results for formulas, so these cells are NA",
            Self::Error => "these cells hold errors, so they are NA",
            Self::FalseDay => "there was no 29 February 1900, so these cells are NA",
            Self::Mixed => "these columns mix types, so they were read as text",
            Self::UnclearDate => {
                "the dates in these columns can be read two ways, so they stay text (state their \
                 order with `date_order`: dmy, mdy or ymd)"
            }
            Self::UnclearNumber => {
                "the decimal mark in these columns is in doubt, so they stay text (state it with \
                 `dec`)"
            }
            Self::UnclearMissing => {
                "NA could be one of the codes in these columns, so it stays text (state the \
                 missing values with `na`)"
            }
        }
    }
}

#[derive(Default)]
pub struct Notes {
    /// The first few places, and the number of all.
    places: BTreeMap<Cause, (Vec<String>, usize)>,
    pub other: Vec<String>,
    pub cells_made: usize,
}

impl Notes {
    pub fn add(&mut self, cause: Cause, place: String) {
        const MOST_LISTED: usize = 50;
        let (listed, count) = self.places.entry(cause).or_default();
        listed.extend((*count < MOST_LISTED).then_some(place));
        *count += 1;
    }

    pub fn into_warnings(self) -> impl Iterator<Item = Problem> {
        let message = |(cause, (listed, count)): (Cause, (Vec<String>, usize))| {
            let more = match count - listed.len() {
                0 => String::new(),
                more => format!(" and {more} more"),
            };
            format!("{}: {}{more}", cause.text(), listed.join(", "))
        };
        self.places.into_iter().map(message).chain(self.other).map(|text| Problem::new(text, None))
    }
}
