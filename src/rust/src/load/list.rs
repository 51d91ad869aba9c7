//! Lists, and the other objects that are stored as lists. Nothing in them is evaluated.

use sdml::model::Shape;
use sdml::reserved::Reserved;
use sdml::{Error, Result};

use super::properties::{Properties, malformed};
use super::selection::Scope;
use super::{Loader, NodeHead};
use crate::mapping::Storage;
use crate::r::{Kind, Numbers, Obj, Owned};

impl<'s> Loader<'s> {
    pub(super) fn load_list(
        &mut self,
        scope: &Scope,
        mut head: NodeHead<'_, 's>,
        items: &[Owned<'s>],
    ) -> Result<Owned<'s>> {
        let narrowed = self.narrow_list(scope, &head)?;
        let shape = narrowed.as_ref().map_or(head.shape, |narrowed| &narrowed.shape);
        let list =
            narrowed.as_ref().map_or(head.properties, |narrowed| narrowed.properties.as_ref());
        let mut properties =
            Properties::of(self.session, list.map(Owned::obj), |message| head.warn(message))?;
        let kind = if properties.storage == Some(Storage::Expression) {
            Kind::Expression
        } else {
            Kind::List
        };
        let list = match self.selection.order(scope, items.len()) {
            Some(order) => {
                self.session.list_of(kind, order.iter().map(|&index| items[index].obj()))?
            }
            None => self.session.list_of(kind, items.iter().map(Owned::obj))?,
        };
        if let Some(exact) =
            properties.reserved(Reserved::Description).filter(|_| *scope == Scope::Description)
        {
            self.exact_description =
                Some(self.session.call(c"description_from_strings", &[exact])?);
        }
        let object = match properties.storage {
            None | Some(Storage::Expression) => {
                return self.ordinary_list(list, shape, properties, head.is_legacy);
            }
            Some(Storage::Null) => return self.session.own(Obj::null()),
            Some(Storage::Environment) => {
                self.name_items(&list, shape, &mut properties)?;
                return self.environment(list.obj(), &properties, |message| head.warn(message));
            }
            Some(storage @ (Storage::Call | Storage::Pairlist)) if !items.is_empty() => {
                self.name_items(&list, shape, &mut properties)?;
                self.session.call(
                    if storage == Storage::Call { c"as.call" } else { c"as.pairlist" },
                    &[list.obj()],
                )?
            }
            Some(Storage::Closure) if is_closure(list.obj()) => {
                self.session.call(c"make_closure", &[list.obj()])?
            }
            Some(Storage::Object) if items.is_empty() => {
                self.session.object(properties.reserved(Reserved::S4).is_some_and(Obj::is_true))?
            }
            Some(_) => return Err(malformed(Reserved::Type)),
        };
        let object = self.with_s4_mark(object, &properties)?;
        self.set_attributes(&object, &properties)?;
        Ok(object)
    }

    fn ordinary_list(
        &self,
        list: Owned<'s>,
        shape: &Shape,
        properties: Properties<'_>,
        is_legacy: bool,
    ) -> Result<Owned<'s>> {
        let is_table =
            properties.has_class("data.table") && properties.reserved(Reserved::S4).is_none();
        let row_names = properties.get("row.names");
        let is_numbered = counts_from_one(row_names)? && (is_legacy || row_names.len() > 2);
        let list = self.dress_vector(list, shape, properties, &[], &[])?;
        if is_numbered {
            // Writers that spell out 1, 2, 3 mean automatic row names.
            self.number_rows(&list, row_names.len())?;
        }
        if is_table { self.session.call(c"revive_data_table", &[list.obj()]) } else { Ok(list) }
    }

    /// Names the items of a list that stands for a call, a pairlist or an environment.
    fn name_items(
        &self,
        list: &Owned<'s>,
        shape: &Shape,
        properties: &mut Properties<'_>,
    ) -> Result<()> {
        let exact = properties.take("names");
        match shape.dims.as_slice() {
            _ if exact.kind() == Kind::String => list.set_attribute(Obj::names_symbol(), exact),
            [only] if !only.names.is_empty() => {
                list.set_attribute(Obj::names_symbol(), self.names(only, shape)?.obj())
            }
            [] | [_] => Ok(()),
            _ => Err(Error::content("a list with sdml:type must have one dimension")),
        }
    }
}

fn is_closure(parts: Obj<'_>) -> bool {
    parts.len() == 3
        && matches!(parts.item(0).kind(), Kind::Null | Kind::Pairlist)
        && parts.item(2).kind() == Kind::Environment
}

fn counts_from_one(row_names: Obj<'_>) -> Result<bool> {
    if row_names.kind() != Kind::Integer || row_names.has_attributes() {
        return Ok(false);
    }
    Numbers::<i32>::of(row_names)?.all_stretches(|start, names| {
        Ok(names.iter().map(|&name| name as usize).eq(start + 1..=start + names.len()))
    })
}
