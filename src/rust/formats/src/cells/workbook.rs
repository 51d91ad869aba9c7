//! Turns sheets into data frames, and a workbook into a list of them.

use sdml::error::quoted;
use sdml::monitor::Monitor;
use sdml::object::Object;
use sdml::{Error, Result};

use super::address::{Address, Area};
use super::layout::{Grid, Layout, Row};
use super::options::{SheetChoice, TableOptions};
use super::sheet::{Cell, NumberFormat, Sheet, Store, Value, Workbook};
use super::types::{Columns, Entry, Output, Place, Plan, Rules, require_known_names};
use super::warnings::{Cause, Warnings};

/// A file lists only the cells that are filled, so its size says nothing about this.
const MOST_CELLS: usize = 100_000_000;
const BLOCK_CELLS: usize = 1 << 16;

/// A data frame or a list of them, and the titles above them.
pub struct Tables {
    pub dataset: Object,
    pub title: String,
}

/// The cells of a table's data, and where they are.
struct Body<'s> {
    sheet: &'s str,
    store: &'s Store,
    cells: Vec<Cell>,
    rows: std::ops::Range<usize>,
    /// Rows in that range that are comments, in order.
    comments: Vec<usize>,
    /// Each column's position on the sheet, and its name.
    columns: Vec<(usize, Vec<u8>)>,
    title: String,
}

/// Gives a data frame if one sheet is chosen or only one has cells, and else a list.
pub fn tables(
    workbook: Workbook,
    options: &TableOptions,
    monitor: Monitor<'_>,
    output: &mut Output<'_, '_>,
) -> Result<Tables> {
    let Workbook { sheets, store } = workbook;
    let sheets = chosen_sheets(sheets, options.sheet.as_ref())?;
    let (mut frames, mut titles, mut cells_made) = (Vec::new(), Vec::new(), 0_usize);
    let is_list = sheets.len() > 1;
    for Sheet { name, cells } in sheets {
        let mut body = Body::find(&name, cells, &store, options, &mut output.warnings)?;
        cells_made = cells_made.saturating_add(body.rows.len().saturating_mul(body.columns.len()));
        if cells_made > MOST_CELLS {
            return Err(Error::content(format!(
                "with the sheet {}, the tables span over {MOST_CELLS} cells (see `range`)",
                quoted(&name)
            )));
        }
        let prefix = if is_list { format!("{name}: ") } else { String::new() };
        titles.extend((!body.title.is_empty()).then(|| prefix + &body.title));
        body.warn_of_values(&mut output.warnings);
        let frame = body.frame(options, monitor, output)?;
        frames.push((name, frame));
    }
    require_known_names(
        frames.iter().flat_map(|own| own.1.names().iter().flatten().collect::<Vec<_>>()),
        options,
    )?;
    let dataset = if is_list { Object::record(frames) } else { frames.remove(0).1 };
    Ok(Tables { dataset, title: titles.join("\n") })
}

fn chosen_sheets(mut sheets: Vec<Sheet>, choice: Option<&SheetChoice>) -> Result<Vec<Sheet>> {
    let named = |name: &str| sheets.iter().position(|sheet| sheet.name == name);
    let numbered = |number: usize| number.checked_sub(1).filter(|&at| at < sheets.len());
    let (found, asked) = match choice {
        Some(SheetChoice::Named(name)) => (named(name), quoted(name)),
        Some(&SheetChoice::Numbered(number)) => (numbered(number), number.to_string()),
        Some(SheetChoice::Typed(text)) => {
            (named(text).or_else(|| numbered(text.parse().ok()?)), quoted(text))
        }
        None if sheets.iter().all(|sheet| sheet.cells.is_empty()) => (numbered(1), "at all".into()),
        None => return Ok(sheets.into_iter().filter(|sheet| !sheet.cells.is_empty()).collect()),
    };
    let Some(at) = found else {
        let names: Vec<_> = sheets.iter().take(20).map(|sheet| quoted(&sheet.name)).collect();
        let names = names.join(", ");
        return Err(Error::content(format!("there is no sheet {asked}; the workbook has {names}")));
    };
    Ok(vec![sheets.swap_remove(at)])
}

