//! What a host implements to receive a document.

use std::vec::Drain;

use super::Values;
use crate::Result;
use crate::model::{Creator, Shape};

/// Why a node is where it is.
#[derive(Clone, Copy, Debug)]
pub enum Role<'a> {
    Dataset,
    DescriptionProperties,
    /// The list that holds the properties of the enclosing node.
    Properties,
    Item {
        index: usize,
        name: Option<&'a [u8]>,
    },
}

/// What is known of a list or array before its content.
pub struct Head<'a, N> {
    pub shape: &'a Shape,
    pub properties: Option<&'a N>,
    pub creator: Creator,
    pub(super) warnings: &'a mut Vec<String>,
}

impl<N> Head<'_, N> {
    /// Gives a warning that carries the line and place of this node.
    pub fn warn(&mut self, message: String) {
        self.warnings.push(message);
    }
}

/// Builds a host's objects, innermost first. The parser keeps the stack, so nothing recurses.
pub trait Builder {
    type Node;
    /// What the builder remembers about each open node.
    type Scope;

    /// Called as a node starts. `None` passes over it and all that it holds.
    fn enter(&mut self, parent: Option<&Self::Scope>, role: Role<'_>) -> Option<Self::Scope>;

    fn empty(&mut self, scope: Self::Scope) -> Result<Self::Node>;

    /// Values that are left unread are passed over unchecked.
    fn array(
        &mut self,
        scope: &Self::Scope,
        head: Head<'_, Self::Node>,
        values: &mut Values<'_, '_, '_>,
    ) -> Result<Self::Node>;

    /// Called before the first item of a list.
    fn begin_list(&mut self, _scope: &mut Self::Scope, _head: Head<'_, Self::Node>) -> Result<()> {
        Ok(())
    }

    fn list(
        &mut self,
        scope: &Self::Scope,
        head: Head<'_, Self::Node>,
        items: Drain<'_, Self::Node>,
    ) -> Result<Self::Node>;
}
