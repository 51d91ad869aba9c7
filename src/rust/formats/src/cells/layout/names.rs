//! Joins the rows of a header into one name for each column.

use std::collections::{BTreeMap, BTreeSet};

use super::row::{Row, columns_of};

/// The names of these columns, blank where there is none. A blank upper cell takes the one to its
/// left, as under a merged cell, unless a row above starts a new group there.
pub fn joined(header: &[Row<'_>], columns: impl Iterator<Item = usize>) -> Vec<Vec<u8>> {
    let texts = |row: &Row<'_>| -> BTreeMap<usize, Vec<u8>> {
        row.items().map(|item| (item.column, item.text().into_owned())).collect()
    };
    let levels: Vec<_> = header.iter().map(texts).collect();
    let name = |column: usize| {
        let (mut pieces, mut group_start) = (Vec::<&[u8]>::new(), 0);
        for (depth, level) in levels.iter().enumerate() {
            let first = if depth + 1 == levels.len() { column } else { group_start };
            if let Some((&start, text)) = level.range(first..=column).next_back() {
                pieces.push(if levels.len() > 1 { text.trim_ascii() } else { text });
                group_start = start;
            }
        }
        pieces.join(&b'_')
    };
    columns.map(name).collect()
}

/// The columns that no row of the header has a cell in.
pub fn unnamed(header: &[Row<'_>], columns: &BTreeSet<usize>) -> BTreeSet<usize> {
    columns - &columns_of(header)
}

/// How many of the columns that have a cell in the header get the name of an earlier one.
pub fn repeats(header: &[Row<'_>], columns: &BTreeSet<usize>) -> usize {
    let names = joined(header, (columns - &unnamed(header, columns)).into_iter());
    names.len() - names.iter().collect::<BTreeSet<_>>().len()
}
