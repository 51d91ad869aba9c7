//! Reads one range of rows after another, in about the time of one read of them all.
//!
//! A file has its columns one after the other, so a range of rows is spread over all of it. An
//! index finds a long range quickly. Otherwise one pass puts the values in a spool.

use std::sync::Arc;
use std::time::SystemTime;

use super::interpreter::Interpreter;
use super::parts::{Joiner, Manifest, Wanted};
use super::plain::{Keep, PlainHost, Spool, row_count};
use super::{
    Host, Key, Options, Outcome, Selection, Zones, class_of, read, replay, replay_to, storage_of,
};
use crate::error::{NoSuchPart, Problem};
use crate::input::{Origin, Source};
use crate::model::{Content, Node};
use crate::{Error, Result, tree};

/// With fewer rows than this in a range, most of the blocks that the index leads to are wasted.
const LONG_RANGE: usize = 1 << 16;

/// A table, matrix or vector in a file, ready to be read by ranges of rows.
pub struct Prepared {
    rows: usize,
    method: Method,
}

enum Method {
    /// By the index of the file, which had this length and time.
    Indexed(Option<(u64, SystemTime)>),
    /// From a node, and the columns that have yet to be chosen from it.
    Spooled(Node, Option<Vec<Key>>),
    /// From parts, of which the one with this index is at hand.
    Parts(Box<Manifest>, Arc<Spool>, Option<(usize, Node)>),
}

fn stamp_of(source: &Source<'_>) -> Option<(u64, SystemTime)> {
    let Origin::File(path) = source.origin else { return None };
    path.metadata().and_then(|about| Ok((about.len(), about.modified()?))).ok()
}

impl Prepared {
    /// Prepares for ranges of about `size` rows of the `element` and `select` in the options.
    /// `zones` and `default_zone` are as for [`PlainHost::new`].
    pub fn open<'z>(
        source: &Source<'_>,
        options: &Options,
        size: usize,
        spool: Arc<Spool>,
        zones: impl Fn() -> Zones<'z>,
        default_zone: &'z str,
    ) -> Result<(Self, Vec<Problem>)> {
        let selection = Selection { rows: None, ..options.selection.clone() };
        if let Some(manifest) = Manifest::read(source)?.filter(|_| selection.element.len() <= 1) {
            Wanted::of(selection, &manifest.prototype, 0)?;
            return Ok((
                Self {
                    rows: manifest.row_count(),
                    method: Method::Parts(Box::new(manifest), spool, None),
                },
                Vec::new(),
            ));
        }
        let (stamp, is_indexed) = (stamp_of(source), size >= LONG_RANGE && source.has_index());
        let parsing =
            crate::read::Options { nesting: tree::NESTING, skips: is_indexed, ..options.read };
        let options = Options { read: parsing, selection, ..options.clone() };
        let Outcome { document, host, warnings } = read(source, &options, || {
            let mut host = PlainHost::new(
                if is_indexed { Keep::Heads } else { Keep::Spooled(spool.clone()) },
                zones(),
                default_zone,
            );
            host.defers_cuts = true;
            host
        })?;
        let node = document.dataset.unwrap_or_default();
        let is_code = matches!(node.content, Content::List(_)) && storage_of(&node)?.is_some();
        if node.content == Content::Empty
            || is_code
            || (options.selection.select.is_some()
                && node.shape.dims.len() == 1
                && !class_of(&node).is_table())
        {
            return Err(Error::content(
                "only a data frame, a matrix or a vector can be read in chunks",
            ));
        }
        let rows = row_count(&node);
        Ok(match is_indexed {
            true => (Self { rows, method: Method::Indexed(stamp) }, Vec::new()),
            false => (
                Self {
                    rows,
                    method: Method::Spooled(
                        node,
                        options.selection.select.filter(|_| host.has_deferred_selection),
                    ),
                },
                warnings,
            ),
        })
    }

    /// How many rows there are.
    pub fn row_count(&self) -> usize {
        self.rows
    }

    /// As [`read`], with the source and the options that it was opened with, and any `rows`.
    pub fn read<H: Host>(
        &mut self,
        source: &Source<'_>,
        options: &Options,
        mut new_host: impl FnMut() -> H,
    ) -> Result<Outcome<H>> {
        match &mut self.method {
            Method::Indexed(stamp) => {
                let outcome = read(source, options, new_host);
                if stamp_of(source) == *stamp {
                    outcome
                } else {
                    Err(Error::content("the file changed while it was being read"))
                }
            }
            Method::Spooled(node, select) => {
                let selection = Selection {
                    element: Vec::new(),
                    select: select.clone(),
                    ..options.selection.clone()
                };
                replay(node, &Options { selection, ..options.clone() }, new_host())
            }
            Method::Parts(manifest, spool, current) => {
                let wanted = Wanted::of(options.selection.clone(), &manifest.prototype, self.rows)?;
                let (mut joiner, mut end) = (
                    Joiner::new(
                        &manifest.prototype,
                        wanted.columns.as_deref(),
                        wanted.row_count(self.rows),
                        None,
                    ),
                    0,
                );
                for (index, count) in manifest.part_sizes().enumerate() {
                    end += count;
                    let chosen = wanted.rows_in(end - count..end);
                    if chosen.count() == 0 {
                        continue;
                    }
                    let (_, part) = match current.take().filter(|(own, _)| *own == index) {
                        Some(at_hand) => current.insert(at_hand),
                        None => current.insert((
                            index,
                            manifest.spooled_part(
                                source,
                                options.read.threads,
                                index,
                                &wanted,
                                spool,
                            )?,
                        )),
                    };
                    let cutting = Options {
                        selection: Selection { rows: Some(chosen.clone()), ..Selection::default() },
                        keeps_large_integers: true,
                        ..Options::default()
                    };
                    let piece = replay_to(
                        part,
                        Interpreter::of_part(PlainHost::for_parts(Keep::Values), &cutting),
                    )?;
                    joiner
                        .push(
                            piece.document.dataset.ok_or(NoSuchPart::NoRows)?,
                            end - count,
                            &chosen,
                        )
                        .map_err(|error| manifest.misfit(error, index))?;
                }
                replay(
                    &joiner.finish(options.keeps_rows_unnamed)?,
                    &Options { selection: wanted.remaining.clone(), ..options.clone() },
                    new_host(),
                )
            }
        }
    }
}