impl<'s> Body<'s> {
    fn find(
        sheet: &'s str,
        mut cells: Vec<Cell>,
        store: &'s Store,
        options: &TableOptions,
        warnings: &mut Warnings,
    ) -> Result<Self> {
        if let Some(area) = options.stated_area() {
            cells.retain(|cell| area.contains(cell.address()));
        }
        let grid = Grid { store, options, ragged_rows: &[] };
        let mut rows = grid.rows(&cells)?;
        let Some(layout) = Layout::find(&rows) else {
            let (cells, comments, columns, title) = Default::default();
            return Ok(Self { sheet, store, cells, rows: 0..0, comments, columns, title });
        };
        let title = rows[..layout.title_rows].iter().take(100).map(|row| text_of(*row));
        let title = title.collect::<Vec<_>>().join("\n");
        let mut left_out = LeftOut::default();
        left_out.add(
            0,
            rows[..layout.title_rows].iter().filter(|_| !layout.has_plain_title),
            |_| true,
        );
        rows.drain(..layout.title_rows);
        let (data, comments) = data_rows(&layout, &cells, rows, &mut left_out, options);

        let is_kept = |at: Address| {
            data.contains(&at.row)
                && layout.columns.contains(&at.column)
                && comments.binary_search(&at.row).is_err()
        };
        cells.retain(|cell| is_kept(cell.address()));
        let columns = filled_columns(&layout, &cells, store, options);
        let about = format!("on the sheet {}", quoted(sheet));
        if let Some((areas, ends)) = left_out.described().zip(columns.first().zip(columns.last())) {
            let first = Address { row: layout.header.start, column: ends.0.0 };
            let area = Area {
                first,
                last: Address { row: data.end.max(first.row + 1) - 1, column: ends.1.0 },
            };
            warnings.other.push(format!(
                "{about}, the table is taken to be {area}, and other cells in {areas} were left out (see `range`)"
            ));
        }
        let header = layout.header_warning("row", |index| index + 1);
        warnings.other.extend(header.map(|warning| format!("{about}, {warning}")));
        Ok(Self { sheet, store, cells, rows: data, comments, columns, title })
    }

    fn warn_of_values(&self, warnings: &mut Warnings) {
        let epoch = self.store.epoch;
        for cell in &self.cells {
            let first = cell.address();
            let (cause, last) = match cell.value(self.store) {
                Value::Formula(last) => (Cause::Formula, last),
                Value::Error => (Cause::Error, first),
                Value::Number(serial, NumberFormat::Date | NumberFormat::DateTime) => {
                    match serial {
                        _ if epoch.is_false_day(serial) => (Cause::FalseDay, first),
                        _ if epoch.is_disputed(serial) => (Cause::EarlyDate, first),
                        _ => continue,
                    }
                }
                _ => continue,
            };
            warnings.add(cause, format!("{}!{}", self.sheet, Area { first, last }));
        }
    }

    fn frame(
        &mut self,
        options: &TableOptions,
        monitor: Monitor<'_>,
        output: &mut Output<'_, '_>,
    ) -> Result<Object> {
        let rules = Rules {
            options,
            epoch: self.store.epoch,
            separator: None,
            quotes_only_text: false,
            has_bare_fields: true,
            is_spaced: false,
        };
        let mut plan = Plan::new(std::mem::take(&mut self.columns), rules)?;
        plan.revise(&self.convert(&plan, 1, monitor, output)?);
        let mut rows = self.convert(&plan, usize::MAX, monitor, output)?;
        if plan.revise(&rows) {
            drop(rows);
            rows = self.convert(&plan, usize::MAX, monitor, output)?;
        }
        self.cells = Vec::new();
        let row = self.rows.start.saturating_sub(1);
        plan.finish(rows, |column| format!(" ({}!{})", self.sheet, Address { row, column }), output)
    }

    /// Converts the first so many blocks of rows.
    fn convert(
        &self,
        plan: &Plan<'_>,
        blocks: usize,
        monitor: Monitor<'_>,
        output: &Output<'_, '_>,
    ) -> Result<Columns> {
        let width = plan.positions().last().map_or(1, |last| last + 1);
        let mut indices = self.rows.clone().filter(|row| self.comments.binary_search(row).is_err());
        let (mut all, mut cells, mut values) =
            (plan.no_rows(), self.cells.iter().peekable(), Vec::new());
        for _ in 0..blocks {
            let rows: Vec<usize> = indices.by_ref().take(BLOCK_CELLS / width).collect();
            if rows.is_empty() {
                break;
            }
            monitor(f64::NAN)?;
            values.clear();
            values.try_reserve(rows.len() * width)?;
            values.resize(rows.len() * width, Value::Missing);
            for (own, &row) in values.chunks_mut(width).zip(&rows) {
                while let Some(cell) = cells.next_if(|cell| cell.address().row == row) {
                    if let Some(slot) = own.get_mut(cell.address().column) {
                        *slot = cell.value(self.store);
                    }
                }
            }
            let entry = |row: usize, column: usize| Entry::Stored(&values[row * width + column]);
            let place =
                |at: usize, column| Place::Cell(self.sheet, Address { row: rows[at], column });
            all.append(plan.convert(rows.len(), entry, place)?, output.spool.as_ref())?;
        }
        Ok(all)
    }
}

