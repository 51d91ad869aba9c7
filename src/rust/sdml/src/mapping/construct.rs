//! Chooses which of the format's constructs holds a vector of numbers exactly.
//!
//! A host only describes its value. So a factor, a date or a time is written alike by all of them.

use foldhash::HashSet;

use super::class::{CODES, CYCLIC, Class, TIME_CLASS, factor_class};
use super::meaning::ArrayMeaning;
use super::storage::Storage;
use super::zones::Zones;
use crate::Result;
use crate::model::{Categories, Clock, Mode, Strings, Type, is_plain_na};
use crate::text::time::{is_writable_date, is_writable_time, whole_seconds};

/// A vector of numbers with attributes, as its host has it.
pub trait Classed {
    /// The value of its attribute `class`.
    fn class(&self) -> &Class;

    /// Whether its numbers are stored as 32-bit integers.
    fn is_whole(&self) -> bool;

    /// The strings of an attribute as XML shows them, and whether that is all there is to it.
    fn texts(&self, name: &str) -> Result<(Strings, bool)>;

    /// The type and the numbers of an attribute that has no attributes of its own.
    fn bare_numbers(&self, name: &str) -> Option<(Type, Vec<f64>)>;

    /// Whether a test holds for each stretch of its numbers.
    fn all_doubles(&self, test: &mut dyn FnMut(&[f64]) -> Result<bool>) -> Result<bool>;
}

/// How to write a vector.
pub struct Construct {
    /// The type of its array.
    pub kind: Type,
    /// What a reader would not know from that type.
    pub storage: Option<Storage>,
    /// The attributes that a reader makes from that type, and that are therefore left out.
    pub implied: Vec<&'static str>,
}

/// `None` if the vector is to be written as its numbers, with all its attributes.
pub fn choose(vector: &dyn Classed, zones: &mut Zones<'_>) -> Result<Option<Construct>> {
    let (class, is_whole, mut implied) = (vector.class(), vector.is_whole(), Vec::new());
    let kind =
        match ArrayMeaning::of(if is_whole { &Type::INTEGER } else { &Type::REAL }, class, None)? {
            ArrayMeaning::Factor => categories(vector, &mut implied)?.map(Type::Categorical),
            ArrayMeaning::Integer64 => Some(Type::INTEGER),
            ArrayMeaning::Date { .. } => {
                let fit = &mut |days: &[f64]| {
                    Ok(days.iter().all(|&day| is_writable_date(day) || is_plain_na(day)))
                };
                vector.all_doubles(fit)?.then_some(Type::Datetime(Clock::Days))
            }
            ArrayMeaning::Time { .. } => clock(vector, zones)?.map(Type::Datetime),
            _ => None,
        };
    let Some(kind) = kind else { return Ok(None) };
    let (implied_class, storage) = match &kind {
        Type::Categorical(categories) => (factor_class(categories.mode), None),
        Type::Datetime(_) => (&TIME_CLASS[..], is_whole.then_some(Storage::Integer)),
        _ => (&[][..], is_whole.then_some(Storage::Integer)),
    };
    if class.names().eq(implied_class.iter().copied()) && vector.texts("class")?.1 {
        implied.push("class");
    }
    Ok(Some(Construct { kind, storage, implied }))
}

/// Times are written on the clock of their own zone, or else of the local one, whose name is blank.
fn clock(vector: &dyn Classed, zones: &mut Zones<'_>) -> Result<Option<Clock>> {
    let names = vector.texts("tzone")?.0;
    let name = names.get_str(0).unwrap_or_default();
    let fit = vector.all_doubles(&mut |seconds| {
        if !seconds.iter().all(|&time| is_writable_time(time) || is_plain_na(time)) {
            return Ok(false);
        }
        let instants =
            || seconds.iter().filter(|time| !time.is_nan()).map(|&time| whole_seconds(time));
        let zone = zones.zone_covering(name, instants())?;
        // ISO 8601 has no way to write the seconds in the offset of a local mean time.
        let is_writable = |offset: i32| offset % 60 == 0 && offset.unsigned_abs() < 86_400;
        Ok(zone.is_utc() || instants().all(|at| zone.offset_at(at).is_some_and(is_writable)))
    })?;
    fit.then(|| zones.zone_covering(name, std::iter::empty()).map(Clock::Zoned)).transpose()
}

fn categories(factor: &dyn Classed, implied: &mut Vec<&'static str>) -> Result<Option<Categories>> {
    let (labels, are_exact) = factor.texts("levels")?;
    if labels.is_empty() {
        return Ok(None);
    }
    let is_cyclic = factor.bare_numbers(CYCLIC) == Some((Type::Logical, vec![1.0]));
    let codes =
        factor.bare_numbers(CODES).and_then(|(kind, codes)| own_codes(&kind, &codes, labels.len()));
    // A reader names a blank label after its code.
    let held = [
        ("levels", are_exact && !labels.contains("")),
        (CYCLIC, is_cyclic),
        (CODES, codes.is_some()),
    ];
    implied.extend(held.into_iter().filter_map(|(name, is_held)| is_held.then_some(name)));
    let mode = match is_cyclic {
        true => Mode::Cyclic,
        false if factor.class().has("ordered") => Mode::Ordered,
        false => Mode::Unordered,
    };
    Ok(Some(Categories {
        mode,
        codes: codes.unwrap_or_else(|| (1..=labels.len() as i64).collect()),
        labels,
    }))
}

/// The codes of a factor with `count` levels, if a reader would make the same attribute from them.
fn own_codes(kind: &Type, numbers: &[f64], count: usize) -> Option<Vec<i64>> {
    let is_wide = numbers.iter().any(|code| code.abs() > f64::from(i32::MAX));
    let whole = |&code: &f64| {
        Some(code as i64).filter(|&whole| {
            (whole as f64).to_bits() == code.to_bits() && whole.unsigned_abs() <= 1 << 53
        })
    };
    let codes: Vec<i64> = numbers.iter().map(whole).collect::<Option<_>>()?;
    let is_distinct = codes.len() == count && codes.iter().collect::<HashSet<_>>().len() == count;
    let has_its_type = kind.name() == if is_wide { "real" } else { "integer" };
    (has_its_type && is_distinct && !codes.iter().copied().eq(1..=count as i64)).then_some(codes)
}

/// The value of [`super::Marks::is_array`] for an object with this many dimensions, 0 for a vector.
pub fn array_mark(rank: usize, has_dimension_name: bool, class: &Class) -> Option<bool> {
    (rank <= 1 && class.makes_array(has_dimension_name) != (rank == 1)).then_some(rank == 1)
}
