//! Finds the separator from the start of a file, and whether quotation marks enclose its fields.

use foldhash::HashMap;

use super::blocks::Text;
use super::records::{Batch, Dialect, NO_SEPARATOR, Record};
use crate::cells::TableOptions;
use crate::cells::types::{Numeral, Token, numeral};

/// In a tie, the one that is less likely to be inside values wins, which is the later.
const SEPARATORS: [u8; 4] = *b",|;\t";

/// The start of a file, as it has been split.
pub struct Sample {
    pub dialect: Dialect,
    pub batch: Batch,
    pub warning: Option<&'static str>,
}

/// The commonest number of fields, of those above one, and how many records have it.
pub fn usual_width(records: &[Record]) -> (usize, usize) {
    let mut counts = HashMap::<usize, usize>::default();
    for record in records.iter().filter(|record| record.len() > 1 && !record.is_malformed) {
        *counts.entry(record.len()).or_default() += 1;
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
    Some(*separator).filter(|own| own.is_ascii() && !b"\"\r\n".contains(own))
}

/// A file whose name says that it `has_tabs` has no other separator.
pub fn find(
    text: &Text<'_, '_>,
    stated: Option<u8>,
    has_tabs: bool,
    options: &TableOptions,
) -> Sample {
    let split = |separator, ignores_quotes| {
        let dialect = Dialect::of(&text.pending, separator, ignores_quotes);
        Sample { dialect, batch: text.sample(dialect), warning: None }
    };
    let mut found = match stated {
        Some(separator) => split(separator, options.ignores_quotes),
        None => guess(&text.pending, |separator| split(separator, options.ignores_quotes), options),
    };
    if has_tabs && stated.is_none() && found.dialect.separator != b'\t' {
        let warning =
            "the file has no tabs between its fields, so it is read as one column (see `sep`)";
        let warning = is_even(&found.batch).then_some(warning);
        found = Sample { warning, ..split(b'\t', options.ignores_quotes) };
    }
    if found.dialect.separator == b'\t' && has_only_stray_quotes(&found.batch) {
        let bare = split(b'\t', true);
        if is_even(&bare.batch) || filled(&bare.batch).all(|record| record.len() == 1) {
            let warning =
                "quotation marks enclose no fields here, so they are read as text (see `quote`)";
            return Sample { warning: Some(warning), ..bare };
        }
    }
    found
}

fn guess(text: &[u8], split: impl Fn(u8) -> Sample, options: &TableOptions) -> Sample {
    let (lines, mut best, mut best_score) = (split(NO_SEPARATOR), None, (1, 0));
    for separator in SEPARATORS.into_iter().filter(|separator| text.contains(separator)) {
        let own = split(separator);
        let score = (usual_width(&own.batch.records).1, typed_fields(&own.batch, options).0);
        if score >= best_score && !is_one_column(&own.batch, &lines.batch) {
            (best, best_score) = (Some(own), score);
        }
    }
    let is_sound = |own: &Sample| !own.batch.records.iter().any(|record| record.is_malformed);
    if best.as_ref().is_some_and(is_sound) || !text.contains(&b' ') {
        return best.unwrap_or(lines);
    }
    let spaced =
        Some(split(b' ')).filter(|own| is_sound(own) && is_spaced_table(&own.batch, options));
    spaced.or(best).unwrap_or(lines)
}

fn filled(batch: &Batch) -> impl Iterator<Item = &Record> {
    batch.records.iter().filter(|record| !batch.is_empty_line(record))
}

/// Whether all lines have the same number of fields, and more than one.
fn is_even(batch: &Batch) -> bool {
    usual_width(&batch.records).1 == filled(batch).count().max(1)
}

/// How many of the first fields are more than text, and how many there are.
fn typed_fields(batch: &Batch, options: &TableOptions) -> (usize, usize) {
    let rows = filled(batch).filter(|record| !batch.field(record, 0).text.starts_with(b"#"));
    let fields = rows.skip(1).take(100).flat_map(|record| batch.fields(record).take(100));
    let is_typed = fields.map(|field| Token::of(field.text, options) != Token::Text);
    is_typed.fold((0, 0), |(typed, all), is_typed| (typed + usize::from(is_typed), all + 1))
}

/// Whether the separator is just a character in some values under a single name.
fn is_one_column(split: &Batch, lines: &Batch) -> bool {
    let records: Vec<&Record> = filled(split).collect();
    let Some(first) = records.iter().position(|record| record.len() > 1).filter(|&at| at > 0)
    else {
        return false;
    };
    let is_number = |record: &Record| {
        let text = lines.field(record, 0).text.trim_ascii();
        text == b"NA" || numeral(text) != Numeral::Other
    };
    let is_prose = |record: &&Record| {
        let is_word =
            |text: &[u8]| matches!(text, [b' ', letter, ..] if letter.is_ascii_alphabetic());
        split.fields(record).skip(1).all(|field| is_word(field.text))
    };
    let split_records = records.iter().filter(|record| record.len() > 1).count();
    split_records < 2
        || 2 * split_records <= records.len() - first
        || filled(lines).skip(1).all(is_number)
        || records.iter().all(is_prose)
}

/// Whether spaces part fields, as `write.table()` has it, and not the words in one column.
fn is_spaced_table(batch: &Batch, options: &TableOptions) -> bool {
    let is_comment = |record: &&Record| batch.field(record, 0).text.starts_with(b"#");
    let records: Vec<Record> = filled(batch).skip_while(is_comment).copied().collect();
    let [first, rest @ ..] = &records[..] else { return false };
    let (width, count) = usual_width(&records);
    let has_quotes = batch.fields(first).all(|field| field.is_quoted);
    let (typed, all) = typed_fields(batch, options);
    let is_time = |record: &Record| batch.fields(record).any(|field| field.text.contains(&b':'));
    count > 0
        && (first.len() == width || (first.len() + 1 == width && (has_quotes || width > 2)))
        && rest.iter().all(|record| record.len() == width)
        && (has_quotes || (2 * typed > all && !rest.iter().all(is_time)))
}

/// Whether marks, such as those for ditto and inches, spoil some rows and enclose nothing in the others.
fn has_only_stray_quotes(batch: &Batch) -> bool {
    let is_spoilt = |record: &&Record| record.is_malformed || record.joins_rows;
    let has_quotes = |record: &&Record| batch.fields(record).any(|field| field.is_quoted);
    let mut quoted = batch.records.iter().filter(has_quotes).peekable();
    quoted.peek().is_some() && quoted.all(|record| is_spoilt(&record))
}
