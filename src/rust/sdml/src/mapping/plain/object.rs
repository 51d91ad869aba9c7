//! A plain node taken apart into what R would show of it.

use super::{attributes_of, compact_row_names, is_array, row_count};
use crate::Result;
use crate::mapping::escape::unescape_all;
use crate::mapping::marks::escapes_in;
use crate::mapping::{ArrayMeaning, Escapes, class_of};
use crate::model::{Content, Data, Dim, Node, Type};

/// Values or items, and attributes. [`crate::mapping::compose::with_plain_attributes`] is the way back.
pub struct Object {
    /// `None` for a list, or for `NULL`.
    pub meaning: Option<ArrayMeaning>,
    /// The rows of a table.
    pub rows: Option<usize>,
    /// Its strings have their escapes undone, so those in `escapes` may not be UTF-8.
    pub content: Content,
    /// The strings that were escaped.
    pub escapes: Escapes,
    /// With `names`, `dim` and `dimnames`, and without row names that only number the rows.
    pub attributes: Vec<(String, Node)>,
}

fn names_along(dim: &mut Dim) -> Result<Option<Node>> {
    let mut names = std::mem::take(&mut dim.names);
    if names.is_empty() {
        return Ok(None);
    }
    (names.len()..dim.size).try_for_each(|_| names.push(Some(b"")))?;
    Ok(Some(Node::vector(Type::Character, Data::Strings(names))))
}

impl Object {
    /// Takes a node apart without copying its values.
    pub fn of(mut node: Node) -> Result<Self> {
        let (meaning, escapes, is_array) =
            (ArrayMeaning::of_node(&node)?, escapes_in(&node), is_array(&node));
        let rows = (meaning.is_none() && class_of(&node).is_table()).then(|| row_count(&node));
        let is_numbered = rows.is_some() && compact_row_names(&node).is_some();
        let mut attributes = Vec::new();
        for property in std::mem::take(&mut node.properties) {
            let mut holder = Node { properties: vec![property], ..Node::default() };
            let name = attributes_of(&holder).next().map(|(name, _)| name.to_owned());
            let attribute = name.zip(holder.properties.pop().map(|(_, value)| value));
            attributes.extend(attribute.filter(|(name, value)| {
                value.content != Content::Empty && !(is_numbered && name == "row.names")
            }));
        }
        let dims = &mut node.shape.dims;
        let mut names = dims.iter_mut().map(names_along).collect::<Result<Vec<_>>>()?;
        let mut of_shape = Vec::new();
        if is_array {
            let sizes = Data::Wide(dims.iter().map(|dim| dim.size as i128).collect());
            of_shape.push(("dim", Node::vector(Type::INTEGER, sizes)));
            let has_titles = dims.iter().any(|dim| dim.name.is_some());
            if has_titles || names.iter().any(Option::is_some) {
                let mut dimnames =
                    Node::list(names.into_iter().map(Option::unwrap_or_default).collect());
                dimnames.shape.dims[0].names = dims
                    .iter()
                    .filter(|_| has_titles)
                    .map(|dim| dim.name.as_deref().or(Some("")))
                    .collect();
                of_shape.push(("dimnames", dimnames));
            }
        } else {
            of_shape.extend(names.pop().flatten().map(|names| ("names", names)));
        }
        // A property outranks the shape.
        of_shape.retain(|(name, _)| attributes.iter().all(|(own, _)| own != name));
        attributes.splice(..0, of_shape.into_iter().map(|(name, value)| (name.to_owned(), value)));
        if let (Content::Array(_, Data::Strings(strings)), false) =
            (&mut node.content, escapes.is_empty())
        {
            *strings = unescape_all(strings, &escapes)?;
        }
        Ok(Self { meaning, rows, content: node.content, escapes, attributes })
    }
}
