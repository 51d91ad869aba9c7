//! Reads the parts that a selection needs, and gives the host one table.

use std::ops::Range;

use super::joiner::Joiner;
use super::prototype::{Prototype, is_record};
use crate::error::{Cause, NoSuchPart, quoted};
use crate::mapping::compose::exact_strings;
use crate::mapping::interpreter::Interpreter;
use crate::mapping::nodes::Maker;
use crate::mapping::plain::{Keep, PlainHost, row_count};
use crate::mapping::plan::Demand;
use crate::mapping::properties::Finished;
use crate::mapping::replay::Replay;
use crate::mapping::reserved::Reserved;
use crate::mapping::{Choice, Host, Key, Options, Selection, class_of};
use crate::model::{Data, Node, Type};
use crate::read::Items;
use crate::{Error, Result};

/// What a selection needs of the parts, and what is then left to do to the joined rows.
pub struct Wanted {
    /// In order; `None` for all.
    pub columns: Option<Vec<usize>>,
    rows: Option<Choice>,
    pub remaining: Selection,
}

impl Wanted {
    /// The selection starts at the table, which has `total` rows.
    pub fn of(mut selection: Selection, prototype: &Prototype, total: usize) -> Result<Self> {
        let table = &prototype.0;
        let exact = table.property("names").map(exact_strings).transpose()?.flatten();
        let names = exact.as_ref().unwrap_or(&table.shape.dims[0].names);
        let keys = match selection.element.first() {
            Some(key) => Some((std::slice::from_ref(key), "element")),
            // The host's own method for the class may need other columns too.
            None => selection
                .select
                .as_deref()
                .filter(|_| class_of(table).first_unknown().is_none())
                .map(|keys| (keys, "select")),
        };
        let columns = keys
            .map(|(keys, argument)| Choice::of_keys(keys, names, table.shape.count(), argument))
            .transpose()?;
        let columns =
            columns.map(|columns| Choice { order: None, ..columns }.positions().collect());
        let rows = selection.rows.clone().filter(|_| selection.element.len() <= 1);
        if let Some(rows) = &rows {
            if rows.end() > total {
                return Err(
                    NoSuchPart::Row { last: rows.end(), holder: "data frame", total }.into()
                );
            }
            selection.rows = Some(rows.among_own());
        }
        Ok(Self { columns, rows, remaining: Selection { builds_everything: false, ..selection } })
    }

    /// How many distinct rows are needed.
    pub fn row_count(&self, total: usize) -> usize {
        self.rows.as_ref().map_or(total, |rows| rows.set.count())
    }

    /// Those of the part that has this range of the table's rows.
    pub fn rows_in(&self, part: Range<usize>) -> Choice {
        self.rows
            .as_ref()
            .map_or(Choice::range(0..part.len()), |rows| Choice::of_set(rows.set.within(part)))
    }

    /// How to read the chosen rows of a part that has `count`.
    pub fn options_for(&self, chosen: &Choice, count: usize) -> Options {
        let select =
            self.columns.as_ref().map(|columns| columns.iter().copied().map(Key::Index).collect());
        let selection = Selection {
            select,
            rows: (chosen.count() < count).then(|| chosen.clone()),
            ..Selection::default()
        };
        Options { selection, keeps_large_integers: true, ..Options::default() }
    }
}

/// Says that a part is not what the list of parts describes.
pub fn misfit(error: Error, part: &str) -> Error {
    if !matches!(error.cause(), Cause::Content(_) | Cause::Selection(_)) {
        return error;
    }
    let path = error.problem().path;
    let error = Error::content(format!("the part {part} does not fit the table: {error}"));
    path.into_iter().fold(error, |error, path| error.within(|| path))
}

/// Reads the next item as a table. `None` if a validation has noted why it cannot.
pub fn read_part(
    items: &mut Items<'_, '_, '_>,
    keep: Keep,
    options: &Options,
    share: Range<f64>,
) -> Result<Option<(Node, Option<usize>)>> {
    let mut interpreter = Interpreter::of_part(PlainHost::for_parts(keep), options);
    let item = items.read(&mut interpreter, options.selection.is_partial(), share)?;
    match item.and_then(|item| item.value.node) {
        None if !items.is_strict() => Err(Error::content("a part of the table is empty")),
        node => Ok(node.map(|node| (node, interpreter.maker.planner.total))),
    }
}

/// Reads the first item.
pub fn read_prototype(items: &mut Items<'_, '_, '_>) -> Result<Prototype> {
    let first = items
        .advance()?
        .then(|| read_part(items, Keep::Values, &Options::default(), 0.0..0.0))
        .transpose()?
        .flatten();
    let empty = first.filter(|(table, _)| {
        is_record(table) && table.shape.dims.len() == 1 && row_count(table) == 0
    });
    Prototype::of(&empty.ok_or_else(|| Reserved::Parts.malformed())?.0)
}

