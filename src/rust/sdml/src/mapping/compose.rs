//! The rules for writing: which of the format's constructs holds a host's value exactly.

use foldhash::HashSet;

use super::class::{CODES, CYCLIC, Class, TIME_CLASS, factor_class};
use super::escape::{Encoding, encoding_to_escape, escape, unescape_all};
use super::marks::{self, MarkValue, Marks};
use super::meaning::class_of;
use super::reserved::escape_name;
use super::soundness::check_codes;
use super::storage::Storage;
use super::zones::Zones;
use crate::model::{
    Bounds, Categories, Content, Data, Dim, Mode, NA_INTEGER, NA_REAL, Node, Shape, Strings, Type,
    is_na, is_unusual_nan,
};
use crate::text::time::{is_writable_date, is_writable_time, whole_seconds};
use crate::{Error, Result, limits};

/// The type of a raw vector.
pub const RAW: Type = Type::Integer(Bounds { min: Some(0.0), max: Some(255.0) });

/// The classes of numbers that the format has a type for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NumberClass {
    /// Written as `categorical`.
    Factor,
    /// Written as `integer`.
    Integer64,
    /// Written as `datetime`, if [`dates_fit`].
    Date,
    /// Written as `datetime`, if [`times_fit`].
    Time,
}

impl NumberClass {
    /// The one that a reader will find in this class.
    pub fn of(class: &Class) -> Option<Self> {
        let known = [
            ("factor", Self::Factor),
            ("integer64", Self::Integer64),
            ("Date", Self::Date),
            ("POSIXct", Self::Time),
        ];
        known.into_iter().find(|(name, _)| class.has(name)).map(|(_, found)| found)
    }
}

fn is_plain_na(value: f64) -> bool {
    is_na(value) && !is_unusual_nan(value)
}

/// Whether `datetime` can hold these days since 1970 exactly.
pub fn dates_fit(days: &[f64]) -> bool {
    days.iter().all(|&day| is_writable_date(day) || is_plain_na(day))
}

/// Whether `datetime` can hold these seconds since 1970 exactly, as clock times in the zone.
pub fn times_fit(seconds: &[f64], zones: &mut Zones<'_>, zone: &str) -> Result<bool> {
    if !seconds.iter().all(|&time| is_writable_time(time) || is_plain_na(time)) {
        return Ok(false);
    }
    let instants = || seconds.iter().filter(|time| !time.is_nan()).map(|&time| whole_seconds(time));
    let zone = zones.zone_covering(zone, instants())?;
    // ISO 8601 has no way to write the seconds in the offset of a local mean time.
    let is_writable = |offset: i32| offset % 60 == 0 && offset.unsigned_abs() < 86_400;
    Ok(zone.is_utc() || instants().all(|at| zone.offset_at(at).is_some_and(is_writable)))
}

/// The class that a reader gives an array of this type if it states none.
pub fn implied_class(kind: &Type) -> &'static [&'static str] {
    match kind {
        Type::Categorical(categories) => factor_class(categories.mode),
        Type::Datetime => &TIME_CLASS,
        _ => &[],
    }
}

/// The mode of a factor.
pub fn mode_of(class: &Class, is_cyclic: bool) -> Mode {
    match is_cyclic {
        true => Mode::Cyclic,
        false if class.has("ordered") => Mode::Ordered,
        false => Mode::Unordered,
    }
}

/// The codes in the attribute [`CODES`] of a factor with `count` levels, if a reader would make
/// the same attribute from them. `are_integers` says that the host stores them in 32 bits.
pub fn own_codes(numbers: &[f64], are_integers: bool, count: usize) -> Option<Vec<i64>> {
    let is_wide = numbers.iter().any(|code| code.abs() > f64::from(i32::MAX));
    let whole = |&code: &f64| {
        Some(code as i64).filter(|&whole| {
            (whole as f64).to_bits() == code.to_bits() && whole.unsigned_abs() <= 1 << 53
        })
    };
    let codes: Vec<i64> = numbers.iter().map(whole).collect::<Option<_>>()?;
    let is_distinct = codes.len() == count && codes.iter().collect::<HashSet<_>>().len() == count;
    (is_wide != are_integers && is_distinct && !codes.iter().copied().eq(1..=count as i64))
        .then_some(codes)
}

/// The value of [`Marks::is_array`] for an object with this many dimensions, 0 for a vector.
pub fn array_mark(rank: usize, has_dimension_name: bool, class: &Class) -> Option<bool> {
    (rank <= 1 && class.makes_array(has_dimension_name) != (rank == 1)).then_some(rank == 1)
}

/// The `row.names` of a table whose rows have no names. It is empty past what R's form can count.
pub fn automatic_row_names(rows: usize) -> Node {
    let Ok(rows) = i32::try_from(rows) else { return Node::default() };
    Node::vector(
        Type::INTEGER,
        Data::Integers(if rows > 0 { vec![NA_INTEGER, -rows] } else { Vec::new() }),
    )
}

