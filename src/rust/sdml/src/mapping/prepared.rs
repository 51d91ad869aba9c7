//! Reads one range of rows after another, in about the time of one read of them all.
//!
//! A file has its columns one after the other, so a range of rows is spread over all of it. An
//! index finds a long range quickly. Otherwise one pass puts the values in a spool.

use std::sync::Arc;

use super::interpreter::Interpreter;
use super::parts::{Joiner, Manifest, Wanted};
use super::plain::{Keep, PlainHost, Spool, row_count};
use super::{
    Host, Key, Options, Outcome, Selection, Zones, class_of, read, replay, replay_to, storage_of,
};
use crate::error::{NoSuchPart, Problem};
use crate::files::Stamp;
use crate::input::links::{Link, Target};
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
    /// By the index of the file, which had this stamp.
    Indexed(Option<Stamp>),
    /// From a node, and the columns that have yet to be chosen from it.
    Spooled(Node, Option<Vec<Key>>),
    Parts(Box<Parts>),
}

struct Parts {
    manifest: Manifest,
    /// Those of the parts whose links have no checksum, as they were at the start.
    stamps: Vec<Option<Stamp>>,
    spool: Arc<Spool>,
    /// The part that is at hand, and its index.
    current: Option<(usize, Node)>,
}

fn stamp_of(source: &Source<'_>) -> Result<Option<Stamp>> {
    if let Origin::File(path) = source.origin { Stamp::at(path) } else { Ok(None) }
}

fn stamp_of_part(manifest: &Manifest, link: &Link) -> Result<Option<Stamp>> {
    match link.checksum.is_none().then(|| manifest.list.links.resolve(&link.href)) {
        Some(Ok(Target::File(path))) => Stamp::at(&path),
        _ => Ok(None),
    }
}

fn changed() -> Error {
    Error::content("the file changed while it was being read")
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
        let stamp = stamp_of(source)?;
        if let Some(mut manifest) = Manifest::read(source)?.filter(|_| selection.element.len() <= 1)
        {
            Wanted::of(selection, &manifest.list.prototype, 0)?;
            let stamps = manifest
                .links()
                .map(|link| stamp_of_part(&manifest, link))
                .collect::<Result<Vec<_>>>()?;
            if stamps.iter().any(Option::is_some) && stamp_of(source)? != stamp {
                return Err(changed());
            }
            let (rows, warnings) = (manifest.row_count(), std::mem::take(&mut manifest.warnings));
            let parts = Parts { manifest, stamps, spool, current: None };
            return Ok((Self { rows, method: Method::Parts(Box::new(parts)) }, warnings));
        }
        let is_indexed = size >= LONG_RANGE && source.has_index();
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
            Method::Parts(parts) => {
                let Parts { manifest, stamps, spool, current } = &mut **parts;
                let prototype = manifest.list.prototype.clone();
                let wanted = Wanted::of(options.selection.clone(), &prototype, self.rows)?;
                let (mut joiner, mut end) = (
                    Joiner::new(
                        &prototype,
                        wanted.columns.as_deref(),
                        wanted.row_count(self.rows),
                        None,
                    ),
                    0,
                );
                for (index, count) in manifest.part_sizes().enumerate().collect::<Vec<_>>() {
                    end += count;
                    let chosen = wanted.rows_in(end - count..end);
                    if chosen.count() == 0 {
                        continue;
                    }
                    let (_, part) = match current.take().filter(|(own, _)| *own == index) {
                        Some(at_hand) => current.insert(at_hand),
                        None => {
                            let part = manifest.spooled_part(
                                index,
                                &wanted,
                                spool,
                                options.read.threads,
                                source.monitor,
                            )?;
                            if manifest
                                .links()
                                .nth(index)
                                .map(|link| stamp_of_part(manifest, link))
                                .transpose()?
                                != Some(stamps[index])
                            {
                                return Err(changed());
                            }
                            current.insert((index, part))
                        }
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
                        .map_err(|error| manifest.list.misfit(error, index))?;
                }
                let mut outcome = replay(
                    &joiner.finish(options.keeps_rows_unnamed)?,
                    &Options { selection: wanted.remaining.clone(), ..options.clone() },
                    new_host(),
                )?;
                outcome.warnings.append(&mut manifest.warnings);
                Ok(outcome)
            }
        }
    }
}
