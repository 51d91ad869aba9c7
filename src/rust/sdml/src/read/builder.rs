//! What receives the nodes of a document from the parser.

use std::sync::Arc;
use std::vec::Drain;

use super::{Items, Runs, Values};
use crate::model::{Creator, Shape};
use crate::{Error, Result};

/// Why a node is where it is.
#[derive(Clone, Copy, Debug)]
pub enum Role<'a> {
    /// The dataset.
    Dataset,
    /// The list of properties in the description.
    DescriptionProperties,
    /// The list that holds the properties of the enclosing node.
    Properties,
    /// An item of a list.
    Item {
        /// Counted from 0.
        index: usize,
        /// Its name in the list's dimension.
        name: Option<&'a [u8]>,
    },
}

/// What is known of a list or array before its content.
pub struct ParsedHead<'a, N> {
    /// Its dimensions.
    pub shape: &'a Shape,
    /// What the builder made of its list of properties.
    pub properties: Option<&'a N>,
    /// What wrote the file.
    pub creator: Creator,
    pub(crate) warnings: &'a mut Vec<String>,
}

impl<N> ParsedHead<'_, N> {
    /// Gives a warning that carries the line and place of this node.
    pub fn warn(&mut self, message: String) {
        self.warnings.push(message);
    }
}

/// Builds nodes, innermost first. The parser keeps the stack, so nothing recurses.
pub trait Builder {
    /// What it makes of a list or array.
    type Node;
    /// What the builder remembers about each open node.
    type Scope;

    /// Called as a node starts. `None` passes over it and all that it holds.
    fn enter(&mut self, parent: Option<&Self::Scope>, role: Role<'_>) -> Option<Self::Scope>;

    /// The index of the next item of a list that it will enter, from this one on.
    fn next_wanted(&mut self, _list: &Self::Scope, index: usize) -> usize {
        index
    }

    /// The only positions along the first dimension of an array whose names it needs.
    fn wanted_names(&mut self, _array: &Self::Scope) -> Option<Arc<Runs>> {
        None
    }

    /// Makes an empty item.
    fn empty(&mut self, scope: Self::Scope) -> Result<Self::Node>;

    /// Values that are left unread are passed over unchecked.
    fn array(
        &mut self,
        scope: &mut Self::Scope,
        head: ParsedHead<'_, Self::Node>,
        values: &mut Values<'_, '_, '_>,
    ) -> Result<Self::Node>;

    /// Called before the first item of a list.
    fn begin_list(
        &mut self,
        _scope: &mut Self::Scope,
        _head: ParsedHead<'_, Self::Node>,
    ) -> Result<()> {
        Ok(())
    }

    /// What to put in place of a link that leads nowhere. `None` makes that an error.
    fn absent(&mut self, _scope: Self::Scope, _href: &str) -> Option<Self::Node> {
        None
    }

    /// Whether [`Self::join`] takes over the list that has just begun.
    fn joins(&self, _list: &Self::Scope) -> bool {
        false
    }

    /// Makes one node of a list, and moves through all of its items to do so.
    fn join(
        &mut self,
        _scope: &mut Self::Scope,
        _head: ParsedHead<'_, Self::Node>,
        _items: &mut Items<'_, '_, '_>,
    ) -> Result<Self::Node> {
        Err(Error::internal("a builder cannot join a list"))
    }

    /// Makes a list of the items that were entered.
    fn list(
        &mut self,
        scope: &mut Self::Scope,
        head: ParsedHead<'_, Self::Node>,
        items: Drain<'_, Self::Node>,
    ) -> Result<Self::Node>;
}
