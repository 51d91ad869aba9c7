//! Lists, and the other objects that are stored as lists. Nothing in them is evaluated.

use sdml::model::{Creator, Shape};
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
        self.creator = head.creator;
        self.code.permit(properties.storage)?;
        let Some(storage) = properties.storage.filter(|&storage| storage != Storage::Expression)
        else {
            let list = self.ordinary_list(list, shape, properties)?;
            self.pass_on_warnings(&mut head);
            return Ok(list);
        };
        if !matches!(storage, Storage::Closure | Storage::Object | Storage::Null) {
            self.name_items(&list, shape, &mut properties)?;
        }
        let object = match storage {
            Storage::Null => self.session.own(Obj::null())?,
            Storage::Environment => {
                self.environment(scope, list.obj(), &properties, |message| head.warn(message))?
            }
            Storage::Promise => self.promise(list)?,
            Storage::Defaults => self.defaults(list, &properties)?,
            Storage::Dots => self.dots(list.obj())?,
            Storage::Function => self.shared_code(list.obj(), &properties)?,
            Storage::Pointer
            | Storage::WeakReference
            | Storage::HashTable
            | Storage::AddressTable => self.pointer(storage, list.obj(), &properties)?,
            Storage::Call | Storage::Pairlist if !items.is_empty() => {
                let kind = if storage == Storage::Call { Kind::Call } else { Kind::Pairlist };
                let cells = self.cells(kind, list.obj())?;
                self.finish_object(cells, &properties)?
            }
            Storage::Closure => {
                let closure = self.closure(list.obj())?;
                self.finish_object(closure, &properties)?
            }
            Storage::Object if items.is_empty() => {
                let is_s4 = properties.reserved(Reserved::S4).is_some_and(Obj::is_true);
                self.finish_object(self.session.object(is_s4)?, &properties)?
            }
            _ => return Err(malformed(Reserved::Type)),
        };
        self.pass_on_warnings(&mut head);
        Ok(object)
    }

    fn ordinary_list(
        &self,
        list: Owned<'s>,
        shape: &Shape,
        properties: Properties<'_>,
    ) -> Result<Owned<'s>> {
        if properties.has_class("hashtab") {
            self.require_true_hash_table(list.obj())?;
        }
        let is_legacy = self.creator == Creator::Legacy;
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

fn counts_from_one(row_names: Obj<'_>) -> Result<bool> {
    if row_names.kind() != Kind::Integer || row_names.has_attributes() {
        return Ok(false);
    }
    Numbers::<i32>::of(row_names)?.all_stretches(|start, names| {
        Ok(names.iter().map(|&name| name as usize).eq(start + 1..=start + names.len()))
    })
}
