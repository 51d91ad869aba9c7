//! Gathers the properties of one node, and sorts them into attributes and marks.

use std::borrow::Cow;

use foldhash::HashSet;

use super::array::Collected;
use super::attributes::{Subject, subject_of};
use super::class::Class;
use super::escape::Encoding;
use super::marks::Marks;
use super::meaning::RowNames;
use super::reserved::{self, PropertyName, Reserved};
use super::soundness::{self, Kind, Owner, Summary, Value};
use crate::error::{Unsound, quoted};
use crate::model::{Creator, Data, Shape, Strings, Type};
use crate::{Error, Result};

/// The name of a property.
#[derive(Clone, Debug)]
pub(super) enum Name {
    Reserved(Reserved),
    Attribute(Vec<u8>, Encoding),
}

/// What is known of a node that has been read.
pub(super) struct Finished<N> {
    /// `None` if the host passed over it.
    pub node: Option<N>,
    pub summary: Summary,
    /// Its rows as a column.
    pub rows: Option<usize>,
}

pub(super) enum Making<N> {
    /// The host has made it, or has passed over it.
    Made(Option<N>),
    /// The core has changed or added it, so the host has yet to make it from the values.
    Pending,
}

pub(super) struct Property<N> {
    pub name: Vec<u8>,
    pub encoding: Encoding,
    pub summary: Summary,
    pub rows: Option<usize>,
    pub making: Making<N>,
    /// Its values, if the core needs them.
    pub values: Option<Collected>,
    /// The items of `dimnames`.
    pub items: Vec<(Summary, Option<Collected>)>,
    pub is_stale: bool,
}

pub(super) struct Properties<N> {
    /// The depth of the node that has them.
    pub depth: usize,
    pub marks: Marks<N>,
    pub attributes: Vec<Property<N>>,
    pub class: Class,
    /// The names of the properties, if their dimension could not hold them.
    exact_names: Option<(Strings, Vec<(usize, Encoding)>)>,
    /// The items of the `dimnames` that is being read.
    pub open_items: Vec<(Summary, Option<Collected>)>,
    /// `row.names` holds only the chosen rows, although its summary counts them all.
    pub has_cut_row_names: bool,
    pub warnings: Vec<String>,
    reserved: Vec<(Reserved, Option<Data>)>,
    names: HashSet<Vec<u8>>,
    error: Option<Error>,
}

impl<N> Default for Finished<N> {
    fn default() -> Self {
        Self { node: None, summary: Summary::default(), rows: None }
    }
}

impl<N> Property<N> {
    pub fn is_null(&self) -> bool {
        self.summary.kind == Kind::Null
    }

    /// Whether a host has noted in it that the integers had 64 bits, so that none may be rounded.
    pub fn states_64_bits(&self) -> bool {
        let words = self
            .values
            .as_ref()
            .map(|values| &values.data)
            .filter(|_| subject_of(&self.name) == Some(Subject::HostType));
        matches!(words, Some(Data::Strings(words)) if matches!(words.get_str(0), Some("int64" | "uint64")))
    }

    /// Its numbers, if it is one of the attributes whose numbers the rules need.
    fn numbers(&self) -> Vec<f64> {
        let is_needed = self.name != b"row.names" || self.summary.count == 2;
        self.values
            .as_ref()
            .filter(|_| is_needed)
            .and_then(|values| values.data.numbers())
            .unwrap_or_default()
    }

    fn with_value<T>(&self, check: impl FnOnce(Value<'_>) -> T) -> T {
        let items: Vec<Summary> = self.items.iter().map(|item| item.0).collect();
        check(Value { summary: self.summary, numbers: &self.numbers(), items: &items })
    }
}

impl<N> Properties<N> {
    pub fn new(depth: usize) -> Self {
        Self {
            depth,
            marks: Marks::default(),
            attributes: Vec::new(),
            class: Class::default(),
            exact_names: None,
            open_items: Vec::new(),
            has_cut_row_names: false,
            warnings: Vec::new(),
            reserved: Vec::new(),
            names: HashSet::default(),
            error: None,
        }
    }