/// Adds reserved properties to a node in memory.
pub fn with_marks(mut node: Node, marks: Marks<Node>) -> Node {
    let property = |(name, MarkValue::Ready(value) | MarkValue::Host(value)): (&str, _)| {
        (name.to_owned(), value)
    };
    node.properties.splice(..0, marks.into_properties().into_iter().map(property));
    node
}

/// A character array of any bytes but NUL, which are escaped where XML cannot hold them.
pub fn texts<'t>(strings: impl IntoIterator<Item = Option<&'t [u8]>>) -> Result<Node> {
    marked_texts(strings.into_iter().map(|text| (text, None)))
}

/// The same, for strings that may each come with an encoding that is not UTF-8.
pub fn marked_texts<'t>(
    strings: impl IntoIterator<Item = (Option<&'t [u8]>, Option<Encoding>)>,
) -> Result<Node> {
    let (mut stored, mut marks) = (Strings::default(), Marks::default());
    for (index, (text, encoding)) in strings.into_iter().enumerate() {
        if text.is_some_and(|text| text.contains(&0)) {
            return Err(Error::content("cannot store a string that holds NUL"));
        }
        let encoding = encoding.or_else(|| text.and_then(encoding_to_escape));
        marks.escapes.extend(encoding.map(|encoding| (index, encoding)));
        let escaped = text.filter(|_| encoding.is_some()).map(escape);
        stored.push(escaped.as_ref().map(String::as_bytes).or(text))?;
    }
    Ok(with_marks(Node::vector(Type::Character, Data::Strings(stored)), marks))
}

/// The strings of a character array in memory, with their escapes undone.
pub fn exact_strings(node: &Node) -> Result<Option<Strings>> {
    node.strings().map(|stored| unescape_all(stored, &marks::escapes_in(node))).transpose()
}

/// A raw vector.
pub fn raw(bytes: impl IntoIterator<Item = u8>) -> Node {
    with_marks(
        Node::vector(RAW, Data::Integers(bytes.into_iter().map(i32::from).collect())),
        Marks::of(Storage::Raw),
    )
}

/// The rows that a node in memory has as a column of a table.
pub fn rows_of(mut column: &Node) -> usize {
    while let Some((_, first)) = column.items().next().filter(|_| class_of(column).is_record()) {
        column = first;
    }
    column.shape.dims.first().map_or(0, |dim| dim.size)
}

/// The strings of a node, if a dimension or a label can hold them exactly.
pub(super) fn plain_strings(node: &Node) -> Option<&Strings> {
    let is_bare = node.properties.is_empty()
        && matches!(&node.shape.dims[..], [only] if only.names.is_empty());
    node.strings().filter(|strings| {
        is_bare && !strings.is_empty() && strings.iter().all(|text| text.is_some())
    })
}

/// Gives a node in memory the attributes that it has in R, each in the construct that holds it.
///
/// Numbers become a factor, dates or times if the class says so. Times are written in UTC. Only
/// the kind of the content is needed for the rest, so a host may write the values itself.
pub fn with_attributes(mut node: Node, mut attributes: Vec<(String, Node)>) -> Result<Node> {
    let (class, mut marks) = (class_among(&attributes), Marks::default());
    if let Content::Array(kind, data) = &mut node.content {
        apply_class(kind, data, &class, &mut attributes, &mut marks)?;
        let implied = implied_class(kind);
        take_if(&mut attributes, "class", |own| {
            plain_strings(own).filter(|_| class.names().eq(implied.iter().copied())).map(drop)
        });
    }
    Ok(attach(node, attributes, marks, &class))
}

/// As [`with_attributes`], but the node stays [`super::plain`].
pub fn with_plain_attributes(node: Node, attributes: Vec<(String, Node)>) -> Node {
    let class = class_among(&attributes);
    attach(node, attributes, Marks::default(), &class)
}

fn class_among(attributes: &[(String, Node)]) -> Class {
    let class =
        attributes.iter().find(|(name, _)| name == "class").and_then(|(_, class)| class.strings());
    Class(class.cloned().unwrap_or_default())
}

