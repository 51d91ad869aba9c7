//! Spells each value so that the reader gives the same values and types back.

use std::sync::atomic::{AtomicBool, Ordering};

use sdml::error::quoted;
use sdml::mapping::Zones;
use sdml::model::{Data, NA_INTEGER, NA_REAL, NA_WIDE, is_na, is_plain_na};
use sdml::text::number::{real_text, write_i32, write_integer, write_real};
use sdml::{Error, Result};

use super::style::{CsvStyle, Formulas, Spelling};
use super::time_fields::TimeFormat;
use crate::cells::types::{Numeral, Token, numeral};
use crate::cells::{DecimalMark, TableOptions};
use crate::losses::LossKind;
use crate::plain::{Column, PlainTable, PlainType};

/// A double beyond this is written with an exponent, so that nobody takes it for a code.
const LARGEST_WHOLE: f64 = (1_u64 << 53) as f64;

pub struct FieldWriter<'o> {
    options: &'o TableOptions,
    style: CsvStyle,
    pub separator: u8,
    missing: Vec<u8>,
    /// The bytes that call for a closer look at a text: any that need quotes, and digits.
    is_notable: [bool; 256],
}

/// A column, and how its values are written. That is settled from all of them.
pub struct CsvColumn<'t> {
    column: &'t Column,
    format: FieldFormat,
    pub has_formulas: AtomicBool,
    has_tagged_missing: AtomicBool,
}

enum FieldFormat {
    Logical,
    Integer,
    Real,
    /// Doubles that are all whole, and so need a decimal mark to stay doubles.
    WholeReal,
    /// Doubles that had only 32 bits, and need only the digits for those.
    Single,
    Text,
    /// The field of each level, and whether it is a formula.
    Factor(Vec<(Vec<u8>, bool)>),
    /// A duration that is so many seconds a unit, and whether they are all whole.
    Seconds(f64, bool),
    Time(TimeFormat),
}

impl<'t> CsvColumn<'t> {
    pub fn of(
        table: &'t PlainTable,
        at: usize,
        writer: &FieldWriter<'_>,
        zones: &mut Zones<'_>,
    ) -> Result<Self> {
        let (column, spelling) = (&table.columns[at], writer.style.spelling);
        let all = |test: &dyn Fn(f64) -> bool| {
            table.any_number(at, |_, value| !value.is_nan() && !test(value)).map(|found| !found)
        };
        let was_single = column.dtype.as_deref().is_some_and(|dtype| {
            matches!(dtype, "float32" | "Float32" | "float[pyarrow]" | "arrow:float")
        });
        let format = match (&column.plain_type, spelling) {
            (PlainType::Logical, _) => FieldFormat::Logical,
            (PlainType::Integer, _) => FieldFormat::Integer,
            (PlainType::Real, Spelling::R) if all(&|value| value.fract() == 0.0)? => {
                FieldFormat::WholeReal
            }
            (PlainType::Real, Spelling::Pandas)
                if was_single && all(&|value| f64::from(value as f32) == value)? =>
            {
                FieldFormat::Single
            }
            (PlainType::Real, _) => FieldFormat::Real,
            (PlainType::Text, _) => FieldFormat::Text,
            (PlainType::Factor(levels), _) => FieldFormat::Factor(
                levels.iter().map(|level| writer.level(column, level)).collect(),
            ),
            (&PlainType::Duration(unit), Spelling::R) => {
                FieldFormat::Seconds(unit, all(&|value| (value * unit).fract() == 0.0)?)
            }
            (PlainType::Date | PlainType::Time(_) | PlainType::Duration(_), _) => {
                FieldFormat::Time(TimeFormat::of(table, at, spelling, zones)?)
            }
        };
        Ok(Self { column, format, has_formulas: false.into(), has_tagged_missing: false.into() })
    }

    pub fn name(&self) -> &[u8] {
        &self.column.name
    }

    #[inline]
    pub fn note_formula(&self, is_formula: bool) {
        if is_formula {
            self.has_formulas.store(true, Ordering::Relaxed);
        }
    }

