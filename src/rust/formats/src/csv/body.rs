//! Keeps the records that are rows of the table, and notes what became of the others.

use sdml::Result;
use sdml::error::counted;
use sdml::xml::require_utf8;

use super::evidence::Token;
use super::head::Head;
use super::options::CsvOptions;
use super::records::{Batch, Record};

/// More lines than this under a table are not taken for its notes.
const MOST_NOTES: usize = 20;

/// How often something happened, and on which line first.
#[derive(Clone, Copy, Default)]
struct Tally {
    count: u64,
    line: u64,
}

pub struct Body<'o> {
    options: &'o CsvOptions,
    first_line: u64,
    width: usize,
    has_bare_fields: bool,
    pub rows: usize,
    follows_blank: bool,
    /// Lines of text that are notes if the file ends after them, and otherwise rows.
    held: Batch,
    short: Tally,
    /// Rows with no values between other rows, and those since the last row.
    empty: Tally,
    lately_empty: Tally,
}

impl Tally {
    fn add(&mut self, more: Self) {
        *self = Self {
            count: self.count + more.count,
            line: if self.count > 0 { self.line } else { more.line },
        };
    }

    fn describe(self, noun: &str, what: &str) -> Option<String> {
        (self.count > 0)
            .then(|| format!("{what}: {}, from line {}", counted(self.count, noun), self.line))
    }
}

impl<'o> Body<'o> {
    pub fn new(options: &'o CsvOptions, head: &Head) -> Self {
        let Head { first_data_line: first_line, has_bare_fields, .. } = *head;
        let width = head.names.len();
        let [short, empty, lately_empty] = [Tally::default(); 3];
        let held = Batch::default();
        Self {
            options,
            first_line,
            width,
            has_bare_fields,
            rows: 0,
            follows_blank: false,
            held,
            short,
            empty,
            lately_empty,
        }
    }

    /// Leaves only the table's rows in the batch.
    pub fn sift(&mut self, batch: &mut Batch) -> Result<()> {
        let records = std::mem::take(&mut batch.records);
        if require_utf8(&batch.text).is_err() {
            require_text(batch, &records)?;
        }
        batch.records.reserve(records.len());
        for record in &records[records.partition_point(|record| record.line < self.first_line)..] {
            let used = batch.used(record);
            let follows_blank = std::mem::take(&mut self.follows_blank) || record.follows_blank;
            self.require_sound(record, used)?;
            // With one column, a blank line could be a missing value.
            if self.width == 1 && record.follows_blank && self.rows > 0 {
                self.lately_empty.add(Tally { count: 1, line: record.line - 1 });
            }
            if used == 0 && !self.has_empty_text(batch, record) {
                self.lately_empty
                    .add(Tally { count: u64::from(record.fields > 1), line: record.line });
                self.follows_blank = true;
            } else if 2 * used <= self.width && self.could_be_note(batch, record, follows_blank) {
                let own = self.held.adopt(batch, record);
                self.held.records.push(own);
            } else {
                if !self.held.records.is_empty() {
                    let held = std::mem::take(&mut self.held);
                    for record in &held.records {
                        let own = batch.adopt(&held, record);
                        self.keep(batch, own);
                    }
                }
                self.keep(batch, *record);
            }
        }
        Ok(())
    }

    #[inline]
    fn require_sound(&self, record: &Record, used: usize) -> Result<()> {
        if record.is_malformed {
            return Err(record.error(
                "a field that starts with a quotation mark does not end with one (write each \
                 mark inside it twice, or give `quote = FALSE`)",
            ));
        }
        if used > self.width {
            return Err(record.error(format!(
                "the row has {used} fields, but the table has {} (put text that holds the \
                 separator in quotes, or see `sep` and `skip`)",
                counted(self.width as u64, "column")
            )));
        }
        Ok(())
    }

    /// Where quotes are not on every field, `""` is a value. pandas writes it for a lone missing one.
    fn has_empty_text(&self, batch: &Batch, record: &Record) -> bool {
        (self.has_bare_fields || self.width == 1)
            && batch.fields(record).any(|field| field.is_quoted)
    }

    fn could_be_note(&self, batch: &Batch, record: &Record, follows_blank: bool) -> bool {
        let is_apart = follows_blank || record.fields == 1 || !self.held.records.is_empty();
        is_apart
            && self.rows > 0
            && self.held.records.len() < MOST_NOTES
            && Token::of(batch.field(record, 0).text, self.options) == Token::Text
    }

    #[inline]
    fn keep(&mut self, batch: &mut Batch, record: Record) {
        if record.fields < self.width {
            self.short.add(Tally { count: 1, line: record.line });
        }
        let lately_empty = std::mem::take(&mut self.lately_empty);
        if self.rows > 0 && lately_empty.count > 0 {
            self.empty.add(lately_empty);
        }
        self.rows += 1;
        batch.records.push(record);
    }

    pub fn messages(&self) -> impl Iterator<Item = String> + use<> {
        let line = self.held.records.first().map_or(0, |record| record.line);
        let notes = Tally { count: self.held.records.len() as u64, line };
        let messages = [
            self.short
                .describe("row", "some rows have too few fields, so they were filled up with NA"),
            self.empty.describe("row", "rows with no values were left out"),
            notes.describe("line", "text under the table was left out"),
        ];
        messages.into_iter().flatten()
    }
}

/// Fails with the line of the first field that is not text.
fn require_text(batch: &Batch, records: &[Record]) -> Result<()> {
    for record in records {
        for field in batch.fields(record) {
            if field.text.contains(&0) {
                return Err(record.error("the file holds a NUL byte, so it is not text"));
            }
            let position = sdml::error::Position { line: record.line, column: 1 };
            require_utf8(field.text).map_err(|error| error.at(position))?;
        }
    }
    Ok(())
}
