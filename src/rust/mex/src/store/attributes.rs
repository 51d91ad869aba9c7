//! Puts the `attributes` that `readsdml` gave, or that a user made, back on a value.

use sdml::error::Problem;
use sdml::mapping;
use sdml::model::{Content, Node};
use sdml::object::Object;
use sdml::path::{self, Step};
use sdml::{Error, Result};

use super::{r_types, value};
use crate::conventions::{CLASS, INNER, ITEMS, NA, NESTING, TYPE, attribute_of_field};
use crate::mx::{Class, Value};
use crate::{strings, zones};

/// Also gives any warnings.
pub fn tree_with(value: Value<'_>, attributes: Value<'_>) -> Result<(Node, Vec<Problem>)> {
    let mut place = Place::default();
    let object = place.apply(value::to_object(value)?, Some(attributes), false);
    let mut object = object.map_err(|error| error.within(|| place.steps.concat()))?;
    let warnings = object.rebind_codes()?;
    Ok((object.into_sound_node(&mut zones::for_writing())?, warnings))
}

/// After an error, `steps` lead to its place.
#[derive(Default)]
struct Place {
    steps: Vec<String>,
}

impl Place {
    fn within<T>(
        &mut self,
        step: Step<'_>,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        if self.steps.len() >= NESTING {
            return Err(Error::limit(format!("values nest more than {NESTING} deep")));
        }
        self.steps.push(path::render([step].into_iter()));
        work(self).inspect(|_| drop(self.steps.pop()))
    }

    /// In an attribute, `[]` stands for `NULL`.
    fn apply(
        &mut self,
        mut object: Object,
        about: Option<Value<'_>>,
        is_attribute: bool,
    ) -> Result<Object> {
        let about = about.filter(|about| about.count() > 0);
        if about.is_some_and(|about| about.class().ok() != Some(Class::Struct) || about.count() > 1)
        {
            return Err(Error::content("ATTRIBUTES must be one struct for each value"));
        }
        let field = |name: &str| about.map_or(Ok(None), |about| about.field(name));
        let r_type = field(TYPE)?.map(strings::text).transpose()?;
        let is_blank =
            object.shape.dims.len() == 2 && object.shape.dims.iter().all(|dim| dim.size == 0);
        let is_bare_attribute =
            is_attribute && about.is_none_or(|about| about.field_names().is_empty());
        if is_blank && (is_bare_attribute || r_type.as_deref() == Some("NULL")) {
            return Ok(Object::default());
        }
        let mut attributes = self.attributes(about)?;
        let class = attributes
            .iter()
            .find(|(name, _)| name == "class")
            .and_then(|(_, class)| class.strings());
        let class = mapping::Class(class.cloned().unwrap_or_default());
        if r_type.is_some() || !class.0.is_empty() || is_attribute {
            object.attributes.retain(|(name, _)| name != CLASS);
        }
        let missing = field(NA)?.map(value::to_object).transpose()?;
        let mut object =
            r_types::convert(object, r_type.as_deref(), &class, missing.as_ref(), &mut attributes)?;
        if let Content::List(items) = &mut object.content {
            let of_items = field(ITEMS)?;
            for (index, item) in items.iter_mut().enumerate() {
                let name = object.shape.name_of(index);
                let about = match (of_items, name) {
                    (Some(all), Some(name)) if all.class()? == Class::Struct => {
                        all.field(&String::from_utf8_lossy(name))?
                    }
                    (Some(all), _) if all.class()? == Class::Cell => all.item(index, 0)?,
                    _ => None,
                };
                if class.is_table() && item.strings().is_some() {
                    item.attributes.retain(|(name, _)| name != CLASS);
                }
                *item = self.within(Step::Item { index, name }, |place| {
                    place.apply(std::mem::take(item), about, is_attribute)
                })?;
            }
            if class.is_table() && attributes.iter().all(|(name, _)| name != "row.names") {
                attributes.push((
                    "row.names".into(),
                    Object::automatic_row_names(items.first().map_or(0, Object::rows)),
                ));
            }
        }
        Ok(object.with_attributes(attributes))
    }

    fn attributes(&mut self, about: Option<Value<'_>>) -> Result<Vec<(String, Object)>> {
        let Some(about) = about else { return Ok(Vec::new()) };
        let (inner, mut attributes) = (about.field(INNER)?, Vec::new());
        for (index, field) in about.field_names().into_iter().enumerate() {
            let (Some(name), Some(value)) = (attribute_of_field(field), about.item(0, index)?)
            else {
                continue;
            };
            let own =
                inner.map_or(Ok(None), |inner| inner.field(&String::from_utf8_lossy(field)))?;
            let object = self.within(Step::Property { index, name: Some(name) }, |place| {
                let mut object = value::to_object(value)?;
                // People write short vectors as rows.
                if matches!(
                    name,
                    b"class" | b"levels" | b"names" | b"row.names" | b"dim" | b"dimnames" | b"tsp"
                ) {
                    rows_to_vectors(&mut object);
                }
                place.apply(object, own, true)
            })?;
            attributes.extend(
                (!object.is_null()).then(|| (String::from_utf8_lossy(name).into_owned(), object)),
            );
        }
        Ok(attributes)
    }
}

fn rows_to_vectors(object: &mut Object) {
    if matches!(&object.shape.dims[..], [first, _] if first.size == 1) {
        object.shape.dims.remove(0);
    }
    if let Content::List(items) = &mut object.content {
        items.iter_mut().for_each(rows_to_vectors);
    }
}
