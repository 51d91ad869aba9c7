//! What the reserved properties of a node say, in both directions.

use super::escape::{Encoding, Escapes};
use super::reserved::Reserved;
use super::storage::Storage;
use crate::model::{Data, Node, Type, is_unusual_nan};
use crate::{Error, Result, limits};

const ESCAPES: [(Reserved, Encoding); 4] = [
    (Reserved::Escaped, Encoding::Utf8),
    (Reserved::Native, Encoding::Native),
    (Reserved::Latin1, Encoding::Latin1),
    (Reserved::Bytes, Encoding::Bytes),
];

/// What the DTD cannot say about a node. `N` is a node of the host's.
#[derive(Clone, Debug, PartialEq)]
pub struct Marks<N> {
    /// What the node stands for.
    pub storage: Option<Storage>,
    /// Whether a node with one dimension is an array, where the usual rule would be wrong.
    pub is_array: Option<bool>,
    /// The object is marked as S4.
    pub is_s4: bool,
    /// NaNs with a payload, by their index among the doubles. A complex value has two.
    pub nans: Vec<(usize, f64)>,
    /// The strings that are escaped.
    pub escapes: Escapes,
    /// Identifies an environment, a pointer or shared code within the file.
    pub id: Option<u64>,
    /// The name of one of R's own environments.
    pub name: Option<String>,
    /// The environment is locked.
    pub is_locked: bool,
    /// The defaults in a function's frame.
    pub defaults: Option<N>,
    /// The enclosure of an environment.
    pub parent: Option<N>,
    /// The names of its locked bindings.
    pub locked_bindings: Option<N>,
    /// The names of its active bindings.
    pub active_bindings: Option<N>,
    /// The six strings of a description, if XML could not hold them as they are.
    pub description: Option<N>,
    /// The rows in each part of a table that is a list of parts. No host sees such a list.
    pub parts: Option<Vec<usize>>,
}

/// The value of a reserved property.
pub enum MarkValue<N> {
    /// A node that is ready to be written.
    Ready(Node),
    /// One that the host has to write.
    Host(N),
}

impl<N> Default for Marks<N> {
    #[inline]
    fn default() -> Self {
        Self::NONE
    }
}

impl<N> Marks<N> {
    /// Those of a node that has none.
    pub const NONE: Self = Self {
        storage: None,
        is_array: None,
        is_s4: false,
        nans: Vec::new(),
        escapes: Vec::new(),
        id: None,
        name: None,
        is_locked: false,
        defaults: None,
        parent: None,
        locked_bindings: None,
        active_bindings: None,
        description: None,
        parts: None,
    };

    /// The marks of a node that stands for this.
    pub fn of(storage: Storage) -> Self {
        Self { storage: Some(storage), ..Self::default() }
    }

    /// The id, which this node must have.
    pub fn required_id(&self) -> Result<u64> {
        self.id.ok_or_else(|| Reserved::Id.malformed())
    }

    /// Notes the NaNs with a payload among some doubles, the first of which has this index.
    #[inline]
    pub fn note_nans(&mut self, first: usize, doubles: impl Iterator<Item = f64> + Clone) {
        // The first pass has no early exit, so that it vectorises.
        if doubles.clone().fold(false, |found, double| found | double.is_nan()) {
            self.nans.extend((first..).zip(doubles).filter(|&(_, double)| is_unusual_nan(double)));
        }
    }

