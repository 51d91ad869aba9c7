//! A list or array in memory, with all that it holds.

use super::{Data, Shape, Strings, Type};

/// A list, an array or an empty item, as a file has it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Node {
    /// Its dimensions.
    pub shape: Shape,
    /// Its properties, by the names that they have in a file.
    pub properties: Vec<(String, Node)>,
    /// Its items or values.
    pub content: Content,
}

/// What a [`Node`] holds, or an object whose items are of type `N`.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Content<N = Node> {
    /// Nothing: R's `NULL`.
    #[default]
    Empty,
    /// Other nodes.
    List(Vec<N>),
    /// Values of one type.
    Array(Type, Data),
}

impl Node {
    /// An array with one dimension and no properties.
    pub fn vector(kind: Type, data: Data) -> Self {
        Self {
            shape: Shape::vector(data.count()),
            properties: Vec::new(),
            content: Content::Array(kind, data),
        }
    }

    /// A list with one dimension and no properties.
    pub fn list(items: Vec<Self>) -> Self {
        Self {
            shape: Shape::vector(items.len()),
            properties: Vec::new(),
            content: Content::List(items),
        }
    }

    /// A list with a name for each item.
    pub fn record<T: AsRef<str>>(fields: impl IntoIterator<Item = (T, Self)>) -> Self {
        let (names, items): (Vec<T>, Vec<Self>) = fields.into_iter().unzip();
        let mut list = Self::list(items);
        list.shape.dims[0].names = names.into_iter().map(Some).collect();
        list
    }

    /// A character array of these strings, which XML must be able to hold.
    pub fn words<T: AsRef<str>>(words: impl IntoIterator<Item = T>) -> Self {
        Self::vector(Type::Character, Data::Strings(words.into_iter().map(Some).collect()))
    }

    /// The first property of this name.
    pub fn property(&self, name: &str) -> Option<&Self> {
        self.properties.iter().find(|(key, _)| key == name).map(|(_, value)| value)
    }

    /// The values of a character array.
    pub fn strings(&self) -> Option<&Strings> {
        if let Content::Array(_, Data::Strings(strings)) = &self.content {
            Some(strings)
        } else {
            None
        }
    }

    /// The items of a list, with their names.
    pub fn items(&self) -> impl Iterator<Item = (&str, &Self)> {
        let items = if let Content::List(items) = &self.content { items.as_slice() } else { &[] };
        let names = self.shape.dims.first().map(|dim| &dim.names);
        let name = move |index| names.and_then(|names| names.get_str(index)).unwrap_or("");
        items.iter().enumerate().map(move |(index, item)| (name(index), item))
    }
}
