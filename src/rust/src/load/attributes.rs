//! Gives a new object its names, dimensions and other attributes, which the core has checked.

use sdml::error::{Cause, quoted};
use sdml::mapping::soundness::is_slot;
use sdml::model::{Dim, Shape};
use sdml::{Error, Result};

use super::loader::{Loader, NodeHead};
use crate::r::{Obj, Owned, StringVector};

impl<'s> Loader<'s> {
    #[inline]
    pub(super) fn apply_attributes(
        &self,
        vector: Owned<'s>,
        head: &mut NodeHead<'_, 's>,
    ) -> Result<Owned<'s>> {
        let vector = if head.marks.is_s4 { vector.into_s4()? } else { vector };
        if head.attributes.is_empty()
            && !head.is_array
            && head.shape.dims.first().is_none_or(|only| only.names.is_empty())
        {
            return Ok(vector);
        }
        self.set_shape(&vector, head)?;
        // In the order that factor() gives them.
        if let Some(levels) =
            head.class.has("factor").then(|| head.take_attribute("levels")).flatten()
        {
            self.set(&vector, Obj::levels_symbol(), levels.obj())?;
        }
        self.set_attributes(&vector, head).map(|()| vector)
    }

    /// Gives the S4 mark and the attributes to an object that is no vector.
    pub(super) fn finish_object(
        &self,
        object: Owned<'s>,
        head: &NodeHead<'_, 's>,
    ) -> Result<Owned<'s>> {
        let object = if head.marks.is_s4 { object.into_s4()? } else { object };
        self.set_attributes(&object, head).map(|()| object)
    }

    fn set_attributes(&self, object: &Owned<'s>, head: &NodeHead<'_, 's>) -> Result<()> {
        for attribute in &head.attributes {
            (self.monitor)(f64::NAN)?;
            let name = self.session.marked_string(&attribute.name, attribute.encoding)?;
            let (symbol, value) =
                (self.session.install(name.obj().strings()?[0])?, attribute.value.obj());
            if attribute.is_stale {
                object.set_slot(symbol, value)
            } else {
                self.set(object, symbol, value)
            }?;
        }
        Ok(())
    }

    fn set(&self, object: &Owned<'s>, symbol: Obj<'_>, value: Obj<'_>) -> Result<()> {
        let name = symbol.symbol_name().bytes();
        let result = match is_slot(name, object.obj().is_s4(), object.obj().kind().is_vector()) {
            true => object.set_slot(symbol, value),
            false => object.set_attribute(symbol, value),
        };
        result.map_err(|_| {
            Cause::Cancelled(format!("the property {} is not valid: ", quoted(name))).into()
        })
    }

    fn set_shape(&self, vector: &Owned<'s>, head: &mut NodeHead<'_, 's>) -> Result<()> {
        let (shape, is_array) = (head.shape, head.is_array);
        let [names, dim, dimnames] =
            ["names", "dim", "dimnames"].map(|name| head.take_attribute(name));
        // Names go first: once there is one dimension, R would take them for its dimnames.
        if let Some(names) = names {
            self.set(vector, Obj::names_symbol(), names.obj())?;
        } else if let Some(only) =
            shape.dims.first().filter(|only| !is_array && !only.names.is_empty())
        {
            vector.set_attribute(Obj::names_symbol(), self.names(only, shape)?.obj())?;
        }
        if let Some(dim) = dim {
            self.set(vector, Obj::dim_symbol(), dim.obj())?;
        } else if is_array {
            let sizes: Vec<usize> = shape.dims.iter().map(|dim| dim.size).collect();
            if sizes.iter().any(|&size| size > i32::MAX as usize) {
                return Err(Error::content("R cannot hold a dimension whose size is 2^31 or more"));
            }
            vector.set_attribute(Obj::dim_symbol(), self.session.counts(&sizes)?.obj())?;
        }
        if let Some(dimnames) = dimnames {
            self.set(vector, Obj::dimnames_symbol(), dimnames.obj())?;
        } else if is_array
            && shape.dims.iter().any(|dim| dim.name.is_some() || !dim.names.is_empty())
        {
            self.set(vector, Obj::dimnames_symbol(), self.dimnames(shape)?.obj())?;
        }
        Ok(())
    }

    fn dimnames(&self, shape: &Shape) -> Result<Owned<'s>> {
        let along = |dim: &Dim| {
            if dim.names.is_empty() {
                self.session.own(Obj::null())
            } else {
                self.names(dim, shape)
            }
        };
        let dimnames =
            self.session.list(&shape.dims.iter().map(along).collect::<Result<Vec<_>>>()?)?;
        if shape.dims.iter().any(|dim| dim.name.is_some()) {
            let names = shape.dims.iter().map(|dim| Some(dim.name.as_deref().unwrap_or("")));
            dimnames.set_attribute(Obj::names_symbol(), self.session.strings(names)?.obj())?;
        }
        Ok(dimnames)
    }

    /// The names along a dimension, with blanks for any that the file leaves out.
    pub(super) fn names(&self, dim: &Dim, shape: &Shape) -> Result<Owned<'s>> {
        // An array with no values has shown nothing to justify the size of its other dimensions.
        const MOST_UNPROVEN_BLANKS: usize = 1000;
        if shape.count() == 0 && dim.size - dim.names.len() > MOST_UNPROVEN_BLANKS {
            return Err(Error::content(format!(
                "a dimension of size {} has too few names",
                dim.size
            )));
        }
        let mut names = StringVector::new(self.session);
        names.grow(dim.size)?;
        names.store(0, dim.names.iter())?;
        names.finish()
    }
}
