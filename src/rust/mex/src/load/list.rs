//! Lists to structs, struct arrays and cells.

use sdml::error::quoted;
use sdml::{Error, Result};

use super::loader::{Content, Loader, Node, NodeHead, Record, Scope, sizes_of, value_of, word_of};
use crate::conventions::{CLASS, FIELDS, ITEMS, TYPE};
use crate::mx::{Array, Class, Value};
use crate::strings;

impl Loader<'_> {
    pub(super) fn load_list(
        &mut self,
        scope: Scope,
        head: &mut NodeHead<'_>,
        items: Vec<Node>,
    ) -> Result<Node> {
        let (shape, stated) = (head.shape, word_of(head, CLASS));
        let exact = value_of(head, "names").map(texts_in).transpose()?;
        let names: Vec<&[u8]> = match &exact {
            Some(exact) => exact.iter().map(Vec::as_slice).collect(),
            None => (0..shape.count()).map_while(|index| shape.name_of(index)).collect(),
        };
        let is_record = names.len() == shape.count()
            && self.are_field_names(&names)
            && (stated.as_deref() == Some("record")
                || !(names.is_empty() || names.contains(&b"".as_slice())));
        if let Some(long) = names.iter().find(|name| name.len() > self.settings.longest_field) {
            let most = self.settings.longest_field;
            head.warn(format!("the name {} is over the {most} characters that a field may have, so the list is a cell", quoted(long)));
        }
        let (contents, of_items): (Vec<Content>, Vec<Record>) =
            items.into_iter().map(|item| (item.content, item.attributes)).unzip();
        let mut attributes = Record::default();
        if self.settings.gives_attributes
            && !is_record
            && !contents.is_empty()
            && contents.iter().all(is_string)
        {
            attributes.add_word(TYPE, "list")?;
        }
        let content = if stated.as_deref() == Some("struct") {
            Content::Array(struct_array(head, contents)?)
        } else {
            let values =
                contents.into_iter().map(Content::into_array).collect::<Result<Vec<_>>>()?;
            match is_record {
                true => Content::Record(Record(
                    names.iter().map(|name| name.to_vec()).zip(values).collect(),
                )),
                false => Content::Array(Array::cell(&sizes_of(shape), values)?),
            }
        };
        self.add_attributes(scope, head, is_record, &mut attributes)?;
        if of_items.iter().any(|item| !item.0.is_empty()) {
            let structs =
                of_items.into_iter().map(Record::into_struct).collect::<Result<Vec<_>>>()?;
            let items = if is_record {
                Array::structure(&[1, 1], &names, structs)
            } else {
                Array::cell(&sizes_of(shape), structs)
            };
            attributes.add(ITEMS, items?);
        }
        Ok(Node { content, attributes })
    }
}

fn is_string(content: &Content) -> bool {
    matches!(content, Content::Array(array) if array.value().class().ok() == Some(Class::Char))
}

fn texts_in(cell: Value<'_>) -> Result<Vec<Vec<u8>>> {
    let items = (0..cell.count()).filter_map(|index| cell.item(index, 0).transpose());
    items.map(|item| Ok(strings::rows(item?)?.concat())).collect()
}

fn struct_array(head: &NodeHead<'_>, elements: Vec<Content>) -> Result<Array> {
    let uneven = || Error::content("the elements of a struct array must all have the same fields");
    let (mut names, mut items) = (None, Vec::new());
    for element in elements {
        let Content::Record(Record(fields)) = element else { return Err(uneven()) };
        let (own, values): (Vec<Vec<u8>>, Vec<Array>) = fields.into_iter().unzip();
        if *names.get_or_insert_with(|| own.clone()) != own {
            return Err(uneven());
        }
        items.extend(values);
    }
    let mut names = names.map_or_else(
        || value_of(head, FIELDS).map(texts_in).transpose().map(Option::unwrap_or_default),
        Ok,
    )?;
    let mut seen = std::collections::HashSet::new();
    names.retain(|name| seen.insert(name.clone()));
    Array::structure(
        &sizes_of(head.shape),
        &names.iter().map(Vec::as_slice).collect::<Vec<_>>(),
        items,
    )
}
