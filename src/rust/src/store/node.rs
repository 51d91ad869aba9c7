//! What an object will be in the file, worked out before any of it is written.

use std::borrow::Cow;

use sdml::Result;
use sdml::mapping::{self, Class, Storage};
use sdml::model;

use super::column::Atomic;
use crate::r::{Kind, Obj, Str};

pub struct Node<'s> {
    pub content: Content<'s>,
    /// The attributes that nothing else accounts for: symbols and values.
    pub attributes: Attributes<'s>,
    pub marks: Marks<'s>,
}

impl<'s> Node<'s> {
    pub fn list(items: Items<'s>, attributes: Attributes<'s>, marks: Marks<'s>) -> Self {
        Self { content: Content::List(items), attributes, marks }
    }
}

pub type Marks<'s> = mapping::Marks<Item<'s>>;

/// The marks of a node that has an id, or that refers to one.
pub fn identified<'s>(storage: Storage, id: usize) -> Marks<'s> {
    Marks { id: Some(id as u64), ..Marks::of(storage) }
}

/// What becomes one node.
#[derive(Clone, Copy)]
pub enum Item<'s> {
    Object(Obj<'s>),
    /// A list of an expression, and its value or environment.
    Promise(Obj<'s>),
    /// The id of an environment, and the list of its arguments' defaults.
    Defaults(usize, Obj<'s>),
    /// The formals and body of a function, which later ones may share.
    Function(Obj<'s>, Obj<'s>),
    /// The pointer inside this `hashtab`.
    HashTable(Obj<'s>),
}

impl<'s> From<Obj<'s>> for Item<'s> {
    fn from(object: Obj<'s>) -> Self {
        Self::Object(object)
    }
}

pub enum Content<'s> {
    Array(Atomic<'s>),
    List(Items<'s>),
}

pub struct Items<'s> {
    pub values: ItemValues<'s>,
    /// Strings, or none. For a list, only messages use them.
    pub names: Cow<'s, [Str<'s>]>,
}

pub enum ItemValues<'s> {
    OfList(Obj<'s>),
    Gathered(Vec<Item<'s>>),
    /// Code that later functions can refer to by this id, once it is all written.
    Shared(usize, [Obj<'s>; 2]),
    /// The marks that the core has made into nodes, and then the other properties.
    Properties(Vec<model::Node>, Vec<Item<'s>>),
}

pub enum MarkOrItem<'i, 's> {
    Mark(&'i model::Node),
    Item(Item<'s>),
}

impl<'s> Items<'s> {
    pub fn gathered<T: Into<Item<'s>>>(
        values: impl IntoIterator<Item = T>,
        names: Vec<Str<'s>>,
    ) -> Self {
        let values = values.into_iter().map(T::into).collect();
        Self { values: ItemValues::Gathered(values), names: Cow::Owned(names) }
    }

    pub fn none() -> Self {
        Self::gathered::<Item<'s>>([], Vec::new())
    }

    /// The items and names of a list that this package's R code made.
    pub fn of_list(list: Obj<'s>) -> Result<Self> {
        let names = list.attribute(Obj::names_symbol()).strings()?.into();
        Ok(Self { values: ItemValues::OfList(list), names })
    }

    pub fn len(&self) -> usize {
        match &self.values {
            ItemValues::OfList(list) => list.len(),
            ItemValues::Gathered(values) => values.len(),
            ItemValues::Shared(_, code) => code.len(),
            ItemValues::Properties(ready, others) => ready.len() + others.len(),
        }
    }

    pub fn get(&self, index: usize) -> MarkOrItem<'_, 's> {
        MarkOrItem::Item(match &self.values {
            ItemValues::Properties(ready, _) if index < ready.len() => {
                return MarkOrItem::Mark(&ready[index]);
            }
            ItemValues::Properties(ready, others) => others[index - ready.len()],
            ItemValues::OfList(list) => list.item(index).into(),
            ItemValues::Gathered(values) => values[index],
            ItemValues::Shared(_, code) => code[index].into(),
        })
    }
}

#[derive(Default)]
pub struct Attributes<'s> {
    pub all: Vec<(Obj<'s>, Obj<'s>)>,
    pub class: Class,
}

pub fn class_in(attribute: Obj<'_>) -> Class {
    Class::of(attribute.strings().unwrap_or_default().iter().map(|name| name.bytes()))
}

impl<'s> Attributes<'s> {
    #[inline]
    pub fn of(object: Obj<'s>) -> Self {
        let mut attributes = Self { all: object.attributes(), class: Class::default() };
        if !attributes.all.is_empty() {
            attributes.class = class_in(attributes.get("class"));
        }
        attributes
    }

    fn position(&self, name: &str) -> Option<usize> {
        self.all.iter().position(|(symbol, _)| symbol.symbol_name().bytes() == name.as_bytes())
    }

    #[inline]
    pub fn get(&self, name: &str) -> Obj<'s> {
        self.position(name).map_or(Obj::null(), |index| self.all[index].1)
    }

    /// Says that the format's own constructs hold this attribute exactly.
    pub fn account_for(&mut self, name: &str) {
        self.position(name).map(|index| self.all.remove(index));
    }
}

/// Whether an attribute has this type, and no attributes of its own to lose.
pub fn is_bare(value: Obj<'_>, kind: Kind) -> bool {
    value.kind() == kind && !value.has_attributes() && !value.is_s4()
}
