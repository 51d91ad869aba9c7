//! Tells the title, the names and the data apart at the top of a table.

use std::collections::BTreeSet;
use std::iter::once;
use std::ops::Range;

use super::names;
use super::row::{Kind, Row, columns_of, width_of};
use super::votes::{Votes, years_in_order};

/// No more rows than this are joined unless the caller says so.
const MOST_ROWS: usize = 5;

pub struct Header {
    /// Among the rows that were given. If it is empty, the data start there.
    pub rows: Range<usize>,
    /// Another choice would be nearly as likely.
    pub is_doubtful: bool,
    /// The row above could have been the names.
    pub has_doubtful_title: bool,
}

/// For the table from the row `start` on. The rows above it may have the upper part of its names.
/// If the caller has said where it starts, no row is a title.
pub fn find(rows: &[Row<'_>], start: usize) -> Header {
    let options = rows[start].grid.options;
    let starts_at_top = options.stated_area().is_some();
    let (title, has_doubtful_title) =
        if starts_at_top { (0, false) } else { top_row(&rows[start..]) };
    let top = start + title;
    let (has_names, is_doubtful) = match options.header {
        Some(count) => (count > 0, false),
        None => holds_names(rows[top], &rows[top + 1..]),
    };
    if !has_names {
        return Header { rows: top..top, is_doubtful, has_doubtful_title };
    }
    let columns = columns_of(&rows[top..rows.len().min(top + 100)]);
    let found = completed(rows, top, &columns, starts_at_top);
    let has_few_names = gaps(&rows[found.clone()], &columns) >= columns.len().div_ceil(2).max(2);
    let is_doubtful = options.header.is_none() && (is_doubtful || found.len() > 1 || has_few_names);
    let rows = match options.header {
        Some(count) if starts_at_top => {
            0..rows.partition_point(|row| row.index() - rows[0].index() < count)
        }
        Some(1) => top..top + 1,
        Some(count) => resized(rows, found, top, count),
        None => found,
    };
    Header { rows, is_doubtful, has_doubtful_title }
}

fn votes(rows: &[Row<'_>], at: usize) -> Votes {
    Votes::of(rows[at], &rows[at + 1..])
}

/// The first row that is no title, and whether the one above it is in doubt.
fn top_row(rows: &[Row<'_>]) -> (usize, bool) {
    let (stated, width) = (rows[0].grid.options.header, width_of(rows));
    let is_wide = |row: &Row<'_>| 2 * row.count() > width;
    let regular = rows.iter().position(|row| is_wide(row) && !row.is_ragged());
    if let Some(top) = regular.filter(|&at| stated != Some(0) && votes(rows, at).show_names()) {
        return (top, false);
    }
    let is_title = |pair: &&[Row<'_>]| {
        let (row, is_apart) = (pair[0], !pair[0].touches(pair[1]));
        let is_narrow_text = !is_wide(&row) && !row.has(Kind::is_value);
        let is_in_corner = row.first().is_some_and(|item| item.column == 0);
        (is_apart && is_narrow_text && (is_in_corner || !pair[1].has(Kind::is_value)))
            || (row.is_sentence() && (is_apart || (width > 1 && !names_series(pair))))
    };
    let top = rows.windows(2).take_while(is_title).count();
    // One cell is more often a title than the only name, over a table of text or on a short line.
    let is_lone = |row: &Row<'_>, next: &Row<'_>| {
        let is_over_text = stated.is_none() && !next.has(Kind::is_value);
        let is_text = row.count() == 1 && !row.has(Kind::is_value);
        is_text && next.count() == width && width > 2 && (is_over_text || row.is_ragged())
    };
    match &rows[top..] {
        [row, next, _, ..] if is_lone(row, next) => (top + 1, true),
        _ => {
            let could_be_in_table = stated.is_some() || rows[top].has(Kind::is_value);
            (top, could_be_in_table && top > 0 && rows[top - 1].touches(rows[top]))
        }
    }
}

/// pandas writes the one name of a Series over its second column.
fn names_series(pair: &[Row<'_>]) -> bool {
    let [name, index] = [pair[0], pair[1]].map(|row| row.first().map(|item| item.column));
    pair[1].count() == 2 && name > index
}

/// Whether the top row holds names, and whether that is in doubt.
fn holds_names(row: Row<'_>, below: &[Row<'_>]) -> (bool, bool) {
    let votes = Votes::of(row, below);
    if votes.show_names() || has_blank_corner(row, below) {
        return (true, false);
    }
    let has_text = row.has(|kind| matches!(kind, Kind::Text | Kind::Mark));
    if row.is_stored_as_text() || (votes.values == 0 && has_text) {
        // One mark may be a name. Names that are replaced would be lost if they were data.
        let is_data = votes.missing > usize::from(!row.has(|kind| kind == Kind::Missing))
            || row.grid.options.column_names.is_some();
        return (!is_data, is_data || votes.missing > 0);
    }
    if row.grid.options.column_names.is_some() {
        return (false, votes.has_sure_name);
    }
    // pandas numbers the columns that have no names.
    let is_numbered =
        row.items().zip(0..).all(|(item, at)| *item.text() == *at.to_string().as_bytes());
    let is_doubtful = has_text || years_in_order(row) > 0 || (is_numbered && row.count() > 1);
    (votes.has_sure_name, is_doubtful && !(votes.has_sure_name && votes.names == votes.values))
}

/// Numbers that count up are names if only their row has no label. pandas counts from 0.
fn has_blank_corner(row: Row<'_>, below: &[Row<'_>]) -> bool {
    let Some((first, corner)) = row.first().zip(below.first().and_then(|row| row.first())) else {
        return false;
    };
    let number = |text: &[u8]| std::str::from_utf8(text).ok()?.parse::<u32>().ok();
    let numbers: Option<Vec<u32>> = row.items().map(|item| number(&item.text())).collect();
    let is_labelled = corner.kind() == Kind::Text;
    corner.column < first.column
        && numbers.is_some_and(|numbers| {
            numbers.is_sorted_by(|one, next| one < next)
                && (numbers[0] == 0
                    || (is_labelled && (numbers.len() > 2 || first.year().is_some())))
        })
}

/// The columns with no name. The first often has none, since it holds the labels of the rows.
fn gaps(header: &[Row<'_>], columns: &BTreeSet<usize>) -> usize {
    names::unnamed(header, columns).iter().filter(|&own| Some(own) != columns.first()).count()
}

/// The fewest rows around the top one that give each column a name of its own, or come nearest.
fn completed(
    rows: &[Row<'_>],
    top: usize,
    columns: &BTreeSet<usize>,
    keeps_top: bool,
) -> Range<usize> {
    let faults = |range: &Range<usize>| {
        let header = &rows[range.clone()];
        let has_corner = columns.first().is_some_and(|first| columns_of(header).contains(first));
        (gaps(header, columns) + names::repeats(header, columns), !has_corner)
    };
    let ends = (top + 2..=top + MOST_ROWS).take_while(|&end| continues(rows, end - 1));
    let mut lower = ends.peekable();
    let end = match lower.peek() {
        Some(_) => {
            once(top + 1).chain(lower).min_by_key(|&end| faults(&(top..end)).0).unwrap_or(top + 1)
        }
        None => top + 1,
    };
    if keeps_top || end == 1 {
        return top..end;
    }
    let (own, _) = faults(&(end - 1..end));
    let is_apart = |start: usize| !rows[start..end].is_sorted_by(|one, next| one.touches(*next));
    let is_near = |&at: &usize| {
        let is_names = !rows[at].has(Kind::is_value) || years_in_order(rows[at]) > 0;
        !rows[at].is_sentence()
            && rows[at + 1].index() - rows[at].index() <= 2
            && (is_names || !is_apart(at))
    };
    // A lone cell in the corner is a title, and so are rows past a blank one that are of little help.
    let is_upper = |&start: &usize| {
        let is_corner = rows[start].count() == 1
            && rows[start].within(&(0..columns.first().map_or(0, |own| own + 1))).is_some();
        !is_corner && (!is_apart(start) || 2 * faults(&(start..end)).0 + 2 <= own)
    };
    let starts =
        (end.saturating_sub(MOST_ROWS)..end - 1).rev().take_while(is_near).filter(is_upper);
    once(end - 1).chain(starts).min_by_key(|&start| faults(&(start..end))).unwrap_or(top)..end
}

/// Whether this row could be a further row of the names above it.
fn continues(rows: &[Row<'_>], at: usize) -> bool {
    at < rows.len() && rows[at - 1].touches(rows[at]) && votes(rows, at).show_only_names()
}

/// The stated number of rows, around those that were found.
fn resized(rows: &[Row<'_>], mut found: Range<usize>, top: usize, count: usize) -> Range<usize> {
    if found.len() >= count {
        let start = top.clamp(found.start, found.end - count);
        return start..start + count;
    }
    while found.len() < count {
        let above = found.start.checked_sub(1).filter(|&at| rows[at].touches(rows[at + 1]));
        let is_text_below = rows.get(found.end).is_some_and(|row| !row.has(Kind::is_value));
        let is_title = |at: usize| rows[at].count() == 1 && is_text_below;
        match above.filter(|&at| !continues(rows, found.end) && !is_title(at)) {
            Some(above) => found.start = above,
            None if found.end < rows.len() => found.end += 1,
            None => break,
        }
    }
    found
}
