//! The objects that a file stores once, and elsewhere refers to by id.

use std::collections::BTreeMap;

use foldhash::HashSet;
use sdml::mapping::Storage;
use sdml::{Error, Result};

use crate::r::Obj;

/// Each is made when its id is first met, which inside a cycle is before its content is known.
#[derive(Default)]
pub struct References<'s> {
    by_id: BTreeMap<u64, Entry<'s>>,
    /// Hash tables with their entries, which go in once every key is complete.
    pub hash_tables: Vec<[Obj<'s>; 2]>,
    pub table_pointers: HashSet<Obj<'s>>,
}

struct Entry<'s> {
    storage: Storage,
    object: Obj<'s>,
    is_stored: bool,
}

impl<'s> References<'s> {
    pub fn is_known(&self, id: u64) -> bool {
        self.by_id.contains_key(&id)
    }

    pub fn get_or_make(
        &mut self,
        storage: Storage,
        id: u64,
        make: impl FnOnce() -> Result<Obj<'s>>,
    ) -> Result<Obj<'s>> {
        match self.by_id.get(&id) {
            Some(entry) if entry.storage == storage => Ok(entry.object),
            Some(_) => Err(Error::content(format!("the id {id} stands for two kinds of object"))),
            None => {
                let object = make()?;
                self.by_id.insert(id, Entry { storage, object, is_stored: false });
                Ok(object)
            }
        }
    }

    /// Notes that the content of a known id has been read.
    pub fn mark_stored(&mut self, id: u64) -> Result<()> {
        match self.by_id.get_mut(&id) {
            Some(entry) if entry.is_stored => {
                Err(Error::content(format!("{} {id} is stored twice", entry.storage.name())))
            }
            Some(entry) => {
                entry.is_stored = true;
                Ok(())
            }
            None => Err(Error::internal("an id is stored before it is known")),
        }
    }

    pub fn require_complete(&self) -> Result<()> {
        let Some((id, entry)) = self.by_id.iter().find(|(_, entry)| !entry.is_stored) else {
            return Ok(());
        };
        Err(Error::content(format!(
            "{} {id} is referred to but never stored",
            entry.storage.name()
        )))
    }
}
