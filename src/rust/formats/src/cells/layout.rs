//! Finds the table on a sheet, among titles, notes and other tables.

use foldhash::HashMap;

use super::address::{Address, Area};
use super::notes::Notes;
use super::sheet::{Sheet, Value};

pub type Row<'s> = &'s [(Address, Value)];

/// The part of a stated range that reaches as far as any cell does.
pub fn used_part(sheet: &Sheet, range: Area) -> Option<Area> {
    let used = Area::around(
        sheet.cells.iter().map(|cell| cell.0).filter(|&address| range.contains(address)),
    )?;
    Some(Area { first: range.first, last: used.last })
}

/// No more than this many rows and cells of text are left out as a title without a warning.
const TITLE_ROWS: usize = 3;
const TITLE_CELLS: usize = 4;

/// Rows that belong together, and what their columns hold.
#[derive(Default)]
struct Table<'s> {
    rows: Vec<Row<'s>>,
    width: usize,
    holds_text: HashMap<usize, bool>,
}

impl<'s> Table<'s> {
    /// A blank row is a row of missing values, if what follows it carries the same columns on.
    fn goes_on_with(&self, block: &[Row<'s>]) -> bool {
        let differs = |(address, value): &(Address, Value)| {
            is_text(value)
                .zip(self.holds_text.get(&address.column))
                .is_some_and(|(is_text, &was_text)| is_text != was_text)
        };
        let width = width_of(block);
        2 * width > self.width
            && 2 * self.width > width
            && !has_header(block)
            && !block.iter().any(|row| row.iter().any(differs))
    }

    fn add(&mut self, block: &[Row<'s>]) {
        note_types(&mut self.holds_text, &block[usize::from(self.rows.is_empty())..]);
        self.width = self.width.max(width_of(block));
        self.rows.extend(block);
    }
}

/// The table with the most cells. Notes any other cells but a short title.
pub fn find_table(sheet: &Sheet, notes: &mut Notes) -> Option<Area> {
    let rows: Vec<Row<'_>> = sheet.cells.chunk_by(|one, next| one.0.row == next.0.row).collect();
    let mut tables: Vec<Table<'_>> = Vec::new();
    for block in rows.chunk_by(|one, next| one[0].0.row + 1 == next[0].0.row) {
        let starts_table = !tables.last().is_some_and(|table| table.goes_on_with(block));
        tables.extend(starts_table.then(Table::default));
        tables.last_mut()?.add(&block[if starts_table { title_rows(block) } else { 0 }..]);
    }
    let cells = |table: &&Table<'_>| table.rows.iter().map(|row| row.len()).sum::<usize>();
    // Lines of prose are a table only if there is no other.
    let is_prose =
        |table: &Table<'_>| table.width == 1 && table.rows.iter().all(|row| is_all_text(row));
    let largest = tables
        .iter()
        .rev()
        .max_by_key(|table| (!is_prose(table) && table.rows.len() > 1, cells(table)))?;
    let area = busiest_columns(&largest.rows)?;

    let above = &rows[..rows.partition_point(|row| row[0].0.row < area.first.row)];
    let is_title = is_short_title(above);
    let others = sheet
        .cells
        .iter()
        .map(|cell| cell.0)
        .filter(|&at| !(area.contains(at) || (is_title && at.row < area.first.row)));
    if let Some(others) = Area::around(others) {
        notes.other.push(format!(
            "on the sheet \"{}\", the table is taken to be {area}, and other cells in {others} were left out (see `range`)",
            sheet.name
        ));
    }
    Some(area)
}

/// Whether these rows above a table can be left out without a warning.
pub fn is_short_title(rows: &[Row<'_>]) -> bool {
    rows.len() <= TITLE_ROWS
        && rows.iter().map(|row| row.len()).sum::<usize>() <= TITLE_CELLS
        && rows.iter().all(|row| row.len() <= 2 && is_all_text(row))
}

fn width_of(rows: &[Row<'_>]) -> usize {
    rows.iter().map(|row| row.len()).max().unwrap_or(0)
}

/// Whether the first row is text, over a column that is not.
pub fn has_header(rows: &[Row<'_>]) -> bool {
    let [first, second, ..] = rows else { return false };
    let is_under_text =
        |column: usize| first.binary_search_by_key(&column, |(address, _)| address.column).is_ok();
    is_all_text(first)
        && second
            .iter()
            .any(|(address, value)| is_text(value) == Some(false) && is_under_text(address.column))
}

/// How many narrow rows of text stand on top of the table in a block, and are no part of it.
fn title_rows(block: &[Row<'_>]) -> usize {
    let width = width_of(block);
    let is_wide = |row: &&Row<'_>| 2 * row.len() > width;
    let count = block.iter().take_while(|row| !is_wide(row) && is_all_text(row)).count();
    let table = &block[count..];
    let is_mostly_wide = 2 * table.iter().filter(is_wide).count() > table.len();
    // Under a column of text, more text could as well be data.
    let is_plainly_apart =
        has_header(table) || table.first().is_some_and(|row| is_text(&row[0].1) == Some(false));
    if table.len() > 1 && is_mostly_wide && (is_plainly_apart || count == 1) { count } else { 0 }
}

/// `None` if the value says nothing about its column's type.
pub fn is_text(value: &Value) -> Option<bool> {
    match value {
        Value::Text(_) => Some(true),
        Value::Number(..) | Value::Boolean(_) => Some(false),
        Value::Blank | Value::Formula(_) | Value::Error => None,
    }
}

pub fn is_all_text(row: Row<'_>) -> bool {
    row.iter().all(|(_, value)| is_text(value) == Some(true))
}

fn note_types(holds_text: &mut HashMap<usize, bool>, rows: &[Row<'_>]) {
    let typed = rows
        .iter()
        .flat_map(|row| row.iter())
        .filter_map(|(address, value)| Some((address.column, is_text(value)?)));
    holds_text.extend(typed);
}

/// Blank columns part tables that stand side by side. This is the one with the most cells.
fn busiest_columns(rows: &[Row<'_>]) -> Option<Area> {
    let mut addresses: Vec<Address> =
        rows.iter().flat_map(|row| row.iter().map(|cell| cell.0)).collect();
    addresses.sort_by_key(|address| address.column);
    let groups = addresses.chunk_by(|one, next| next.column <= one.column + 1);
    Area::around(groups.rev().max_by_key(|group| group.len())?.iter().copied())
}
