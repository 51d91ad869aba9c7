//! Lets objects that share environments or code be taken out of one document and put in another.
//!
//! A document stores such a thing once, where it is first met, and elsewhere has only its id.

use std::sync::Arc;

use foldhash::HashMap;

use super::Object;
use crate::limits::TREE_NESTING;
use crate::mapping::{Marks, Storage};
use crate::model::{Content, Data, Type};
use crate::{Error, Result};

/// What one document stores once, by id.
#[derive(Debug, Default)]
pub struct Definitions(HashMap<u64, Object>);

/// Gives new ids to what goes into one document, from any number of others.
#[derive(Default)]
pub struct Numbering {
    /// By the address of the definitions, and the old id.
    ids: HashMap<(usize, u64), u64>,
    /// Keeps those addresses from being used again.
    sources: Vec<Arc<Definitions>>,
}

fn reference(storage: Storage, id: u64) -> Object {
    Object::list(Vec::new()).with_marks(Marks { id: Some(id), ..Marks::of(storage) })
}

fn number(id: u64) -> Object {
    Object::vector(Type::INTEGER, Data::Wide(vec![id.into()]))
}

/// In the order of a file.
fn children(object: &mut Object) -> impl Iterator<Item = &mut Object> {
    let marked = object
        .marks
        .iter_mut()
        .flat_map(|marks| [&mut marks.defaults, &mut marks.parent])
        .flatten();
    let items =
        if let Content::List(items) = &mut object.content { &mut items[..] } else { &mut [] };
    marked.chain(object.attributes.iter_mut().map(|(_, value)| value)).chain(items)
}

impl Definitions {
    /// Takes the definitions out of an object, and leaves references. Says whether it had all that it needs.
    pub fn take_from(&mut self, object: &mut Object) -> Result<bool> {
        let mut needed = Vec::new();
        self.take(object, &mut needed)?;
        Ok(needed.iter().all(|id| self.0.contains_key(id)))
    }

    fn take(&mut self, object: &mut Object, needed: &mut Vec<u64>) -> Result<()> {
        let storage = object.marks().storage;
        if storage == Some(Storage::Closure) {
            spell_out_closure(object);
        }
        children(object).try_for_each(|child| self.take(child, needed))?;
        let (Some(storage), Some(id)) =
            (storage.filter(|storage| *storage != Storage::Defaults), object.marks().id)
        else {
            return Ok(());
        };
        needed.push(id);
        if object.marks().parent.is_some() || object.shape.count() > 0 {
            self.0.insert(id, std::mem::replace(object, reference(storage, id)));
        }
        Ok(())
    }

    /// What an object refers to, or else the object itself.
    pub fn resolve<'n>(&'n self, object: &'n Object) -> &'n Object {
        let is_reference = object.marks().storage != Some(Storage::Defaults);
        object.marks().id.filter(|_| is_reference).and_then(|id| self.0.get(&id)).unwrap_or(object)
    }
}

/// Turns the ids that a closure may have for its code and its environment into references.
fn spell_out_closure(closure: &mut Object) {
    let id_in = |object: &Object, index: usize| object.data()?.real_at(index).map(|id| id as u64);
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
    /// Puts each definition back where it is first needed. Objects must come in the order of the file.
    pub fn restore(&mut self, object: &mut Object, definitions: &Arc<Definitions>) -> Result<()> {
        self.sources.push(definitions.clone());
        self.restore_at(object, definitions, 0)
    }

    fn restore_at(
        &mut self,
        object: &mut Object,
        definitions: &Arc<Definitions>,
        depth: usize,
    ) -> Result<()> {
        if depth > TREE_NESTING {
            return Err(Error::limit(format!(
                "environments and lists nest more than {} deep",
                TREE_NESTING
            )));
        }
        if let (Some(old), Some(storage)) = (object.marks().id, object.marks().storage) {
            let next = self.ids.len() as u64 + 1;
            let id = *self.ids.entry((Arc::as_ptr(definitions) as usize, old)).or_insert(next);
            if id == next {
                let lost = || {
                    Error::content(format!(
                        "{} {old} is referred to but never stored",
                        storage.name()
                    ))
                };
                *object = definitions.0.get(&old).ok_or_else(lost)?.clone();
            } else if storage == Storage::Function {
                *object = number(id);
            }
            object.marks.iter_mut().for_each(|marks| marks.id = Some(id));
        }
        children(object).try_for_each(|child| self.restore_at(child, definitions, depth + 1))
    }
}
