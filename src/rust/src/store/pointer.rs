//! External pointers, weak references and hash tables.

use sdml::Result;

use super::node::{Attributes, Items, Node};
use super::walk::Storer;
use crate::mapping::Storage;
use crate::r::{Kind, Obj};

impl<'s> Storer<'s> {
    pub(super) fn pointer(&mut self, pointer: Obj<'s>) -> Result<Node<'s>> {
        let parts = pointer.pointer_parts();
        let storage = if parts.is_some() { Storage::Pointer } else { Storage::WeakReference };
        if let Some(reference) = self.reference(storage, pointer)? {
            return Ok(reference);
        }
        self.note_reset(pointer);
        let id = self.identify(storage, pointer)?;
        let mut marks = self.identified(storage, id)?;
        marks.extend(self.s4_mark(pointer)?);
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
        Ok(Node::list(
            Items::of_list(entries)?,
            Attributes::default(),
            self.identified(storage, id)?,
        ))
    }
}
