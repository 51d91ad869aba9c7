//! R's attributes: given as a struct if the caller asked for them, and otherwise named in a warning.

use sdml::Result;
use sdml::model::{Dim, Shape, Strings};

use super::loader::{Content, Loader, Node, NodeHead, Record, Scope};
use crate::conventions::{INNER, field_of_attribute};
use crate::mx::{Array, Class};
use crate::{numbers, strings};

/// Classes that the type of the host's value stands for.
const MAPPED_CLASSES: [&str; 11] = [
    "data.frame",
    "tbl_df",
    "tbl",
    "data.table",
    "AsIs",
    "factor",
    "ordered",
    "Date",
    "POSIXct",
    "POSIXt",
    "integer64",
];

pub fn column_of<'t>(texts: impl ExactSizeIterator<Item = &'t [u8]>) -> Result<Array> {
    Array::cell(&[texts.len(), 1], texts.map(strings::row).collect::<Result<Vec<_>>>()?)
}

fn names_along(dim: &Dim) -> Result<Content> {
    let name = |index: usize| dim.names.get(index).unwrap_or_default();
    // A file that leaves out most names has not shown that there are so many.
    let count = if dim.size > 2 * dim.names.len() + 1000 { dim.names.len() } else { dim.size };
    if dim.names.is_empty() {
        Ok(Content::Null)
    } else {
        column_of((0..count).map(name)).map(Content::Array)
    }
}

impl Loader<'_> {
    /// Deals with the attributes of a node. `shows_names` if its value has its names as fields.
    pub(super) fn add_attributes(
        &mut self,
        scope: Scope,
        head: &mut NodeHead<'_>,
        shows_names: bool,
        record: &mut Record,
    ) -> Result<()> {
        let mut lost: Vec<String> = Vec::new();
        lost.extend((!head.marks.nans.is_empty()).then(|| "the tags of NAs".into()));
        head.attributes.retain(|attribute| {
            !(attribute.name.starts_with(b"octave.") || (shows_names && attribute.name == b"names"))
        });
        let has_names = !shows_names
            && head.shape.dims.iter().any(|dim| dim.name.is_some() || !dim.names.is_empty());
        let shape_names = Some(if head.is_array { "dimnames" } else { "names" })
            .filter(|name| has_names && head.attribute(name).is_none());
        if !self.settings.gives_attributes {
            let is_carried = |name: &[u8]| match name {
                b"class" => head.class.names().all(|class| MAPPED_CLASSES.contains(&class)),
                b"levels" => head.class.has("factor"),
                _ => false,
            };
            let names = head
                .attributes
                .iter()
                .map(|attribute| &attribute.name)
                .filter(|name| !is_carried(name));
            lost.extend(
                shape_names
                    .map(str::to_owned)
                    .into_iter()
                    .chain(names.map(|name| String::from_utf8_lossy(name).into_owned())),
            );
            self.notes.leave_out(scope.depth, lost);
            return Ok(());
        }
        match shape_names {
            Some("names") => {
                head.set_attribute("names", Node::of(names_along(&head.shape.dims[0])?))
            }
            Some(name) => head.set_attribute(name, self.dimnames(head.shape)?),
            None => {}
        }
        let sizes: Vec<i128> = head.shape.dims.iter().map(|dim| dim.size as i128).collect();
        // The host cannot tell these from a vector, or drops their last dimensions.
        if head.is_array && matches!(sizes[..], [_] | [.., 1]) && head.attribute("dim").is_none() {
            record.0.extend(
                numbers::integers(Class::Int32, &[sizes.len(), 1], &sizes)?
                    .map(|dim| ("dim".into(), dim)),
            );
        }
        let mut inner = Record::default();
        for attribute in head.attributes.drain(..) {
            let (field, Node { content, attributes }) =
                (field_of_attribute(&attribute.name), attribute.value);
            if matches!(content, Content::LeftOut) || field.len() > self.settings.longest_field {
                lost.push(String::from_utf8_lossy(&attribute.name).into_owned());
                continue;
            }
            if !attributes.0.is_empty() {
                inner.add(field.clone(), attributes.into_struct()?);
            }
            record.add(field, content.into_array()?);
        }
        if !inner.0.is_empty() {
            record.add(INNER, inner.into_struct()?);
        }
        lost.extend(head.marks.is_s4.then(|| "the S4 mark".into()));
        self.notes.leave_out(scope.depth, lost);
        Ok(())
    }

    fn dimnames(&self, shape: &Shape) -> Result<Node> {
        let items = shape
            .dims
            .iter()
            .map(|dim| names_along(dim)?.into_array())
            .collect::<Result<Vec<_>>>()?;
        let titles: Strings =
            shape.dims.iter().map(|dim| dim.name.as_deref().or(Some(""))).collect();
        let titles: Vec<&[u8]> = titles.iter().flatten().collect();
        if self.are_field_names(&titles) && !titles.contains(&b"".as_slice()) {
            return Ok(Node::of(Content::Record(Record(
                titles.into_iter().map(<[u8]>::to_vec).zip(items).collect(),
            ))));
        }
        let mut node = Node::of(Content::Array(Array::cell(&[items.len(), 1], items)?));
        if shape.dims.iter().any(|dim| dim.name.is_some()) {
            node.attributes.add("names", column_of(titles.into_iter())?);
        }
        Ok(node)
    }

    pub(super) fn are_field_names(&self, names: &[&[u8]]) -> bool {
        let is_distinct =
            names.iter().collect::<std::collections::HashSet<_>>().len() == names.len();
        is_distinct && names.iter().all(|name| name.len() <= self.settings.longest_field)
    }
}