    pub fn name_exactly(&mut self, names: Option<&Collected>) -> Result<()> {
        let Some(names) = names else { return Ok(()) };
        let mut escapes = names.escapes.clone();
        escapes.sort_unstable_by_key(|escape| escape.0);
        self.exact_names = names.texts()?.map(|texts| (texts.into_owned(), escapes));
        Ok(())
    }

    /// The name of the next property. If it is not allowed, [`Self::close`] will say so.
    pub fn next_name(&mut self, index: usize, shown: Option<&[u8]>) -> Option<Name> {
        let (stored, encoding) = match &self.exact_names {
            Some((names, escapes)) => {
                let escape = escapes.binary_search_by_key(&index, |escape| escape.0).ok();
                (names.get(index).or(shown), escape.map_or(Encoding::Utf8, |at| escapes[at].1))
            }
            None => (shown, Encoding::Utf8),
        };
        let stored = stored.filter(|name| !name.is_empty()).map_or_else(
            || {
                let name = format!("property{}", index + 1);
                self.warnings.push(format!(
                    "a property has no name, so it was read as the attribute {}",
                    quoted(&name)
                ));
                Cow::Owned(name.into_bytes())
            },
            Cow::Borrowed,
        );
        let name = reserved::parse(&stored).and_then(|name| {
            let (key, name) = match name {
                PropertyName::Reserved(reserved) => (stored.to_vec(), Name::Reserved(reserved)),
                PropertyName::User(own) => (
                    reserved::escape_name(own).into_owned(),
                    Name::Attribute(own.to_vec(), encoding),
                ),
            };
            let repeated =
                || Error::content(format!("the property {} is repeated", quoted(&stored)));
            self.names.insert(key).then_some(name).ok_or_else(repeated)
        });
        name.map_err(|error| self.error.get_or_insert(error)).ok()
    }

    pub fn add(&mut self, name: Name, value: Finished<N>, values: Option<Collected>) -> Result<()> {
        let items = std::mem::take(&mut self.open_items);
        match name {
            Name::Reserved(name) => match self.marks.slot(name) {
                Some(slot) => *slot = value.node,
                None => self.reserved.push((name, values.map(|values| values.data))),
            },
            Name::Attribute(name, encoding) => {
                if let (b"class", Some(values)) = (name.as_slice(), &values) {
                    self.class = Class(values.texts()?.unwrap_or_default().into_owned());
                }
                let (summary, rows, making) = (value.summary, value.rows, Making::Made(value.node));
                let property = Property {
                    name,
                    encoding,
                    summary,
                    rows,
                    making,
                    values,
                    items,
                    is_stale: false,
                };
                self.attributes.try_reserve(1)?;
                self.attributes.push(property);
            }
        }
        Ok(())
    }

    /// Ends the list of properties.
    pub fn close(&mut self) -> Result<()> {
        self.error.take().map_or(Ok(()), Err)?;
        self.marks.read(&std::mem::take(&mut self.reserved))
    }

    /// An attribute that is there and not `NULL`.
    #[inline]
    pub fn get(&self, name: &str) -> Option<&Property<N>> {
        self.attributes
            .iter()
            .find(|property| property.name == name.as_bytes() && !property.is_null())
    }

    pub fn values(&self, name: &str) -> Option<&Collected> {
        self.get(name)?.values.as_ref()
    }

    pub fn texts(&self, name: &str) -> Result<Option<Cow<'_, Strings>>> {
        self.values(name).map_or(Ok(None), Collected::texts)
    }

    /// The first string of an attribute, unless it is blank.
    #[inline]
    pub fn word(&self, name: &str) -> Option<&str> {
        let Data::Strings(words) = &self.values(name)?.data else { return None };
        words.get_str(0).filter(|word| !word.is_empty())
    }

    pub fn remove(&mut self, name: &str) {
        self.attributes.retain(|property| property.name != name.as_bytes());
    }

    /// Adds or replaces an attribute.
    pub fn set(&mut self, name: &str, values: Collected) {
        self.remove(name);
        let kind = if matches!(values.data, Data::Strings(_)) { Kind::Text } else { Kind::Integer };
        self.attributes.push(Property {
            name: name.into(),
            encoding: Encoding::Utf8,
            summary: Summary { kind, count: values.data.count() },
            rows: None,
            making: Making::Pending,
            values: Some(values),
            items: Vec::new(),
            is_stale: false,
        });
    }