    /// Whether there is nothing to say. Only a node that stands for something has an id and so on.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.storage.is_none()
            && self.is_array.is_none()
            && !self.is_s4
            && self.description.is_none()
            && self.parts.is_none()
            && self.nans.is_empty()
            && self.escapes.is_empty()
    }

    /// The reserved properties to write, with the ready ones first.
    #[inline]
    pub fn into_properties(self) -> Vec<(&'static str, MarkValue<N>)> {
        if self.is_empty() { Vec::new() } else { self.listed() }
    }

    fn listed(self) -> Vec<(&'static str, MarkValue<N>)> {
        let mut all = Vec::new();
        let mut add = |name: Reserved, node: Option<Node>| {
            all.extend(node.map(|node| (name.name(), MarkValue::Ready(node))));
        };
        let flag =
            |is_set: bool| is_set.then(|| Node::vector(Type::Logical, Data::Integers(vec![1])));
        let count = |count: u64| Node::vector(Type::INTEGER, Data::Wide(vec![count.into()]));
        add(Reserved::Type, self.storage.map(|storage| Node::words([storage.name()])));
        add(Reserved::Id, self.id.map(count));
        add(Reserved::Name, self.name.map(|name| Node::words([name])));
        add(Reserved::Locked, flag(self.is_locked));
        if !self.nans.is_empty() {
            add(Reserved::NanAt, positions(self.nans.iter().map(|&(index, _)| index)));
            let bits = self.nans.iter().map(|(_, nan)| format!("{:016X}", nan.to_bits()));
            add(Reserved::NanBits, Some(Node::words(bits)));
        }
        for (name, encoding) in ESCAPES.into_iter().filter(|_| !self.escapes.is_empty()) {
            add(
                name,
                positions(
                    self.escapes
                        .iter()
                        .filter(|escape| escape.1 == encoding)
                        .map(|escape| escape.0),
                ),
            );
        }
        let counts =
            |rows: Vec<usize>| Data::Wide(rows.into_iter().map(|rows| rows as i128).collect());
        add(Reserved::Parts, self.parts.map(|rows| Node::vector(Type::INTEGER, counts(rows))));
        add(Reserved::S4, flag(self.is_s4));
        add(Reserved::Rank, self.is_array.map(|is_array| count(is_array.into())));
        // The defaults come before the parent, which may refer back: they make the frame.
        let mut add = |name: Reserved, node: Option<N>| {
            all.extend(node.map(|node| (name.name(), MarkValue::Host(node))))
        };
        add(Reserved::Defaults, self.defaults);
        add(Reserved::Parent, self.parent);
        add(Reserved::LockedBindings, self.locked_bindings);
        add(Reserved::ActiveBindings, self.active_bindings);
        add(Reserved::Description, self.description);
        all
    }

    /// Where a reserved property goes if its value is a node of the host's.
    pub(super) fn slot(&mut self, name: Reserved) -> Option<&mut Option<N>> {
        Some(match name {
            Reserved::Defaults => &mut self.defaults,
            Reserved::Parent => &mut self.parent,
            Reserved::LockedBindings => &mut self.locked_bindings,
            Reserved::ActiveBindings => &mut self.active_bindings,
            Reserved::Description => &mut self.description,
            _ => return None,
        })
    }

    /// Takes in the other reserved properties. `None` is a value that is no plain array.
    pub(super) fn read(&mut self, values: &[(Reserved, Option<Data>)]) -> Result<()> {
        let (mut nan_indices, mut nans) = (Vec::new(), Vec::new());
        for (name, data) in values {
            let malformed = || name.malformed();
            let data = data.as_ref().ok_or_else(malformed)?;
            let words =
                || if let Data::Strings(words) = data { Ok(words) } else { Err(malformed()) };
            let word = || words()?.get(0).ok_or_else(malformed);
            let number = || match data.numbers().as_deref() {
                Some(&[number]) => Ok(number),
                _ => Err(malformed()),
            };
            match name {
                Reserved::Type => self.storage = Some(Storage::parse(word()?)?),
                Reserved::Rank => self.is_array = Some(number()? == 1.0),
                Reserved::S4 => self.is_s4 = number()? == 1.0,
                Reserved::Locked => self.is_locked = number()? == 1.0,
                Reserved::Id => self.id = Some(id_of(number()?)?),
                Reserved::Name => self.name = Some(String::from_utf8_lossy(word()?).into_owned()),
                Reserved::Parts => self.parts = Some(row_counts(data).ok_or_else(malformed)?),
                Reserved::NanAt => nan_indices = indices(data).ok_or_else(malformed)?,
                Reserved::NanBits => {
                    nans =
                        words()?.iter().map(nan_of).collect::<Option<_>>().ok_or_else(malformed)?
                }
                _ => {
                    let encoding =
                        ESCAPES.iter().find(|known| known.0 == *name).ok_or_else(malformed)?.1;
                    self.escapes.extend(
                        indices(data).ok_or_else(malformed)?.into_iter().map(|at| (at, encoding)),
                    );
                }
            }
        }
        if nan_indices.len() != nans.len() {
            return Err(Reserved::NanBits.malformed());
        }
        self.nans = nan_indices.into_iter().zip(nans).collect();
        Ok(())
    }

    /// Checks that the positions lie in an array of `count` values of this type.
    pub(super) fn check_positions(&self, kind: &Type, count: usize) -> Result<()> {
        if self.parts.is_some() {
            return Err(Reserved::Parts.malformed());
        }
        let doubles = if *kind == Type::Complex { 2 * count } else { count };
        if self.nans.iter().any(|&(index, _)| index >= doubles) {
            return Err(Reserved::NanAt.malformed());
        }
        let stray = self.escapes.iter().find(|&&(index, _)| index >= count);
        stray.map_or(Ok(()), |&(_, encoding)| Err(malformed_escapes(encoding)))
    }
}