    /// Complete once all the values have been written.
    pub fn losses(&self) -> Vec<(LossKind, &'static str)> {
        let of_format = match &self.format {
            FieldFormat::Time(format) => format.losses.clone(),
            FieldFormat::Seconds(..) => {
                let residues =
                    self.column.has_residues().then_some((LossKind::Values, "the nanoseconds"));
                residues
                    .into_iter()
                    .chain([(LossKind::Type, "the unit (seconds were written)")])
                    .collect()
            }
            _ => Vec::new(),
        };
        let tags = self.has_tagged_missing.load(Ordering::Relaxed);
        let tags = tags.then_some((LossKind::Values, "the letters of the missing values"));
        of_format.into_iter().chain(tags).collect()
    }
}

fn is_formula(text: &[u8]) -> bool {
    let trimmed = text.trim_ascii();
    matches!(trimmed, [b'=' | b'+' | b'-' | b'@', _, ..])
        && (numeral(trimmed) == Numeral::Other || trimmed[1].is_ascii_alphabetic())
}

impl<'o> FieldWriter<'o> {
    pub fn new(options: &'o TableOptions, style: CsvStyle) -> Self {
        let usual = if options.decimal_mark == Some(DecimalMark::Comma) { b';' } else { b',' };
        let separator = options.separator.unwrap_or(usual);
        let is_notable = std::array::from_fn(|byte| {
            needs_quotes(byte as u8, separator) || (byte as u8).is_ascii_digit()
        });
        let word = options.missing.iter().flatten().next();
        let mut missing = word.map_or(Vec::new(), |word| word.as_bytes().into());
        quote_if_split(&mut missing, 0, separator);
        Self { options, style, separator, missing, is_notable }
    }

    fn level(&self, column: &Column, level: Option<&[u8]>) -> (Vec<u8>, bool) {
        let Some(level) = level else { return (self.missing.clone(), false) };
        let mut field = Vec::new();
        let is_formula = self.string(column, level, &mut field);
        (field, is_formula)
    }

    /// As [`Self::text`], but what was a number in Python has no quotes there.
    #[inline]
    fn string(&self, column: &Column, text: &[u8], out: &mut Vec<u8>) -> bool {
        let is_number = column.had_numbers
            && self.style.spelling == Spelling::Pandas
            && numeral(text) != Numeral::Other
            && !text.iter().any(|&byte| needs_quotes(byte, self.separator));
        if is_number {
            out.extend_from_slice(text);
        }
        !is_number && self.text(text, out)
    }

    /// Words that no reader could take for anything else, which most text is.
    #[inline]
    fn is_plain(&self, text: &[u8]) -> bool {
        const SHORT_WORDS: &[u8] = b"FINTfint";
        matches!(text, [first, .., last]
            if first.is_ascii_alphabetic()
                && !last.is_ascii_whitespace()
                && (text.len() > "Infinity".len() || !SHORT_WORDS.contains(first)))
            && !text.iter().any(|&byte| self.is_notable[usize::from(byte)])
            && !self.options.is_missing(text)
    }

    /// Says whether it is a formula.
    #[inline]
    pub fn text(&self, text: &[u8], out: &mut Vec<u8>) -> bool {
        if self.style.spelling == Spelling::R && self.is_plain(text) {
            out.extend_from_slice(text);
            return false;
        }
        let is_formula = self.style.formulas != Formulas::Ignored && is_formula(text);
        let is_quoted = self.style.spelling == Spelling::Pandas
            || text.iter().any(|&byte| needs_quotes(byte, self.separator))
            || text.trim_ascii().len() < text.len()
            || Token::of(text, self.options) != Token::Text
            || text == b"NA";
        out.extend(is_quoted.then_some(b'"'));
        out.extend((is_formula && self.style.formulas == Formulas::Marked).then_some(b'\''));
        for piece in text.split_inclusive(|&byte| byte == b'"') {
            out.extend_from_slice(piece);
            out.extend(piece.last().filter(|&&byte| byte == b'"'));
        }
        out.extend(is_quoted.then_some(b'"'));
        is_formula
    }

