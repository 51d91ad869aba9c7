//! A row as the search for a table sees it: which cells are filled, and with what kind of thing.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use sdml::Result;

use crate::cells::options::TableOptions;
use crate::cells::sheet::{Cell, NumberFormat, Store, Value};
use crate::cells::types::Token;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Missing,
    /// Such as `..` or `(NA)`, which often stands for a missing value.
    Mark,
    Text,
    /// Text that shows a value, such as `12%`, or digits that are stored as text.
    Formatted,
    Date,
    Number,
}

/// What the rows of one file share.
pub struct Grid<'s> {
    pub store: &'s Store,
    pub options: &'s TableOptions,
    /// The lines of a CSV file that do not have its usual number of fields, in order.
    pub ragged_rows: &'s [usize],
}

/// Some cell in it is not blank.
#[derive(Clone, Copy)]
pub struct Row<'s> {
    cells: &'s [Cell],
    pub grid: &'s Grid<'s>,
}

#[derive(Clone, Copy)]
pub struct Item<'s> {
    pub column: usize,
    value: Value<'s>,
    grid: &'s Grid<'s>,
}

impl Kind {
    pub fn is_value(self) -> bool {
        self > Self::Text
    }
}

impl<'s> Grid<'s> {
    pub fn rows(&'s self, cells: &'s [Cell]) -> Result<Vec<Row<'s>>> {
        let all = cells.chunk_by(|one, next| one.address().row == next.address().row);
        let mut rows = Vec::new();
        for row in all.map(|cells| Row { cells, grid: self }).filter(|row| row.first().is_some()) {
            rows.try_reserve(1)?;
            rows.push(row);
        }
        Ok(rows)
    }
}

impl<'s> Row<'s> {
    /// Counted from 0.
    pub fn index(self) -> usize {
        self.cells[0].address().row
    }

    pub fn items(self) -> impl Iterator<Item = Item<'s>> {
        let grid = self.grid;
        let item = move |cell: &Cell| Item {
            column: cell.address().column,
            value: cell.value(grid.store),
            grid,
        };
        self.cells.iter().map(item).filter(|item| match item.value {
            Value::Text(text) | Value::Field(text) => !text.trim_ascii().is_empty(),
            _ => true,
        })
    }

    pub fn first(self) -> Option<Item<'s>> {
        self.items().next()
    }

    pub fn count(self) -> usize {
        self.items().count()
    }

    /// The part of it in these columns, unless that is blank.
    pub fn within(self, columns: &Range<usize>) -> Option<Self> {
        let [start, end] = [columns.start, columns.end]
            .map(|column| self.cells.partition_point(|cell| cell.address().column < column));
        Some(Self { cells: &self.cells[start..end], ..self }).filter(|row| row.first().is_some())
    }

    pub fn touches(self, next: Self) -> bool {
        self.index() + 1 == next.index()
    }

    /// Whether it is a line whose fields need not line up with the columns.
    pub fn is_ragged(self) -> bool {
        self.grid.ragged_rows.binary_search(&self.index()).is_ok()
    }

    pub fn has(self, test: impl Fn(Kind) -> bool) -> bool {
        self.items().any(|item| test(item.kind()))
    }

    pub fn is_stored_as_text(self) -> bool {
        self.items().all(|item| matches!(item.value, Value::Text(_)))
    }

    /// Whether it is one piece of text, too long for a name.
    pub fn is_sentence(self) -> bool {
        let is_long = |text: &[u8]| {
            let mut words = text.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
            text.len() > 30 || words.nth(2).is_some()
        };
        self.items().nth(1).is_none()
            && self.first().is_some_and(|item| item.kind() == Kind::Text && is_long(&item.text()))
    }

    pub fn starts_with_hash(self) -> bool {
        self.first().is_some_and(|item| item.column == 0 && is_hashed(&item.text()))
    }
}

pub fn is_hashed(text: &[u8]) -> bool {
    text.starts_with(b"#") && text != b"#N/A"
}

