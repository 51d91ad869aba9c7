//! The list that stands for a table: its prototype, and where each of its parts is.

use std::ops::Range;

use super::column::{has_distinct_names, is_record, names_of};
use super::conform::conform_table;
use super::prototype::Prototype;
use crate::error::{Cause, NoSuchPart, Problem, counted, quoted};
use crate::input::links::Links;
use crate::mapping::interpreter::Interpreter;
use crate::mapping::plain::{Keep, PlainHost, row_count};
use crate::mapping::reserved::Reserved;
use crate::mapping::{Choice, Key, Options, Selection, class_of};
use crate::model::Node;
use crate::monitor::Monitor;
use crate::read::{self, Items, Pending};
use crate::{Error, Result};

/// What a selection needs of the parts, and what is then left to do to the joined rows.
pub struct Wanted {
    /// In order; `None` for all.
    pub columns: Option<Vec<usize>>,
    /// What a part calls those.
    keys: Option<Vec<Key>>,
    rows: Option<Choice>,
    pub remaining: Selection,
}

impl Wanted {
    /// The selection starts at the table, which has `total` rows.
    pub fn of(mut selection: Selection, prototype: &Prototype, total: usize) -> Result<Self> {
        let table = &prototype.0;
        let names = names_of(table)?;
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
            .map(|(keys, argument)| Choice::of_keys(keys, &names, table.shape.count(), argument))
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
        let remaining = Selection { builds_everything: false, ..selection };
        Ok(Self { rows, remaining, ..Self::of_columns(columns, prototype)? })
    }

    /// All the rows of these columns, or of all.
    pub fn of_columns(columns: Option<Vec<usize>>, prototype: &Prototype) -> Result<Self> {
        let (names, goes_by_name) = (names_of(&prototype.0)?, has_distinct_names(&prototype.0)?);
        let key = |&index: &usize| match names.get(index).filter(|_| goes_by_name) {
            Some(name) => Key::Name(name.into()),
            None => Key::Index(index),
        };
        let keys = columns.as_ref().map(|columns| columns.iter().map(key).collect());
        Ok(Self { columns, keys, rows: None, remaining: Selection::default() })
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
    fn options_for(&self, chosen: &Choice, count: usize) -> Options {
        let selection = Selection {
            select: self.keys.clone(),
            rows: (chosen.count() < count).then(|| chosen.clone()),
            ..Selection::default()
        };
        Options { selection, keeps_large_integers: true, ..Options::default() }
    }
}

#[derive(Clone, Debug)]
pub struct Part {
    pub rows: usize,
    pub place: Place,
}

#[derive(Clone, Debug)]
pub enum Place {
    /// In the file that a link with no fallback names.
    Linked(Pending),
    /// In the list itself, so that what was wanted of it has been read with the list.
    Inline(Option<Node>),
}

#[derive(Clone, Debug)]
pub struct PartList {
    pub prototype: Prototype,
    pub parts: Vec<Part>,
    pub links: Links,
}

/// One part to read: which, and what of it.
pub struct Task<'t> {
    pub index: usize,
    pub wanted: &'t Wanted,
    pub chosen: &'t Choice,
    pub keep: Keep,
}

/// Reads the first item of the list.
pub fn read_prototype(items: &mut Items<'_, '_, '_>) -> Result<Prototype> {
    let options = Options::default();
    let mut interpreter = Interpreter::of_part(PlainHost::for_parts(Keep::Values), &options);
    let first = match items.advance()? {
        true => items
            .link()
            .and_then(|link| items.read(link.as_ref(), &mut interpreter, false, 0.0..0.0))?,
        false => None,
    };
    let empty = first
        .and_then(|item| item.value.node)
        .filter(|table| is_record(table) && table.shape.dims.len() == 1 && row_count(table) == 0);
    Prototype::of(&empty.ok_or_else(|| Reserved::Parts.malformed())?)
}

impl PartList {
    /// Reads the items after the prototype, which have so many `rows` each, and opens no file for
    /// a link that has no fallback. With nothing `wanted`, it passes over the other items.
    pub fn read(
        prototype: Prototype,
        rows: &[usize],
        wanted: Option<&Wanted>,
        items: &mut Items<'_, '_, '_>,
    ) -> Result<Self> {
        let mut list = Self { prototype, parts: Vec::new(), links: items.surroundings().0 };
        let mut before = 0;
        for (index, &count) in rows.iter().enumerate() {
            if !items.advance()? {
                return Err(Reserved::Parts.malformed());
            }
            let link = items.link()?;
            let place = match link.clone().filter(|link| !link.has_child) {
                Some(link) => Place::Linked(link),
                None => Place::Inline(None),
            };
            list.parts.push(Part { rows: count, place });
            if link.as_ref().is_none_or(|link| link.has_child) {
                let chosen = wanted.map(|wanted| (wanted, wanted.rows_in(before..before + count)));
                list.parts[index].place = Place::Inline(
                    match chosen.filter(|(_, chosen)| chosen.count() > 0 || items.is_strict()) {
                        Some((wanted, chosen)) => list.read_item(
                            &Task { index, wanted, chosen: &chosen, keep: Keep::Values },
                            link.as_ref(),
                            items,
                        )?,
                        None => items.skip(link.as_ref()).map(|()| None)?,
                    },
                );
            }
            before += count;
        }
        if items.advance()? {
            return Err(Reserved::Parts.malformed());
        }
        items.follow_rename(list.parts.iter_mut().filter_map(|part| match &mut part.place {
            Place::Linked(pending) => Some(&mut pending.link),
            Place::Inline(_) => None,
        }))?;
        Ok(list)
    }