    pub fn set_texts(&mut self, name: &str, texts: Strings) {
        self.set(name, Collected::of(Type::Character, Data::Strings(texts)));
    }

    pub fn set_class(&mut self, class: Class) {
        if class.0.is_empty() {
            self.remove("class");
        } else if class != self.class {
            self.set_texts("class", class.0.clone());
        }
        self.class = class;
    }

    #[inline]
    pub fn is_array(&self, shape: &Shape) -> bool {
        self.class.has_array_shape(shape, self.marks.is_array)
    }

    /// The sizes that the object will have, since a `dim` property outranks the shape.
    pub fn sizes(&self, shape: &Shape) -> Vec<f64> {
        let of_shape = || {
            shape.dims.iter().filter(|_| self.is_array(shape)).map(|dim| dim.size as f64).collect()
        };
        self.get("dim").map_or_else(of_shape, Property::numbers)
    }

    /// The rows of a table by its `row.names`, and what they are called. With no such property
    /// the first column has to tell.
    pub fn row_names(&self, creator: Creator) -> (Option<usize>, RowNames) {
        let Some(names) = self.attributes.iter().find(|property| property.name == b"row.names")
        else {
            return (None, RowNames::Automatic);
        };
        let is_spelt_out = match names.values.as_ref().map(|values| &values.data) {
            Some(Data::Integers(numbers)) => {
                (creator == Creator::Legacy || numbers.len() > 2)
                    && numbers.iter().copied().eq((1..).take(numbers.len()))
            }
            _ => false,
        };
        let (rows, compact) = names
            .with_value(|value| (soundness::row_count(value), soundness::compact_row_names(value)));
        match compact {
            _ if names.is_null() => (None, RowNames::Absent),
            Some(count) => {
                (rows, if count > 0.0 { RowNames::Numbered } else { RowNames::Automatic })
            }
            // Writers that spell out 1, 2, 3 mean automatic row names.
            None if names.summary.kind == Kind::Integer && (is_spelt_out || rows == Some(0)) => {
                (rows, RowNames::Automatic)
            }
            None => (rows, RowNames::Attribute),
        }
    }

    /// Checks the attributes against their object. `names_items` is for the lists that stand for
    /// calls and environments, whose `names` property names their items.
    pub fn check(
        &mut self,
        summary: Summary,
        shape: &Shape,
        names_items: bool,
        creator: Creator,
    ) -> Result<()> {
        let sizes = self.sizes(shape);
        let owner = Owner { summary, sizes: &sizes, is_s4: self.marks.is_s4 };
        let as_list =
            Owner { summary: Summary { kind: Kind::List, count: shape.count() }, ..owner };
        for property in self.attributes.iter_mut().filter(|property| !property.is_null()) {
            let owner = if names_items && property.name == b"names" { as_list } else { owner };
            let Some(fault) = property
                .with_value(|value| soundness::attribute_fault(owner, &property.name, value))
            else {
                continue;
            };
            if creator != Creator::Release200 || property.name == b"class" {
                return Err(fault.into());
            }
            // Release 2.0.0 wrote these unchecked. A stale `tsp` harms nothing, so it can stay.
            property.is_stale = property.name == b"tsp";
            self.warnings.push(format!(
                "{fault}{}",
                if property.is_stale { "" } else { ", so it was left out" }
            ));
            if !property.is_stale {
                property.summary = Summary::default();
            }
        }
        let levels = self.get("levels").map_or(Kind::Null, |levels| levels.summary.kind);
        soundness::check_class(&self.class, summary.kind, levels)
    }

    /// A `levels` property may rename the labels of a categorical array, but not leave any out.
    pub fn check_levels(&self, labels: usize) -> Result<()> {
        match self.get("levels").filter(|levels| levels.summary.count < labels) {
            Some(levels) => Err(Unsound::Factor(format!(
                "it has {labels} labels, but {} levels",
                levels.summary.count
            ))
            .into()),
            None => Ok(()),
        }
    }
}
