//! What a read remembers as it goes.

use foldhash::{HashMap, HashSet};
use sdml::error::Problem;
use sdml::mapping::{Head, Zones};
use sdml::model::{Creator, Strings};
use sdml::monitor::Monitor;

use super::code_policy::CodePolicy;
use super::columns::Columns;
use super::references::References;
use crate::outcome::Context;
use crate::r::{Obj, Owned, Session};
use crate::request::Request;
use crate::zones;

pub struct Loader<'s> {
    pub session: &'s Session,
    pub request: Request<'s>,
    pub monitor: Monitor<'s>,
    pub zones: Zones<'s>,
    pub code: CodePolicy,
    pub creator: Creator,
    /// Those that belong to no one node.
    pub warnings: Vec<Problem>,
    /// The names of the last plain list, which the next record is likely to share.
    pub last_names: Option<(Strings, Owned<'s>)>,
    pub columns: Columns<'s>,
    pub references: References<'s>,
    pub environments: Environments<'s>,
    /// The description's strings, if XML could not hold them as they are.
    pub exact_description: Option<Owned<'s>>,
}

pub type NodeHead<'h, 's> = Head<'h, Owned<'s>>;

/// The places in which a node is treated differently.
#[derive(Clone, Copy, PartialEq)]
pub enum Scope {
    /// The dataset, or an item of it at any depth.
    Data,
    Value,
    DescriptionProperties,
    Parent,
}

/// Environments stay empty until the file ends. Until then R could look into one, as it does
/// when it is given a parent, and so run an active binding.
#[derive(Default)]
pub struct Environments<'s> {
    pub by_name: HashMap<String, Obj<'s>>,
    pub parents: Vec<(Obj<'s>, Obj<'s>)>,
    /// For each of those, the argument of `fill_environment()`.
    pub contents: Vec<Owned<'s>>,
    /// Those that were made as the frame of a call, with their defaults in place.
    pub frames: HashSet<u64>,
    /// The addresses of the lists of defaults that have been checked.
    pub defaults: HashSet<usize>,
    /// The addresses of the lists that stand for promises, until an environment or `...` takes them.
    pub promises: HashSet<usize>,
}

impl<'s> Loader<'s> {
    pub fn new(context: &Context<'s>) -> Self {
        let Context { session, request, monitor, .. } = *context;
        Self {
            session,
            request,
            monitor,
            zones: zones::for_reading(session),
            code: CodePolicy::named(request.text("code")),
            creator: Creator::Later,
            warnings: Vec::new(),
            last_names: None,
            columns: Columns::new(session),
            references: References::default(),
            environments: Environments::default(),
            exact_description: None,
        }
    }
}
