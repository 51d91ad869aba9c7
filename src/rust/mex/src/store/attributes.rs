//! Puts the `attributes` that `readsdml` gave, or that a user made, back on a value.

use sdml::mapping::{self, compose};
use sdml::model::{Content, Node};
use sdml::path::{self, Step};
use sdml::validate::require_readable;
use sdml::{Error, Result};

use super::{r_types, value};
use crate::conventions::{CLASS, INNER, ITEMS, NA, NESTING, TYPE, attribute_of_field};
use crate::mx::{Class, Value};
use crate::strings;

pub fn tree_with(value: Value<'_>, attributes: Value<'_>) -> Result<Node> {
    let mut place = Place::default();
    let node = place.apply(value::to_tree(value)?, Some(attributes), false);
    let node = node.map_err(|error| error.within(|| place.steps.concat()))?;
    require_readable(&node).map(|()| node)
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
        mut node: Node,
        about: Option<Value<'_>>,
        is_attribute: bool,
    ) -> Result<Node> {
        let about = about.filter(|about| about.count() > 0);
        if about.is_some_and(|about| about.class().ok() != Some(Class::Struct) || about.count() > 1)
        {
            return Err(Error::content("ATTRIBUTES must be one struct for each value"));
        }
        let field = |name: &str| about.map_or(Ok(None), |about| about.field(name));
        let r_type = field(TYPE)?.map(strings::text).transpose()?;
        let is_blank =
            node.shape.dims.len() == 2 && node.shape.dims.iter().all(|dim| dim.size == 0);
        let is_bare_attribute =
            is_attribute && about.is_none_or(|about| about.field_names().is_empty());
        if is_blank && (is_bare_attribute || r_type.as_deref() == Some("NULL")) {
            return Ok(Node::default());
        }
        let mut attributes = self.attributes(about)?;
        let class = attributes
            .iter()
            .find(|(name, _)| name == "class")
            .and_then(|(_, class)| class.strings());
        let class = mapping::Class(class.cloned().unwrap_or_default());
        if r_type.is_some() || !class.0.is_empty() || is_attribute {
            node.properties.retain(|(name, _)| name != CLASS);
        }
        let missing = field(NA)?.map(value::to_tree).transpose()?;
        let mut node =
            r_types::convert(node, r_type.as_deref(), &class, missing.as_ref(), &mut attributes)?;
        if let Content::List(items) = &mut node.content {
            let of_items = field(ITEMS)?;
            for (index, item) in items.iter_mut().enumerate() {
                let name = node.shape.name_of(index);
                let about = match (of_items, name) {
                    (Some(all), Some(name)) if all.class()? == Class::Struct => {
                        all.field(&String::from_utf8_lossy(name))?
                    }
                    (Some(all), _) if all.class()? == Class::Cell => all.item(index, 0)?,
                    _ => None,
                };
                if class.is_table() && item.strings().is_some() {
                    item.properties.retain(|(name, _)| name != CLASS);
                }
                *item = self.within(Step::Item { index, name }, |place| {
                    place.apply(std::mem::take(item), about, is_attribute)
                })?;
            }
            if class.is_table() && attributes.iter().all(|(name, _)| name != "row.names") {
                attributes.push((
                    "row.names".into(),
                    compose::automatic_row_names(items.first().map_or(0, compose::rows_of)),
                ));
            }
        }
        compose::with_attributes(node, attributes)
    }

    fn attributes(&mut self, about: Option<Value<'_>>) -> Result<Vec<(String, Node)>> {
        let Some(about) = about else { return Ok(Vec::new()) };
        let (inner, mut attributes) = (about.field(INNER)?, Vec::new());
        for (index, field) in about.field_names().into_iter().enumerate() {
            let (Some(name), Some(value)) = (attribute_of_field(field), about.item(0, index)?)
            else {
                continue;
            };
            let own =
                inner.map_or(Ok(None), |inner| inner.field(&String::from_utf8_lossy(field)))?;
            let node = self.within(Step::Property { index, name: Some(name) }, |place| {
                let mut node = value::to_tree(value)?;
                // People write short vectors as rows.
                if matches!(
                    name,
                    b"class" | b"levels" | b"names" | b"row.names" | b"dim" | b"dimnames" | b"tsp"
                ) {
                    rows_to_vectors(&mut node);
                }
                place.apply(node, own, true)
            })?;
            attributes.extend(
                (node.content != Content::Empty)
                    .then(|| (String::from_utf8_lossy(name).into_owned(), node)),
            );
        }
        Ok(attributes)
    }
}

fn rows_to_vectors(node: &mut Node) {
    if matches!(&node.shape.dims[..], [first, _] if first.size == 1) {
        node.shape.dims.remove(0);
    }
    if let Content::List(items) = &mut node.content {
        items.iter_mut().for_each(rows_to_vectors);
    }
}
