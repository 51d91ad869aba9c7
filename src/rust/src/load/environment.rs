//! Environments, with their sharing and cycles.

use foldhash::HashMap;
use sdml::error::quoted;
use sdml::reserved::Reserved;
use sdml::{Error, Result};

use super::Loader;
use super::properties::{Properties, malformed};
use crate::r::{Kind, Obj, Owned};

/// Each is made when its id is first met, which inside a cycle is before its content is known.
#[derive(Default)]
pub struct Environments<'s> {
    by_id: HashMap<u64, Entry<'s>>,
    by_name: HashMap<String, Obj<'s>>,
}

struct Entry<'s> {
    environment: Obj<'s>,
    is_filled: bool,
}

impl Environments<'_> {
    pub fn require_complete(&self) -> Result<()> {
        match self.by_id.iter().filter(|(_, entry)| !entry.is_filled).map(|(id, _)| id).min() {
            Some(id) => {
                Err(Error::content(format!("environment {id} is referred to but never stored")))
            }
            None => Ok(()),
        }
    }
}

impl<'s> Loader<'s> {
    pub(super) fn environment(
        &mut self,
        bindings: Obj<'_>,
        properties: &Properties<'_>,
        warn: impl FnOnce(String),
    ) -> Result<Owned<'s>> {
        let session = self.session;
        let parent = properties.reserved(Reserved::Parent);
        let name = properties.reserved(Reserved::Name);
        // Only a definition may change an environment, and never one that R already has.
        let is_bare = bindings.len() == 0 && properties.attributes.is_empty();
        if (parent.is_none() || name.is_some()) && !is_bare {
            return Err(malformed(Reserved::Parent));
        }
        if let Some(name) = name {
            return session.own(self.named_environment(name, warn)?);
        }
        let id = properties.reserved(Reserved::Id).and_then(Obj::to_real).filter(|&id| id >= 1.0);
        let id = id.ok_or_else(|| malformed(Reserved::Id))? as u64;
        let entry = match self.environments.by_id.entry(id) {
            std::collections::hash_map::Entry::Occupied(known) => known.into_mut(),
            std::collections::hash_map::Entry::Vacant(new) => new.insert(Entry {
                environment: session.call(c"blank_environment", &[])?.keep(),
                is_filled: false,
            }),
        };
        let environment = session.own(entry.environment)?;
        let Some(parent) = parent else { return Ok(environment) };
        if std::mem::replace(&mut entry.is_filled, true) {
            return Err(Error::content(format!("environment {id} is stored twice")));
        }
        let locked_names = properties.reserved(Reserved::LockedBindings).unwrap_or(Obj::null());
        let locked_names = session.string_vector(locked_names.strings()?)?;
        let is_locked =
            session.flag(properties.reserved(Reserved::Locked).is_some_and(Obj::is_true))?;
        if parent.kind() != Kind::Environment {
            return Err(malformed(Reserved::Parent));
        }
        session.call(
            c"fill_environment",
            &[environment.obj(), bindings, parent, locked_names.obj(), is_locked.obj()],
        )?;
        let environment = self.with_s4_mark(environment, properties)?;
        self.set_attributes(&environment, properties)?;
        Ok(environment)
    }

    fn named_environment(&mut self, name: Obj<'_>, warn: impl FnOnce(String)) -> Result<Obj<'s>> {
        let name = name.first_text().ok_or_else(|| malformed(Reserved::Name))?;
        if let Some(&known) = self.environments.by_name.get(name) {
            return Ok(known);
        }
        let bare_name = self.session.string(name)?;
        let mut found = self.session.call(c"environment_named", &[bare_name.obj()])?;
        if found.obj().is_null() {
            warn(format!(
                "{} is not loaded, so an empty environment stands in for it; load the package and read again",
                quoted(name)
            ));
            found = self.session.call(c"stand_in_environment", &[bare_name.obj()])?;
        }
        Ok(*self.environments.by_name.entry(name.to_owned()).or_insert(found.keep()))
    }
}
