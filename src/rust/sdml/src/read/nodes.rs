//! Walks nested lists and arrays with an explicit stack, so depth cannot overflow the real one.

use super::include::{Resolved, UNKNOWN_SHARE};
use super::linked::Site;
use super::{Builder, Items, ParseOptions, ParsedHead, Parser, Role, Values};
use crate::Result;
use crate::error::{Error, Position, counted};
use crate::index::Sequence;
use crate::model::{Dim, Shape, Type};
use crate::path::{self, Step};

/// The children of a list or array, in the order that the DTD requires.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Stage {
    Start,
    Dimension,
    Type,
    Properties,
    Items,
}

struct Frame<B: Builder> {
    scope: B::Scope,
    is_list: bool,
    is_properties: bool,
    position: Position,
    /// The depth of the XML outside this node.
    outer_depth: usize,
    stage: Stage,
    shape: Option<Shape>,
    kind: Option<Type>,
    properties: Option<B::Node>,
    /// Where this list's items start in [`Walk::items`].
    first_item: usize,
    items_seen: usize,
    /// How many lists and arrays come before it.
    number: u64,
    /// The place of its items in the index.
    sequence: Option<Sequence>,
}

impl<B: Builder> Frame<B> {
    /// The step to the item that is being read.
    fn last_step(&self) -> Step<'_> {
        let index = self.items_seen.saturating_sub(1);
        let name = self.shape.as_ref().and_then(|shape| shape.name_of(index));
        if self.is_properties { Step::Property { index, name } } else { Step::Item { index, name } }
    }
}

struct Walk<'p, 'a, 'f, B: Builder> {
    parser: &'p mut Parser<'a, 'f>,
    builder: &'p mut B,
    frames: Vec<Frame<B>>,
    items: Vec<B::Node>,
    warnings: Vec<String>,
    root: Option<B::Node>,
    path_prefix: &'p str,
    /// One with no dimensions, whose memory the next plain vector can use.
    spare_shape: Shape,
}

impl Parser<'_, '_> {
    /// Reads the list or array whose start tag has just been read.
    pub(super) fn node<B: Builder>(
        &mut self,
        builder: &mut B,
        scope: Option<B::Scope>,
        path_prefix: &str,
    ) -> Result<Option<B::Node>> {
        let (frames, items, warnings) = (Vec::new(), Vec::new(), Vec::new());
        let mut walk = Walk {
            parser: self,
            builder,
            frames,
            items,
            warnings,
            root: None,
            path_prefix,
            spare_shape: Shape::default(),
        };
        walk.open(scope, false)?;
        while !walk.frames.is_empty() {
            if let Err(error) = walk.step() {
                walk.recover(error)?;
            }
        }
        Ok(walk.root)
    }
}

