//! Gives a new object its names, dimensions and other attributes.

use sdml::error::quoted;
use sdml::model::{Creator, Dim, Shape};
use sdml::reserved::Reserved;
use sdml::{Error, Result};

use super::properties::Properties;
use super::{Loader, NodeHead};
use crate::r::{Obj, Owned, StringVector};
use crate::soundness;

impl<'s> Loader<'s> {
    /// `implied` attributes give way to properties of the same name, unless those are blank.
    /// `class` is added to a class property that lacks it, as release 1.0-27 left it out.
    pub(super) fn dress_vector(
        &self,
        vector: Owned<'s>,
        shape: &Shape,
        mut properties: Properties<'_>,
        implied: &[(&str, Owned<'s>)],
        class: &[&str],
    ) -> Result<Owned<'s>> {
        let vector = self.with_s4_mark(vector, &properties)?;
        self.set_shape(&vector, shape, &mut properties)?;
        for (name, value) in implied {
            if *name == "tzone" {
                properties.take(name);
            }
            if properties.get(name).is_null() {
                vector.set_attribute(self.session.symbol(name)?, value.obj())?;
            }
        }
        if !class.is_empty() && !class.iter().any(|name| properties.has_class(name)) {
            let own = properties.take("class").strings()?.iter().map(|name| name.bytes());
            let all = own.chain(class.iter().map(|name| name.as_bytes())).map(Some);
            self.set(&vector, Obj::class_symbol(), self.session.strings(all)?.obj())?;
        }
        if properties.has_class("data.frame") && !properties.has("row.names") {
            // Other programs have no row names, and R would see no rows without them.
            self.number_rows(
                &vector,
                soundness::rows_in_column(vector.obj().item(0))?.unwrap_or(0),
            )?;
        }
        self.set_attributes(&vector, &properties)?;
        Ok(vector)
    }

    /// Gives the S4 mark and the attributes to an object that is no vector.
    pub(super) fn finish_object(
        &self,
        object: Owned<'s>,
        properties: &Properties<'_>,
    ) -> Result<Owned<'s>> {
        let object = self.with_s4_mark(object, properties)?;
        self.set_attributes(&object, properties)?;
        Ok(object)
    }

    #[inline]
    pub(super) fn pass_on_warnings(&mut self, head: &mut NodeHead<'_, 's>) {
        self.warnings.get_mut().drain(..).for_each(|message| head.warn(message));
    }

    fn with_s4_mark(&self, object: Owned<'s>, properties: &Properties<'_>) -> Result<Owned<'s>> {
        if properties.reserved(Reserved::S4).is_some_and(Obj::is_true) {
            object.into_s4()
        } else {
            Ok(object)
        }
    }

    fn set_attributes(&self, object: &Owned<'s>, properties: &Properties<'_>) -> Result<()> {
        for &(symbol, value) in properties.attributes.iter().filter(|(_, value)| !value.is_null()) {
            (self.monitor)(f64::NAN)?;
            self.set(object, symbol, value)?;
        }
        if properties.attributes.is_empty() {
            Ok(())
        } else {
            soundness::check(self.session, object.obj())
        }
    }

    fn set(&self, object: &Owned<'s>, symbol: Obj<'_>, value: Obj<'_>) -> Result<()> {
        let name = symbol.symbol_name().bytes();
        let not_valid = || format!("the property {} is not valid: ", quoted(name));
        let is_slot = soundness::is_slot(object.obj(), name);
        // Checked first, since R would convert a wrong type with the methods of the file's class.
        if let Some(fault) = soundness::attribute_fault(object.obj(), name, value)? {
            if self.creator != Creator::Release200 {
                return Err(Error::content(not_valid() + fault));
            }
            // Release 2.0.0 wrote these unchecked. A stale `tsp` harms nothing, so it can stay.
            let is_kept = name == b"tsp";
            let outcome = if is_kept { "" } else { ", so it was left out" };
            self.warnings.borrow_mut().push(not_valid() + fault + outcome);
            return if is_kept { object.set_slot(symbol, value) } else { Ok(()) };
        }
        let result = if is_slot {
            object.set_slot(symbol, value)
        } else {
            object.set_attribute(symbol, value)
        };
        result.map_err(|error| Error::new(error.kind, not_valid()))
    }

    fn set_shape(
        &self,
        vector: &Owned<'s>,
        shape: &Shape,
        properties: &mut Properties<'_>,
    ) -> Result<()> {
        let [names, dim, dimnames] = ["names", "dim", "dimnames"].map(|name| properties.take(name));
        let is_array = match shape.dims.as_slice() {
            [] => false,
            [only] => match properties.reserved(Reserved::Rank) {
                Some(rank) => rank.to_real() == Some(1.0),
                None => {
                    (only.name.is_some() || properties.has_class("table"))
                        && !properties.has_class("data.frame")
                }
            },
            _ => true,
        };
        // Names go first: once there is one dimension, R would take them for its dimnames.
        if !names.is_null() {
            self.set(vector, Obj::names_symbol(), names)?;
        } else if let Some(only) =
            shape.dims.first().filter(|only| !is_array && !only.names.is_empty())
        {
            vector.set_attribute(Obj::names_symbol(), self.names(only, shape)?.obj())?;
        }
        if !dim.is_null() {
            self.set(vector, Obj::dim_symbol(), dim)?;
        } else if is_array {
            let sizes: Vec<usize> = shape.dims.iter().map(|dim| dim.size).collect();
            if sizes.iter().any(|&size| size > i32::MAX as usize) {
                return Err(Error::content("R cannot hold a dimension whose size is 2^31 or more"));
            }
            vector.set_attribute(Obj::dim_symbol(), self.session.counts(&sizes)?.obj())?;
        }
        if !dimnames.is_null() {
            self.set(vector, Obj::dimnames_symbol(), dimnames)?;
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

    /// Sets automatic row names, in R's compact form.
    pub(super) fn number_rows(&self, frame: &Owned<'s>, rows: usize) -> Result<()> {
        match i32::try_from(rows) {
            Ok(rows @ 1..) => frame.set_attribute(
                Obj::row_names_symbol(),
                self.session.numbers(&[i32::MIN, -rows])?.obj(),
            ),
            _ => Ok(()),
        }
    }
}
