//! Tells a table from the others above, below and beside it.

use std::collections::BTreeSet;
use std::ops::Range;

use super::row::{Kind, Row, column_kinds, columns_of, width_of};
use super::votes::Votes;

/// Rows that belong together.
#[derive(Default)]
struct Table {
    rows: Range<usize>,
    columns: BTreeSet<usize>,
    /// The most cells in a row.
    width: usize,
    cells: usize,
    /// `None` until it has been worked out from enough rows.
    value_columns: Option<BTreeSet<usize>>,
}

/// The rows of the largest table. Blank rows part tables, but also the sections of one.
pub fn largest(rows: &[Row<'_>]) -> Range<usize> {
    let (mut best, mut table) = (Table::default(), Table::default());
    for block in rows.chunk_by(|one, next| one.touches(*next)) {
        let columns = columns_of(block);
        let start = table.rows.end;
        if start > 0 && table.ends_before(rows, block.len(), columns.len()) {
            let ended =
                std::mem::replace(&mut table, Table { rows: start..start, ..Table::default() });
            best = best.or_larger(ended, rows);
        }
        table.rows.end += block.len();
        table.columns.extend(columns);
        table.width = table.width.max(width_of(block));
        table.cells += block.iter().map(|row| row.count()).sum::<usize>();
    }
    best.or_larger(table, rows).rows
}

impl Table {
    /// Of two tables of about one size, people mean the first. A single row or lines of text are a
    /// table only if there is no other.
    fn or_larger(self, later: Self, rows: &[Row<'_>]) -> Self {
        let is_table = |table: &Self| {
            let own = &rows[table.rows.clone()];
            own.len() > 1
                && (table.width > 1 || own.iter().take(40).any(|row| row.has(Kind::is_value)))
        };
        if (is_table(&later), 4 * later.cells) >= (is_table(&self), 5 * self.cells) {
            later
        } else {
            self
        }
    }

    /// Whether the next `length` rows, which use so many columns, start another table.
    fn ends_before(&mut self, rows: &[Row<'_>], length: usize, width: usize) -> bool {
        if width > 2 * self.columns.len() {
            return true;
        }
        let (rest, block) = (&rows[self.rows.end..], &rows[self.rows.end..][..length]);
        let block_width = width_of(block);
        if block_width == 1 && self.columns.len() > 1 {
            return false;
        }
        let value_columns = self
            .value_columns
            .take()
            .unwrap_or_else(|| columns_of_values(&rows[self.rows.clone()]));
        let top = block.iter().position(|row| 2 * row.count() > block_width).unwrap_or(0);
        let (row, has_rows_below) = (block[top], top + 1 < length);
        let may_be_names =
            !row.has(|kind| kind == Kind::Number) || row.items().any(|item| item.year().is_some());
        let votes = if may_be_names { Votes::of(row, &rest[top + 1..]) } else { Votes::default() };
        let ends = if value_columns.is_empty() {
            let is_fuller = row.count() == width && width > self.width && !row.has(Kind::is_value);
            votes.show_only_names() || is_fuller
        } else {
            let has_one_column =
                || has_rows_below && columns_of_values(&block[top + 1..]).len() == 1;
            (votes.show_only_names() && (votes.names > 1 || has_one_column()))
                || (has_rows_below
                    && 2 * block_width > self.width
                    && has_text_in(block, &value_columns))
        };
        self.value_columns = (self.rows.len() >= 40).then_some(value_columns);
        ends
    }
}

fn columns_of_values(rows: &[Row<'_>]) -> BTreeSet<usize> {
    let kinds = column_kinds(rows).into_iter();
    kinds.filter(|(_, own)| own.kind.is_value()).map(|(column, _)| column).collect()
}

/// Whether half of the cells in these columns hold text.
fn has_text_in(rows: &[Row<'_>], columns: &BTreeSet<usize>) -> bool {
    let items = rows.iter().take(40).flat_map(|row| row.items());
    let kinds = items.filter(|item| columns.contains(&item.column)).map(|item| item.kind());
    let (texts, others): (Vec<_>, Vec<_>) = kinds.partition(|&kind| kind == Kind::Text);
    texts.len() > 1 && texts.len() >= others.len()
}

/// The columns of a table. They go on past blank ones, unless the cells there are in other rows.
/// The range is open on a side that has no other cells.
pub fn columns(header: &[Row<'_>], data: &[Row<'_>]) -> Range<usize> {
    let mut counts = Vec::<usize>::new();
    for item in header.iter().chain(data).flat_map(|row| row.items()) {
        counts.resize(counts.len().max(item.column + 1), 0);
        counts[item.column] += 1;
    }
    let (mut groups, mut start) = (Vec::new(), 0);
    for run in counts.chunk_by(|one, next| (*one == 0) == (*next == 0)) {
        groups.extend((run[0] > 0).then_some(start..start + run.len()));
        start += run.len();
    }
    let cells = |at: &usize| counts[groups[*at].clone()].iter().sum::<usize>();
    let Some(main) = (0..groups.len()).rev().max_by_key(cells) else { return 0..usize::MAX };
    let is_apart = |group: &&Range<usize>| !belongs(group, &groups[main], header, data);
    let left = groups[..main].iter().rev().find(is_apart).map_or(0, |group| group.end);
    left..groups[main + 1..].iter().find(is_apart).map_or(usize::MAX, |group| group.start)
}

fn belongs(
    group: &Range<usize>,
    main: &Range<usize>,
    header: &[Row<'_>],
    data: &[Row<'_>],
) -> bool {
    let is_in = |columns: &Range<usize>, row: &Row<'_>| row.within(columns).is_some();
    let reach = |columns| data.iter().rposition(|row| is_in(columns, row)).map_or(0, |at| at + 1);
    let length = data.iter().filter(|row| is_in(main, row)).count();
    let shared = data.iter().filter(|row| is_in(group, row) && is_in(main, row)).count();
    let is_named = header.iter().any(|row| is_in(group, row));
    // Notes and the titles of sections take up some rows.
    let goes_along =
        10 * reach(group) >= 9 * reach(main) || (length > 20 && 3 * shared >= 2 * length);
    if is_named {
        // A single column may be one of remarks, which few rows have.
        let has_names =
            !header.iter().filter_map(|row| row.within(group)).any(|row| row.has(Kind::is_value));
        goes_along || (has_names && (group.len() == 1 || reach(group) == 0))
    } else {
        goes_along && 2 * shared > length
    }
}
