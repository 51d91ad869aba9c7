//! External pointers, weak references and hash tables.

use sdml::mapping::{Storage, malformed_storage};
use sdml::{Error, Result};

use super::loader::{Loader, NodeHead};
use crate::r::{Kind, Obj, Owned};

impl<'s> Loader<'s> {
    /// With two `parts` it is stored here; with none this is a reference to it.
    pub(super) fn pointer(
        &mut self,
        storage: Storage,
        parts: Obj<'_>,
        head: &NodeHead<'_, 's>,
    ) -> Result<Owned<'s>> {
        let (session, id) = (self.session, head.marks.required_id()?);
        let pointer = self.references.get_or_make(storage, id, || {
            Ok(match storage {
                Storage::Pointer => session.pointer(Kind::ExternalPointer)?.keep(),
                Storage::WeakReference => session.pointer(Kind::WeakReference)?.keep(),
                _ => {
                    let by_address = session.flag(storage == Storage::AddressTable)?;
                    session.call(c"blank_hash_table", &[by_address.obj()])?.keep().item(0)
                }
            })
        })?;
        let is_table = matches!(storage, Storage::HashTable | Storage::AddressTable);
        if is_table {
            self.references.table_pointers.insert(pointer);
        }
        let pointer = session.own(pointer)?;
        let (first, second) = (parts.item(0), parts.item(1));
        match parts.len() {
            0 if head.attributes.is_empty() => return Ok(pointer),
            2 if !is_table => pointer.fill_pointer(first, second)?,
            2 if first.kind() == Kind::List
                && second.kind() == Kind::List
                && first.len() == second.len() =>
            {
                let entry = [session.own(pointer.obj())?.keep(), session.own(parts)?.keep()];
                self.references.hash_tables.push(entry);
            }
            _ => return Err(malformed_storage()),
        }
        self.references.mark_stored(id)?;
        self.finish_object(pointer, head)
    }

    /// R's C code trusts the layout of a hash table, so only R may have made it.
    pub(super) fn require_true_hash_table(&self, list: Obj<'_>) -> Result<()> {
        let pointer = list.item(0);
        if pointer.kind() != Kind::ExternalPointer
            || self.references.table_pointers.contains(&pointer)
        {
            return Ok(());
        }
        Err(Error::content("malformed hash table"))
    }

    pub(super) fn fill_hash_tables(&mut self) -> Result<()> {
        let fill = |table: [Obj<'s>; 2]| self.session.call(c"fill_hash_table", &table).map(drop);
        self.references.hash_tables.drain(..).try_for_each(fill)
    }
}