fn text_of(row: Row<'_>) -> String {
    let texts: Vec<_> = row.items().map(|item| item.text()).collect();
    String::from_utf8_lossy(&texts.join(&b' ')).into_owned()
}

/// The rows of the data, and the comments among them. `rows` start with the header.
fn data_rows(
    layout: &Layout,
    cells: &[Cell],
    mut rows: Vec<Row<'_>>,
    left_out: &mut LeftOut,
    options: &TableOptions,
) -> (std::ops::Range<usize>, Vec<usize>) {
    let length = rows.partition_point(|row| layout.end.is_none_or(|end| row.index() < end));
    left_out.add(1, rows[length..].iter(), |_| true);
    rows.truncate(length);
    if layout.columns != (0..usize::MAX) {
        left_out.add(2, rows.iter(), |column| column < layout.columns.start);
        left_out.add(3, rows.iter(), |column| column >= layout.columns.end);
    }
    let mut comments = Vec::new();
    rows.retain_mut(|row| {
        let Some(inside) = row.within(&layout.columns).filter(|_| row.index() >= layout.header.end)
        else {
            return false;
        };
        let is_comment = layout.notes.as_ref().zip(inside.first()).is_some_and(|(rules, first)| {
            rules.has_comments
                && first.column == 0
                && rules.is_comment(&first.text(), || inside.count())
        });
        if is_comment {
            left_out.add(4, [inside].iter(), |_| true);
            comments.push(row.index());
        }
        *row = inside;
        !is_comment
    });
    let length =
        layout.notes.as_ref().map_or(rows.len(), |rules| rules.start(&rows, layout.header.end));
    left_out.add(1, rows[length..].iter(), |_| true);
    let mut end = rows[..length].last().map_or(layout.header.end, |row| row.index() + 1);
    // Rows of nothing but spaces or empty strings right under the table are part of it.
    if left_out.areas[1].is_none() {
        for at in cells[cells.partition_point(|cell| cell.address().row < end)..]
            .iter()
            .map(Cell::address)
        {
            end += usize::from(
                at.row == end && layout.columns.contains(&at.column) && !comments.contains(&end),
            );
        }
    }
    let stated_start =
        options.range.filter(|_| layout.header.is_empty()).map(|area| area.first.row);
    (stated_start.unwrap_or(layout.header.end)..end, comments)
}

/// The positions and names of the table's columns. One with no name and no value only makes space.
fn filled_columns(
    layout: &Layout,
    cells: &[Cell],
    store: &Store,
    options: &TableOptions,
) -> Vec<(usize, Vec<u8>)> {
    let mut is_filled = Vec::new();
    for cell in cells {
        let at = cell.address().column - layout.columns.start;
        is_filled.resize(is_filled.len().max(at + 1), false);
        is_filled[at] = is_filled[at]
            || !matches!(cell.value(store), Value::Text(text) if text.trim_ascii().is_empty());
    }
    layout.kept_columns(&is_filled, options)
}

/// The areas of the cells above, below, left of, right of and inside a table that are no part of it.
#[derive(Default)]
struct LeftOut {
    areas: [Option<Area>; 5],
}

impl LeftOut {
    fn add<'r>(
        &mut self,
        side: usize,
        rows: impl Iterator<Item = &'r Row<'r>>,
        is_out: impl Fn(usize) -> bool,
    ) {
        let addresses = rows.flat_map(|row| {
            row.items().map(move |item| Address { row: row.index(), column: item.column })
        });
        let corners = self.areas[side].into_iter().flat_map(|area| [area.first, area.last]);
        self.areas[side] = Area::around(addresses.filter(|at| is_out(at.column)).chain(corners));
    }

    fn described(&self) -> Option<String> {
        let areas: Vec<String> = self.areas.iter().flatten().map(Area::to_string).collect();
        (!areas.is_empty()).then(|| areas.join(" and "))
    }
}