impl<B: Builder> Walk<'_, '_, '_, B> {
    fn step(&mut self) -> Result<()> {
        let Some(frame) = self.frames.last_mut() else { return Ok(()) };
        if let Some(sequence) = &frame.sequence {
            let wanted = self.builder.next_wanted(&frame.scope, frame.items_seen);
            frame.items_seen =
                self.parser.seek_towards(sequence, frame.items_seen as u64, wanted as u64)?
                    as usize;
        } else if frame.stage == Stage::Start && !frame.is_list {
            if let Some((size, kind)) = self.parser.plain_array_head()? {
                let mut shape = std::mem::take(&mut self.spare_shape);
                shape.dims.push(Dim { size, ..Dim::default() });
                (frame.shape, frame.kind, frame.stage) = (Some(shape), Some(kind), Stage::Items);
                self.name_if_wanted();
                return self.array();
            }
        }
        let has_child = self.parser.next_child()?;
        let element = if frame.is_list { "list" } else { "array" };
        if frame.stage == Stage::Items {
            return if has_child { self.item() } else { self.end_list() };
        }
        if !has_child {
            let content = if frame.is_list { "<listdata>" } else { "<data> or <textdata>" };
            return Err(self.parser.invalid(format!("<{element}> has no {content}")));
        }
        let stage = match (self.parser.xml.name(), frame.is_list) {
            (b"dimension", _) if frame.shape.is_none() => Stage::Dimension,
            (b"type" | b"nominalCategories", false) if frame.kind.is_none() => Stage::Type,
            (b"properties", _) if frame.stage < Stage::Properties => Stage::Properties,
            (b"listdata", true) | (b"data" | b"textdata", false) => Stage::Items,
            _ => return Err(self.parser.unexpected(element)),
        };
        if stage < frame.stage {
            self.parser
                .report_dtd_violation(|child| format!("{child} is out of order in <{element}>"))?;
        } else {
            frame.stage = stage;
        }
        if stage == Stage::Items && !frame.is_list {
            return self.array();
        }
        self.parser.allow_attributes(&[])?;
        match stage {
            Stage::Start | Stage::Dimension => {
                let wanted =
                    (!frame.is_list).then(|| self.builder.wanted_names(&frame.scope)).flatten();
                frame.shape = Some(self.parser.dimension(wanted.as_deref())?);
                self.name_if_wanted();
            }
            Stage::Type => frame.kind = Some(self.parser.type_element()?),
            Stage::Properties => return self.properties(),
            Stage::Items => {
                let head =
                    Self::head(&frame.shape, &frame.properties, self.parser, &mut self.warnings);
                let begun = self.builder.begin_list(&mut frame.scope, head?);
                begun.map_err(|error| error.at(frame.position))?;
                if self.builder.joins(&frame.scope) {
                    return self.join();
                }
                frame.sequence = self.parser.sequence_here();
            }
        }
        self.place_findings();
        Ok(())
    }

    #[inline]
    fn name_if_wanted(&mut self) {
        let Some(frame) =
            self.frames.last().filter(|_| !self.parser.findings.named_nodes.is_empty())
        else {
            return;
        };
        if let Some(slot) = self.parser.findings.named_nodes.get_mut(&frame.number) {
            *slot = frame
                .shape
                .clone()
                .map(|shape| (Self::path_of(self.path_prefix, &self.frames), shape));
        }
    }

    fn head<'h>(
        shape: &'h Option<Shape>,
        properties: &'h Option<B::Node>,
        parser: &mut Parser<'_, '_>,
        warnings: &'h mut Vec<String>,
    ) -> Result<ParsedHead<'h, B::Node>> {
        let Some(shape) = shape else {
            return Err(parser.invalid("<dimension> must come before the data".into()));
        };
        Ok(ParsedHead { shape, properties: properties.as_ref(), creator: parser.creator, warnings })
    }

    /// Starts on the list or array just opened, or passes over it if it has no scope.
    fn open(&mut self, scope: Option<B::Scope>, is_properties: bool) -> Result<()> {
        let outer_depth = self.parser.xml.depth() - 1;
        let Some(scope) = scope else {
            return self.parser.skip_to(outer_depth - usize::from(is_properties));
        };
        if self.frames.len() >= self.parser.options.nesting {
            let limit = self.parser.options.nesting;
            return Err(Error::limit(format!("lists nest more than {limit} deep")));
        }
        self.parser.allow_attributes(&[])?;
        self.frames.push(Frame {
            scope,
            is_list: self.parser.xml.name() == b"list",
            is_properties,
            position: self.parser.xml.tag_position(),
            outer_depth,
            stage: Stage::Start,
            shape: None,
            kind: None,
            properties: None,
            first_item: self.items.len(),
            items_seen: 0,
            number: self.parser.nodes,
            sequence: None,
        });
        self.parser.nodes += 1;
        Ok(())
    }

    fn properties(&mut self) -> Result<()> {
        if !self.parser.next_child()? {
            return self.parser.report_dtd_violation(|_| "<properties> is empty".into());
        }
        if self.parser.xml.name() != b"list" && !self.parser.is_at_link() {
            return Err(self.parser.unexpected("properties"));
        }
        let owner = self.frames.last().map(|frame| &frame.scope);
        match self.builder.enter(owner, Role::Properties) {
            Some(scope) if self.parser.is_at_link() => {
                let linked = self.linked(scope, "properties", self.path())?;
                if let (Resolved::Read(node), Some(owner)) = (linked, self.frames.last_mut()) {
                    owner.properties = Some(node);
                }
                self.parser.end("properties")
            }
            scope => self.open(scope, true),
        }
    }

    fn linked(
        &mut self,
        scope: B::Scope,
        parent: &'static str,
        path: String,
    ) -> Result<Resolved<B::Node>> {
        let options = ParseOptions {
            nesting: self.parser.options.nesting - self.frames.len(),
            ..self.parser.options
        };
        let site = Site { path: &path, parent };
        self.parser.with_options(options, |parser| {
            parser.linked_node(self.builder, scope, site, UNKNOWN_SHARE)
        })
    }

    #[cold]
    fn linked_item(&mut self, scope: B::Scope) -> Result<()> {
        let step = self.frames.last().map(|list| path::render([list.last_step()].into_iter()));
        match (
            self.linked(scope, "listdata", self.path() + &step.unwrap_or_default())?,
            self.frames.last_mut(),
        ) {
            (Resolved::Read(node), _) => self.items.push(node),
            (Resolved::Nothing, Some(list)) => list.items_seen -= 1,
            _ => {}
        }
        Ok(())
    }

    #[cold]
    fn join(&mut self) -> Result<()> {
        let (path, nesting) = (self.path(), self.parser.options.nesting - self.frames.len());
        let Some(frame) = self.frames.last_mut() else { return Ok(()) };
        let head = Self::head(&frame.shape, &frame.properties, self.parser, &mut self.warnings)?;
        let node = self.builder.join(
            &mut frame.scope,
            head,
            &mut Items { parser: self.parser, path: &path, nesting },
        );
        let node = node.map_err(|error| error.at(frame.position))?;
        self.parser.end("list")?;
        self.close(node)
    }

    fn item(&mut self) -> Result<()> {
        let Some(frame) = self.frames.last_mut() else { return Ok(()) };
        let (is_empty, is_link) = match self.parser.xml.name() {
            b"array" | b"list" => (false, false),
            b"empty" => (true, false),
            b"include" => (false, true),
            _ => return Err(self.parser.unexpected("listdata")),
        };
        let index = frame.items_seen;
        frame.items_seen += 1;
        let Some(shape) = frame.shape.as_ref().filter(|shape| index < shape.count()) else {
            // Items past the stated size are only counted, for the message.
            if is_link
                && matches!(
                    self.parser.resolved(UNKNOWN_SHARE, &mut |parser| parser.xml.skip_element())?,
                    Resolved::Nothing
                )
            {
                frame.items_seen -= 1;
            }
            return if is_link { Ok(()) } else { self.parser.xml.skip_element() };
        };
        let role = Role::Item { index, name: shape.name_of(index) };
        match self.builder.enter(Some(&frame.scope), role) {
            Some(scope) if is_empty => {
                self.parser.allow_attributes(&[])?;
                self.parser.end("empty")?;
                self.items.try_reserve(1)?;
                self.items.push(self.builder.empty(scope)?);
                Ok(())
            }
            Some(scope) if is_link => self.linked_item(scope),
            scope => self.open(scope, false),
        }
    }

    fn array(&mut self) -> Result<()> {
        let Some(frame) = self.frames.last_mut() else { return Ok(()) };
        let head = Self::head(&frame.shape, &frame.properties, self.parser, &mut self.warnings)?;
        let kind = self.parser.type_of_values(frame.kind.take())?;
        let mut values = Values::open(self.parser, &kind, head.shape.count())?;
        let node = self.builder.array(&mut frame.scope, head, &mut values);
        let node = node.map_err(|error| error.at(frame.position))?;
        values.close()?;
        self.parser.end("array")?;
        self.close(node)
    }

    fn end_list(&mut self) -> Result<()> {
        let Some(frame) = self.frames.last_mut() else { return Ok(()) };
        let head = Self::head(&frame.shape, &frame.properties, self.parser, &mut self.warnings)?;
        let (stated, found) = (head.shape.count(), frame.items_seen as u64);
        if found != stated as u64 {
            let found = counted(found, "item");
            let message = format!("the list has {found}, but its size is {stated}");
            return Err(Error::content(message).at(frame.position));
        }
        self.parser.end("list")?;
        let node = self.builder.list(&mut frame.scope, head, self.items.drain(frame.first_item..));
        let node = node.map_err(|error| error.at(frame.position))?;
        self.close(node)
    }

    /// Hands a finished node to whatever holds it.
    fn close(&mut self, node: B::Node) -> Result<()> {
        self.place_findings();
        let is_properties = self.frames.last().is_some_and(|frame| frame.is_properties);
        if let Some(shape) = self.frames.last_mut().and_then(|frame| frame.shape.as_mut()) {
            shape.dims.clear();
            std::mem::swap(shape, &mut self.spare_shape);
        }
        self.frames.truncate(self.frames.len().saturating_sub(1));
        match self.frames.last_mut() {
            None => self.root = Some(node),
            Some(owner) if is_properties => {
                owner.properties = Some(node);
                self.parser.end("properties")?;
            }
            Some(_) => {
                self.items.try_reserve(1)?;
                self.items.push(node);
            }
        }
        Ok(())
    }

    /// In a validation, notes the error and passes over the rest of the node that has it.
    fn recover(&mut self, error: Error) -> Result<()> {
        let error = error.at(self.parser.xml.position()).within(|| self.path());
        self.parser.findings.recover(error)?;
        self.place_findings();
        let Some(frame) = self.frames.pop() else { return Ok(()) };
        self.items.truncate(frame.first_item);
        self.parser.xml.close_to(frame.outer_depth - usize::from(frame.is_properties))
    }

    #[inline]
    fn place_findings(&mut self) {
        if let Some(frame) = self.frames.last().filter(|_| !self.warnings.is_empty()) {
            for message in self.warnings.drain(..) {
                self.parser.findings.warn(message, frame.position);
            }
        }
        self.parser.findings.place(|| Self::path_of(self.path_prefix, &self.frames));
    }

    fn path(&self) -> String {
        Self::path_of(self.path_prefix, &self.frames)
    }

    fn path_of(prefix: &str, frames: &[Frame<B>]) -> String {
        let steps =
            frames.windows(2).filter(|pair| !pair[1].is_properties).map(|pair| pair[0].last_step());
        format!("{prefix}{}", path::render(steps))
    }
}
