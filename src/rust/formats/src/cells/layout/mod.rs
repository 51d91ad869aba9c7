//! Finds the table among titles, notes and other tables, on a sheet or at the start of a CSV file.
//!
//! Blank rows cut the cells into blocks, and blocks that carry the same columns on are one table.
//! The largest table is taken. Its names are the first wide row, with any rows that complete them.

mod header;
mod names;
mod notes;
mod row;
mod tables;
mod votes;

use std::ops::Range;

use crate::cells::address::MOST_COLUMNS;
use crate::cells::options::TableOptions;
pub use notes::{MOST_NOTES, NoteRules};
pub use row::{Grid, Row};
use row::{Kind, columns_of};
use votes::{Votes, has_known_names};

/// Rows are given by their index on the sheet.
#[derive(Default)]
pub struct Layout {
    /// The number of filled rows above the table.
    pub title_rows: usize,
    /// They are plainly no part of any table.
    pub has_plain_title: bool,
    /// If it is empty, there are no names. The data start at its end.
    pub header: Range<usize>,
    is_header_doubtful: bool,
    /// Where the next table starts.
    pub end: Option<usize>,
    /// It ends at `usize::MAX` unless there is another table to the right.
    pub columns: Range<usize>,
    /// From the first of the columns on.
    names: Vec<Vec<u8>>,
    /// Whether each of those has a cell of its own in the header.
    is_named: Vec<bool>,
    /// `None` if the caller has said where the table ends.
    pub notes: Option<NoteRules>,
}

impl Layout {
    /// The rows must lie in any area that the caller has stated. `None` if there are none.
    pub fn find(all: &[Row<'_>]) -> Option<Self> {
        let options = all.first()?.grid.options;
        let is_placed = options.stated_area().is_some();
        let comments = if is_placed { 0 } else { leading_comments(all) };
        let table = if is_placed { 0..all.len() } else { tables::largest(&all[comments..]) };
        let rows = &all[comments..][..table.end];
        let found = header::find(rows, table.start);
        let (header, data) = (&rows[found.rows.clone()], &rows[found.rows.end..]);
        let (title, top) = (&rows[..found.rows.start], rows[found.rows.start]);
        let columns = match options.stated_area() {
            Some(area) => area.first.column..area.last.column.saturating_add(1),
            None => tables::columns(header, data),
        };
        let inside = |rows: &[_]| -> Vec<Row<'_>> {
            rows.iter().take(10_000).filter_map(|row: &Row<'_>| row.within(&columns)).collect()
        };
        let used = columns_of(&rows[found.rows.start..rows.len().min(found.rows.end + 100)]);
        let end_of_names = used.last().map_or(0, |last| last + 1).min(columns.end);
        let named = columns_of(header);
        Some(Self {
            title_rows: comments + title.len(),
            has_plain_title: !found.has_doubtful_title && is_plain_title(title, top),
            header: top.index()..header.last().map_or(top.index(), |row| row.index() + 1),
            is_header_doubtful: found.is_doubtful
                || (header.is_empty() && !title.is_empty() && options.header.is_none()),
            end: all.get(comments + table.end).map(|row| row.index()),
            names: names::joined(&inside(header), columns.start..end_of_names),
            is_named: (columns.start..end_of_names).map(|at| named.contains(&at)).collect(),
            notes: options.range.is_none().then(|| NoteRules::of(&inside(data), comments > 0)),
            columns,
        })
    }

    /// Moves the names one column to the right, since the first holds the names of the rows.
    pub fn shift_names(&mut self) {
        self.names.insert(0, Vec::new());
        self.is_named.insert(0, false);
        self.is_header_doubtful = false;
    }

    /// A CSV file can have more columns than a sheet. Those take their names from one row.
    pub fn name_further_columns<'t>(&mut self, row: impl Iterator<Item = &'t [u8]>) {
        if self.columns.start + self.names.len() >= MOST_COLUMNS {
            for name in row.skip(MOST_COLUMNS) {
                self.names.push(name.into());
                self.is_named.push(!name.is_empty());
            }
        }
    }

