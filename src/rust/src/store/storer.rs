//! What a write remembers as it goes.

use std::ops::Range;

use foldhash::{HashMap, HashSet};
use sdml::Result;
use sdml::error::Problem;
use sdml::mapping::{Storage, Zones};
use sdml::monitor::Monitor;
use sdml::path::{self, Step};

use super::column::Atomic;
use super::node::{Attributes, Items, Node, identified};
use super::texts::Encoder;
use super::unsupported::Unsupported;
use crate::outcome::Context;
use crate::r::{Kind, Obj, Session};
use crate::zones;

#[derive(Default)]
pub struct Environments<'s> {
    /// The names of those that R knows by name.
    pub names: HashMap<Obj<'s>, Obj<'s>>,
    /// Each of the others, with its parent.
    pub parents: Vec<(Obj<'s>, Obj<'s>)>,
}

pub type Words = Vec<Option<String>>;

#[derive(Default)]
pub struct Code<'s> {
    pub spelt_out_parts: usize,
    /// Calls that hold something that has no word, so that none is searched twice.
    pub wordless: HashSet<Obj<'s>>,
    /// The ids of the formals and bodies that have been written.
    pub by_address: HashMap<[Obj<'s>; 2], usize>,
    pub by_words: HashMap<Words, usize>,
}

pub struct Storer<'s> {
    pub session: &'s Session,
    pub monitor: Monitor<'s>,
    pub encoder: Encoder<'s>,
    pub zones: Zones<'s>,
    pub forces_promises: bool,
    pub unsupported: Unsupported,
    pub warnings: Vec<Problem>,
    /// The environments, pointers and hash tables that have been met.
    pub ids: HashMap<(Storage, Obj<'s>), usize>,
    pub last_id: usize,
    pub environments: Environments<'s>,
    pub code: Code<'s>,
    /// Character vectors of one constant word, made once.
    pub words: HashMap<&'static str, Obj<'s>>,
    pub tasks: Vec<Task<'s>>,
    pub path_prefix: &'static str,
}

/// What is left to write of an open node.
pub enum Task<'s> {
    Values(Atomic<'s>, Range<f64>),
    Items { items: Items<'s>, next: usize, is_properties: bool, share: Range<f64> },
}

impl<'s> Storer<'s> {
    pub fn new(context: &Context<'s>, assume_utf8: bool) -> Self {
        Self {
            session: context.session,
            monitor: context.monitor,
            encoder: Encoder {
                session: context.session,
                monitor: context.monitor,
                is_utf8_locale: context.request.flag("utf8"),
                assume_utf8,
            },
            zones: zones::for_writing(context.session),
            forces_promises: context.request.text("promises") == Some("force"),
            unsupported: Unsupported::named(context.request.text("unsupported")),
            warnings: Vec::new(),
            ids: HashMap::default(),
            last_id: 0,
            environments: Environments::default(),
            code: Code::default(),
            words: HashMap::default(),
            tasks: Vec::new(),
            path_prefix: "",
        }
    }

    /// Lets R interrupt a pass over a long vector, and costs a short one nothing.
    pub fn poll_within(&self, index: usize) -> Result<()> {
        if index > 0 { (self.monitor)(f64::NAN) } else { Ok(()) }
    }

    pub fn word(&mut self, word: &'static str) -> Result<Obj<'s>> {
        if let Some(&known) = self.words.get(word) {
            return Ok(known);
        }
        Ok(*self.words.entry(word).or_insert(self.session.string(word)?.keep()))
    }

    pub fn new_id(&mut self) -> usize {
        self.last_id += 1;
        self.last_id
    }

    /// Gives an object its id. It is held, so that no later one can get the same address.
    pub fn identify(&mut self, storage: Storage, object: Obj<'s>) -> Result<usize> {
        let id = self.new_id();
        self.ids.insert((storage, self.session.own(object)?.keep()), id);
        Ok(id)
    }

    /// A reference to the object, if it has been met before.
    pub fn reference(&mut self, storage: Storage, object: Obj<'s>) -> Result<Option<Node<'s>>> {
        let Some(&id) = self.ids.get(&(storage, object)) else { return Ok(None) };
        Ok(Some(Node::list(Items::none(), Attributes::default(), identified(storage, id))))
    }

    /// The attributes of an object that can change in place, held against code that promises run.
    pub fn held_attributes(&self, object: Obj<'s>) -> Result<Attributes<'s>> {
        let attributes = Attributes::of(object);
        self.session.list_of(Kind::List, attributes.all.iter().map(|&(_, value)| value))?.keep();
        Ok(attributes)
    }

    /// The steps from the dataset to the current node.
    pub fn steps(&self) -> impl Iterator<Item = Step<'_>> {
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

    pub fn path<'p>(&'p self, last: Option<Step<'p>>) -> String {
        format!("{}{}", self.path_prefix, path::render(self.steps().chain(last)))
    }
}
