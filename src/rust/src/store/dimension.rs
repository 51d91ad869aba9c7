//! `names`, `dim` and `dimnames`. What `<dimension>` cannot hold exactly stays a property too.

use sdml::mapping::construct::array_mark;
use sdml::write::Sink;
use sdml::{Result, limits};

use super::node::{Content, Items, Node, is_bare};
use super::storer::Storer;
use crate::r::{Kind, Obj};

impl<'s> Storer<'s> {
    pub(super) fn dimension(
        &mut self,
        sink: &mut dyn Sink<'s>,
        object: Obj<'s>,
        node: &mut Node<'s>,
    ) -> Result<()> {
        if !object.kind().is_vector() {
            let items = match &node.content {
                Content::List(items) => items,
                Content::Array(array) => return sink.bare_dim(array.count),
            };
            let exact = self.item_names(sink, items)?;
            node.attributes.all.extend(exact.map(|names| (Obj::names_symbol(), names)));
            return Ok(());
        }
        if node.attributes.all.is_empty() {
            return sink.bare_dim(object.len());
        }
        let rank = node.attributes.get("dim").len();
        let has_named_dimension = match rank {
            0 => self.vector_dimension(sink, object.len(), node).map(|()| false)?,
            _ => self.array_dimensions(sink, node)?,
        };
        node.marks.is_array = array_mark(rank, has_named_dimension, &node.attributes.class);
        Ok(())
    }

    /// Writes one dimension for gathered items, and gives their names if it cannot hold them.
    pub(super) fn item_names(
        &self,
        sink: &mut dyn Sink<'s>,
        items: &Items<'s>,
    ) -> Result<Option<Obj<'s>>> {
        let names = self.encoder.texts_of(items.names.clone())?;
        sink.dim(items.len(), None, &mut names.shown())?;
        (!names.is_exact())
            .then(|| Ok(self.session.string_vector(&items.names)?.keep()))
            .transpose()
    }

    fn vector_dimension(
        &self,
        sink: &mut dyn Sink<'s>,
        size: usize,
        node: &mut Node<'s>,
    ) -> Result<()> {
        let attribute = node.attributes.get("names");
        let names = self.encoder.texts(attribute)?;
        if size > 0 && names.len() == size && names.is_exact() && is_bare(attribute, Kind::String) {
            node.attributes.account_for("names");
        }
        sink.dim(size, None, &mut names.shown().take(size))
    }

    /// Says whether the dimensions have names of their own.
    fn array_dimensions(&self, sink: &mut dyn Sink<'s>, node: &mut Node<'s>) -> Result<bool> {
        let (dim, dimnames) = (node.attributes.get("dim"), node.attributes.get("dimnames"));
        let own_names = dimnames.attribute(Obj::names_symbol());
        let titles = self.encoder.texts(own_names)?;
        let is_titled = titles.len() > 0;
        let is_short = |title: &&[u8]| title.len() <= limits::WRITTEN_ATTRIBUTE_BYTES;
        let mut is_exact = titles.is_exact()
            && titles.shown().all(|title| is_short(&title))
            && dimnames.attributes().len() == usize::from(is_titled)
            && !own_names.has_attributes();
        let mut says_something = is_titled;
        let has_written_title = titles.shown().any(|title| is_short(&title));
        let (dimnames, mut titles) = (self.session.ordinary_list(dimnames)?, titles.shown());
        for (index, size) in dim.to_reals()?.into_iter().enumerate() {
            let along = dimnames.item(index);
            let names = self.encoder.texts(along)?;
            is_exact &= along.is_null()
                || (names.len() > 0 && names.is_exact() && is_bare(along, Kind::String));
            says_something |= !along.is_null();
            sink.dim(size as usize, titles.next().filter(is_short), &mut names.shown())?;
        }
        is_exact &= dimnames.len() == dim.len();
        if is_bare(dim, Kind::Integer) {
            node.attributes.account_for("dim");
        }
        if is_exact && says_something {
            node.attributes.account_for("dimnames");
        }
        Ok(has_written_title)
    }
}
