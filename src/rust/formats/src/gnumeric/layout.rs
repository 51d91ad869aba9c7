//! Finds the table on a sheet, among titles, notes and other tables.

use foldhash::HashMap;

use super::address::{Address, Area};
use super::columns::Notes;
use super::workbook::{Sheet, Value};

type Row<'s> = &'s [(Address, Value)];

/// The part of a stated range that reaches as far as any cell does.
pub fn used_part(sheet: &Sheet, range: Area) -> Option<Area> {
    let used = Area::around(
        sheet.cells.iter().map(|cell| cell.0).filter(|&address| range.contains(address)),
    )?;
    Some(Area { first: range.first, last: used.last })
}

/// The first table that is over half as wide as the widest row. Notes any other cells but a title.
pub fn find_table(sheet: &Sheet, notes: &mut Notes) -> Option<Area> {
    let rows: Vec<Row<'_>> = sheet.cells.chunk_by(|one, next| one.0.row == next.0.row).collect();
    let widest = rows.iter().map(|row| row.len()).max()?;
    let is_wide = |row: &Row<'_>| 2 * row.len() > widest;
    let mut blocks = rows
        .chunk_by(|one, next| one[0].0.row + 1 == next[0].0.row)
        .skip_while(|block| !block.iter().any(is_wide));
    let first = blocks.next()?;
    let titles = first.iter().take_while(|row| !is_wide(row) && is_all_text(row)).count();
    let mut table: Vec<Row<'_>> = first[titles..].to_vec();
    let mut holds_text = HashMap::default();
    note_types(&mut holds_text, &table[1..]);
    // A blank row is a row of missing values, if what follows it carries the same columns on.
    for block in blocks {
        let differs = |(address, value): &(Address, Value)| {
            is_text(value)
                .zip(holds_text.get(&address.column))
                .is_some_and(|(is_text, &was_text)| is_text != was_text)
        };
        if !block.iter().any(is_wide) || block.iter().any(|row| row.iter().any(differs)) {
            break;
        }
        note_types(&mut holds_text, block);
        table.extend(block);
    }
    let area = busiest_columns(&table)?;
    let is_title = |(address, value): &&(Address, Value)| {
        address.row < area.first.row && matches!(value, Value::Text(_))
    };
    let others = sheet.cells.iter().filter(|cell| !area.contains(cell.0) && !is_title(cell));
    if let Some(others) = Area::around(others.map(|cell| cell.0)) {
        notes.other.push(format!(
            "on the sheet \"{}\", the table is taken to be {area}, and other cells in {others} were left out (see `range`)",
            sheet.name
        ));
    }
    Some(area)
}

/// `None` if the value says nothing about its column's type.
fn is_text(value: &Value) -> Option<bool> {
    match value {
        Value::Text(_) => Some(true),
        Value::Number(..) | Value::Boolean(_) => Some(false),
        Value::Blank | Value::Formula(_) | Value::Error => None,
    }
}

fn is_all_text(row: Row<'_>) -> bool {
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
