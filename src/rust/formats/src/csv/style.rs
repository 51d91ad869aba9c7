//! What only a writer of CSV has to be told.

/// How values are written. The reader takes either spelling.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Spelling {
    /// Text has quotes only if it needs them, and a column of whole doubles has decimals. `TRUE`,
    /// `Inf`, times in UTC as `2020-01-31T12:00:00Z`, and durations in seconds.
    #[default]
    R,
    /// Text always has quotes. `true`, `inf`, times in their zone as
    /// `2020-01-31 13:00:00.000000+0100`, and durations as `1 days 12:00:00`.
    Pandas,
}

/// What is done about text that a spreadsheet would run.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Formulas {
    /// It gets an apostrophe in front, with a warning.
    #[default]
    Marked,
    /// It stays as it is, with a warning.
    Reported,
    Ignored,
}

impl Formulas {
    pub(super) fn remedy(self) -> Option<&'static str> {
        match self {
            Self::Marked => Some(
                "so it was marked with an apostrophe (`mark_formulas = FALSE` leaves it as it is)",
            ),
            Self::Reported => Some("unless you give `mark_formulas`"),
            Self::Ignored => None,
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct CsvStyle {
    pub spelling: Spelling,
    pub formulas: Formulas,
}
