//! Finds the separator from the start of a file.

use foldhash::HashMap;
use sdml::Result;

use super::evidence::Token;
use super::number::{Numeral, numeral};
use super::options::CsvOptions;
use super::records::{Batch, Dialect, NO_SEPARATOR, Record, split_sample};

/// In a tie, the one that is less likely to be inside values wins, which is the later.
const SEPARATORS: [u8; 4] = *b",|;\t";

/// The commonest number of fields, of those above one, and how many records have it.
pub fn usual_width(records: &[Record]) -> (usize, usize) {
    let mut counts = HashMap::<usize, usize>::default();
    for record in records.iter().filter(|record| record.fields > 1 && !record.is_malformed) {
        *counts.entry(record.fields).or_default() += 1;
    }
    counts.into_iter().max_by_key(|&(width, count)| (count, width)).unwrap_or((1, 0))
}

/// Excel's way to state the separator is a first line such as `sep=;`.
pub fn declared(text: &[u8]) -> Option<u8> {
    let ([b's', b'e', b'p', b'=', separator, b'\r' | b'\n', ..]
    | [b'"', b's', b'e', b'p', b'=', separator, b'"', b'\r' | b'\n', ..]) = text
    else {
        return None;
    };
    Some(*separator)
}

/// The separator of a text, and its records from the `first_line` on.
pub fn find(
    text: &[u8],
    is_whole: bool,
    first_line: u64,
    options: &CsvOptions,
) -> Result<(u8, Batch)> {
    let split = |separator| {
        let dialect = Dialect::of(text, separator, options.ignores_quotes);
        let mut batch = split_sample(text, is_whole, dialect)?;
        batch.records.retain(|record| record.line >= first_line);
        Ok::<_, sdml::Error>(batch)
    };
    if let Some(separator) = options.separator.or(declared(text)) {
        return Ok((separator, split(separator)?));
    }
    let (lines, mut best, mut best_score) = (split(NO_SEPARATOR)?, None, (1, 0));
    for separator in SEPARATORS.into_iter().filter(|separator| text.contains(separator)) {
        let batch = split(separator)?;
        let score = (usual_width(&batch.records).1, typed_fields(&batch, options));
        if score >= best_score && !is_one_column(&batch, &lines) {
            (best, best_score) = (Some((separator, batch)), score);
        }
    }
    Ok(best.unwrap_or((NO_SEPARATOR, lines)))
}

fn typed_fields(batch: &Batch, options: &CsvOptions) -> usize {
    let fields = batch.records.iter().take(100).flat_map(|record| batch.fields(record));
    fields.filter(|field| Token::of(field.text, options) != Token::Text).count()
}

/// Whether the separator is just a character in some values under a single name.
fn is_one_column(split: &Batch, lines: &Batch) -> bool {
    let records = &split.records;
    let Some(first) = records.iter().position(|record| record.fields > 1).filter(|&at| at > 0)
    else {
        return false;
    };
    let is_number = |record: &Record| {
        let text = lines.field(record, 0).text.trim_ascii();
        text == b"NA" || numeral(text) != Numeral::Other
    };
    let split_records = records.iter().filter(|record| record.fields > 1).count();
    split_records < 2
        || 2 * split_records <= records.len() - first
        || lines.records.iter().skip(1).all(is_number)
}
