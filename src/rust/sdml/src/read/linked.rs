//! Nodes that a link may stand for, and the items of a list whose builder reads them itself.

use std::ops::Range;

use super::include::{Pending, Resolved};
use super::renamed::follow_rename;
use super::{Builder, Finding, ParseOptions, Parser, Role, Severity};
use crate::error::Problem;
use crate::input::links::{Link, Links};
use crate::monitor::Monitor;
use crate::{Error, Result};

/// Where a node stands.
#[derive(Clone, Copy)]
pub(super) struct Site<'s> {
    /// Its place in the object.
    pub path: &'s str,
    /// The name of the element that holds it.
    pub parent: &'static str,
}

impl Parser<'_, '_> {
    /// Reads the node whose start tag has just been read, or the one that a link there stands for.
    /// An absent one is an error, unless the builder can do without it.
    pub(super) fn linked_node<B: Builder>(
        &mut self,
        builder: &mut B,
        scope: B::Scope,
        site: Site<'_>,
        share: Range<f64>,
    ) -> Result<Resolved<B::Node>> {
        let mut scope = Some(scope);
        let resolved =
            self.resolved(share, &mut |parser| parser.node_at(builder, scope.take(), site));
        self.findings.place(|| site.path.into());
        Ok(match resolved.map_err(|error| error.within(|| site.path.into()))? {
            Resolved::Read(node) => node.map_or(Resolved::Faulty, Resolved::Read),
            Resolved::Absent(href, why) => {
                self.absent(builder, scope, &href, why.within(|| site.path.into()))?
            }
            Resolved::Nothing => Resolved::Nothing,
            Resolved::Faulty => Resolved::Faulty,
        })
    }

    pub(super) fn absent<B: Builder>(
        &mut self,
        builder: &mut B,
        scope: Option<B::Scope>,
        href: &str,
        why: Error,
    ) -> Result<Resolved<B::Node>> {
        match scope.and_then(|scope| builder.absent(scope, href)) {
            Some(node) => Ok(Resolved::Read(node)),
            None => self.findings.recover(why).map(|()| Resolved::Faulty),
        }
    }

    fn node_at<B: Builder>(
        &mut self,
        builder: &mut B,
        scope: Option<B::Scope>,
        site: Site<'_>,
    ) -> Result<Option<B::Node>> {
        match (self.xml.name(), site.parent) {
            (b"list", _) | (b"array", "dataset" | "listdata") => {
                self.node(builder, scope, site.path)
            }
            (b"empty", "listdata") => {
                self.allow_attributes(&[])?;
                self.end("empty")?;
                scope.map(|scope| builder.empty(scope)).transpose()
            }
            (b"empty", "dataset") => {
                self.report_dtd_violation(|_| "<dataset> must hold a <list> or an <array>".into())?;
                self.end("empty").map(|()| None)
            }
            _ => Err(self.unexpected(site.parent)),
        }
    }

    /// Reads what a link stands for, as if it were the dataset.
    pub(super) fn node_of_link<B: Builder>(
        &mut self,
        builder: &mut B,
        pending: &Pending,
        path: &str,
        share: Range<f64>,
    ) -> Result<Option<B::Node>> {
        let (mut scope, site) =
            (builder.enter(None, Role::Dataset), Site { path, parent: "listdata" });
        let resolved =
            self.follow(pending, share, &mut |parser| parser.node_at(builder, scope.take(), site));
        self.findings.place(|| path.into());
        match resolved.map_err(|error| error.within(|| path.into()))? {
            Resolved::Read(node) => Ok(node),
            Resolved::Absent(_, why) => {
                self.findings.recover(why.within(|| path.into())).map(|()| None)
            }
            Resolved::Nothing | Resolved::Faulty => Ok(None),
        }
    }
}

/// The items of a list, each of which a builder of its own reads as if it were a dataset.
pub struct Items<'i, 'a, 'f> {
    pub(super) parser: &'i mut Parser<'a, 'f>,
    pub(super) path: &'i str,
    /// How much deeper lists may nest.
    pub(super) nesting: usize,
}

impl<'f> Items<'_, '_, 'f> {
    /// Moves to the next item. False after the last.
    pub(crate) fn advance(&mut self) -> Result<bool> {
        self.parser.next_child()
    }

    /// Whether this is a validation.
    pub(crate) fn is_strict(&self) -> bool {
        self.parser.findings.is_strict()
    }

    /// How many errors a validation has noted.
    pub(crate) fn error_count(&self) -> usize {
        self.parser.findings.errors
    }

    /// Starts on the item if it is a link.
    pub(crate) fn link(&mut self) -> Result<Option<Pending>> {
        if !self.parser.is_at_link() {
            return Ok(None);
        }
        let (position, link) = (self.parser.xml.tag_position(), self.parser.link()?);
        Ok(Some(Pending { link, position, has_child: self.parser.next_child()? }))
    }

    /// Passes over the item, or the rest of its `link`, and opens no file for it.
    pub(crate) fn skip(&mut self, link: Option<&Pending>) -> Result<()> {
        let open = link.map_or(1, |link| if link.has_child { 2 } else { 0 });
        self.parser.skip_to(self.parser.xml.depth() - open)
    }

    /// Reads the item or its `link`, which is this share of the work. `None` if it stands for
    /// nothing, or if a validation has noted why it cannot be read. `skips` is as in [`ParseOptions`].
    pub(crate) fn read<B: Builder>(
        &mut self,
        link: Option<&Pending>,
        builder: &mut B,
        skips: bool,
        share: Range<f64>,
    ) -> Result<Option<B::Node>> {
        let (options, path) = (ParseOptions { skips, ..self.options() }, self.path);
        self.parser.with_options(options, |parser| match link {
            Some(link) => parser.node_of_link(builder, link, path, share),
            None => {
                let scope = builder.enter(None, Role::Dataset);
                parser.node_at(builder, scope, Site { path, parent: "listdata" })
            }
        })
    }

    /// How its items are parsed.
    pub(crate) fn options(&self) -> ParseOptions {
        ParseOptions {
            nesting: self.nesting.min(crate::limits::TREE_NESTING),
            ..self.parser.options
        }
    }

    /// What is needed to follow its links later.
    pub(crate) fn links(&self) -> Links {
        self.parser.links.clone()
    }

    pub(crate) fn monitor(&self) -> Monitor<'f> {
        self.parser.monitor
    }

    /// Takes the list for a table, whose file may have been renamed together with its folder.
    pub(crate) fn follow_rename<'l>(
        &mut self,
        parts: impl Iterator<Item = &'l mut Link>,
    ) -> Result<()> {
        let Some(file) = self.parser.links.current_file()? else { return Ok(()) };
        let warning =
            follow_rename(self.parser.links, &file, self.parser.description.as_ref(), parts)?;
        self.warn(warning.map(|message| Problem::new(message, None)));
        Ok(())
    }

    pub(crate) fn warn(&mut self, warnings: impl IntoIterator<Item = Problem>) {
        let room = crate::limits::PROBLEMS.saturating_sub(self.parser.findings.count());
        let finding = |problem| Finding { severity: Severity::Warning, problem };
        self.parser.findings.extend(warnings.into_iter().take(room).map(finding));
    }

    /// Fails, unless a validation can note the error and go on.
    pub(crate) fn recover(&mut self, error: Error) -> Result<()> {
        let error = error.at(self.parser.xml.tag_position());
        self.parser.findings.recover(error)
    }
}
