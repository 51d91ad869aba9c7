//! Environments, with their sharing and cycles, and the promises in them and in `...`.

use foldhash::HashSet;
use sdml::error::{Problem, quoted};
use sdml::mapping::{Storage, malformed_defaults, malformed_environment, malformed_storage};
use sdml::model::Creator;
use sdml::{Error, Result};

use super::code_policy::CodePolicy;
use super::loader::{Loader, NodeHead, Scope};
use crate::r::{Kind, Obj, Owned, Str, Vector};
use crate::soundness;

impl<'s> Loader<'s> {
    pub(super) fn environment(
        &mut self,
        scope: Scope,
        bindings: Obj<'_>,
        head: &mut NodeHead<'_, 's>,
    ) -> Result<Owned<'s>> {
        let (session, marks) = (self.session, head.marks);
        let (parent, name) = (marks.parent.as_ref().map(Owned::obj), marks.name.as_deref());
        // Only a definition may change an environment, and never one that R already has.
        let is_bare = bindings.len() == 0 && head.attributes.is_empty();
        if (parent.is_none() || name.is_some()) && !is_bare {
            return Err(malformed_environment());
        }
        if let Some(name) = name {
            return session.own(self.named_environment(scope, name, |message| head.warn(message))?);
        }
        let id = marks.required_id()?;
        let environment = self.environment_of_id(id)?;
        let Some(parent) = parent else { return session.own(environment) };
        // C code can leave an environment with no parent, and release 2.0.0 wrote that as it was.
        if !matches!(parent.kind(), Kind::Environment | Kind::Null) {
            return Err(malformed_environment());
        }
        self.references.mark_stored(id)?;
        let names = |mark: &Option<Owned<'s>>| {
            session.string_vector(mark.as_ref().map_or(Obj::null(), Owned::obj).strings()?)
        };
        let defaults = marks.defaults.as_ref().map_or(Obj::null(), Owned::obj);
        if !defaults.is_null() && !self.environments.defaults.remove(&defaults.address()) {
            return Err(malformed_defaults());
        }
        let content = session.record(&[
            ("values", bindings),
            ("is_promise", self.take_promises(bindings)?.obj()),
            ("defaults", defaults),
            ("has_defaults", session.flag(self.environments.frames.contains(&id))?.obj()),
            ("active", names(&marks.active_bindings)?.obj()),
            ("locked", names(&marks.locked_bindings)?.obj()),
            ("is_locked", session.flag(marks.is_locked)?.obj()),
        ])?;
        self.environments.contents.push(content);
        self.environments.parents.push((environment, session.own(parent)?.keep()));
        self.finish_object(session.own(environment)?, head)
    }

    pub(super) fn environment_of_id(&mut self, id: u64) -> Result<Obj<'s>> {
        let blank = || Ok(self.session.call(c"blank_environment", &[])?.keep());
        self.references.get_or_make(Storage::Environment, id, blank)
    }

    fn named_environment(
        &mut self,
        scope: Scope,
        name: &str,
        mut warn: impl FnMut(String),
    ) -> Result<Obj<'s>> {
        // Its functions would be the parts of whatever holds it, and print methods call those.
        if name != "empty" && !(scope == Scope::Parent && matches!(name, "global" | "base")) {
            self.code.refuse(&format!("the environment {}", quoted(name)))?;
        }
        if let Some(&known) = self.environments.by_name.get(name) {
            return Ok(known);
        }
        let (bare_name, loads) =
            (self.session.string(name)?, self.session.flag(self.code == CodePolicy::Load)?);
        let mut found = self.session.call(c"environment_named", &[bare_name.obj(), loads.obj()])?;
        if found.obj().kind() != Kind::Environment {
            let stands_in = "so an empty environment stands in for it";
            let name = quoted(name);
            match found.obj().first_text() {
                _ if self.code == CodePolicy::Link => {}
                Some(cause) => warn(format!("{name} cannot be loaded, {stands_in}: {cause}")),
                None => warn(format!(
                    "{name} is not loaded, {stands_in}; if you trust the file, read it with `code = \"load\"`"
                )),
            }
            let links = self.session.flag(self.code == CodePolicy::Link)?;
            found = self.session.call(c"stand_in_environment", &[bare_name.obj(), links.obj()])?;
        }
        Ok(*self.environments.by_name.entry(name.to_owned()).or_insert(found.keep()))
    }

    /// Makes the environment as the frame of a call, which alone lets `missing()` be true in it.
    pub(super) fn defaults(&mut self, defaults: Owned<'s>, id: u64) -> Result<Owned<'s>> {
        let session = self.session;
        let names = defaults.obj().attribute(Obj::names_symbol()).strings()?;
        let is_name = |name: &&Str<'_>| !matches!(name.bytes(), b"" | b"...");
        if names.iter().filter(is_name).collect::<HashSet<_>>().len() != defaults.obj().len() {
            return Err(malformed_defaults());
        }
        if !self.references.is_known(id) {
            let frame = || Ok(session.call(c"frame_with_defaults", &[defaults.obj()])?.keep());
            self.references.get_or_make(Storage::Environment, id, frame)?;
            self.environments.frames.insert(id);
        }
        let defaults = defaults.keep();
        self.environments.defaults.insert(defaults.address());
        session.own(defaults)
    }

    /// R would force a real promise as soon as it was looked at, so a list stands for it.
    pub(super) fn promise(&mut self, parts: Owned<'s>) -> Result<Owned<'s>> {
        let list = parts.obj();
        let names: Vec<&[u8]> = list
            .attribute(Obj::names_symbol())
            .strings()?
            .iter()
            .map(|name| name.bytes())
            .collect();
        let is_sound = match names[..] {
            [b"expression", b"value"] => true,
            [b"expression", b"environment"] => list.item(1).kind() == Kind::Environment,
            _ => false,
        };
        if !is_sound || list.item(0).symbol_name().bytes() == b"..." {
            return Err(malformed_storage());
        }
        let list = parts.keep();
        self.environments.promises.insert(list.address());
        self.session.own(list)
    }

    /// Which items of a list stand for promises.
    fn take_promises(&mut self, list: Obj<'_>) -> Result<Owned<'s>> {
        let promises = &mut self.environments.promises;
        let flags: Vec<i32> =
            list.items().map(|item| promises.remove(&item.address()).into()).collect();
        Vector::logical(self.session).filled(&flags)
    }

    /// The promise that a part of a call stands for, or else the part itself.
    pub(super) fn promise_or(&mut self, part: Obj<'_>) -> Result<Owned<'s>> {
        if !self.environments.promises.contains(&part.address()) {
            return self.session.own(part);
        }
        let boxed = self.session.list_of(Kind::List, [part].into_iter())?;
        let dots = self.dots(boxed.obj())?;
        self.session.own(dots.obj().first_dot())
    }

    pub(super) fn dots(&mut self, values: Obj<'_>) -> Result<Owned<'s>> {
        let is_promise = self.take_promises(values)?;
        let boxed = self.session.call(c"make_dots", &[values, is_promise.obj()])?;
        self.session.own(boxed.obj().item(0))
    }

    pub(super) fn fill_environments(&mut self) -> Result<()> {
        let parents = &std::mem::take(&mut self.environments.parents);
        let contents = std::mem::take(&mut self.environments.contents);
        if !self.environments.promises.is_empty() {
            return Err(Error::content("a promise must be in an environment, a call or `...`"));
        }
        // R may follow a new parent's ancestors, and in this order it has none yet.
        let order = soundness::children_first(parents);
        let has_cycle = order.len() < parents.len();
        if has_cycle && self.creator != Creator::Release200 {
            return Err(Error::content(soundness::OWN_ANCESTOR));
        }
        for (child, parent) in order.into_iter().map(|index| parents[index]) {
            self.session.call(c"set_parent", &[child, parent])?;
        }
        for (&(environment, _), content) in parents.iter().zip(contents) {
            self.session.call(c"fill_environment", &[environment, content.obj()])?;
        }
        let message = format!("{}, so it now has no parent", soundness::OWN_ANCESTOR);
        self.warnings.extend(has_cycle.then(|| Problem::new(message, None)));
        Ok(())
    }
}
