//! External pointers, weak references and hash tables.

use sdml::mapping::Storage;
use sdml::path::Step;
use sdml::{Error, Result};

use super::node::{Attributes, Item, Items, Node, identified};
use super::storer::Storer;
use super::unsupported::{Policy, description};
use crate::r::{Kind, Obj, Str};

impl<'s> Storer<'s> {
    /// Whether the object is stored. `step` leads to it from the current node.
    #[inline]
    pub(super) fn keeps(&mut self, object: Obj<'s>, step: Option<Step<'_>>) -> Result<bool> {
        description(object).map_or(Ok(true), |what| self.keeps_unsupported(object, what, step))
    }

    fn keeps_unsupported(
        &mut self,
        object: Obj<'s>,
        what: &str,
        step: Option<Step<'_>>,
    ) -> Result<bool> {
        let is_pointer = matches!(object.kind(), Kind::ExternalPointer | Kind::WeakReference);
        if self.is_token(object, step) || (is_pointer && self.unsupported.policy == Policy::Reset) {
            return Ok(true);
        }
        if self.unsupported.policy == Policy::Drop {
            self.note(what, step);
            return Ok(false);
        }
        let advice = match is_pointer {
            true => "`unsupported = \"reset\"` stores it without its address, as saveRDS() does",
            false => "`unsupported = \"drop\"` leaves it out",
        };
        Err(Error::content(format!("cannot store {what} ({advice})")).within(|| self.path(step)))
    }

    /// Notes the current node, a pointer, for the warning.
    pub(super) fn note_reset(&mut self, pointer: Obj<'s>) {
        if let Some(what) = description(pointer).filter(|_| !self.is_token(pointer, None)) {
            self.note(what, None);
        }
    }

    fn note(&mut self, what: &str, step: Option<Step<'_>>) {
        let path = if self.unsupported.is_listing() { self.path(step) } else { String::new() };
        self.unsupported.note(what, &path);
    }

    /// The definition of an S4 or reference class has a pointer that is only ever compared.
    pub(super) fn note_class_token(&mut self, slots: &Attributes<'s>) {
        if !slots.get("className").is_null() {
            self.unsupported.tokens.insert(slots.get("versionKey").address());
        }
    }

    /// igraph builds its graph in C again if it finds that this pointer has no address.
    pub(super) fn note_graph_token(&mut self, names: &[Str<'s>], values: &[Item<'s>]) {
        let find = |wanted: &[u8]| names.iter().position(|name| name.bytes() == wanted);
        let own = find(b"igraph").filter(|_| find(b".__igraph_version__.").is_some());
        if let Some(Item::Object(pointer)) = own.map(|index| values[index]) {
            self.unsupported.tokens.insert(pointer.address());
        }
    }

    /// The prototype in a class's definition may hold pointers too, which never have an address.
    fn is_token(&self, object: Obj<'s>, step: Option<Step<'_>>) -> bool {
        let is_prototype =
            |step: Step<'_>| matches!(step, Step::Property { name: Some(b"prototype"), .. });
        let is_in_prototype = || step.is_some_and(is_prototype) || self.steps().any(is_prototype);
        object.kind() == Kind::ExternalPointer
            && (self.unsupported.tokens.contains(&object.address())
                || (object.is_null_pointer() && is_in_prototype()))
    }

    pub(super) fn pointer(&mut self, pointer: Obj<'s>) -> Result<Node<'s>> {
        let parts = pointer.pointer_parts();
        let storage = if parts.is_some() { Storage::Pointer } else { Storage::WeakReference };
        if let Some(reference) = self.reference(storage, pointer)? {
            return Ok(reference);
        }
        self.note_reset(pointer);
        let id = self.identify(storage, pointer)?;
        let mut marks = identified(storage, id);
        marks.is_s4 = pointer.is_s4();
        // A weak reference keeps neither its key nor its value, as in saveRDS().
        let parts =
            self.session.list_of(Kind::List, parts.unwrap_or([Obj::null(); 2]).into_iter())?;
        Ok(Node::list(Items::of_list(parts.keep())?, self.held_attributes(pointer)?, marks))
    }

    /// Its keys and values, since a table's own layout in a file could make R's C code crash.
    pub(super) fn hash_table(&mut self, table: Obj<'s>) -> Result<Node<'s>> {
        let by_address = self.session.call(c"hashes_by_address", &[table])?.obj().is_true();
        let storage = if by_address { Storage::AddressTable } else { Storage::HashTable };
        if let Some(reference) = self.reference(storage, table.item(0))? {
            return Ok(reference);
        }
        let id = self.identify(storage, table.item(0))?;
        let entries = self.session.call(c"hash_table_entries", &[table])?.keep();
        Ok(Node::list(Items::of_list(entries)?, Attributes::default(), identified(storage, id)))
    }
}
