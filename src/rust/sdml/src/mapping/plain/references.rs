//! Lets nodes that share environments or code be taken out of one document and put in another.
//!
//! A document stores such a thing once, where it is first met, and elsewhere has only its id.

use std::sync::Arc;

use foldhash::HashMap;

use super::{data_of, number_in, parent_of};
use crate::mapping::compose::with_marks;
use crate::mapping::reserved::Reserved;
use crate::mapping::{Marks, Storage, storage_of};
use crate::model::{Content, Data, Node, Type};
use crate::{Error, Result, tree};

/// What one document stores once, by id.
#[derive(Debug, Default)]
pub struct Definitions(HashMap<u64, Node>);

/// Gives new ids to what goes into one document, from any number of others.
#[derive(Default)]
pub struct Numbering {
    /// By the address of the definitions, and the old id.
    ids: HashMap<(usize, u64), u64>,
    /// Keeps those addresses from being used again.
    sources: Vec<Arc<Definitions>>,
}

fn id_of(node: &Node) -> Option<u64> {
    number_in(node, Reserved::Id).map(|id| id as u64)
}

fn reference(storage: Storage, id: u64) -> Node {
    with_marks(Node::list(Vec::new()), Marks { id: Some(id), ..Marks::of(storage) })
}

fn number(id: u64) -> Node {
    Node::vector(Type::INTEGER, Data::Wide(vec![id.into()]))
}

/// In the order of a file.
fn children(node: &mut Node) -> impl Iterator<Item = &mut Node> {
    let items = if let Content::List(items) = &mut node.content { &mut items[..] } else { &mut [] };
    node.properties.iter_mut().map(|(_, value)| value).chain(items)
}

impl Definitions {
    /// Takes the definitions out of a node, and leaves references. Says whether it had all that it needs.
    pub fn take_from(&mut self, node: &mut Node) -> Result<bool> {
        let mut needed = Vec::new();
        self.take(node, &mut needed)?;
        Ok(needed.iter().all(|id| self.0.contains_key(id)))
    }

    fn take(&mut self, node: &mut Node, needed: &mut Vec<u64>) -> Result<()> {
        let storage = storage_of(node)?;
        if storage == Some(Storage::Closure) {
            spell_out_closure(node);
        }
        children(node).try_for_each(|child| self.take(child, needed))?;
        let (Some(storage), Some(id)) =
            (storage.filter(|storage| *storage != Storage::Defaults), id_of(node))
        else {
            return Ok(());
        };
        needed.push(id);
        if parent_of(node).is_some() || node.shape.count() > 0 {
            self.0.insert(id, std::mem::replace(node, reference(storage, id)));
        }
        Ok(())
    }

    /// What a node refers to, or else the node itself.
    pub fn resolve<'n>(&'n self, node: &'n Node) -> &'n Node {
        let is_reference = !matches!(storage_of(node), Ok(Some(Storage::Defaults)));
        id_of(node).filter(|_| is_reference).and_then(|id| self.0.get(&id)).unwrap_or(node)
    }
}

/// Turns the ids that a closure may have for its code and its environment into references.
fn spell_out_closure(closure: &mut Node) {
    let id_in = |node: &Node, index: usize| data_of(node)?.real_at(index).map(|id| id as u64);
    if let (Some(code), Some(environment)) = (id_in(closure, 0), id_in(closure, 1)) {
        closure.content = Content::List(vec![
            reference(Storage::Function, code),
            reference(Storage::Environment, environment),
        ]);
    } else if let Content::List(items) = &mut closure.content {
        if let [code, _] = &mut items[..] {
            id_in(code, 0).into_iter().for_each(|id| *code = reference(Storage::Function, id));
        }
    }
}

impl Numbering {
    /// Puts each definition back where it is first needed. Nodes must come in the order of the file.
    pub fn restore(&mut self, node: &mut Node, definitions: &Arc<Definitions>) -> Result<()> {
        self.sources.push(definitions.clone());
        self.restore_at(node, definitions, 0)
    }

    fn restore_at(
        &mut self,
        node: &mut Node,
        definitions: &Arc<Definitions>,
        depth: usize,
    ) -> Result<()> {
        if depth > tree::NESTING {
            return Err(Error::limit(format!(
                "environments and lists nest more than {} deep",
                tree::NESTING
            )));
        }
        if let (Some(old), Some(storage)) = (id_of(node), storage_of(node)?) {
            let next = self.ids.len() as u64 + 1;
            let id = *self.ids.entry((Arc::as_ptr(definitions) as usize, old)).or_insert(next);
            if id == next {
                let lost = || {
                    Error::content(format!(
                        "{} {old} is referred to but never stored",
                        storage.name()
                    ))
                };
                *node = definitions.0.get(&old).ok_or_else(lost)?.clone();
            } else if storage == Storage::Function {
                *node = number(id);
            }
            let marks = node.properties.iter_mut().filter(|(name, _)| name == Reserved::Id.name());
            marks.for_each(|(_, value)| *value = number(id));
        }
        children(node).try_for_each(|child| self.restore_at(child, definitions, depth + 1))
    }
}
