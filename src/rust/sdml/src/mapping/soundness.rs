//! Refuses objects that R's own C code could crash on.
//!
//! Reading never returns one, so writing refuses them too, rather than make an unreadable file.

use super::class::Class;
use crate::Result;
use crate::error::{Unsound, counted, quoted, stray_code};
use crate::model::NA_INTEGER;

/// The kinds of object that the rules tell apart.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Kind {
    /// `NULL`.
    #[default]
    Null,
    /// Integers that are no factor.
    Integer,
    /// The integers of a factor.
    Factor,
    /// Doubles.
    Real,
    /// Strings.
    Text,
    /// Any other vector of values.
    OtherAtomic,
    /// A list.
    List,
    /// An expression vector.
    Expression,
    /// A pairlist.
    Pairlist,
    /// Anything that has no length, such as a function.
    Other,
}

impl Kind {
    fn is_atomic(self) -> bool {
        matches!(self, Self::Integer | Self::Factor | Self::Real | Self::Text | Self::OtherAtomic)
    }

    fn is_vector(self) -> bool {
        self.is_atomic() || matches!(self, Self::List | Self::Expression)
    }
}

/// What the rules need to know of a value.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Summary {
    /// Its kind.
    pub kind: Kind,
    /// The number of its values or items; 0 if it has no length.
    pub count: usize,
}

/// An object whose attributes are being checked.
#[derive(Clone, Copy, Debug)]
pub struct Owner<'o> {
    /// Its kind and length.
    pub summary: Summary,
    /// The sizes of its dimensions; none for a vector.
    pub sizes: &'o [f64],
    /// Whether it is marked as S4.
    pub is_s4: bool,
}

/// The value of an attribute that is being checked.
#[derive(Clone, Copy, Debug)]
pub struct Value<'v> {
    /// Its kind and length.
    pub summary: Summary,
    /// The numbers of a `dim` or a `tsp`, or of `row.names` if there are two; NaN for NA.
    pub numbers: &'v [f64],
    /// The items of `dimnames`.
    pub items: &'v [Summary],
}

/// The attributes that [`attribute_fault`] has a rule for.
pub const CHECKED_ATTRIBUTES: [&[u8]; 7] =
    [b"names", b"dim", b"dimnames", b"tsp", b"row.names", b"class", b"comment"];

/// Whether R keeps an attribute of this name without looking at it, as an S4 slot.
pub fn is_slot(name: &[u8], is_s4: bool, is_vector: bool) -> bool {
    let is_structural = matches!(name, b"names" | b"dim" | b"dimnames");
    is_s4 && !matches!(name, b"class" | b".Data") && !(is_structural && is_vector)
}

/// Why R would not take this attribute. C code can set one without R's checks, and changing a
/// vector's length or dimensions leaves its `tsp` behind.
pub fn attribute_fault(owner: Owner<'_>, name: &[u8], value: Value<'_>) -> Option<Unsound> {
    let (Summary { kind, count }, length) = (value.summary, owner.summary.count);
    let has_length = owner.summary.kind.is_vector() || owner.summary.kind == Kind::Pairlist;
    let is_numeric = matches!(kind, Kind::Integer | Kind::Real);
    let (is_sound, fault) = match name {
        b"row.names" if kind == Kind::Integer && row_count(value).is_none() => {
            (false, "its count is missing")
        }
        b"row.names" if kind == Kind::Real && count == 2 => (false, "it needs integers or strings"),
        _ if is_slot(name, owner.is_s4, owner.summary.kind.is_vector()) => return None,
        b"names" => (
            kind == Kind::Text && has_length && count <= length,
            "it needs one string for each value",
        ),
        b"dim" => {
            let product =
                if value.numbers.contains(&0.0) { 0.0 } else { value.numbers.iter().product() };
            let are_sizes =
                is_numeric && count > 0 && value.numbers.iter().all(|&size| size >= 0.0);
            (
                has_length && are_sizes && product == length as f64,
                "its sizes do not multiply to the length",
            )
        }
        b"dimnames" => {
            let fits = |(names, &size): (&Summary, &f64)| {
                names.kind == Kind::Null
                    || (names.kind == Kind::Text && [0, size as usize].contains(&names.count))
            };
            let has_room = !owner.sizes.is_empty() && count <= owner.sizes.len();
            (
                kind == Kind::List && has_room && value.items.iter().zip(owner.sizes).all(fits),
                "it needs one string for each position along each dimension",
            )
        }
        b"tsp" => {
            let rows = owner.sizes.first().copied().unwrap_or(length as f64);
            (
                has_length && is_numeric && fits_series(value.numbers, rows),
                "its start, end and frequency do not fit the length",
            )
        }
        b"row.names" => {
            (matches!(kind, Kind::Integer | Kind::Text), "it needs integers or strings")
        }
        b"class" | b"comment" => (kind == Kind::Text, "it needs strings"),
        _ => return None,
    };
    (!is_sound).then(|| Unsound::Attribute { name: name.to_vec(), fault })
}

