//! Lists, and the other objects that are stored as lists. Nothing in them is evaluated.

use sdml::mapping::{ListMeaning, RowNames, Storage, malformed_description, malformed_storage};
use sdml::model::{NA_INTEGER, Shape};
use sdml::{Error, Result};

use super::loader::{Loader, NodeHead, Scope};
use crate::r::{Kind, Obj, Owned};

impl<'s> Loader<'s> {
    #[inline]
    pub(super) fn load_list(
        &mut self,
        scope: Scope,
        meaning: ListMeaning,
        mut head: NodeHead<'_, 's>,
        items: &[Owned<'s>],
    ) -> Result<Owned<'s>> {
        let is_expression = meaning == ListMeaning::Language(Storage::Expression);
        let list = self.session.list_of(
            if is_expression { Kind::Expression } else { Kind::List },
            items.iter().map(Owned::obj),
        )?;
        if let Some(exact) =
            head.marks.description.as_ref().filter(|_| scope == Scope::DescriptionProperties)
        {
            self.exact_description = Some(self.description_fields(exact.obj())?);
        }
        match meaning {
            ListMeaning::Language(storage) if !is_expression => {
                self.language_list(scope, storage, list, head)
            }
            ListMeaning::Table { rows, row_names } => self.table(list, rows, row_names, head),
            ListMeaning::Plain
                if head.attributes.is_empty() && !head.is_array && !head.marks.is_s4 =>
            {
                self.record(list, head.shape)
            }
            _ => {
                if head.class.has("hashtab") {
                    self.require_true_hash_table(list.obj())?;
                }
                self.apply_attributes(list, &mut head)
            }
        }
    }

    /// Names a list that has no other attributes.
    #[inline]
    fn record(&mut self, list: Owned<'s>, shape: &Shape) -> Result<Owned<'s>> {
        let Some(dim) = shape.dims.first().filter(|dim| !dim.names.is_empty()) else {
            return Ok(list);
        };
        let names = match self.last_names.take() {
            Some(last) if last.0 == dim.names && last.1.obj().len() == dim.size => last,
            _ => (dim.names.clone(), self.names(dim, shape)?),
        };
        list.set_attribute(Obj::names_symbol(), self.last_names.insert(names).1.obj())
            .map(|()| list)
    }

    fn description_fields(&self, strings: Obj<'_>) -> Result<Owned<'s>> {
        let fields = strings
            .strings()?
            .iter()
            .map(|&field| self.session.string_vector(&[field]))
            .collect::<Result<Vec<_>>>()?;
        if fields.len() == 6 { self.session.list(&fields) } else { Err(malformed_description()) }
    }

    fn table(
        &self,
        list: Owned<'s>,
        rows: usize,
        row_names: RowNames,
        mut head: NodeHead<'_, 's>,
    ) -> Result<Owned<'s>> {
        if head.class.has("hashtab") {
            self.require_true_hash_table(list.obj())?;
        }
        match (row_names, head.attribute("row.names")) {
            (RowNames::Absent, _) | (RowNames::Attribute, Some(_)) => {}
            (RowNames::Repeated, Some(names)) => {
                let unique = self.session.call(c"unique_row_names", &[names.obj()])?;
                head.set_attribute("row.names", unique);
            }
            _ => {
                let rows = i32::try_from(rows).map_err(|_| {
                    Error::content("R cannot hold a data frame of 2^31 rows or more")
                })?;
                let compact =
                    [NA_INTEGER, if row_names == RowNames::Numbered { rows } else { -rows }];
                head.set_attribute(
                    "row.names",
                    self.session.numbers(&compact[..if rows == 0 { 0 } else { 2 }])?,
                );
            }
        }
        let table = self.apply_attributes(list, &mut head)?;
        match head.class.has("data.table") && !head.marks.is_s4 {
            true => self.session.call(c"with_spare_columns", &[table.obj()]),
            false => Ok(table),
        }
    }

    fn language_list(
        &mut self,
        scope: Scope,
        storage: Storage,
        list: Owned<'s>,
        mut head: NodeHead<'_, 's>,
    ) -> Result<Owned<'s>> {
        self.creator = head.creator;
        if !matches!(storage, Storage::Closure | Storage::Object | Storage::Null) {
            self.name_items(&list, &mut head)?;
        }
        let is_empty = list.obj().len() == 0;
        let object = match storage {
            Storage::Null => return self.session.own(Obj::null()),
            Storage::Environment => return self.environment(scope, list.obj(), &mut head),
            Storage::Promise => return self.promise(list),
            Storage::Defaults => return self.defaults(list, head.marks.required_id()?),
            Storage::Dots => return self.dots(list.obj()),
            Storage::Function => return self.shared_code(list.obj(), head.marks.required_id()?),
            Storage::Pointer
            | Storage::WeakReference
            | Storage::HashTable
            | Storage::AddressTable => {
                return self.pointer(storage, list.obj(), &head);
            }
            Storage::Call if !is_empty => self.cells(Kind::Call, list.obj())?,
            Storage::Pairlist if !is_empty => self.cells(Kind::Pairlist, list.obj())?,
            Storage::Closure => self.closure(list.obj())?,
            Storage::Object if is_empty => self.session.object(head.marks.is_s4)?,
            _ => return Err(malformed_storage()),
        };
        self.finish_object(object, &head)
    }

    /// Names the items of a list that stands for a call, a pairlist or an environment.
    fn name_items(&self, list: &Owned<'s>, head: &mut NodeHead<'_, 's>) -> Result<()> {
        let shown = head.shape.dims.first().filter(|only| !only.names.is_empty());
        let names =
            match head.take_attribute("names").filter(|exact| exact.obj().kind() == Kind::String) {
                None => shown.map(|only| self.names(only, head.shape)).transpose()?,
                exact => exact,
            };
        names.map_or(Ok(()), |names| list.set_attribute(Obj::names_symbol(), names.obj()))
    }
}
