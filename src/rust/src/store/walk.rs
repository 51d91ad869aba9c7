//! Walks an object with an explicit stack, so that depth cannot overflow the real one.

use std::borrow::Cow;
use std::ops::Range;

use sdml::mapping::{MarkValue, Storage, escape_name};
use sdml::path::Step;
use sdml::write::Sink;
use sdml::{Error, Result};

use super::node::{
    Attributes, Content, Item, ItemValues, Items, MarkOrItem, Marks, Node, identified,
};
use super::soundness;
use super::storer::{Storer, Task};
use crate::r::{Kind, Obj, Str};

impl<'s> Storer<'s> {
    /// Whether there is anything to write as the dataset.
    pub fn has_dataset(&mut self, object: Obj<'s>) -> Result<bool> {
        self.path_prefix = "";
        Ok(!object.is_null() && self.keeps(object, None)?)
    }

    pub fn dataset(&mut self, sink: &mut dyn Sink<'s>, object: Obj<'s>) -> Result<()> {
        self.run(sink, |storer, sink| storer.item(sink, object.into(), None, 0.0..1.0))
    }

    /// `list` may be `NULL` if there is a description to carry.
    pub(super) fn description_properties(
        &mut self,
        sink: &mut dyn Sink<'s>,
        list: Obj<'s>,
        exact_description: Option<Obj<'s>>,
    ) -> Result<()> {
        self.path_prefix = "description$properties";
        self.run(sink, |storer, sink| storer.item(sink, list.into(), exact_description, 0.0..0.0))
    }

    fn run(
        &mut self,
        sink: &mut dyn Sink<'s>,
        start: impl FnOnce(&mut Self, &mut dyn Sink<'s>) -> Result<()>,
    ) -> Result<()> {
        let mut result = start(self, sink);
        while result.is_ok() && !self.tasks.is_empty() {
            result = self.step(sink);
        }
        result.map_err(|error| error.within(|| self.path(None)))
    }

    fn step(&mut self, sink: &mut dyn Sink<'s>) -> Result<()> {
        if let Some(Task::Items { items, next, share, .. }) = self.tasks.last_mut() {
            if *next == 0 {
                sink.begin_items();
            }
            let count = items.len();
            if *next < count {
                let at = |index: usize| {
                    share.start + (share.end - share.start) * index as f64 / count as f64
                };
                let share = at(*next)..at(*next + 1);
                *next += 1;
                let item = match items.get(*next - 1) {
                    MarkOrItem::Mark(node) => return sink.node_now(node),
                    MarkOrItem::Item(item) => item,
                };
                sink.set_share(share.clone());
                return match item {
                    Item::Object(object) if object.is_null() || !self.keeps(object, None)? => {
                        sink.empty()
                    }
                    Item::Object(object) if self.write_if_plain(sink, object)? => Ok(()),
                    _ => self.item(sink, item, None, share),
                };
            }
        }
        match self.tasks.pop() {
            Some(Task::Values(array, share)) => {
                sink.set_share(share);
                sink.values(&array.kind, &array)?;
            }
            Some(Task::Items { items, is_properties, .. }) => {
                if let ItemValues::Shared(id, code) = items.values {
                    self.share_code(id, code)?;
                }
                sink.end_list();
                if is_properties {
                    sink.end_properties();
                }
            }
            None => {}
        }
        Ok(())
    }

    fn node(&mut self, sink: &dyn Sink<'s>, object: Obj<'s>) -> Result<Node<'s>> {
        let kind = object.kind();
        let attributes = Attributes::of(object);
        if !attributes.all.is_empty() {
            soundness::check(self.session, object, &attributes)?;
            if object.is_s4() {
                self.note_class_token(&attributes);
            }
        }
        let mut node = match kind {
            _ if kind.is_atomic() => self.atomic(object, attributes, sink)?,
            Kind::List | Kind::Expression => self.list(object, attributes)?,
            Kind::Symbol => return self.spelt(Storage::Symbol, vec![object.symbol_name()].into()),
            Kind::Primitive => {
                let name = self.session.call(c"primitive_name", &[object])?.keep();
                return self.spelt(Storage::Primitive, name.strings()?.into());
            }
            Kind::Environment => return self.environment(object),
            Kind::ExternalPointer | Kind::WeakReference => return self.pointer(object),
            Kind::Dots => return self.dots(object),
            Kind::Call | Kind::Pairlist => self.call(object, attributes)?,
            Kind::Closure => self.closure(object, attributes)?,
            Kind::Object => Node::list(Items::none(), attributes, Marks::of(Storage::Object)),
            _ => Node::list(Items::none(), attributes, Marks::of(Storage::Null)),
        };
        node.marks.is_s4 = object.is_s4();
        Ok(node)
    }

