//! Reads the nodes that users pass in, with errors that name the part at fault.

use std::sync::LazyLock;

use sdml::error::Problem;
use sdml::mapping::has_escapes;
use sdml::model::{NA_INTEGER, NA_REAL, NA_WIDE, Type};
use sdml::path::{self, Step};
use sdml::tree::{Content, Data, Node};
use sdml::{Error, Result};

static ABSENT: LazyLock<Node> = LazyLock::new(Node::default);

#[derive(Clone)]
pub struct View<'n> {
    pub node: &'n Node,
    path: String,
}

impl<'n> View<'n> {
    pub fn of(node: &'n Node) -> Self {
        Self { node, path: String::new() }
    }

    pub fn error(&self, message: impl Into<String>) -> Error {
        Error::content(message).within(|| self.path.clone())
    }

    pub fn warning(&self, message: impl Into<String>) -> Problem {
        self.error(message).problem()
    }

    pub fn is_absent(&self) -> bool {
        self.node.content == Content::Empty
    }

    pub fn len(&self) -> usize {
        self.node.shape.count()
    }

    /// The number of rows of a data frame.
    pub fn rows(&self) -> usize {
        self.node.items().next().map_or(0, |(_, column)| column.shape.count())
    }

    /// An item of a list, which is absent if there is none of that name.
    pub fn get(&self, name: &str) -> Self {
        let found = self.node.items().find(|(own, _)| *own == name).map(|(_, item)| item);
        Self { node: found.unwrap_or(&ABSENT), path: format!("{}${name}", self.path) }
    }

    pub fn item(&self, index: usize) -> Self {
        let found =
            if let Content::List(items) = &self.node.content { items.get(index) } else { None };
        let step =
            path::render([Step::Item { index, name: self.node.shape.name_of(index) }].into_iter());
        Self { node: found.unwrap_or(&ABSENT), path: self.path.clone() + &step }
    }

    pub fn items(&self) -> impl Iterator<Item = (&'n str, Self)> {
        self.node.items().enumerate().map(|(index, (name, _))| (name, self.item(index)))
    }

    pub fn property(&self, name: &str) -> Self {
        Self {
            node: self.node.property(name).unwrap_or(&ABSENT),
            path: format!("{}@{name}", self.path),
        }
    }

    /// A string, a label, or `None` if it is missing or past the end.
    pub fn text_at(&self, index: usize) -> Result<Option<&'n str>> {
        if has_escapes(self.node) {
            return Err(self.error("XML cannot hold a control character or invalid text"));
        }
        match &self.node.content {
            Content::Empty => Ok(None),
            Content::Array(_, Data::Strings(strings)) => Ok(strings.get_str(index)),
            Content::Array(Type::Categorical(categories), Data::Integers(positions)) => {
                let position =
                    positions.get(index).and_then(|&position| usize::try_from(position).ok());
                Ok(position
                    .and_then(|position| categories.labels.get_str(position.wrapping_sub(1))))
            }
            _ if self.real_at(index).is_ok_and(f64::is_nan) => Ok(None),
            _ => Err(self.error("it must be text")),
        }
    }

    pub fn text(&self) -> Result<Option<&'n str>> {
        self.text_at(0)
    }

    pub fn required_text_at(&self, index: usize) -> Result<&'n str> {
        self.text_at(index)?.ok_or_else(|| self.error(format!("value {} is missing", index + 1)))
    }

    /// A number, a logical value as 0 or 1, or NA if it is missing or past the end.
    pub fn real_at(&self, index: usize) -> Result<f64> {
        let found = match &self.node.content {
            Content::Empty => None,
            Content::Array(Type::Categorical(_), _) => return Err(self.error("it must be numeric")),
            Content::Array(_, Data::Reals(values)) => values.get(index).copied(),
            Content::Array(_, Data::Integers(values)) => {
                values.get(index).filter(|&&value| value != NA_INTEGER).map(|&value| value.into())
            }
            Content::Array(_, Data::Wide(values)) => {
                values.get(index).filter(|&&value| value != NA_WIDE).map(|&value| value as f64)
            }
            _ => return Err(self.error("it must be numeric")),
        };
        Ok(found.unwrap_or(NA_REAL))
    }

    pub fn reals(&self) -> Result<Vec<f64>> {
        (0..self.len()).map(|index| self.real_at(index)).collect()
    }

    pub fn flag_at(&self, index: usize) -> Result<bool> {
        self.real_at(index).map(|value| value != 0.0 && !value.is_nan())
    }

    /// A whole number that is not negative, or `None` if it is missing.
    pub fn count_at(&self, index: usize) -> Result<Option<usize>> {
        match self.real_at(index)? {
            value if value.is_nan() => Ok(None),
            value if value as u32 as f64 == value => Ok(Some(value as usize)),
            value => Err(self.error(format!("{value} is not a whole number, 0 or more"))),
        }
    }

    pub fn required_count_at(&self, index: usize) -> Result<usize> {
        self.count_at(index)?.ok_or_else(|| self.error(format!("value {} is missing", index + 1)))
    }

    /// A string that must be one of `choices`; the first if it is missing.
    pub fn choice_at(&self, index: usize, choices: &[&'static str]) -> Result<&'n str> {
        match self.text_at(index)? {
            None => Ok(choices[0]),
            Some(text) if choices.contains(&text) => Ok(text),
            Some(text) => {
                Err(self.error(format!("\"{text}\" is not one of {}", choices.join(", "))))
            }
        }
    }
}
