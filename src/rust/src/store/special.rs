//! Language objects, functions, environments and S4 objects, stored by their structure.

use sdml::Result;
use sdml::path::Step;
use sdml::reserved::Reserved;

use super::node::{Attributes, Content, Items, Node};
use super::walk::Storer;
use crate::mapping::Storage;
use crate::r::{Kind, Numbers, Obj, Str};

impl<'s> Storer<'s> {
    pub(super) fn special(
        &mut self,
        object: Obj<'s>,
        attributes: Attributes<'s>,
    ) -> Result<Node<'s>> {
        let (storage, items) = match object.kind() {
            Kind::Symbol => return self.named(Storage::Symbol, object.symbol_name()),
            Kind::Primitive => {
                let name = self.session.call(c"primitive_name", &[object])?.keep();
                return self.named(
                    Storage::Primitive,
                    name.strings()?.first().copied().unwrap_or(Str::blank()),
                );
            }
            Kind::Environment => return self.environment(object),
            Kind::Call => (Storage::Call, cells(object)),
            Kind::Pairlist => (Storage::Pairlist, cells(object)),
            Kind::Closure => {
                let parts = self.session.call(c"closure_parts", &[object])?.keep();
                let names = parts.attribute(Obj::names_symbol()).strings()?.to_vec();
                (Storage::Closure, Items::gathered(parts.items().collect(), names))
            }
            Kind::Object => (Storage::Object, no_items()),
            _ => (Storage::Null, no_items()),
        };
        Ok(Node {
            content: Content::List(items),
            attributes,
            reserved: vec![self.storage(storage)?],
        })
    }

    /// The first time, all of it; after that, or if R knows it by name, only a reference.
    fn environment(&mut self, environment: Obj<'s>) -> Result<Node<'s>> {
        let mut reserved = vec![self.storage(Storage::Environment)?];
        let reference = |mut reserved: Vec<_>, mark| {
            reserved.push(mark);
            Ok(Node {
                content: Content::List(no_items()),
                attributes: Attributes::default(),
                reserved,
            })
        };
        if let Some(&mark) = self.environments.get(&environment) {
            return reference(reserved, mark);
        }
        let name = self.session.call(c"environment_name", &[environment])?;
        // Held, so that no later environment can be given the same address.
        let environment = self.session.own(environment)?.keep();
        if !name.obj().is_null() {
            return reference(
                reserved,
                *self.environments.entry(environment).or_insert((Reserved::Name, name.keep())),
            );
        }
        let id = (Reserved::Id, self.session.counts(&[self.environments.len() + 1])?.keep());
        self.environments.insert(environment, id);
        let parts = self.session.call(c"environment_parts", &[environment])?.keep();
        // Held too, since forcing a promise runs code that could replace them.
        let attributes = Attributes(environment.attributes());
        self.session.list_of(Kind::List, attributes.0.iter().map(|&(_, value)| value))?.keep();
        let (items, locked_names) = self.bindings(parts)?;
        reserved.extend([id, (Reserved::Parent, parts.field("parent"))]);
        if parts.field("is_locked").is_true() {
            reserved.push((Reserved::Locked, parts.field("is_locked")));
        }
        if !locked_names.is_empty() {
            reserved.push((
                Reserved::LockedBindings,
                self.session.string_vector(&locked_names)?.keep(),
            ));
        }
        if environment.is_s4() {
            reserved.push((Reserved::S4, self.session.flag(true)?.keep()));
        }
        Ok(Node { content: Content::List(items), attributes, reserved })
    }

    /// The bindings that can be stored, and the names of the locked ones among them.
    fn bindings(&mut self, parts: Obj<'s>) -> Result<(Items<'s>, Vec<Str<'s>>)> {
        let (names, values) = (parts.field("names").strings()?, parts.field("values"));
        let flags = |name: &str| Numbers::<i32>::of(parts.field(name))?.all();
        let (is_active, locks) = (flags("is_active")?, flags("locks")?);
        // Sorted by bytes, so that neither hashing nor the locale shows in the file.
        let mut order: Vec<usize> = (0..names.len()).collect();
        order.sort_unstable_by_key(|&index| names[index].bytes());
        let (mut kept_values, mut kept_names, mut locked_names) =
            (Vec::new(), Vec::new(), Vec::new());
        for index in order {
            let step = Some(Step::Item { index, name: Some(names[index].bytes()) });
            if is_active[index] == 1 {
                self.leave_out("an active binding", step)?;
            } else if self.admit(values.item(index), step)? {
                kept_values.push(values.item(index));
                kept_names.push(names[index]);
                locked_names.extend((locks[index] == 1).then_some(names[index]));
            }
        }
        Ok((Items::gathered(kept_values, kept_names), locked_names))
    }
}

fn no_items<'s>() -> Items<'s> {
    Items::gathered(Vec::new(), Vec::new())
}

fn cells(list: Obj<'_>) -> Items<'_> {
    let (tags, values): (Vec<_>, Vec<_>) = list.cells().unzip();
    let is_named = tags.iter().any(|tag| !tag.is_null());
    Items::gathered(values, tags.into_iter().filter(|_| is_named).map(Obj::symbol_name).collect())
}