    pub fn row_count(&self) -> usize {
        self.parts.iter().map(|part| part.rows).sum()
    }

    /// Reads a part with the parser of the list. A validation notes what is wrong, and gives `None`.
    fn read_item(
        &self,
        task: &Task<'_>,
        link: Option<&Pending>,
        items: &mut Items<'_, '_, '_>,
    ) -> Result<Option<Node>> {
        let Some((part, found)) = self.parse_item(task, link, items)? else { return Ok(None) };
        match self.conform(task, part, found) {
            Ok(part) => Ok(Some(part).filter(|_| !items.is_strict())),
            Err(error) => items.recover(error).map(|()| None),
        }
    }

    /// Also gives how many rows the part has, if only some were read.
    fn parse_item(
        &self,
        task: &Task<'_>,
        link: Option<&Pending>,
        items: &mut Items<'_, '_, '_>,
    ) -> Result<Option<(Node, Option<usize>)>> {
        let (options, errors) = (
            task.wanted.options_for(task.chosen, self.parts[task.index].rows),
            items.error_count(),
        );
        let mut interpreter =
            Interpreter::of_part(PlainHost::for_parts(task.keep.clone()), &options);
        let item = items.read(
            link,
            &mut interpreter,
            options.selection.is_partial(),
            self.share_of(task.index),
        );
        let part = item
            .map_err(|error| self.unselectable(error, task.index))?
            .and_then(|item| item.value.node);
        Ok((items.error_count() == errors)
            .then(|| (part.unwrap_or_default(), interpreter.maker.planner.total)))
    }

    /// Gives a part as the table has it. A linked one is read now, and may add to the warnings.
    pub fn take_part(
        &mut self,
        task: &Task<'_>,
        parsing: read::Options,
        monitor: Monitor<'_>,
        warnings: &mut Vec<Problem>,
    ) -> Result<Node> {
        let (share, rows) = (self.share_of(task.index), self.parts[task.index].rows);
        let link = match &mut self.parts[task.index].place {
            Place::Inline(part) => {
                return part.take().ok_or_else(|| Error::internal("a part was not read"));
            }
            Place::Linked(link) => link.clone(),
        };
        let options = task.wanted.options_for(task.chosen, rows);
        let parsing = read::Options { skips: options.selection.is_partial(), ..parsing };
        let monitor = |done: f64| monitor(share.start + done * (share.end - share.start));
        let new_builder =
            || Interpreter::of_part(PlainHost::for_parts(task.keep.clone()), &options);
        let outcome = read::read_link(&self.links, &link, &monitor, parsing, new_builder);
        let outcome = outcome.map_err(|error| self.unselectable(error, task.index))?;
        warnings.extend(outcome.warnings);
        let part = outcome.document.dataset.and_then(|item| item.value.node).unwrap_or_default();
        self.conform(task, part, outcome.builder.maker.planner.total)
    }

    /// Validates each linked part. Its values are kept only if it takes them to tell that it fits.
    pub fn check(&mut self, items: &mut Items<'_, '_, '_>) -> Result<()> {
        let wanted = &Wanted::of_columns(None, &self.prototype)?;
        for index in 0..self.parts.len() {
            let Part { rows, place: Place::Linked(link) } = self.parts[index].clone() else {
                continue;
            };
            let mut task =
                Task { index, wanted, chosen: &Choice::range(0..rows), keep: Keep::CheckedHeads };
            let Some((head, _)) = self.parse_item(&task, Some(&link), items)? else { continue };
            if self.conform(&task, head, None).is_err() {
                task.keep = Keep::Spooled(crate::mapping::plain::Spool::new(std::env::temp_dir()));
                let part =
                    self.take_part(&task, items.options(), items.surroundings().1, &mut Vec::new());
                part.map(drop).or_else(|error| items.recover(error))?;
            }
        }
        Ok(())
    }

    fn conform(&self, task: &Task<'_>, part: Node, found: Option<usize>) -> Result<Node> {
        let rows = self.parts[task.index].rows;
        match found.filter(|&found| found != rows) {
            Some(found) => Err(Error::content(format!(
                "it has {}, and not {rows}",
                counted(found as u64, "row")
            ))),
            None => conform_table(
                &self.prototype.0,
                part,
                task.wanted.columns.as_deref(),
                task.chosen.count(),
            ),
        }
        .map_err(|error| self.misfit(error, task.index))
    }

    fn share_of(&self, index: usize) -> Range<f64> {
        let count = self.parts.len() as f64;
        index as f64 / count..(index + 1) as f64 / count
    }

    /// The caller's selection has been checked, so a part that cannot meet it is at fault.
    fn unselectable(&self, error: Error, index: usize) -> Error {
        if matches!(error.cause(), Cause::Selection(_)) { self.misfit(error, index) } else { error }
    }

    /// Says that a part is not what the list describes.
    pub fn misfit(&self, error: Error, index: usize) -> Error {
        if !matches!(error.cause(), Cause::Content(_) | Cause::Selection(_)) {
            return error;
        }
        let (name, position) = match &self.parts[index].place {
            Place::Linked(pending) => (quoted(&pending.link.href), Some(pending.position)),
            Place::Inline(_) => ((index + 1).to_string(), None),
        };
        let misfit = Error::content(format!("the part {name} does not fit the table: {error}"));
        let misfit = error.problem().path.into_iter().fold(misfit, Error::inside);
        position.into_iter().fold(misfit, Error::at)
    }
}