impl<'s> Item<'s> {
    pub fn text(self) -> Cow<'s, [u8]> {
        self.value.text(self.grid.store.epoch)
    }

    pub fn kind(self) -> Kind {
        let (text, is_typed) = match self.value.dated(self.grid.store.epoch) {
            Value::Missing | Value::Formula(_) | Value::Error => return Kind::Missing,
            Value::Boolean(_) | Value::Number(..) => return Kind::Number,
            Value::Timestamp(..) => return Kind::Date,
            Value::Text(text) => (text, false),
            Value::Field(text) => (text, true),
        };
        match Token::of(text, self.grid.options) {
            Token::Missing => Kind::Missing,
            Token::Text => kind_of_text(text.trim_ascii(), self.grid.options),
            _ if !is_typed => Kind::Formatted,
            Token::Timestamp(_) => Kind::Date,
            _ => Kind::Number,
        }
    }

    /// Its value, if that could be a year.
    pub fn year(self) -> Option<i32> {
        let number = match self.value {
            Value::Number(number, NumberFormat::Number) => number,
            Value::Text(text) | Value::Field(text) if text.trim_ascii().len() == 4 => {
                std::str::from_utf8(text.trim_ascii()).ok()?.parse::<u16>().ok()?.into()
            }
            _ => return None,
        };
        (number.fract() == 0.0 && (1500.0..=2200.0).contains(&number)).then_some(number as i32)
    }
}

fn kind_of_text(text: &[u8], options: &TableOptions) -> Kind {
    // Longer text is neither a mark nor an amount.
    let Some(text) = std::str::from_utf8(text).ok().filter(|text| text.len() < 32) else {
        return Kind::Text;
    };
    let is_bracketed =
        text.len() <= 4 && text.starts_with(['(', '[']) && text.ends_with([')', ']']);
    let is_word = ["n/a", "n.a.", "null"].iter().any(|word| text.eq_ignore_ascii_case(word));
    let amount = text.trim_start_matches(['$', '£', '€', '¥', '-']).trim_end_matches(['%', '€']);
    if is_bracketed || is_word || !text.chars().any(char::is_alphanumeric) {
        Kind::Mark
    } else if matches!(Token::of(amount.as_bytes(), options), Token::Number(_)) {
        Kind::Formatted
    } else {
        Kind::Text
    }
}

/// What most cells of a column hold.
#[derive(Clone, Copy)]
pub struct ColumnKind {
    pub kind: Kind,
    /// No cell holds text.
    pub is_pure: bool,
}

/// By column, from the first rows. Missing values and marks do not count.
pub fn column_kinds(rows: &[Row<'_>]) -> BTreeMap<usize, ColumnKind> {
    const KINDS: [Kind; 4] = [Kind::Text, Kind::Formatted, Kind::Date, Kind::Number];
    let mut counts = Vec::<[usize; 4]>::new();
    // Fewer rows suffice where there are thousands of columns.
    let enough = (20_000 / rows.first().map_or(1, |row| row.cells.len())).clamp(4, 40);
    for item in rows.iter().take(enough).flat_map(|row| row.items()) {
        let kind = item.kind();
        if let Some(at) = KINDS.iter().position(|&own| own == kind) {
            counts.resize(counts.len().max(item.column + 1), [0; 4]);
            counts[item.column][at] += 1;
        }
    }
    let usual = |counts: [usize; 4]| ColumnKind {
        kind: KINDS[(0..4).max_by_key(|&at| counts[at]).unwrap_or(0)],
        is_pure: counts[0] == 0,
    };
    let filled = counts.into_iter().enumerate().filter(|own| own.1 != [0; 4]);
    filled.map(|(column, counts)| (column, usual(counts))).collect()
}

/// The columns that these rows have cells in.
pub fn columns_of(rows: &[Row<'_>]) -> BTreeSet<usize> {
    let mut is_used = Vec::new();
    for item in rows.iter().flat_map(|row| row.items()) {
        is_used.resize(is_used.len().max(item.column + 1), false);
        is_used[item.column] = true;
    }
    (0..is_used.len()).filter(|&column| is_used[column]).collect()
}

/// The most cells that any of these rows has. Ragged rows count only if there are no others.
pub fn width_of(rows: &[Row<'_>]) -> usize {
    let counts = rows.iter().map(|row| (!row.is_ragged(), row.count()));
    counts.max().map_or(0, |(_, count)| count)
}
