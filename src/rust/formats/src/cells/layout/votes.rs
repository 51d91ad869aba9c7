//! Weighs whether one row holds names or data.

use std::collections::BTreeSet;

use super::row::{Item, Kind, Row, column_kinds};

/// What the cells of a row say, compared with the columns under them.
#[derive(Clone, Copy, Default)]
pub struct Votes {
    /// The different texts and years that stand over columns of values.
    pub names: usize,
    /// The cells that are values of their column's kind.
    pub values: usize,
    /// The missing values and marks over columns of values. `#` and `%` are common names.
    pub missing: usize,
    /// Some text stands over a column that has nothing but values.
    pub has_sure_name: bool,
}

impl Votes {
    pub fn of(row: Row<'_>, below: &[Row<'_>]) -> Self {
        if has_known_names(row) {
            return Self { names: row.count(), has_sure_name: true, ..Self::default() };
        }
        let (kinds, has_years) = (column_kinds(below), has_years(row, below));
        let (mut votes, mut names) = (Self::default(), BTreeSet::new());
        for item in row.items() {
            let column = kinds.get(&item.column).filter(|column| column.kind.is_value());
            match (item.kind(), column.map(|column| column.kind)) {
                _ if has_years && item.year().is_some() => drop(names.insert(item.text())),
                (Kind::Text, Some(_)) | (Kind::Date, Some(Kind::Number)) => {
                    names.insert(item.text());
                    votes.has_sure_name |= column.is_some_and(|column| column.is_pure);
                }
                (Kind::Formatted, Some(Kind::Formatted)) | (Kind::Date | Kind::Number, _) => {
                    votes.values += 1;
                }
                (Kind::Missing | Kind::Mark, Some(_)) => {
                    votes.missing += usize::from(!matches!(*item.text(), [b'#' | b'%']));
                }
                _ => {}
            }
        }
        Self { names: names.len(), ..votes }
    }

    pub fn show_names(self) -> bool {
        self.names > self.values
    }

    /// Whether nothing speaks against names.
    pub fn show_only_names(self) -> bool {
        self.names > 0 && self.values == 0
    }
}

/// Whether most of its cells are names that the caller has used.
pub fn has_known_names(row: Row<'_>) -> bool {
    let options = row.grid.options;
    let typed = options.column_types.iter().filter_map(|(name, _)| name.as_deref());
    let stated = typed.chain(options.column_names.iter().flatten().map(String::as_str));
    let lent = options.like.iter().flat_map(|like| like.names().iter().flatten());
    let known: BTreeSet<_> =
        stated.map(str::as_bytes).chain(lent).map(<[u8]>::to_ascii_lowercase).collect();
    let is_known = |item: &Item<'_>| known.contains(&item.text().to_ascii_lowercase());
    !known.is_empty() && 2 * row.items().filter(is_known).count() > row.count()
}

/// How many years a row has, if most of them rise or fall in small steps.
pub fn years_in_order(row: Row<'_>) -> usize {
    let mut years: Vec<i32> = row.items().filter_map(Item::year).collect();
    years.dedup();
    let steps = |sign: i32| {
        years.windows(2).filter(|pair| (1..=25).contains(&(sign * (pair[1] - pair[0])))).count()
    };
    if years.len() > 1 && 2 * steps(1).max(steps(-1)) > years.len() - 1 { years.len() } else { 0 }
}

/// Columns such as `from` and `to` have years in their other rows too.
fn has_years(row: Row<'_>, below: &[Row<'_>]) -> bool {
    let count = years_in_order(row);
    if count == 0 {
        return false;
    }
    let columns: BTreeSet<usize> =
        row.items().filter(|item| item.year().is_some()).map(|item| item.column).collect();
    let under = below.iter().take(20).flat_map(|row| row.items());
    let (years, others): (Vec<_>, Vec<_>) = under
        .filter(|item| columns.contains(&item.column) && item.kind().is_value())
        .partition(|item| item.year().is_some());
    years.len() <= others.len() || (count > 3 && years_in_order(below[0]) < count)
}