/// An id, which a node may also hold as one of its values.
pub fn id_of(number: f64) -> Result<u64> {
    if number >= 1.0 { Ok(number as u64) } else { Err(Reserved::Id.malformed()) }
}

/// The error for a node whose content does not suit what it is said to stand for.
pub fn malformed_storage() -> Error {
    Reserved::Type.malformed()
}

/// The error for an environment whose marks contradict each other or its content.
pub fn malformed_environment() -> Error {
    Reserved::Parent.malformed()
}

/// The error for defaults that are not those of a function's frame.
pub fn malformed_defaults() -> Error {
    Reserved::Defaults.malformed()
}

/// The error for exact strings that are not the six of a description.
pub fn malformed_description() -> Error {
    Reserved::Description.malformed()
}

/// The error for a list that is not the table of parts that it is marked as.
pub fn malformed_parts() -> Error {
    Reserved::Parts.malformed()
}

/// Whether any string of an array in memory is escaped.
pub fn has_escapes(node: &Node) -> bool {
    ESCAPES.iter().any(|(name, _)| node.property(name.name()).is_some())
}

pub(super) fn malformed_escapes(encoding: Encoding) -> Error {
    ESCAPES
        .iter()
        .find(|known| known.1 == encoding)
        .map_or(Reserved::Escaped, |known| known.0)
        .malformed()
}

fn positions(indices: impl Iterator<Item = usize>) -> Option<Node> {
    let positions: Vec<i128> = indices.map(|index| index as i128 + 1).collect();
    (!positions.is_empty()).then(|| Node::vector(Type::INTEGER, Data::Wide(positions)))
}

fn indices(positions: &Data) -> Option<Vec<usize>> {
    let index =
        |position: f64| (position >= 1.0 && position.fract() == 0.0).then(|| position as usize - 1);
    positions.numbers()?.into_iter().map(index).collect()
}

fn row_counts(counts: &Data) -> Option<Vec<usize>> {
    let counts = counts.numbers()?;
    let are_counts = counts.iter().all(|count| *count >= 0.0 && count.fract() == 0.0);
    (are_counts && counts.iter().sum::<f64>() <= limits::LENGTH as f64)
        .then(|| counts.into_iter().map(|count| count as usize).collect())
}

fn nan_of(bits: Option<&[u8]>) -> Option<f64> {
    let bits = u64::from_str_radix(std::str::from_utf8(bits?).ok()?, 16).ok()?;
    Some(f64::from_bits(bits)).filter(|value| value.is_nan())
}
