//! What could not be read as it is, gathered into one warning for each cause.

use std::collections::BTreeMap;

use sdml::error::Problem;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cause {
    Formula,
    Error,
    FalseDay,
    EarlyDate,
    Mixed,
    LongDecimal,
    UnclearDate,
    UnclearNumber,
    UnclearMissing,
    /// Whether it is a comma.
    WeakMark(bool),
    FutureDate,
    SerialDate,
    RepeatedHour,
    UnfitModel,
}

impl Cause {
    fn text(self) -> &'static str {
        match self {
            Self::Formula => "the file stores no results for formulas, so these cells are NA",
            Self::Error => "these cells hold errors, so they are NA",
            Self::FalseDay => "there was no 29 February 1900, so these cells are NA",
            Self::EarlyDate => {
                "programs differ by a day on dates before 1900, and these were read as LibreOffice \
                 and pandas write them"
            }
            Self::Mixed => {
                "these columns mix types, so they were read as text (see `na` and `col_types`)"
            }
            Self::LongDecimal => {
                "these columns have more digits than a double, so they stay text (`col_types` can \
                 round them)"
            }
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
            Self::WeakMark(true) => {
                "the decimal mark is taken to be a comma, but only from values that could be lists \
                 (state it with `dec`); that decides the numbers in these columns"
            }
            Self::WeakMark(false) => {
                "the decimal mark is taken to be a point, but only from values that could be lists \
                 (state it with `dec`); that decides the numbers in these columns"
            }
            Self::FutureDate => {
                "years of two digits are taken to be from 1969 to 2068, which puts dates in these \
                 columns in the future"
            }
            Self::SerialDate => {
                "plain numbers in these columns were taken for a spreadsheet's count of days"
            }
            Self::RepeatedHour => {
                "clocks showed some times in these columns twice, and the first was taken"
            }
            Self::UnfitModel => {
                "no cell can hold the type that `like` has, so it was guessed for these columns"
            }
        }
    }

    /// What follows the name of a column whose stated type does not settle how to read it.
    pub fn as_refusal(self) -> &'static str {
        if self == Self::UnclearDate {
            "has dates that can be read two ways (state their order with `date_order`: dmy, mdy or ymd)"
        } else {
            "has a decimal mark that is in doubt (state it with `dec`)"
        }
    }
}

#[derive(Default)]
pub struct Warnings {
    /// The first few places, and the number of all.
    places: BTreeMap<Cause, (Vec<String>, usize)>,
    pub other: Vec<String>,
}

impl Warnings {
    pub fn add(&mut self, cause: Cause, place: String) {
        const MOST_LISTED: usize = 50;
        let (listed, count) = self.places.entry(cause).or_default();
        listed.extend((*count < MOST_LISTED).then_some(place));
        *count += 1;
    }

    /// Those about where the table is come first, as they may explain the others.
    pub fn into_problems(self) -> impl Iterator<Item = Problem> {
        let message = |(cause, (listed, count)): (Cause, (Vec<String>, usize))| {
            let more = match count - listed.len() {
                0 => String::new(),
                more => format!(" and {more} more"),
            };
            format!("{}: {}{more}", cause.text(), listed.join(", "))
        };
        let messages = self.other.into_iter().chain(self.places.into_iter().map(message));
        messages.map(|text| Problem::new(text, None))
    }
}
