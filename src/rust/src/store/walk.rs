//! Walks an object with an explicit stack, so that depth cannot overflow the real one.

use std::borrow::Cow;
use std::ops::Range;

use foldhash::{HashMap, HashSet};
use sdml::error::quoted;
use sdml::model::Type;
use sdml::monitor::Monitor;
use sdml::path::{self, Step};
use sdml::reserved::{self, Reserved};
use sdml::write::Writer;
use sdml::{Error, Result};

use super::column::Array;
use super::environment::Environments;
use super::language::Code;
use super::node::{Attributes, Content, Item, ItemValues, Items, Marks, Node};
use super::unsupported::Unsupported;
use crate::mapping::Storage;
use crate::outcome::Context;
use crate::r::{Kind, Obj, Session, Str};
use crate::soundness;
use crate::zones::Zones;

pub struct Storer<'s> {
    pub(super) session: &'s Session,
    pub(super) monitor: Monitor<'s>,
    pub(super) is_utf8_locale: bool,
    pub(super) is_hopeful: bool,
    pub(super) zones: Zones<'s>,
    pub(super) forces_promises: bool,
    pub(super) unsupported: Unsupported,
    /// The environments, pointers and hash tables that have been met.
    pub(super) ids: HashMap<(Storage, Obj<'s>), usize>,
    last_id: usize,
    pub(super) environments: Environments<'s>,
    pub(super) code: Code<'s>,
    /// Character vectors of one constant word, made once.
    words: HashMap<&'static str, Obj<'s>>,
    tasks: Vec<Task<'s>>,
    path_prefix: &'static str,
}

