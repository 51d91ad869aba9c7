//! Splits text into records and fields with csv-core, and notes which fields were in quotes.

use csv_core::{ReadRecordResult, ReaderBuilder};
use sdml::error::Position;
use sdml::limits::MARKUP_BYTES;
use sdml::{Error, Result};

/// The separator of a file with one column. UTF-8 has no such byte.
pub const NO_SEPARATOR: u8 = 0xFF;
const BLOCK_BYTES: usize = 1 << 18;
const QUOTED: usize = 1 << (usize::BITS - 1);

#[derive(Clone, Copy, Default)]
pub struct Field<'t> {
    pub text: &'t [u8],
    pub is_quoted: bool,
}

#[derive(Clone, Copy)]
pub struct Record {
    first_field: usize,
    pub fields: usize,
    pub line: u64,
    pub follows_blank: bool,
    /// A quotation mark is not closed, or text follows the one that closes it.
    pub is_malformed: bool,
}

/// Some records, with the text of their fields end to end.
#[derive(Default)]
pub struct Batch {
    pub text: Vec<u8>,
    /// After a zero, where each field ends, with `QUOTED` added if it was.
    ends: Vec<usize>,
    pub records: Vec<Record>,
}

impl Record {
    pub fn error(&self, message: impl Into<String>) -> Error {
        Error::content(message).at(Position { line: self.line, column: 1 })
    }
}

impl Batch {
    /// A field past the end of its record is empty.
    #[inline(always)]
    pub fn field(&self, record: &Record, index: usize) -> Field<'_> {
        if index >= record.fields {
            return Field::default();
        }
        let at = record.first_field + index;
        let (start, end) = (self.ends[at], self.ends[at + 1]);
        Field { text: &self.text[start & !QUOTED..end & !QUOTED], is_quoted: end & QUOTED != 0 }
    }

    pub fn fields(&self, record: &Record) -> impl Iterator<Item = Field<'_>> + use<'_> {
        let record = *record;
        (0..record.fields).map(move |index| self.field(&record, index))
    }

    /// The number of fields up to the last that has something in it.
    #[inline]
    pub fn used(&self, record: &Record) -> usize {
        let is_filled = |&index: &usize| !self.field(record, index).text.trim_ascii().is_empty();
        (0..record.fields).rev().find(is_filled).map_or(0, |index| index + 1)
    }

    /// Adds a copy of a record of another batch.
    pub fn adopt(&mut self, other: &Self, record: &Record) -> Record {
        self.ends.extend(self.ends.is_empty().then_some(0));
        let first_field = self.ends.len() - 1;
        for field in other.fields(record) {
            self.text.extend_from_slice(field.text);
            self.ends.push(self.text.len() | if field.is_quoted { QUOTED } else { 0 });
        }
        Record { first_field, ..*record }
    }
}

/// How the fields of a file are told apart.
#[derive(Clone, Copy)]
pub struct Dialect {
    pub separator: u8,
    pub ignores_quotes: bool,
    /// A space may stand between a separator and an opening quotation mark.
    has_spaced_quotes: bool,
}

impl Dialect {
    pub fn of(sample: &[u8], separator: u8, ignores_quotes: bool) -> Self {
        let count = |word: &[u8]| sample.windows(word.len()).filter(|own| own == &word).count();
        let is_spaced = || 2 * count(&[separator, b' ']) > count(&[separator]);
        let has_spaced_quotes =
            !ignores_quotes && count(&[separator, b' ', b'"']) > 0 && is_spaced();
        Self { separator, ignores_quotes, has_spaced_quotes }
    }
}

/// Fills a buffer with more of the text, and says how much. None is the end.
pub type Supply<'s> = &'s mut dyn FnMut(&mut [u8]) -> Result<usize>;

pub struct Splitter<'s> {
    supply: Supply<'s>,
    reader: csv_core::Reader,
    /// The text from the start of the record at hand, of which the reader has had so much.
    raw: Vec<u8>,
    consumed: usize,
    is_ended: bool,
    dialect: Dialect,
    /// The last byte that the reader had ended a field.
    is_at_field: bool,
    last_byte: u8,
    last_line: u64,
}

impl<'s> Splitter<'s> {
    pub fn new(supply: Supply<'s>, dialect: Dialect) -> Self {
        let Dialect { separator, ignores_quotes, .. } = dialect;
        let reader = ReaderBuilder::new().delimiter(separator).quoting(!ignores_quotes).build();
        let raw = Vec::new();
        Self {
            supply,
            reader,
            dialect,
            is_at_field: false,
            raw,
            consumed: 0,
            is_ended: false,
            last_byte: 0,
            last_line: 0,
        }
    }

