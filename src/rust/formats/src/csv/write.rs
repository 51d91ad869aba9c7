//! Writes a data frame so that the reader gives the same values and types back.

use sdml::error::{Problem, quoted};
use sdml::mapping::ArrayMeaning;
use sdml::model::{DAY, Data, NA_WIDE, is_na};
use sdml::monitor::Monitor;
use sdml::object::Object;
use sdml::output::Destination;
use sdml::text::number::{real_text, write_integer, write_real};
use sdml::text::time::{is_writable_date, write_time};
use sdml::{Error, Result};

use super::evidence::Token;
use super::number::{Numeral, numeral};
use super::options::{CsvOptions, DecimalMark};

/// A double beyond this is written with an exponent, so that nobody takes it for a code.
const LARGEST_WHOLE: f64 = (1_u64 << 53) as f64;

struct FieldWriter<'o> {
    options: &'o CsvOptions,
    separator: u8,
    marks_formulas: bool,
}

struct CsvColumn<'f> {
    name: &'f [u8],
    meaning: ArrayMeaning,
    data: &'f Data,
    /// Its doubles are all whole, so they need a decimal mark to stay doubles.
    is_all_whole: bool,
    has_formulas: bool,
}

/// Text that a spreadsheet would run is marked with an apostrophe if it `marks_formulas`.
pub fn write(
    frame: &Object,
    options: &CsvOptions,
    marks_formulas: bool,
    destination: &mut dyn Destination,
    monitor: Monitor<'_>,
) -> Result<Vec<Problem>> {
    let usual = if options.decimal_mark == Some(DecimalMark::Comma) { b';' } else { b',' };
    let speller =
        FieldWriter { options, separator: options.separator.unwrap_or(usual), marks_formulas };
    let columns = frame.names().iter().zip(frame.items());
    let mut columns = columns
        .map(|(name, column)| CsvColumn::of(name.unwrap_or_default(), column))
        .collect::<Result<Vec<_>>>()?;
    let (mut out, rows) = (Vec::new(), frame.rows());
    if options.header != Some(false) {
        for column in &mut columns {
            column.has_formulas |= speller.text(column.name, &mut out);
            out.push(speller.separator);
        }
        out.pop();
        out.push(b'\n');
    }
    for row in 0..rows {
        let start = out.len();
        for column in &mut columns {
            speller.value(column, row, &mut out)?;
            out.push(speller.separator);
        }
        out.pop();
        // Readers skip a row with nothing in it.
        if out[start..].iter().all(|&byte| byte == speller.separator) {
            out.splice(start..start, *b"NA");
        }
        out.push(b'\n');
        if out.len() >= 1 << 18 {
            monitor(row as f64 / rows as f64)?;
            destination.put_text(&out)?;
            out.clear();
        }
    }
    destination.put_text(&out)?;
    let marked: Vec<_> = columns
        .iter()
        .filter(|column| column.has_formulas)
        .map(|column| quoted(column.name))
        .collect();
    let message = format!(
        "a spreadsheet would run some text in these columns as a formula, so it was marked with an \
         apostrophe (`mark_formulas = FALSE` leaves it as it is): {}",
        marked.join(", ")
    );
    Ok(Vec::from_iter((!marked.is_empty()).then(|| Problem::new(message, None))))
}

impl<'f> CsvColumn<'f> {
    fn of(name: &'f [u8], column: &'f Object) -> Result<Self> {
        let found = column.meaning()?.zip(column.data());
        let (meaning, data) = found
            .ok_or_else(|| Error::content(format!("the column {} is no vector", quoted(name))))?;
        let is_all_whole = matches!(data, Data::Reals(values) if values.iter().all(|value| value.is_nan() || value.fract() == 0.0));
        Ok(Self { name, meaning, data, is_all_whole, has_formulas: false })
    }
}

fn is_formula(text: &[u8]) -> bool {
    let trimmed = text.trim_ascii();
    matches!(trimmed, [b'=' | b'+' | b'-' | b'@', _, ..])
        && (numeral(trimmed) == Numeral::Other || trimmed[1].is_ascii_alphabetic())
}

impl FieldWriter<'_> {
    /// Says whether it was marked.
    fn text(&self, text: &[u8], out: &mut Vec<u8>) -> bool {
        let is_marked = self.marks_formulas && is_formula(text);
        // A program that splits at another separator must not find a formula after it.
        let needs_quotes =
            text.iter().any(|byte| *byte == self.separator || b"\"\r\n,;\t|".contains(byte))
                || text.trim_ascii().len() < text.len()
                || Token::of(text, self.options) != Token::Text
                || text == b"NA";
        out.extend(needs_quotes.then_some(b'"'));
        out.extend(is_marked.then_some(b'\''));
        for piece in text.split_inclusive(|&byte| byte == b'"') {
            out.extend_from_slice(piece);
            out.extend(piece.last().filter(|&&byte| byte == b'"'));
        }
        out.extend(needs_quotes.then_some(b'"'));
        is_marked
    }

    fn value(&self, column: &mut CsvColumn<'_>, row: usize, out: &mut Vec<u8>) -> Result<()> {
        let (start, real) = (out.len(), column.data.real_at(row).filter(|&value| !is_na(value)));
        match (column.data, real, &column.meaning) {
            (Data::Strings(strings), ..) if strings.get(row).is_some() => {
                column.has_formulas |= self.text(strings.get(row).unwrap_or_default(), out);
                return Ok(());
            }
            (_, None, _) => {
                let word = self.options.missing.iter().flatten().next();
                out.extend_from_slice(word.map_or(&[], String::as_bytes));
            }
            (_, Some(value), _) if !value.is_finite() => {
                out.extend_from_slice(real_text(value).as_bytes())
            }
            (_, Some(value), ArrayMeaning::Logical) => {
                out.extend_from_slice(if value == 0.0 { b"FALSE" } else { b"TRUE" })
            }
            (_, Some(value), meaning @ (ArrayMeaning::Date { .. } | ArrayMeaning::Time { .. })) => {
                let is_date = matches!(meaning, ArrayMeaning::Date { .. });
                let seconds = if is_date { value * DAY as f64 } else { value };
                if !is_writable_date((seconds / DAY as f64).floor()) {
                    let name = quoted(column.name);
                    return Err(Error::content(format!(
                        "the year in row {} of {name} is not from 1 to 9999",
                        row + 1
                    )));
                }
                write_time(out, seconds, 0);
                out.truncate(out.len() - "+00:00".len());
                if is_date && value.fract() == 0.0 {
                    out.truncate(start + "CCYY-MM-DD".len())
                } else {
                    out.push(b'Z')
                }
            }
            (Data::Reals(_), Some(value), _) => self.real(value, column.is_all_whole, out),
            (data, ..) => write_integer(out, data.whole_at(row).unwrap_or(NA_WIDE)),
        }
        if out[start..].contains(&self.separator) {
            out.insert(start, b'"');
            out.push(b'"');
        }
        Ok(())
    }

    fn real(&self, value: f64, needs_mark: bool, out: &mut Vec<u8>) {
        let start = out.len();
        if value.abs() > LARGEST_WHOLE {
            out.extend_from_slice(format!("{value:e}").as_bytes());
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
