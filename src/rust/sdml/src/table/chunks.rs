//! Reads one range of rows after another, in about the time of one read of them all.
//!
//! A file has its columns one after the other, so a range of rows is spread over all of it. An
//! index finds a long range quickly. Otherwise one pass puts the values in a spool.

use std::sync::Arc;

use super::join::read_document;
use super::joiner::Store;
use super::list::PartList;
use super::manifest::Manifest;
use super::reader::{Cache, PartReader, changed};
use super::wanted::Wanted;
use crate::error::Problem;
use crate::files::FileStamp;
use crate::input::{self, Opened, Origin, Source};
use crate::mapping::{Host, Key, Options, Outcome, Selection, Zones, replay};
use crate::model::{Content, Node};
use crate::object::{Keep, ObjectHost, Spool};
use crate::read::ParseOptions;
use crate::{Error, Result};

/// With fewer rows than this in a range, most of the blocks that the index leads to are wasted.
const LONG_RANGE: usize = 1 << 16;

/// A table, matrix or vector in a file, ready to be read by ranges of rows.
pub struct Chunks {
    rows: usize,
    method: Method,
}

enum Method {
    /// By the index of the file, which stays open unless it is in memory, and had this stamp.
    Indexed(Option<Box<Opened<'static>>>, Option<FileStamp>),
    /// From a node, and the columns that have yet to be chosen from it.
    Spooled(Node, Option<Vec<Key>>),
    Parts(Box<PartList>, Cache),
}

/// `None` for a source that its host keeps open, since that stays the same file.
fn path_of<'s>(source: &Source<'s>) -> Option<&'s std::path::Path> {
    if let Origin::File(path) = source.origin { Some(path) } else { None }
}

fn stamp_of(source: &Source<'_>) -> Result<Option<FileStamp>> {
    path_of(source).map_or(Ok(None), FileStamp::at)
}

fn reusing<'s>(opened: Option<&'s Opened<'s>>, source: &Source<'s>) -> Source<'s> {
    Source { origin: opened.map_or(source.origin, Origin::Opened), ..*source }
}

impl Chunks {
    /// Prepares for ranges of about `size` rows of the `element` and `select` in the options.
    /// `zones` and `default_zone` are as for [`ObjectHost::new`].
    pub fn open<'z>(
        source: &Source<'_>,
        options: &Options,
        size: usize,
        spool: Arc<Spool>,
        zones: impl Fn() -> Zones<'z>,
        default_zone: &'z str,
    ) -> Result<(Self, Vec<Problem>)> {
        let (stamp, opened) =
            (stamp_of(source)?, path_of(source).map(input::open).transpose()?.map(Box::new));
        let (named, source) = (source, &reusing(opened.as_deref(), source));
        let is_indexed =
            size >= LONG_RANGE && source.with_opened(|_, opened| Ok(opened.index().is_some()))?;
        let options = Options {
            read: ParseOptions {
                skips: is_indexed,
                ..ParseOptions::for_trees(options.read.threads)
            },
            selection: Selection { rows: None, ..options.selection.clone() },
            ..options.clone()
        };
        if let Some(Manifest { mut list, warnings, .. }) =
            Manifest::read(source)?.filter(|_| options.selection.element.len() <= 1)
        {
            Wanted::of(&options, &list.prototype, 0)?;
            let unbound: Vec<_> = list
                .all_links()
                .enumerate()
                .filter(|(_, link)| link.checksum.is_none())
                .map(|(index, _)| index)
                .collect();
            for &index in &unbound {
                list.parts[index].stamp = list.stamp_now(index)?;
            }
            if !unbound.is_empty() && stamp_of(named)? != stamp {
                return Err(changed());
            }
            let cache = Cache { spool, parts: Default::default() };
            return Ok((
                Self { rows: list.row_count(), method: Method::Parts(Box::new(list), cache) },
                warnings,
            ));
        }
        let keep = if is_indexed { Keep::Heads } else { Keep::Spooled(spool) };
        let Outcome { document, host, warnings } = read_document(source, &options, || {
            ObjectHost::new(keep.clone(), zones(), default_zone).deferring_cuts()
        })?;
        let object = document.dataset.unwrap_or_default();
        let is_code = matches!(object.content, Content::List(_)) && object.is_language();
        let picks_items = options.selection.select.is_some()
            && object.shape.dims.len() == 1
            && !object.is_table();
        if object.is_null() || is_code || picks_items {
            return Err(Error::content(
                "only a data frame, a matrix or a vector can be read in chunks",
            ));
        }
        let (rows, select) =
            (object.rows(), options.selection.select.filter(|_| host.has_deferred_selection));
        Ok(match is_indexed {
            true => (Self { rows, method: Method::Indexed(opened, stamp) }, Vec::new()),
            false => (
                Self { rows, method: Method::Spooled(object.into_plain_node()?, select) },
                warnings,
            ),
        })
    }

    /// How many rows there are.
    pub fn row_count(&self) -> usize {
        self.rows
    }

    /// As [`read_document`], with the source and the options that it was opened with, and any `rows`.
    pub fn read<H: Host>(
        &self,
        source: &Source<'_>,
        options: &Options,
        mut new_host: impl FnMut() -> H,
    ) -> Result<Outcome<H>> {
        match &self.method {
            Method::Indexed(opened, stamp) => {
                let outcome = read_document(&reusing(opened.as_deref(), source), options, new_host);
                if stamp_of(source)? == *stamp { outcome } else { Err(changed()) }
            }
            Method::Spooled(node, select) => {
                let selection = Selection {
                    element: Vec::new(),
                    select: select.clone(),
                    ..options.selection.clone()
                };
                replay(node, &Options { selection, ..options.clone() }, new_host())
            }
            Method::Parts(list, cache) => {
                let (wanted, mut host) =
                    (Wanted::of(options, &list.prototype, self.rows)?, new_host());
                let reader = PartReader {
                    parsing: ParseOptions::for_trees(options.read.threads),
                    monitor: source.monitor,
                    cache: Some(cache),
                };
                let (table, warnings) =
                    reader.table(list, &wanted, Store::for_host(&mut host, &wanted))?;
                let mut outcome = replay(
                    &table.into_plain_node()?,
                    &Options { selection: wanted.remaining, ..options.clone() },
                    host,
                )?;
                outcome.warnings.extend(warnings);
                Ok(outcome)
            }
        }
    }
}