    /// The position and the name of each column of the table, given which of them have values. One
    /// that has neither a name nor a value only makes space.
    pub fn kept_columns(
        &self,
        is_filled: &[bool],
        options: &TableOptions,
    ) -> Vec<(usize, Vec<u8>)> {
        let all = 0..is_filled.len().max(self.names.len());
        let is_used =
            |&at: &usize| [is_filled, &self.is_named].iter().any(|own| own.get(at) == Some(&true));
        let used: Vec<usize> = all.clone().filter(is_used).collect();
        let first = used.first().filter(|_| options.range.is_none()).map_or(0, |&at| at);
        let span = first..used.last().map_or(0, |at| at + 1);
        let kept = match options.column_names.as_ref().map(Vec::len) {
            Some(count) if count == used.len() => used,
            Some(count) if count == span.len() => span.collect(),
            Some(count) if count == is_filled.len() => (0..count).collect(),
            _ if self.header.is_empty() || options.range.is_some() => span.collect(),
            _ => used,
        };
        let column =
            |at: usize| (self.columns.start + at, self.names.get(at).cloned().unwrap_or_default());
        kept.into_iter().map(column).collect()
    }

    /// What to say if the names are in doubt. `number` gives what a row is called after the `noun`.
    pub fn header_warning(&self, noun: &str, number: impl Fn(usize) -> usize) -> Option<String> {
        let first = self.is_header_doubtful.then(|| number(self.header.start))?;
        let choice = match self.header.len() {
            0 => format!("{noun} {first} is taken to be data, and not names"),
            1 => format!("{noun} {first} is taken to be the names"),
            _ => format!(
                "{noun}s {first} to {} are joined into the names",
                number(self.header.end - 1)
            ),
        };
        Some(format!("{choice} (see `header` and `skip`)"))
    }
}

/// How many rows at the top are comments. Names can start with `#` too, as NumPy writes them, and
/// so can values such as colours.
fn leading_comments(rows: &[Row<'_>]) -> usize {
    let count =
        rows.iter().take_while(|row| row.starts_with_hash() && !has_known_names(**row)).count();
    let [next, below @ ..] = &rows[count..] else { return 0 };
    if count == 0 || Votes::of(*next, below).show_names() {
        return count;
    }
    let starts_table = |pair: &[Row<'_>]| {
        let (row, is_spaced) =
            (pair[0], pair[0].first().is_some_and(|item| item.text().starts_with(b"# ")));
        let is_over_values = !pair[1].starts_with_hash() && pair[1].has(Kind::is_value);
        2 * row.count() > next.count()
            && !row.is_ragged()
            && !row.is_sentence()
            && row.touches(pair[1])
            && (!is_spaced || (is_over_values && row.count() == next.count()))
    };
    rows[..=count].windows(2).position(starts_table).unwrap_or(count)
}

/// Whether these rows above the `top` of a table can be left to the description without a warning.
fn is_plain_title(rows: &[Row<'_>], top: Row<'_>) -> bool {
    let (single, others): (Vec<&Row<'_>>, Vec<_>) =
        rows.iter().take(4).partition(|row| row.count() == 1);
    let is_label_and_text =
        |row: &&Row<'_>| row.count() == 2 && top.count() > 2 && !row.touches(top);
    let stands_over_names = rows.last().is_some_and(|row| {
        let [own, corner] = [*row, top].map(|row| row.first().map(|item| item.column));
        row.touches(top) && own > Some(0) && own >= corner && !row.is_sentence()
    });
    rows.len() <= 3
        && others.len() <= 1
        && others.iter().all(is_label_and_text)
        && single.iter().filter(|row| !row.is_sentence()).count() <= 2
        && !rows.iter().any(|row| row.has(Kind::is_value))
        && !stands_over_names
}