fn attach(
    mut node: Node,
    mut attributes: Vec<(String, Node)>,
    mut marks: Marks<Node>,
    class: &Class,
) -> Node {
    let sizes = take_if(&mut attributes, "dim", |dim| {
        let Content::Array(_, data) = &dim.content else { return None };
        let sizes: Vec<usize> =
            marks::numbers(data)?.into_iter().map(|size| size as usize).collect();
        let count = sizes.iter().try_fold(1_usize, |count, &size| count.checked_mul(size));
        let is_bare =
            dim.properties.is_empty() && dim.shape.dims.iter().all(|dim| dim.names.is_empty());
        (is_bare && !sizes.is_empty() && count == Some(node.shape.count())).then_some(sizes)
    });
    let is_array = sizes.is_some() || node.shape.dims.len() > 1;
    if let Some(sizes) = sizes {
        node.shape = Shape::of(&sizes);
    }
    match &mut node.shape.dims[..] {
        dims if is_array => {
            take_if(&mut attributes, "dimnames", |dimnames| name_dimensions(dims, dimnames))
                .unwrap_or_default()
        }
        [only] => {
            let names = |names: &Node| {
                plain_strings(names).filter(|names| names.len() == only.size).cloned()
            };
            only.names = take_if(&mut attributes, "names", names)
                .unwrap_or_else(|| std::mem::take(&mut only.names));
        }
        _ => {}
    }
    let rank = if is_array { node.shape.dims.len() } else { 0 };
    marks.is_array = array_mark(rank, node.shape.dims.iter().any(|dim| dim.name.is_some()), class);
    let stored_name =
        |name: String| String::from_utf8_lossy(&escape_name(name.as_bytes())).into_owned();
    node.properties.extend(attributes.into_iter().map(|(name, value)| (stored_name(name), value)));
    with_marks(node, marks)
}

/// Removes an attribute if `accept` finds that a construct of the format holds it.
fn take_if<T>(
    attributes: &mut Vec<(String, Node)>,
    name: &str,
    accept: impl FnOnce(&Node) -> Option<T>,
) -> Option<T> {
    let at = attributes.iter().position(|(own, _)| own == name)?;
    accept(&attributes[at].1).inspect(|_| drop(attributes.remove(at)))
}

fn name_dimensions(dims: &mut [Dim], dimnames: &Node) -> Option<()> {
    let along = |((title, names), dim): ((&str, &Node), &Dim)| {
        let names = match names.content {
            Content::Empty => Strings::default(),
            _ => plain_strings(names).filter(|names| names.len() == dim.size)?.clone(),
        };
        let is_titled = dimnames.shape.dims.iter().any(|dim| !dim.names.is_empty());
        (title.len() <= limits::WRITTEN_ATTRIBUTE_BYTES).then(|| Dim {
            size: dim.size,
            name: is_titled.then(|| title.to_owned()),
            names,
            has_chosen_names: false,
        })
    };
    let named: Vec<Dim> = dimnames.items().zip(dims.iter()).map(along).collect::<Option<_>>()?;
    let says_something = named.iter().any(|dim| dim.name.is_some() || !dim.names.is_empty());
    let is_exact =
        says_something && dimnames.properties.is_empty() && dimnames.items().count() == dims.len();
    is_exact.then(|| dims.clone_from_slice(&named))
}

fn apply_class(
    kind: &mut Type,
    data: &mut Data,
    class: &Class,
    attributes: &mut Vec<(String, Node)>,
    marks: &mut Marks<Node>,
) -> Result<()> {
    let is_integer = matches!(data, Data::Integers(_)) && matches!(kind, Type::Integer(_));
    let numbers = |data: &Data| match data {
        Data::Reals(values) => Some(values.clone()),
        _ => Some(
            marks::numbers(data)?
                .into_iter()
                .map(|value| if value.is_nan() { NA_REAL } else { value })
                .collect(),
        ),
    };
    let moments =
        match NumberClass::of(class).filter(|_| matches!(kind, Type::Integer(_) | Type::Real(_))) {
            Some(NumberClass::Date) => numbers(data).filter(|days| dates_fit(days)).map(Data::Days),
            Some(NumberClass::Time) => {
                let seconds = numbers(data).unwrap_or_default();
                times_fit(&seconds, &mut Zones::utc(), "UTC")?.then_some(Data::Reals(seconds))
            }
            Some(NumberClass::Factor) if is_integer => {
                if let (Some(categories), Data::Integers(codes)) =
                    (categories(class, attributes), &data)
                {
                    check_codes(codes, categories.labels.len())?;
                    *kind = Type::Categorical(categories);
                }
                None
            }
            _ => None,
        };
    if let Some(moments) = moments {
        (*kind, *data, marks.storage) =
            (Type::Datetime, moments, is_integer.then_some(Storage::Integer));
    }
    Ok(())
}

/// `None` if the labels could not hold the levels exactly, which then stay a property of integers.
pub(super) fn categories(
    class: &Class,
    attributes: &mut Vec<(String, Node)>,
) -> Option<Categories> {
    // A reader names a blank label after its code.
    let labels = take_if(attributes, "levels", |levels| {
        plain_strings(levels).filter(|labels| !labels.contains("")).cloned()
    })?;
    let is_true = |flag: &Node| {
        (flag.content == Content::Array(Type::Logical, Data::Integers(vec![1]))).then_some(())
    };
    let mode = mode_of(class, take_if(attributes, CYCLIC, is_true).is_some());
    let codes = take_if(attributes, CODES, |codes| {
        let Content::Array(kind, data) = &codes.content else { return None };
        own_codes(&marks::numbers(data)?, matches!(kind, Type::Integer(_)), labels.len())
    });
    Some(Categories {
        mode,
        codes: codes.unwrap_or_else(|| (1..=labels.len() as i64).collect()),
        labels,
    })
}
