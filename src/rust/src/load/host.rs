//! What the core asks of R as it reads.

use std::vec::Drain;

use sdml::Result;
use sdml::mapping::{
    Array, ArrayMeaning, Choice, Class, Cut, Host, ListMeaning, Place, Storage, Vectors,
};

use super::loader::{Loader, NodeHead, Scope};
use crate::r::{Obj, Owned};

impl<'s> Host for Loader<'s> {
    type Node = Owned<'s>;
    type Scope = Scope;

    #[inline]
    fn enter(&mut self, parent: Option<Scope>, place: Place<'_>) -> Option<Scope> {
        Some(match place {
            Place::DescriptionProperties => Scope::DescriptionProperties,
            Place::Parent => Scope::Parent,
            Place::Dataset => Scope::Data,
            Place::Item { .. } if parent == Some(Scope::Data) => Scope::Data,
            _ => Scope::Value,
        })
    }

    fn null(&mut self, _: Scope) -> Result<Owned<'s>> {
        self.session.own(Obj::null())
    }

    fn array(
        &mut self,
        _: Scope,
        meaning: ArrayMeaning,
        head: NodeHead<'_, 's>,
        values: &mut Array<'_, '_, '_, '_>,
    ) -> Result<Owned<'s>> {
        self.load_array(meaning, head, values)
    }

    /// Refuses code before a list's items, so that the error names the function and not a part of it.
    #[inline]
    fn begin_list(&mut self, scope: &mut Scope, _: &Class, storage: Option<Storage>) -> Result<()> {
        if storage.is_some() && *scope == Scope::Data {
            *scope = Scope::Value;
        }
        self.code.permit(storage)
    }

    fn list(
        &mut self,
        scope: Scope,
        meaning: ListMeaning,
        head: NodeHead<'_, 's>,
        items: Drain<'_, Owned<'s>>,
    ) -> Result<Owned<'s>> {
        self.load_list(scope, meaning, head, items.as_slice())
    }

    fn vectors(&mut self) -> Option<&mut dyn Vectors> {
        Some(&mut self.columns)
    }

    fn duplicate(&mut self, node: &Owned<'s>) -> Result<Owned<'s>> {
        self.session.own(node.obj())
    }

    fn can_cut(&mut self, classes: &Class, is_s4: bool) -> Result<bool> {
        let (classes, is_s4) = (self.session.strings(classes.0.iter())?, self.session.flag(is_s4)?);
        Ok(self.session.call(c"has_subset_method", &[classes.obj(), is_s4.obj()])?.obj().is_true())
    }

    fn cut(&mut self, node: Owned<'s>, cut: Cut, rows: Option<&Choice>) -> Result<Owned<'s>> {
        // The read will start again, or fail.
        if self.references.require_complete().is_err() {
            return Ok(node);
        }
        self.fill_references()?;
        let rows = rows
            .map(|rows| {
                self.session.counts(&rows.positions().map(|row| row + 1).collect::<Vec<_>>())
            })
            .transpose()?;
        let (rows, select) =
            (rows.as_ref().map_or(Obj::null(), Owned::obj), self.request.get("select"));
        match cut {
            Cut::Selection => self.session.call(c"subset_object", &[node.obj(), rows, select]),
            Cut::Column => self.session.call(c"subset_object", &[node.obj(), rows, Obj::null()]),
            Cut::Regroup => self.session.call(c"regroup", &[node.obj()]),
        }
    }
}

impl Loader<'_> {
    /// Gives the environments and hash tables that have been read their content.
    pub(super) fn fill_references(&mut self) -> Result<()> {
        self.references.require_complete()?;
        self.fill_environments()?;
        self.fill_hash_tables()
    }
}
