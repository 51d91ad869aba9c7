//! Walks an object with an explicit stack, so that depth cannot overflow the real one.

use std::borrow::Cow;
use std::ops::Range;

use foldhash::HashMap;
use sdml::model::Type;
use sdml::monitor::Monitor;
use sdml::path::{self, Step};
use sdml::reserved::{self, Reserved};
use sdml::write::Writer;
use sdml::{Error, Result};

use super::column::Array;
use super::node::{Attributes, Content, ItemValues, Items, Marks, Node};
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
    /// The reserved properties by which each environment met so far is referred to.
    pub(super) environments: HashMap<Obj<'s>, (Reserved, Obj<'s>)>,
    /// Character vectors of one constant word, made once.
    words: HashMap<&'static str, Obj<'s>>,
    tasks: Vec<Task<'s>>,
    path_prefix: &'static str,
    /// What has been left out, or `None` if that is an error.
    dropped: Option<Vec<String>>,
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
            environments: HashMap::default(),
            words: HashMap::default(),
            tasks: Vec::new(),
            path_prefix: "",
            dropped: context.request.flag("drop").then(Vec::new),
        }
    }

    pub fn dataset(&mut self, writer: &mut Writer<'_, 's>, object: Obj<'s>) -> Result<()> {
        self.path_prefix = "";
        if object.is_null() || !self.admit(object, None)? {
            return Ok(());
        }
        writer.begin_dataset();
        self.run(writer, |storer, writer| storer.object(writer, object, None, 0.0..1.0))?;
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
        self.run(writer, |storer, writer| storer.object(writer, list, extra, 0.0..0.0))
    }

    /// The warning for what `unsupported = "drop"` left out.
    pub fn dropped(&self) -> Option<String> {
        const MOST_LISTED: usize = 20;
        let dropped = self.dropped.as_ref().filter(|dropped| !dropped.is_empty())?;
        let listed = dropped[..dropped.len().min(MOST_LISTED)].join(", ");
        Some(match dropped.len().saturating_sub(MOST_LISTED) {
            0 => format!("dropped {listed}"),
            more => format!("dropped {listed} and {more} more"),
        })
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
                let is_stored = !item.is_null() && self.admit(item, None)?;
                return if is_stored {
                    self.object(writer, item, None, share)
                } else {
                    writer.empty()
                };
            }
        }
        match self.tasks.pop() {
            Some(Task::Values(kind, array, share)) => {
                writer.set_share(share);
                writer.values(&kind, &array)?;
            }
            Some(Task::Items { is_properties, .. }) => {
                writer.end_list();
                if is_properties {
                    writer.end_properties();
                }
            }
            None => {}
        }
        Ok(())
    }

    /// Writes the head of a node, and leaves its properties and content as tasks.
    fn object(
        &mut self,
        writer: &mut Writer<'_, 's>,
        object: Obj<'s>,
        extra: Option<(Reserved, Obj<'s>)>,
        share: Range<f64>,
    ) -> Result<()> {
        let kind = object.kind();
        let attributes = Attributes(object.attributes());
        if !attributes.0.is_empty() {
            soundness::check(self.session, object)?;
        }
        let mut node = if kind.is_atomic() {
            self.atomic(object, attributes, writer)?
        } else if kind.is_list() {
            self.list(object, attributes)?
        } else {
            self.special(object, attributes)?
        };
        node.reserved.extend(extra);
        if object.is_s4() && !matches!(kind, Kind::Environment | Kind::Primitive) {
            node.reserved.push((Reserved::S4, self.session.flag(true)?.keep()));
        }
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
        let names = Cow::Borrowed(attributes.get("names").strings()?);
        let items = Items { values: ItemValues::OfList(self.session.ordinary_list(list)?), names };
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
                values.push(value);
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

    pub(super) fn storage(&mut self, storage: Storage) -> Result<(Reserved, Obj<'s>)> {
        Ok((Reserved::Type, self.word(storage.name())?))
    }

    /// Whether the object can be stored. `step` leads to it from the current node.
    #[inline]
    pub(super) fn admit(&mut self, object: Obj<'s>, step: Option<Step<'_>>) -> Result<bool> {
        let what = match object.kind() {
            Kind::ExternalPointer => "an external pointer",
            Kind::WeakReference => "a weak reference",
            Kind::Internal | Kind::Char => "an internal object (byte code, a promise or `...`)",
            _ => return Ok(true),
        };
        self.leave_out(what, step).map(|()| false)
    }

    /// Fails, unless the caller asked for what cannot be stored to be dropped.
    pub(super) fn leave_out(&mut self, what: &str, step: Option<Step<'_>>) -> Result<()> {
        let path = self.path(step);
        let Some(dropped) = &mut self.dropped else {
            let message = format!("cannot store {what} (`unsupported = \"drop\"` leaves it out)");
            return Err(Error::content(message).within(|| path));
        };
        dropped.push(if path.is_empty() { what.to_owned() } else { format!("{what} at {path}") });
        Ok(())
    }

    fn path(&self, last: Option<Step<'_>>) -> String {
        let steps = self.tasks.iter().filter_map(|task| {
            let Task::Items { items, next, is_properties, .. } = task else { return None };
            let index = next.checked_sub(1)?;
            let name = items.names.get(index).map(|name| name.bytes());
            Some(if *is_properties {
                Step::Property { index, name }
            } else {
                Step::Item { index, name }
            })
        });
        format!("{}{}", self.path_prefix, path::render(steps.chain(last)))
    }
}