impl<H: Host> Maker<'_, H> {
    /// Makes the table of a list whose parts have so many `rows` each.
    pub(in crate::mapping) fn join(
        &mut self,
        scope: Option<H::Scope>,
        demand: Demand,
        rows: &[usize],
        items: &mut Items<'_, '_, '_>,
        warnings: &mut Vec<String>,
    ) -> Result<Finished<H::Node>> {
        let (prototype, total, own) =
            (read_prototype(items)?, rows.iter().sum(), &self.options.selection);
        let selection = match demand {
            Demand::Whole => Selection::default(),
            Demand::OnPath(step) => {
                Selection { element: own.element[step..].to_vec(), ..own.clone() }
            }
            Demand::Target => Selection { element: Vec::new(), ..own.clone() },
            Demand::Column { .. } => {
                self.planner.check_column(total)?;
                Selection { rows: own.rows.clone(), ..Selection::default() }
            }
        };
        let (table, selection) = if self.host.keeps_values() {
            let wanted = Wanted::of(selection, &prototype, total)?;
            (
                joined(&prototype, &wanted, rows, items)?
                    .finish(self.options.keeps_rows_unnamed)?,
                wanted.remaining,
            )
        } else {
            check_parts(&prototype, rows, items)?;
            let mut outline = prototype.outline(if items.is_strict() { 0 } else { total });
            let count = Node::vector(Type::INTEGER, Data::Wide(vec![rows.len() as i128]));
            outline
                .properties
                .extend(outline.property("parts").is_none().then(|| ("parts".into(), count)));
            (outline, selection)
        };
        if items.advance()? {
            return Err(Reserved::Parts.malformed());
        }
        let options = Options { selection, ..self.options.clone() };
        let mut interpreter = Interpreter::new(&mut self.host, &options);
        let scope = interpreter.entered(scope);
        let (item, problems) = Replay::run(&mut interpreter, &table, scope)?;
        let placed =
            |problem: crate::error::Problem| match problem.path.filter(|path| !path.is_empty()) {
                Some(path) => format!("in {path}, {}", problem.message),
                None => problem.message,
            };
        warnings.extend(problems.into_iter().map(placed));
        Ok(Finished {
            rows: if items.is_strict() { Some(total) } else { item.value.rows },
            ..item.value
        })
    }
}

/// Moves to a part, and gives what messages call it.
fn next_part(items: &mut Items<'_, '_, '_>, index: usize) -> Result<String> {
    if !items.advance()? {
        return Err(Reserved::Parts.malformed());
    }
    Ok(items.href().map_or_else(|| (index + 1).to_string(), quoted))
}

fn joined<'p>(
    prototype: &'p Prototype,
    wanted: &'p Wanted,
    rows: &[usize],
    items: &mut Items<'_, '_, '_>,
) -> Result<Joiner<'p>> {
    let total = wanted.row_count(rows.iter().sum());
    let (mut joiner, mut before, mut done) =
        (Joiner::new(prototype, wanted.columns.as_deref(), total, None), 0, 0);
    for (index, &count) in rows.iter().enumerate() {
        let (name, chosen) = (next_part(items, index)?, wanted.rows_in(before..before + count));
        if chosen.count() == 0 {
            items.skip()?;
        } else {
            let share = done as f64 / total as f64..(done + chosen.count()) as f64 / total as f64;
            let part = read_part(items, Keep::Values, &wanted.options_for(&chosen, count), share);
            let part = part.map_err(|error| {
                if matches!(error.cause(), Cause::Selection(_)) {
                    misfit(error, &name)
                } else {
                    error
                }
            })?;
            let (part, found) = part.unwrap_or_default();
            let pushed = match found.filter(|&found| found != count) {
                Some(found) => Err(Error::content(format!("it has {found} rows, and not {count}"))),
                None => joiner.push(part, before, &chosen),
            };
            pushed.map_err(|error| misfit(error, &name))?;
        }
        (before, done) = (before + count, done + chosen.count());
    }
    Ok(joiner)
}

/// A validation reads each part, and an outline opens none.
fn check_parts(prototype: &Prototype, rows: &[usize], items: &mut Items<'_, '_, '_>) -> Result<()> {
    for (index, &count) in rows.iter().enumerate() {
        let name = next_part(items, index)?;
        if !items.is_strict() {
            items.skip()?;
            continue;
        }
        let (share, errors) = (
            index as f64 / rows.len() as f64..(index + 1) as f64 / rows.len() as f64,
            items.error_count(),
        );
        let part = read_part(items, Keep::CheckedHeads, &Options::default(), share)?;
        if let Some((part, _)) = part.filter(|_| items.error_count() == errors) {
            let fits = prototype
                .check(&part, None, count)
                .and_then(|()| prototype.require_levels_of(&part));
            fits.or_else(|error| items.recover(misfit(error, &name)))?;
        }
    }
    Ok(())
}