    /// Writes the value `at` this place in a block, which is in that `row` of the table.
    #[inline]
    pub fn value(
        &self,
        column: &CsvColumn<'_>,
        values: &Data,
        at: usize,
        row: usize,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        let start = out.len();
        match (&column.format, values) {
            (_, Data::Strings(strings)) => {
                match strings.get(at) {
                    Some(text) => column.note_formula(self.string(column.column, text, out)),
                    None => out.extend_from_slice(&self.missing),
                }
                return Ok(());
            }
            (FieldFormat::Factor(levels), Data::Integers(numbers)) => {
                let level = levels.get((numbers[at] as usize).wrapping_sub(1));
                out.extend_from_slice(level.map_or(&self.missing, |level| &level.0));
                column.note_formula(level.is_some_and(|level| level.1));
                return Ok(());
            }
            (FieldFormat::Integer, Data::Integers(numbers)) if numbers[at] != NA_INTEGER => {
                write_i32(out, numbers[at]);
            }
            (format, _) => match values.real_at(at).unwrap_or(NA_REAL) {
                value if value.is_finite() => match format {
                    FieldFormat::Real => self.real(value, false, out),
                    FieldFormat::WholeReal => self.real(value, true, out),
                    FieldFormat::Single => {
                        self.real((value as f32).to_string().parse().unwrap_or(value), false, out)
                    }
                    FieldFormat::Seconds(unit, are_whole) => {
                        self.real(value * unit, *are_whole, out)
                    }
                    FieldFormat::Logical => out.extend_from_slice(self.logical(value != 0.0)),
                    FieldFormat::Time(format) => {
                        let written = format.write(column.column, row, value, out);
                        written.ok_or_else(|| out_of_range(column, row))?;
                        quote_if_split(out, start, self.separator);
                        return Ok(());
                    }
                    _ => write_integer(out, values.whole_at(at).unwrap_or(NA_WIDE)),
                },
                value if is_na(value) => {
                    if !is_plain_na(value) {
                        column.has_tagged_missing.store(true, Ordering::Relaxed);
                    }
                    out.extend_from_slice(&self.missing);
                    return Ok(());
                }
                value => {
                    out.extend(real_text(value).bytes().map(|byte| match self.style.spelling {
                        Spelling::R => byte,
                        Spelling::Pandas => byte.to_ascii_lowercase(),
                    }))
                }
            },
        }
        if self.may_split_numbers() {
            quote_if_split(out, start, self.separator);
        }
        Ok(())
    }

    #[inline]
    fn may_split_numbers(&self) -> bool {
        matches!(self.separator, b'.' | b'+' | b'-')
            || (self.separator == b',' && self.options.decimal_mark == Some(DecimalMark::Comma))
    }

    fn logical(&self, is_true: bool) -> &'static [u8] {
        match (self.style.spelling, is_true) {
            (Spelling::R, true) => b"TRUE",
            (Spelling::R, false) => b"FALSE",
            (Spelling::Pandas, true) => b"true",
            (Spelling::Pandas, false) => b"false",
        }
    }

    #[inline]
    fn real(&self, value: f64, needs_mark: bool, out: &mut Vec<u8>) {
        let start = out.len();
        if value.abs() > LARGEST_WHOLE {
            let text = format!("{value:e}");
            let is_signed = self.style.spelling == Spelling::Pandas;
            out.extend_from_slice(text.replace('e', if is_signed { "e+" } else { "e" }).as_bytes());
        } else {
            write_real(out, value);
        }
        if needs_mark && !out[start..].iter().any(|byte| b".e".contains(byte)) {
            out.extend_from_slice(b".0");
        }
        if self.options.decimal_mark == Some(DecimalMark::Comma) {
            out[start..].iter_mut().filter(|byte| **byte == b'.').for_each(|byte| *byte = b',');
        }
    }
}

/// A program that splits at another separator must not find a formula after it.
fn needs_quotes(byte: u8, separator: u8) -> bool {
    byte == separator || b"\"\r\n,;\t|".contains(&byte)
}

#[inline]
fn quote_if_split(out: &mut Vec<u8>, start: usize, separator: u8) {
    if out[start..].contains(&separator) && out[start] != b'"' {
        out.insert(start, b'"');
        out.push(b'"');
    }
}

#[cold]
fn out_of_range(column: &CsvColumn<'_>, row: usize) -> Error {
    let (row, name) = (row + 1, quoted(column.name()));
    Error::content(match column.column.plain_type {
        PlainType::Duration(_) => format!("the duration in row {row} of {name} is too long"),
        _ => format!("the year in row {row} of {name} is not from 1 to 9999"),
    })
}
