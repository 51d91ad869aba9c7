//! What an object will be in the file, worked out before any of it is written.

use std::borrow::Cow;

use sdml::Result;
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

impl<'s> Node<'s> {
    pub fn list(items: Items<'s>, attributes: Attributes<'s>, reserved: Marks<'s>) -> Self {
        Self { content: Content::List(items), attributes, reserved }
    }
}

/// Reserved properties and their values.
pub type Marks<'s> = Vec<(Reserved, Item<'s>)>;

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
    Gathered(Vec<Item<'s>>),
    /// Code that later functions can refer to by this id, once it is all written.
    Shared(usize, [Obj<'s>; 2]),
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
        }
    }

    pub fn get(&self, index: usize) -> Item<'s> {
        match &self.values {
            ItemValues::OfList(list) => list.item(index).into(),
            ItemValues::Gathered(values) => values[index],
            ItemValues::Shared(_, code) => code[index].into(),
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
