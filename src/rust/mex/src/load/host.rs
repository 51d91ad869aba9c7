//! What the core asks of the host as it reads.

use std::vec::Drain;

use sdml::mapping::{self, ArrayMeaning, Class, Host, ListMeaning, Place, Storage};
use sdml::{Error, Result};

use super::loader::{Content, Loader, Node, NodeHead, Scope};
use crate::conventions::TYPE;

fn no_counterpart(storage: Storage) -> Error {
    let name = if storage == Storage::Code { "call" } else { storage.name() };
    Error::content(format!("an R {name} has no counterpart here; 'SELECT' reads the rest"))
}

impl Host for Loader<'_> {
    type Node = Node;
    type Scope = Scope;

    fn enter(&mut self, parent: Option<Scope>, place: Place<'_>) -> Option<Scope> {
        let outer = parent.unwrap_or_default();
        let inner = Scope { is_column: outer.has_columns, has_columns: false, ..outer };
        match place {
            _ if outer.is_skipped => None,
            Place::Item { index, name } if !outer.is_attribute => {
                self.notes.enter(outer.depth, index, name);
                Some(Scope { depth: outer.depth + 1, ..inner })
            }
            Place::Attribute(name) => Some(Scope {
                is_attribute: true,
                is_skipped: !(self.settings.gives_attributes
                    || name == b"names"
                    || name.starts_with(b"octave.")),
                is_column: matches!(name, b"names" | b"levels" | b"row.names" | b"octave.fields"),
                has_columns: name == b"dimnames",
                ..outer
            }),
            Place::Parent | Place::Mark => None,
            _ => Some(inner),
        }
    }

    fn null(&mut self, scope: Scope) -> Result<Node> {
        let mut node = Node::default();
        if self.settings.gives_attributes && !scope.is_attribute {
            node.attributes.add_word(TYPE, "NULL")?;
        }
        Ok(node)
    }

    fn array(
        &mut self,
        scope: Scope,
        meaning: ArrayMeaning,
        mut head: NodeHead<'_>,
        values: &mut mapping::Array<'_, '_, '_, '_>,
    ) -> Result<Node> {
        match meaning {
            ArrayMeaning::Language(storage) if !scope.is_attribute => Err(no_counterpart(storage)),
            _ if scope.is_skipped || matches!(meaning, ArrayMeaning::Language(_)) => {
                Ok(Node::of(Content::LeftOut))
            }
            _ => self.load_array(scope, meaning, &mut head, values),
        }
    }

    fn begin_list(
        &mut self,
        scope: &mut Scope,
        class: &Class,
        storage: Option<Storage>,
    ) -> Result<()> {
        scope.has_columns |= class.is_table();
        match storage.filter(|&storage| storage != Storage::Null) {
            Some(storage) if !scope.is_attribute => return Err(no_counterpart(storage)),
            language => scope.is_skipped |= language.is_some(),
        }
        Ok(())
    }

    fn list(
        &mut self,
        scope: Scope,
        meaning: ListMeaning,
        mut head: NodeHead<'_>,
        items: Drain<'_, Node>,
    ) -> Result<Node> {
        if scope.is_skipped
            || items.as_slice().iter().any(|item| matches!(item.content, Content::LeftOut))
        {
            return Ok(Node::of(Content::LeftOut));
        }
        if meaning == ListMeaning::Language(Storage::Null) {
            return self.null(scope);
        }
        self.load_list(scope, &mut head, items.collect())
    }

    fn duplicate(&mut self, node: &Node) -> Result<Node> {
        node.duplicate()
    }
}