    /// The records of the next block of text, or `None` at its end.
    pub fn next_batch(&mut self) -> Result<Option<Batch>> {
        if self.is_ended {
            return Ok(None);
        }
        let mut batch = Batch { text: Vec::new(), ends: vec![0], records: Vec::new() };
        // Where the record at hand starts in the raw text, in the batch's text and in its fields.
        let mut starts = [0, 0, 1];
        let (mut written, mut fields, mut line) = (0, 1, self.reader.line());
        let mut has_quotes = self.raw.contains(&b'"');
        loop {
            let lookahead = usize::from(self.dialect.has_spaced_quotes);
            while self.consumed + lookahead >= self.raw.len() && !self.is_ended {
                self.refill(starts[0], line)?;
                has_quotes = self.raw.contains(&b'"');
            }
            let end =
                if self.dialect.has_spaced_quotes { self.next_stop() } else { self.raw.len() };
            let (input, text) = (&self.raw[self.consumed..end], &mut batch.text);
            text.resize(text.len().max(written + input.len() + 1), 0);
            let (result, read, added, ended) =
                self.reader.read_record(input, &mut text[written..], &mut batch.ends[fields..]);
            (self.consumed, written, fields) =
                (self.consumed + read, written + added, fields + ended);
            if read > 0 {
                self.is_at_field = ended > 0 && result != ReadRecordResult::Record;
            }
            match result {
                ReadRecordResult::InputEmpty | ReadRecordResult::OutputFull => continue,
                ReadRecordResult::OutputEndsFull => {
                    batch.ends.try_reserve(batch.ends.len())?;
                    batch.ends.resize(2 * batch.ends.len(), 0);
                    continue;
                }
                ReadRecordResult::End => break,
                ReadRecordResult::Record => {}
            }
            let record = self.finish(&mut batch, starts, fields, line, has_quotes);
            batch.records.push(record);
            (starts, line) = ([self.consumed, written, fields], self.reader.line());
            if self.consumed >= BLOCK_BYTES && !self.is_ended {
                break;
            }
        }
        self.raw.drain(..std::mem::take(&mut self.consumed));
        batch.text.truncate(written);
        batch.ends.truncate(fields);
        Ok(Some(batch))
    }

    /// csv-core knows no quotation mark after a space. So it gets one field at a time, and not that space.
    fn next_stop(&mut self) -> usize {
        if self.is_at_field && self.raw[self.consumed..].starts_with(b" \"") {
            self.consumed += 1;
        }
        let rest = &self.raw[self.consumed..];
        let separator = rest.iter().position(|&byte| byte == self.dialect.separator);
        separator.map_or(self.raw.len(), |at| self.consumed + at + 1)
    }

    fn refill(&mut self, record_start: usize, line: u64) -> Result<()> {
        let length = self.raw.len();
        if length - record_start > MARKUP_BYTES {
            let message = "a row has over 64 MiB; a quotation mark may not be closed";
            return Err(Error::limit(message).at(Position { line, column: 1 }));
        }
        self.raw.resize(length + BLOCK_BYTES / 4, 0);
        let count = (self.supply)(&mut self.raw[length..])?;
        self.raw.truncate(length + count);
        self.is_ended = count == 0;
        Ok(())
    }

    #[inline]
    fn finish(
        &mut self,
        batch: &mut Batch,
        [raw_start, text_start, first]: [usize; 3],
        fields: usize,
        line: u64,
        has_quotes: bool,
    ) -> Record {
        let raw = &self.raw[raw_start..self.consumed];
        let (breaks, raw) =
            raw.split_at(raw.iter().take_while(|byte| matches!(byte, b'\r' | b'\n')).count());
        let follows_blank = !breaks.is_empty() && (self.last_byte, breaks) != (b'\r', b"\n");
        // csv-core counts only line feeds.
        let counted = line + breaks.iter().filter(|&&byte| byte == b'\n').count() as u64;
        self.last_line = counted.max(self.last_line + 1 + u64::from(follows_blank));
        self.last_byte = raw.last().copied().unwrap_or(0);
        let ends = &mut batch.ends[first..fields];
        let is_malformed = has_quotes
            && !self.dialect.ignores_quotes
            && !mark_quoted(raw, &batch.text[text_start..], ends, self.dialect);
        ends.iter_mut().for_each(|end| *end += text_start);
        let line = self.last_line;
        Record { first_field: first - 1, fields: fields - first, line, follows_blank, is_malformed }
    }
}

/// Says whether each field that starts with a quotation mark is just its text in quotes.
fn mark_quoted(raw: &[u8], text: &[u8], ends: &mut [usize], dialect: Dialect) -> bool {
    let (mut at, mut start) = (0, 0);
    for end in ends {
        let field = &text[start..*end];
        start = *end;
        if dialect.has_spaced_quotes && at > 0 && raw.get(at..at + 2) == Some(b" \"") {
            at += 1;
        }
        if raw.get(at) == Some(&b'"') {
            at += 1 + field.len() + field.iter().filter(|&&byte| byte == b'"').count();
            if raw.get(at) != Some(&b'"') {
                return false;
            }
            (at, *end) = (at + 2, *end | QUOTED);
        } else {
            at += field.len() + 1;
        }
    }
    true
}

/// The records at the start of a text. Unless it `is_whole`, the last may be cut and is left out.
pub fn split_sample(mut text: &[u8], is_whole: bool, dialect: Dialect) -> Result<Batch> {
    let mut supply = |buffer: &mut [u8]| Ok(std::io::Read::read(&mut text, buffer).unwrap_or(0));
    let (mut splitter, mut all) = (Splitter::new(&mut supply, dialect), Batch::default());
    while let Some(batch) = splitter.next_batch()? {
        for record in &batch.records {
            let own = all.adopt(&batch, record);
            all.records.push(own);
        }
    }
    if !is_whole && all.records.len() > 1 {
        all.records.pop();
    }
    Ok(all)
}
