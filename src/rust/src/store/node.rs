//! What an object will be in the file, worked out before any of it is written.

use std::borrow::Cow;

use sdml::model::Type;
use sdml::reserved::Reserved;

use super::column::Array;
use crate::r::{Kind, Obj, Str};

pub struct Node<'s> {
    pub content: Content<'s>,
    /// The attributes that nothing else accounts for: symbols and values.
    pub attributes: Attributes<'s>,
    pub reserved: Marks<'s>,
}

/// Reserved properties and their values.
pub type Marks<'s> = Vec<(Reserved, Obj<'s>)>;

pub enum Content<'s> {
    Array(Type, Array<'s>),
    List(Items<'s>),
}

pub struct Items<'s> {
    pub values: ItemValues<'s>,
    /// Strings, or none. For a list, only messages use them.
    pub names: Cow<'s, [Str<'s>]>,
}

pub enum ItemValues<'s> {
    OfList(Obj<'s>),
    Gathered(Vec<Obj<'s>>),
}

impl<'s> Items<'s> {
    pub fn gathered(values: Vec<Obj<'s>>, names: Vec<Str<'s>>) -> Self {
        Self { values: ItemValues::Gathered(values), names: Cow::Owned(names) }
    }

    pub fn len(&self) -> usize {
        match &self.values {
            ItemValues::OfList(list) => list.len(),
            ItemValues::Gathered(values) => values.len(),
        }
    }

    pub fn get(&self, index: usize) -> Obj<'s> {
        match &self.values {
            ItemValues::OfList(list) => list.item(index),
            ItemValues::Gathered(values) => values[index],
        }
    }
}

#[derive(Default)]
pub struct Attributes<'s>(pub Vec<(Obj<'s>, Obj<'s>)>);

impl<'s> Attributes<'s> {
    fn position(&self, name: &str) -> Option<usize> {
        self.0.iter().position(|(symbol, _)| symbol.symbol_name().bytes() == name.as_bytes())
    }

    #[inline]
    pub fn get(&self, name: &str) -> Obj<'s> {
        self.position(name).map_or(Obj::null(), |index| self.0[index].1)
    }

    /// Says that the format's own constructs hold this attribute exactly.
    pub fn account_for(&mut self, name: &str) {
        self.position(name).map(|index| self.0.remove(index));
    }

    pub fn has_class(&self, class: &str) -> bool {
        self.get("class").has_text(class)
    }

    /// Leaves out the class if a reader would supply the same one.
    pub fn account_for_class(&mut self, implied: &[&str]) {
        let class = self.get("class");
        let names = class.strings().unwrap_or_default().iter().map(|name| name.bytes());
        if is_bare(class, Kind::String) && names.eq(implied.iter().map(|name| name.as_bytes())) {
            self.account_for("class");
        }
    }
}

/// Whether an attribute has this type, and no attributes of its own to lose.
pub fn is_bare(value: Obj<'_>, kind: Kind) -> bool {
    value.kind() == kind && !value.has_attributes() && !value.is_s4()
}
