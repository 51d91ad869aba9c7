//! An object's shape as the attributes `names`, `dim` and `dimnames`, and back.

use super::Object;
use crate::mapping::construct::array_mark;
use crate::model::{Data, Dim, Shape, Strings, Type};
use crate::{Result, limits};

fn names_along(dim: &mut Dim) -> Result<Option<Object>> {
    let mut names = std::mem::take(&mut dim.names);
    if names.is_empty() {
        return Ok(None);
    }
    names.pad(dim.size)?;
    Ok(Some(Object::vector(Type::Character, Data::Strings(names))))
}

impl Object {
    /// Takes away all the attributes that R would show, but for row names that only number the rows.
    pub fn take_attributes(&mut self) -> Result<Vec<(String, Self)>> {
        let is_numbered = self.is_table() && self.compact_row_names().is_some();
        let is_array = self.class().has_array_shape(&self.shape, self.marks().is_array);
        let mut attributes = std::mem::take(&mut self.attributes);
        attributes
            .retain(|(name, value)| !(value.is_null() || (is_numbered && name == "row.names")));
        let dims = &mut self.shape.dims;
        let mut names = dims.iter_mut().map(names_along).collect::<Result<Vec<_>>>()?;
        let mut of_shape = Vec::new();
        if is_array {
            let sizes = Data::Wide(dims.iter().map(|dim| dim.size as i128).collect());
            of_shape.push(("dim", Self::vector(Type::INTEGER, sizes)));
            if dims.iter().any(|dim| dim.name.is_some()) || names.iter().any(Option::is_some) {
                let mut dimnames =
                    Self::list(names.into_iter().map(Option::unwrap_or_default).collect());
                dimnames.shape.dims[0].names = self.shape.titles();
                of_shape.push(("dimnames", dimnames));
            }
        } else {
            of_shape.extend(names.pop().flatten().map(|names| ("names", names)));
        }
        of_shape.retain(|(name, _)| attributes.iter().all(|(own, _)| own != name));
        attributes.splice(..0, of_shape.into_iter().map(|(name, value)| (name.to_owned(), value)));
        Ok(attributes)
    }

    /// The reverse of [`Self::take_attributes`]. Its shape takes in those that it holds exactly.
    pub fn with_attributes(mut self, attributes: impl IntoIterator<Item = (String, Self)>) -> Self {
        self.attributes.extend(attributes);
        let count = self.shape.count();
        let sizes = self.take_attribute_if("dim", |dim| {
            let sizes: Vec<usize> =
                dim.data()?.numbers()?.into_iter().map(|size| size as usize).collect();
            let product = sizes.iter().try_fold(1_usize, |count, &size| count.checked_mul(size));
            (dim.is_bare() && !sizes.is_empty() && product == Some(count)).then_some(sizes)
        });
        let is_array = sizes.is_some() || self.shape.dims.len() > 1;
        let mut shape =
            sizes.map_or_else(|| std::mem::take(&mut self.shape), |sizes| Shape::of(&sizes));
        if is_array {
            let named = self.take_attribute_if("dimnames", |dimnames| named_dims(&shape, dimnames));
            shape.dims = named.unwrap_or(shape.dims);
        } else if let Some(names) = self.take_attribute_if("names", |names| names.names_for(count))
        {
            shape.dims[0].names = names;
        }
        let (rank, has_title) =
            (if is_array { shape.dims.len() } else { 0 }, !shape.titles().is_empty());
        if let Some(is_array) = array_mark(rank, has_title, &self.class()) {
            self.marks_mut().is_array = Some(is_array);
        }
        Self { shape, ..self }
    }

    fn take_attribute_if<T>(
        &mut self,
        name: &str,
        accept: impl FnOnce(&Self) -> Option<T>,
    ) -> Option<T> {
        accept(self.attribute(name)?).inspect(|_| drop(self.take_attribute(name)))
    }

    /// Whether it is a vector with nothing but its values, none of which is escaped.
    pub(super) fn is_bare(&self) -> bool {
        self.attributes.is_empty()
            && self.marks().is_empty()
            && matches!(&self.shape.dims[..], [only] if only.names.is_empty() && only.name.is_none())
    }

    /// Its strings, if a dimension of this size can hold them exactly.
    fn names_for(&self, size: usize) -> Option<Strings> {
        let fits = |names: &&Strings| {
            size > 0 && names.len() == size && names.iter().all(|name| name.is_some())
        };
        self.strings().filter(fits).filter(|_| self.is_bare()).cloned()
    }
}

fn named_dims(shape: &Shape, dimnames: &Object) -> Option<Vec<Dim>> {
    let titles = &dimnames.shape.dims.first()?.names;
    let along = |(index, (names, dim)): (usize, (&Object, &Dim))| {
        let names = if names.is_null() { Strings::default() } else { names.names_for(dim.size)? };
        let name = titles.get_str(index).map(str::to_owned);
        let fits = name.as_ref().is_none_or(|title| title.len() <= limits::WRITTEN_ATTRIBUTE_BYTES);
        fits.then_some(Dim { size: dim.size, name, names, has_chosen_names: false })
    };
    let named: Vec<Dim> =
        dimnames.items().iter().zip(&shape.dims).enumerate().map(along).collect::<Option<_>>()?;
    let says_something = named.iter().any(|dim| dim.name.is_some() || !dim.names.is_empty());
    let has_no_more = dimnames.attributes.is_empty() && dimnames.marks().is_empty();
    (says_something && has_no_more && dimnames.items().len() == shape.dims.len()).then_some(named)
}
