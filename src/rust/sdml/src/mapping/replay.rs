//! Gives a node in memory to the interpreter, as the parser would have.

use super::array::Supplier;
use super::host::Host;
use super::interpreter::{Interpreter, Item, Scope};
use super::plan::Planner;
use super::selection::Selection;
use crate::Result;
use crate::error::Problem;
use crate::model::{Content, Creator, Node, Shape};
use crate::path::{self, Step};
use crate::read::{Builder, ParsedHead, Role};

pub(super) struct Replay<'r, 'o, H: Host> {
    interpreter: &'r mut Interpreter<'o, H>,
    warnings: Vec<Problem>,
    steps: Vec<Step<'r>>,
}

impl<'r, 'o, H: Host> Replay<'r, 'o, H> {
    pub fn run(
        interpreter: &'r mut Interpreter<'o, H>,
        node: &'r Node,
        scope: Scope<H>,
    ) -> Result<(Item<H::Node>, Vec<Problem>)> {
        let mut replay = Self { interpreter, warnings: Vec::new(), steps: Vec::new() };
        let item = replay.node(node, scope).map_err(|error| error.within(|| replay.path()))?;
        Ok((item, replay.warnings))
    }

    /// This recurses, so the node may not be deep. After an error, `steps` lead to its place.
    fn node(&mut self, node: &'r Node, mut scope: Scope<H>) -> Result<Item<H::Node>> {
        let properties = self.properties(&node.properties, &scope)?;
        let mut warnings = Vec::new();
        let shape = &node.shape;
        let item = match &node.content {
            Content::Empty => self.interpreter.empty(scope)?,
            Content::Array(kind, data) => {
                let head = head(shape, properties.as_ref(), &mut warnings);
                self.interpreter.array_from(&mut scope, head, Supplier::Stored(kind, data, &[]))?
            }
            Content::List(items) => {
                self.interpreter
                    .begin_list(&mut scope, head(shape, properties.as_ref(), &mut warnings))?;
                let item = |index| {
                    Some((Step::Item { index, name: shape.name_of(index) }, items.get(index)?))
                };
                let mut items = self.items(item, &scope)?;
                self.interpreter.list(
                    &mut scope,
                    head(shape, properties.as_ref(), &mut warnings),
                    items.drain(..),
                )?
            }
        };
        let place = |message| Problem { path: Some(self.path()), ..Problem::new(message, None) };
        self.warnings.extend(warnings.into_iter().map(place).collect::<Vec<_>>());
        Ok(item)
    }

    fn path(&self) -> String {
        path::render(self.steps.iter().copied())
    }

    fn properties(
        &mut self,
        properties: &'r [(String, Node)],
        owner: &Scope<H>,
    ) -> Result<Option<Item<H::Node>>> {
        let scope =
            (!properties.is_empty()).then(|| self.interpreter.enter(Some(owner), Role::Properties));
        let Some(mut scope) = scope.flatten() else { return Ok(None) };
        let property = |index: usize| {
            properties
                .get(index)
                .map(|(name, value)| (Step::Property { index, name: Some(name.as_bytes()) }, value))
        };
        let mut items = self.items(property, &scope)?;
        let shape = Shape::vector(properties.len());
        self.interpreter
            .list(&mut scope, head(&shape, None, &mut Vec::new()), items.drain(..))
            .map(Some)
    }

    fn items(
        &mut self,
        item_at: impl Fn(usize) -> Option<(Step<'r>, &'r Node)>,
        list: &Scope<H>,
    ) -> Result<Vec<Item<H::Node>>> {
        let (mut made, mut next) = (Vec::new(), 0);
        while let Some((step, item)) = item_at(self.interpreter.next_wanted(list, next)) {
            let (Step::Item { index, name } | Step::Property { index, name }) = step;
            next = index + 1;
            if let Some(scope) = self.interpreter.enter(Some(list), Role::Item { index, name }) {
                self.steps.push(step);
                made.push(self.node(item, scope)?);
                self.steps.pop();
            }
        }
        Ok(made)
    }
}

impl<H: Host> Interpreter<'_, H> {
    /// Gives the host a node in place of one that it has entered, under a selection of its own.
    pub(super) fn substitute(
        &mut self,
        host: Option<H::Scope>,
        node: &Node,
        selection: Selection,
    ) -> Result<(Item<H::Node>, Vec<Problem>)> {
        let planner = std::mem::replace(
            &mut self.maker.planner,
            Planner { selection: selection.clone(), total: None },
        );
        let (outer, gathering) = (
            std::mem::replace(&mut self.maker.options.selection, selection),
            std::mem::take(&mut self.gathering),
        );
        let replayed = Replay::run(self, node, self.entered(host));
        (self.maker.planner, self.maker.options.selection, self.gathering) =
            (planner, outer, gathering);
        replayed
    }
}

fn head<'h, N>(
    shape: &'h Shape,
    properties: Option<&'h N>,
    warnings: &'h mut Vec<String>,
) -> ParsedHead<'h, N> {
    ParsedHead { shape, properties, creator: Creator::Later, warnings }
}