/// What is left to write of an open node.
enum Task<'s> {
    Values(Type, Array<'s>, Range<f64>),
    Items { items: Items<'s>, next: usize, is_properties: bool, share: Range<f64> },
}

impl<'s> Storer<'s> {
    pub fn new(context: &Context<'s>, is_hopeful: bool) -> Self {
        Self {
            session: context.session,
            monitor: context.monitor,
            is_utf8_locale: context.request.flag("utf8"),
            is_hopeful,
            zones: Zones::for_writing(context.session),
            forces_promises: context.request.text("promises") == Some("force"),
            unsupported: Unsupported::named(context.request.text("unsupported")),
            ids: HashMap::default(),
            last_id: 0,
            environments: Environments::default(),
            code: Code::default(),
            words: HashMap::default(),
            tasks: Vec::new(),
            path_prefix: "",
        }
    }

    pub fn dataset(&mut self, writer: &mut Writer<'_, 's>, object: Obj<'s>) -> Result<()> {
        self.path_prefix = "";
        if object.is_null() || !self.admit(object, None)? {
            return Ok(());
        }
        writer.begin_dataset();
        self.run(writer, |storer, writer| storer.item(writer, object.into(), None, 0.0..1.0))?;
        writer.end_dataset();
        Ok(())
    }

    /// `list` may be `NULL` if there is an `extra` property to carry.
    pub(super) fn description_properties(
        &mut self,
        writer: &mut Writer<'_, 's>,
        list: Obj<'s>,
        extra: Option<(Reserved, Obj<'s>)>,
    ) -> Result<()> {
        self.path_prefix = "description$properties";
        self.run(writer, |storer, writer| storer.item(writer, list.into(), extra, 0.0..0.0))
    }

    fn run(
        &mut self,
        writer: &mut Writer<'_, 's>,
        start: impl FnOnce(&mut Self, &mut Writer<'_, 's>) -> Result<()>,
    ) -> Result<()> {
        let mut result = start(self, writer);
        while result.is_ok() && !self.tasks.is_empty() {
            result = self.step(writer);
        }
        result.map_err(|error| error.within(|| self.path(None)))
    }

    fn step(&mut self, writer: &mut Writer<'_, 's>) -> Result<()> {
        if let Some(Task::Items { items, next, share, .. }) = self.tasks.last_mut() {
            if *next == 0 {
                writer.begin_items();
            }
            let count = items.len();
            if *next < count {
                let at = |index: usize| {
                    share.start + (share.end - share.start) * index as f64 / count as f64
                };
                let (item, share) = (items.get(*next), at(*next)..at(*next + 1));
                *next += 1;
                return match item {
                    Item::Object(object) if object.is_null() || !self.admit(object, None)? => {
                        writer.empty()
                    }
                    _ => self.item(writer, item, None, share),
                };
            }
        }
        match self.tasks.pop() {
            Some(Task::Values(kind, array, share)) => {
                writer.set_share(share);
                writer.values(&kind, &array)?;
            }
            Some(Task::Items { items, is_properties, .. }) => {
                if let ItemValues::Shared(id, code) = items.values {
                    self.share_code(id, code)?;
                }
                writer.end_list();
                if is_properties {
                    writer.end_properties();
                }
            }
            None => {}
        }
        Ok(())
    }

    fn node(&mut self, writer: &Writer<'_, 's>, object: Obj<'s>) -> Result<Node<'s>> {
        let kind = object.kind();
        let attributes = Attributes(object.attributes());
        if !attributes.0.is_empty() {
            require_sound_attributes(object, &attributes)?;
            soundness::check(self.session, object)?;
            if object.is_s4() {
                self.note_class_token(&attributes);
            }
        }
        let mut node = match kind {
            _ if kind.is_atomic() => self.atomic(object, attributes, writer)?,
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
            Kind::Object => {
                Node::list(Items::none(), attributes, vec![self.storage(Storage::Object)?])
            }
            _ => Node::list(Items::none(), attributes, vec![self.storage(Storage::Null)?]),
        };
        node.reserved.extend(self.s4_mark(object)?);
        Ok(node)
    }

    /// Writes the head of a node, and leaves its properties and content as tasks.
    fn item(
        &mut self,
        writer: &mut Writer<'_, 's>,
        item: Item<'s>,
        extra: Option<(Reserved, Obj<'s>)>,
        share: Range<f64>,
    ) -> Result<()> {
        let bare = |items, marks| Node::list(items, Attributes::default(), marks);
        let mut node = match item {
            Item::Object(object) => self.node(writer, object)?,
            Item::Promise(parts) => {
                bare(Items::of_list(parts)?, vec![self.storage(Storage::Promise)?])
            }
            Item::Defaults(id, defaults) => {
                bare(Items::of_list(defaults)?, self.identified(Storage::Defaults, id)?)
            }
            Item::Function(formals, body) => self.shared_code(formals, body)?,
            Item::HashTable(table) => self.hash_table(table)?,
        };
        let object = if let Item::Object(object) = item { object } else { Obj::null() };
        node.reserved.extend(extra.map(|(name, value)| (name, value.into())));
        writer.set_share(share.clone());
        match node.content {
            Content::Array(..) => writer.begin_array()?,
            Content::List(_) => writer.begin_list()?,
        }
        self.dimension(writer, object, &mut node)?;
        let properties = self.properties(node.attributes, node.reserved)?;
        let start = share.start;
        match node.content {
            Content::Array(kind, array) => {
                writer.array_type(&kind)?;
                if properties.is_none() {
                    return writer.values(&kind, &array);
                }
                self.tasks.push(Task::Values(kind, array, share));
            }
            Content::List(items) => {
                writer.end_dimension();
                self.tasks.push(Task::Items { items, next: 0, is_properties: false, share });
            }
        }
        properties.map_or(Ok(()), |items| self.begin_properties(writer, items, start))
    }

    fn list(&mut self, list: Obj<'s>, mut attributes: Attributes<'s>) -> Result<Node<'s>> {
        if attributes.has_class("data.frame") && attributes.get("row.names").is_null() {
            // An empty property, since a reader would otherwise number the rows.
            attributes.0.push((Obj::row_names_symbol(), Obj::null()));
        }
        let is_hash_table =
            attributes.has_class("hashtab") && list.item(0).kind() == Kind::ExternalPointer;
        let names = Cow::Borrowed(attributes.get("names").strings()?);
        let values = match is_hash_table {
            true if list.len() == 1 => ItemValues::Gathered(vec![Item::HashTable(list)]),
            true => return Err(Error::content("malformed hash table")),
            false => ItemValues::OfList(self.session.ordinary_list(list)?),
        };
        let items = Items { values, names };
        let storage = (list.kind() == Kind::Expression)
            .then(|| self.storage(Storage::Expression))
            .transpose()?;
        Ok(Node {
            content: Content::List(items),
            attributes,
            reserved: storage.into_iter().collect(),
        })
    }

    fn properties(
        &mut self,
        attributes: Attributes<'s>,
        reserved: Marks<'s>,
    ) -> Result<Option<Items<'s>>> {
        let (mut names, mut values) = (Vec::new(), Vec::new());
        for (name, value) in reserved {
            names.extend_from_slice(self.word(name.name())?.strings()?);
            values.push(value);
        }
        for (symbol, value) in attributes.0 {
            let name = symbol.symbol_name();
            // data.table and readr keep caches there, which they rebuild or do without.
            let is_cache = value.kind() == Kind::ExternalPointer
                && matches!(name.bytes(), b".internal.selfref" | b"problems");
            if !is_cache
                && self.admit(value, Some(Step::Property { index: 0, name: Some(name.bytes()) }))?
            {
                names.push(self.stored_name(name)?);
                values.push(value.into());
            }
        }
        Ok((!values.is_empty()).then(|| Items::gathered(values, names)))
    }

    fn stored_name(&self, name: Str<'s>) -> Result<Str<'s>> {
        let Some(disguised) = reserved::disguise(name.bytes()) else { return Ok(name) };
        Ok(self.session.marked_string(&disguised, name.encoding())?.keep().strings()?[0])
    }

    fn begin_properties(
        &mut self,
        writer: &mut Writer<'_, 's>,
        items: Items<'s>,
        done: f64,
    ) -> Result<()> {
        writer.begin_properties();
        writer.begin_list()?;
        let exact_names = self.item_names(writer, &items)?;
        writer.end_dimension();
        self.tasks.push(Task::Items { items, next: 0, is_properties: true, share: done..done });
        let Some(exact) = exact_names else { return Ok(()) };
        self.begin_properties(
            writer,
            Items::gathered(vec![exact], vec![Obj::names_symbol().symbol_name()]),
            done,
        )
    }

    /// Lets R interrupt a pass over a long vector, and costs a short one nothing.
    pub(super) fn poll_within(&self, index: usize) -> Result<()> {
        if index > 0 { (self.monitor)(f64::NAN) } else { Ok(()) }
    }

    pub(super) fn word(&mut self, word: &'static str) -> Result<Obj<'s>> {
        if let Some(&known) = self.words.get(word) {
            return Ok(known);
        }
        Ok(*self.words.entry(word).or_insert(self.session.string(word)?.keep()))
    }

    pub(super) fn storage(&mut self, storage: Storage) -> Result<(Reserved, Item<'s>)> {
        Ok((Reserved::Type, self.word(storage.name())?.into()))
    }

    pub(super) fn new_id(&mut self) -> usize {
        self.last_id += 1;
        self.last_id
    }

    /// The marks of a node that has an id, or that refers to one.
    pub(super) fn identified(&mut self, storage: Storage, id: usize) -> Result<Marks<'s>> {
        Ok(vec![self.storage(storage)?, (Reserved::Id, self.session.counts(&[id])?.keep().into())])
    }

    /// Gives an object its id. It is held, so that no later one can get the same address.
    pub(super) fn identify(&mut self, storage: Storage, object: Obj<'s>) -> Result<usize> {
        let id = self.new_id();
        self.ids.insert((storage, self.session.own(object)?.keep()), id);
        Ok(id)
    }

    /// A reference to the object, if it has been met before.
    pub(super) fn reference(
        &mut self,
        storage: Storage,
        object: Obj<'s>,
    ) -> Result<Option<Node<'s>>> {
        let Some(&id) = self.ids.get(&(storage, object)) else { return Ok(None) };
        Ok(Some(Node::list(Items::none(), Attributes::default(), self.identified(storage, id)?)))
    }

    /// The attributes of an object that can change in place, held against code that promises run.
    pub(super) fn held_attributes(&self, object: Obj<'s>) -> Result<Attributes<'s>> {
        let attributes = Attributes(object.attributes());
        self.session.list_of(Kind::List, attributes.0.iter().map(|&(_, value)| value))?.keep();
        Ok(attributes)
    }

    pub(super) fn s4_mark(&self, object: Obj<'s>) -> Result<Option<(Reserved, Item<'s>)>> {
        object
            .is_s4()
            .then(|| Ok((Reserved::S4, self.session.flag(true)?.keep().into())))
            .transpose()
    }

    /// The steps from the dataset to the current node.
    pub(super) fn steps(&self) -> impl Iterator<Item = Step<'_>> {
        self.tasks.iter().filter_map(|task| {
            let Task::Items { items, next, is_properties, .. } = task else { return None };
            let index = next.checked_sub(1)?;
            let name = items.names.get(index).map(|name| name.bytes());
            Some(if *is_properties {
                Step::Property { index, name }
            } else {
                Step::Item { index, name }
            })
        })
    }

    pub(super) fn path<'p>(&'p self, last: Option<Step<'p>>) -> String {
        format!("{}{}", self.path_prefix, path::render(self.steps().chain(last)))
    }
}

/// Refuses attributes that a reader could not set again.
fn require_sound_attributes(object: Obj<'_>, attributes: &Attributes<'_>) -> Result<()> {
    let mut seen = HashSet::default();
    for &(symbol, value) in attributes.0.iter().filter(|(_, value)| !value.is_null()) {
        let name = symbol.symbol_name().bytes();
        let is_repeated = attributes.0.len() > 1 && !seen.insert(symbol);
        let fault = soundness::attribute_fault(object, name, value)?;
        if let Some(fault) = fault.or(is_repeated.then_some("it is there twice")) {
            return Err(Error::content(format!(
                "the attribute {} is not valid: {fault}",
                quoted(name)
            )));
        }
    }
    Ok(())
}