fn fits_series(tsp: &[f64], rows: f64) -> bool {
    /// R's option `ts.eps`.
    const TOLERANCE: f64 = 1e-5;
    let &[start, end, frequency] = tsp else { return false };
    !(frequency <= 0.0 || rows == 0.0 || (end - start - (rows - 1.0) / frequency).abs() > TOLERANCE)
}

/// The number in R's compact form of row names, which is negative if they are automatic.
pub fn compact_row_names(row_names: Value<'_>) -> Option<f64> {
    match *row_names.numbers {
        [first, count] if row_names.summary.kind == Kind::Integer && first.is_nan() => Some(count),
        _ => None,
    }
}

/// The number of rows that a `row.names` attribute stands for, unless it is malformed.
pub fn row_count(row_names: Value<'_>) -> Option<usize> {
    compact_row_names(row_names).map_or(Some(row_names.summary.count), |count| {
        (!count.is_nan()).then(|| count.abs() as usize)
    })
}

/// The rows of a column that is no table; `None` if only a method of its class can tell.
#[inline]
pub fn rows_in_column(column: Summary, first_size: Option<usize>, class: &Class) -> Option<usize> {
    let is_bare = class.names().all(|name| name == "AsIs");
    let is_packed = || class.has("bit") || class.has("booltype");
    let by_length =
        || (is_bare || (column.kind.is_atomic() && !is_packed())).then_some(column.count);
    first_size.filter(|_| column.kind.is_vector()).or_else(by_length)
}

/// Checks what a class demands of the kind of its object. A factor has `levels` of this kind.
pub fn check_class(class: &Class, kind: Kind, levels: Kind) -> Result<()> {
    if class.has("factor") && !(kind == Kind::Factor && matches!(levels, Kind::Text | Kind::Null)) {
        return Err(Unsound::Factor("it needs integer codes and character levels".into()).into());
    }
    if class.is_table() && kind != Kind::List {
        return Err(Unsound::Table("it is not a list".into()).into());
    }
    if class.has("UserDefinedDatabase") { Err(Unsound::UserDatabase.into()) } else { Ok(()) }
}

/// Checks that each of a factor's codes is NA or the position of a level.
pub fn check_codes(codes: &[i32], levels: usize) -> Result<()> {
    let count = levels.min(i32::MAX as usize) as u32;
    let is_stray = |&code: &i32| (code.wrapping_sub(1) as u32 >= count) & (code != NA_INTEGER);
    // The first pass has no early exit, so that it vectorises.
    let has_stray = codes.iter().fold(false, |found, code| found | is_stray(code));
    let stray = has_stray.then(|| codes.iter().find(|code| is_stray(code))).flatten();
    stray.map_or(Ok(()), |code| Err(stray_code(code, levels)))
}

/// Checks that the column at `index`, which has `found` rows, fits a table of `rows`.
pub fn check_column(
    rows: usize,
    found: Option<usize>,
    index: usize,
    name: Option<&[u8]>,
) -> Result<()> {
    let Some(found) = found.filter(|&found| found != rows) else { return Ok(()) };
    let name = name.map_or_else(|| (index + 1).to_string(), quoted);
    let found = counted(found as u64, "row");
    Err(Unsound::Table(format!("column {name} has {found}, but the data frame has {rows}")).into())
}
