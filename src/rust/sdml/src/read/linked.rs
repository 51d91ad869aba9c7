//! Nodes that a link may stand for, and the items of a list whose builder reads them itself.

use std::ops::Range;

use super::include::{Resolved, points_to_nothing};
use super::{Builder, Options, Parser, Role};
use crate::input::links::{Link, Target};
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

    /// Reads what a link that was noted earlier stands for, as if it were the dataset.
    pub(super) fn node_of_link<B: Builder>(
        &mut self,
        builder: &mut B,
        link: &Link,
        share: Range<f64>,
    ) -> Result<Option<B::Node>> {
        let path = match self.links.resolve(&link.href)? {
            Target::File(path) => path,
            Target::Absent(why) | Target::Unfollowed(why) => return Err(why),
        };
        let (mut scope, site) =
            (builder.enter(None, Role::Dataset), Site { path: "", parent: "dataset" });
        match self.read_linked(&path, link, share, &mut |parser| {
            parser.node_at(builder, scope.take(), site)
        })? {
            Some(Resolved::Read(node)) => Ok(node),
            Some(Resolved::Absent(_, why)) => Err(why),
            _ => Err(points_to_nothing(link)),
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

impl Items<'_, '_, '_> {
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

    /// Passes over the item, and opens no file for it.
    pub(crate) fn skip(&mut self) -> Result<()> {
        self.parser.skip_to(self.parser.xml.depth() - 1)
    }

    /// Takes the item if it is a link with no fallback.
    pub(crate) fn bare_link(&mut self) -> Result<Option<Link>> {
        let link = self.parser.is_at_link().then(|| self.parser.link()).transpose()?;
        Ok(if link.is_some() && !self.parser.next_child()? { link } else { None })
    }

    /// Reads the item, which is this share of the work. `None` if it stands for nothing, or if a
    /// validation has noted why it cannot be read. `skips` is as in [`Options`].
    pub(crate) fn read<B: Builder>(
        &mut self,
        builder: &mut B,
        skips: bool,
        share: Range<f64>,
    ) -> Result<Option<B::Node>> {
        let Some(scope) = builder.enter(None, Role::Dataset) else {
            return self.skip().map(|()| None);
        };
        let options = Options {
            nesting: self.nesting.min(crate::tree::NESTING),
            skips,
            ..self.parser.options
        };
        let site = Site { path: self.path, parent: "listdata" };
        let resolved = self
            .parser
            .with_options(options, |parser| parser.linked_node(builder, scope, site, share))?;
        Ok(if let Resolved::Read(node) = resolved { Some(node) } else { None })
    }

    /// What messages call the item, if it is a link.
    pub(crate) fn href(&self) -> Option<String> {
        self.parser.xml.attribute("href").filter(|_| self.parser.is_at_link()).map(str::to_owned)
    }

    /// Fails, unless a validation can note the error and go on.
    pub(crate) fn recover(&mut self, error: Error) -> Result<()> {
        let error = error.at(self.parser.xml.tag_position());
        self.parser.findings.recover(error)
    }
}