    /// Writes the head of a node, and leaves its properties and content as tasks.
    fn item(
        &mut self,
        sink: &mut dyn Sink<'s>,
        item: Item<'s>,
        exact_description: Option<Obj<'s>>,
        share: Range<f64>,
    ) -> Result<()> {
        let bare = |items, marks| Node::list(items, Attributes::default(), marks);
        let mut node = match item {
            Item::Object(object) => self.node(sink, object)?,
            Item::Promise(parts) => bare(Items::of_list(parts)?, Marks::of(Storage::Promise)),
            Item::Defaults(id, defaults) => {
                bare(Items::of_list(defaults)?, identified(Storage::Defaults, id))
            }
            Item::Function(formals, body) => self.shared_code(formals, body)?,
            Item::HashTable(table) => self.hash_table(table)?,
        };
        let object = if let Item::Object(object) = item { object } else { Obj::null() };
        node.marks.description = exact_description.map(Item::Object);
        sink.set_share(share.clone());
        match node.content {
            Content::Array(..) => sink.begin_array()?,
            Content::List(_) => sink.begin_list()?,
        }
        self.dimension(sink, object, &mut node)?;
        let properties = self.properties(node.attributes, node.marks)?;
        let start = share.start;
        match node.content {
            Content::Array(array) => {
                sink.array_type(&array.kind)?;
                if properties.is_none() {
                    return sink.values(&array.kind, &array);
                }
                self.tasks.push(Task::Values(array, share));
            }
            Content::List(items) => {
                sink.end_dimension();
                self.tasks.push(Task::Items { items, next: 0, is_properties: false, share });
            }
        }
        properties.map_or(Ok(()), |items| self.begin_properties(sink, items, start))
    }

    fn list(&mut self, list: Obj<'s>, mut attributes: Attributes<'s>) -> Result<Node<'s>> {
        if attributes.class.has("data.frame") && attributes.get("row.names").is_null() {
            // An empty property, since a reader would otherwise number the rows.
            attributes.all.push((Obj::row_names_symbol(), Obj::null()));
        }
        if attributes.class.is_table() {
            // Assignments swap these two, and equal tables should give equal bytes. With the class
            // first, a reader of some rows also knows that it may pass over the other names.
            attributes.all.sort_by_key(|&(symbol, _)| {
                (symbol != Obj::class_symbol(), symbol != Obj::row_names_symbol())
            });
        }
        let is_hash_table =
            attributes.class.has("hashtab") && list.item(0).kind() == Kind::ExternalPointer;
        let names = Cow::Borrowed(attributes.get("names").strings()?);
        let values = match is_hash_table {
            true if list.len() == 1 => ItemValues::Gathered(vec![Item::HashTable(list)]),
            true => return Err(Error::content("malformed hash table")),
            false => ItemValues::OfList(self.session.ordinary_list(list)?),
        };
        let items = Items { values, names };
        let marks = Marks {
            storage: (list.kind() == Kind::Expression).then_some(Storage::Expression),
            ..Marks::default()
        };
        Ok(Node::list(items, attributes, marks))
    }

    fn properties(
        &mut self,
        attributes: Attributes<'s>,
        marks: Marks<'s>,
    ) -> Result<Option<Items<'s>>> {
        let (mut names, mut ready, mut values) = (Vec::new(), Vec::new(), Vec::new());
        for (name, value) in marks.into_properties() {
            names.extend_from_slice(self.word(name)?.strings()?);
            match value {
                MarkValue::Ready(node) => ready.push(node),
                MarkValue::Host(item) => values.push(item),
            }
        }
        for (symbol, value) in attributes.all {
            let name = symbol.symbol_name();
            // data.table and readr keep caches there, which they rebuild or do without.
            let is_cache = value.kind() == Kind::ExternalPointer
                && matches!(name.bytes(), b".internal.selfref" | b"problems");
            if !is_cache
                && self.keeps(value, Some(Step::Property { index: 0, name: Some(name.bytes()) }))?
            {
                names.push(self.stored_name(name)?);
                values.push(value.into());
            }
        }
        Ok((!names.is_empty())
            .then(|| Items { values: ItemValues::Properties(ready, values), names: names.into() }))
    }

    fn stored_name(&self, name: Str<'s>) -> Result<Str<'s>> {
        let Cow::Owned(escaped) = escape_name(name.bytes()) else { return Ok(name) };
        Ok(self.session.marked_string(&escaped, name.encoding())?.keep().strings()?[0])
    }

    fn begin_properties(
        &mut self,
        sink: &mut dyn Sink<'s>,
        items: Items<'s>,
        done: f64,
    ) -> Result<()> {
        sink.begin_properties();
        sink.begin_list()?;
        let exact_names = self.item_names(sink, &items)?;
        sink.end_dimension();
        self.tasks.push(Task::Items { items, next: 0, is_properties: true, share: done..done });
        let Some(exact) = exact_names else { return Ok(()) };
        self.begin_properties(
            sink,
            Items::gathered(vec![exact], vec![Obj::names_symbol().symbol_name()]),
            done,
        )
    }
}
