//! Environments, and the promises in them and in `...`.

use sdml::mapping::Storage;
use sdml::path::Step;
use sdml::{Error, Result};

use super::node::{Attributes, Item, Items, Marks, Node, identified};
use super::storer::Storer;
use crate::r::{Kind, Numbers, Obj, Str};
use crate::soundness;

impl<'s> Storer<'s> {
    /// The first time, all of it; after that, or if R knows it by name, only a reference.
    pub(super) fn environment(&mut self, environment: Obj<'s>) -> Result<Node<'s>> {
        if let Some(reference) = self.reference(Storage::Environment, environment)? {
            return Ok(reference);
        }
        if let Some(name) = self.environment_name(environment)? {
            let marks = Marks {
                name: name.first_text().map(str::to_owned),
                ..Marks::of(Storage::Environment)
            };
            return Ok(Node::list(Items::none(), Attributes::default(), marks));
        }
        let id = self.identify(Storage::Environment, environment)?;
        let attributes = self.held_attributes(environment)?;
        let forces = self.session.flag(self.forces_promises)?;
        let parts = self.session.call(c"environment_parts", &[environment, forces.obj()])?.keep();
        self.environments.parents.push((environment, parts.field("parent")));
        let mut marks = identified(Storage::Environment, id);
        let defaults = Some(parts.field("defaults")).filter(|defaults| defaults.len() > 0);
        marks.defaults = defaults.map(|defaults| Item::Defaults(id, defaults));
        marks.parent = Some(parts.field("parent").into());
        (marks.is_locked, marks.is_s4) = (parts.field("is_locked").is_true(), environment.is_s4());
        let (items, dropped) = self.bindings(parts)?;
        for (mark, field) in
            [(&mut marks.locked_bindings, "locked"), (&mut marks.active_bindings, "active")]
        {
            let mut names = parts.field(field).strings()?.to_vec();
            names.retain(|name| !dropped.contains(name));
            names.sort_unstable_by_key(|name| name.bytes());
            if !names.is_empty() {
                *mark = Some(self.session.string_vector(&names)?.keep().into());
            }
        }
        Ok(Node::list(items, attributes, marks))
    }

    fn environment_name(&mut self, environment: Obj<'s>) -> Result<Option<Obj<'s>>> {
        if let Some(&name) = self.environments.names.get(&environment) {
            return Ok(Some(name));
        }
        let name = self.session.call(c"environment_name", &[environment])?;
        if name.obj().is_null() {
            return Ok(None);
        }
        let environment = self.session.own(environment)?.keep();
        Ok(Some(*self.environments.names.entry(environment).or_insert(name.keep())))
    }

    /// The bindings that are stored, and the names of those that are dropped.
    fn bindings(&mut self, parts: Obj<'s>) -> Result<(Items<'s>, Vec<Str<'s>>)> {
        let (names, values) = (parts.field("names").strings()?, values_or_promises(parts)?);
        self.note_graph_token(names, &values);
        // Sorted by bytes, so that neither hashing nor the locale shows in the file.
        let mut order: Vec<usize> = (0..names.len()).collect();
        order.sort_unstable_by_key(|&index| names[index].bytes());
        let (mut kept_values, mut kept_names, mut dropped) = (Vec::new(), Vec::new(), Vec::new());
        for index in order {
            let name = names[index];
            if let Item::Object(value) = values[index] {
                if name.bytes() == b"..." && value.kind() == Kind::List {
                    return Err(Error::content("cannot store a list in a variable named `...`"));
                }
                if !self.keeps(value, Some(Step::Item { index, name: Some(name.bytes()) }))? {
                    dropped.push(name);
                    continue;
                }
            }
            kept_values.push(values[index]);
            kept_names.push(name);
        }
        Ok((Items::gathered(kept_values, kept_names), dropped))
    }

    pub(super) fn dots(&mut self, dots: Obj<'s>) -> Result<Node<'s>> {
        let boxed = self.session.list_of(Kind::List, [dots].into_iter())?;
        let forces = self.session.flag(self.forces_promises)?;
        let parts = self.session.call(c"dots_parts", &[boxed.obj(), forces.obj()])?.keep();
        let items =
            Items::gathered(values_or_promises(parts)?, parts.field("names").strings()?.to_vec());
        Ok(Node::list(items, Attributes::default(), Marks::of(Storage::Dots)))
    }

    pub(super) fn require_finite_ancestry(&self) -> Result<()> {
        let parents = &self.environments.parents;
        if soundness::children_first(parents).len() == parents.len() {
            return Ok(());
        }
        Err(Error::content(soundness::OWN_ANCESTOR))
    }
}

fn values_or_promises(parts: Obj<'_>) -> Result<Vec<Item<'_>>> {
    let is_promise = Numbers::<i32>::of(parts.field("is_promise"))?.all()?;
    let values = parts.field("values").items().zip(is_promise.iter());
    Ok(values
        .map(
            |(value, &is_promise)| {
                if is_promise == 1 { Item::Promise(value) } else { value.into() }
            },
        )
        .collect())
}
