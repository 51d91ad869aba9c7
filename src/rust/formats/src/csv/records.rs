//! Splits a block of text into records and fields, without copying it.

use memchr::{memchr, memchr_iter, memrchr2};
use sdml::Error;
use sdml::error::Position;

/// The separator of a file with one column. UTF-8 has no such byte.
pub const NO_SEPARATOR: u8 = 0xFF;
const QUOTED: u32 = 1 << 31;

/// How the fields of a file are told apart.
#[derive(Clone, Copy)]
pub struct Dialect {
    pub separator: u8,
    pub ignores_quotes: bool,
    /// A space follows most separators, and may stand before an opening quotation mark.
    pub is_spaced: bool,
    /// A backslash stands before a quotation mark in a field, as `write.table()` has it.
    has_backslashes: bool,
}

#[derive(Clone, Copy, Default)]
pub struct Field<'t> {
    pub text: &'t [u8],
    pub is_quoted: bool,
}

/// A blank line is a record of one empty field.
#[derive(Clone, Copy)]
pub struct Record {
    first_field: u32,
    fields: u32,
    /// Counted from the first of its batch.
    line: u32,
    /// A quotation mark is not closed, or text follows the one that closes it.
    pub is_malformed: bool,
    /// Quotation marks join lines that would be whole rows without them.
    pub joins_rows: bool,
}

/// Some records, and the text that they are in.
pub struct Batch {
    pub text: Vec<u8>,
    /// Where each field starts and ends, with `QUOTED` added to the end if it was.
    spans: Vec<[u32; 2]>,
    pub records: Vec<Record>,
    first_line: u64,
}

impl Dialect {
    pub fn of(sample: &[u8], separator: u8, ignores_quotes: bool) -> Self {
        let after = |byte: u8| memchr_iter(byte, sample).map(|at| sample.get(at + 1));
        let spaced = after(separator).filter(|&next| next == Some(&b' ')).count();
        let is_spaced = separator != b' ' && 2 * spaced > after(separator).count();
        let is_escape =
            |at: usize| matches!(sample[at + 1..], [b'"', next, ..] if !b" \r\n".contains(&next));
        let has_backslashes = separator == b' ' && memchr_iter(b'\\', sample).any(is_escape);
        Self { separator, ignores_quotes, is_spaced, has_backslashes }
    }

    /// Where the last whole record of a text ends. The text starts with a record.
    pub fn last_boundary(self, text: &[u8]) -> Option<usize> {
        // A line feed may follow.
        let text = text.strip_suffix(b"\r").unwrap_or(text);
        let (mut boundary, mut at) = (None, 0);
        loop {
            let quote =
                memchr(b'"', &text[at..]).filter(|_| !self.ignores_quotes).map(|own| at + own);
            let outside = &text[at..quote.unwrap_or(text.len())];
            boundary = memrchr2(b'\n', b'\r', outside).map(|own| at + own + 1).or(boundary);
            let Some(quote) = quote else { return boundary };
            at = match text[..quote] {
                [] | [.., b'\n' | b'\r'] => self.closing(text, quote + 1).0,
                [.., before] if before == self.separator => self.closing(text, quote + 1).0,
                [.., before, b' '] if before == self.separator && self.is_spaced => {
                    self.closing(text, quote + 1).0
                }
                _ => quote,
            } + 1;
            if at > text.len() {
                return boundary;
            }
        }
    }

    /// Where the mark that closes a field is, or the length of the text; and whether any is escaped.
    #[inline]
    fn closing(self, text: &[u8], mut at: usize) -> (usize, bool) {
        let mut has_escapes = false;
        while let Some(found) = memchr(b'"', &text[at..]).map(|own| at + own) {
            at = match (text.get(found + 1), text[found - 1]) {
                (_, b'\\') if self.has_backslashes => found + 1,
                (Some(b'"'), _) => found + 2,
                _ => return (found, has_escapes),
            };
            has_escapes = true;
        }
        (text.len(), has_escapes)
    }

    /// Takes the escapes out of a field, and gives its new length.
    fn unescape(self, field: &mut [u8]) -> usize {
        let (mut length, mut at) = (0, 0);
        while at < field.len() {
            let is_escape = field[at] == b'"' || (field[at] == b'\\' && self.has_backslashes);
            at += usize::from(is_escape && field.get(at + 1) == Some(&b'"'));
            field[length] = field[at];
            (length, at) = (length + 1, at + 1);
        }
        length
    }
}

/// A carriage return ends a line unless a line feed follows it.
pub fn count_lines(text: &[u8]) -> usize {
    let lone = memchr_iter(b'\r', text).filter(|&at| text.get(at + 1) != Some(&b'\n'));
    memchr_iter(b'\n', text).count() + lone.count()
}

/// Where the next separator or line break is, or the length of the text. Most fields are too
/// short for `memchr`, so this looks at eight bytes at a time.
#[inline(always)]
fn field_end(text: &[u8], mut at: usize, separator: u8) -> usize {
    const ONES: u64 = u64::MAX / 255;
    // Only the lowest bit that this sets can be trusted.
    let equal = |word: u64, byte: u8| {
        let differences = word ^ (ONES * u64::from(byte));
        differences.wrapping_sub(ONES) & !differences & (ONES << 7)
    };
    while let Some(&bytes) = text[at..].first_chunk() {
        let word = u64::from_le_bytes(bytes);
        let found = equal(word, separator) | equal(word, b'\n') | equal(word, b'\r');
        if found != 0 {
            return at + found.trailing_zeros() as usize / 8;
        }
        at += 8;
    }
    at + text[at..].iter().take_while(|byte| ![separator, b'\n', b'\r'].contains(byte)).count()
}

/// What the quoted fields of a record hold.
#[derive(Default)]
struct Enclosed {
    lines: usize,
    separators: usize,
    /// One has nothing between each of its marks and a separator or a line break.
    has_ditto: bool,
    is_malformed: bool,
}

impl Batch {
    /// The text must be whole records, and under 2 GiB.
    pub fn split(text: Vec<u8>, first_line: u64, dialect: Dialect) -> Self {
        let spans = Vec::with_capacity(text.len() / 6);
        let mut batch = Self { text, spans, records: Vec::new(), first_line };
        let (mut at, mut line, separator) = (0, 0, dialect.separator);
        while at < batch.text.len() {
            let (first_field, mut enclosed) = (batch.spans.len(), Enclosed::default());
            loop {
                let opening = match batch.text[at..] {
                    [b'"', ..] => Some(at),
                    [b' ', b'"', ..] if dialect.is_spaced && batch.spans.len() > first_field => {
                        Some(at + 1)
                    }
                    _ => None,
                };
                let end = if let Some(opening) = opening.filter(|_| !dialect.ignores_quotes) {
                    batch.add_quoted(opening + 1, dialect, &mut enclosed)
                } else {
                    let end = field_end(&batch.text, at, separator);
                    batch.spans.push([at as u32, end as u32]);
                    end
                };
                at = end + 1;
                match batch.text[end..] {
                    [own, ..] if own == separator => continue,
                    [b'\r', b'\n', ..] => at += 1,
                    _ => {}
                }
                break;
            }
            let fields = batch.spans.len() - first_field;
            let joins_rows = enclosed.lines > 0
                && enclosed.separators == enclosed.lines * (fields - 1)
                && (enclosed.has_ditto || (separator == b'\t' && fields > 1));
            let (first_field, fields, is_malformed) =
                (first_field as u32, fields as u32, enclosed.is_malformed);
            batch.records.push(Record { first_field, fields, line, is_malformed, joins_rows });
            line += 1 + enclosed.lines as u32;
        }
        batch
    }

    /// Gives where the field ends in the text.
    fn add_quoted(&mut self, start: usize, dialect: Dialect, enclosed: &mut Enclosed) -> usize {
        let (closing, has_escapes) = dialect.closing(&self.text, start);
        let end = field_end(&self.text, self.text.len().min(closing + 1), dialect.separator);
        enclosed.is_malformed |= end != closing + 1;
        let field = &mut self.text[start..closing];
        if field.iter().any(|byte| matches!(byte, b'\n' | b'\r')) {
            let is_edge = |byte: &u8| [dialect.separator, b'\n', b'\r'].contains(byte);
            enclosed.lines += count_lines(field);
            enclosed.separators += memchr_iter(dialect.separator, field).count();
            enclosed.has_ditto |=
                field.len() > 1 && is_edge(&field[0]) && field.last().is_some_and(is_edge);
        }
        let length = if has_escapes { dialect.unescape(field) } else { field.len() };
        // What the escapes leave over must not look like a broken character.
        field[length..].fill(b' ');
        self.spans.push([start as u32, (start + length) as u32 | QUOTED]);
        end
    }

    /// A field past the end of its record is empty.
    #[inline(always)]
    pub fn field(&self, record: &Record, index: usize) -> Field<'_> {
        if index >= record.len() {
            return Field::default();
        }
        let [start, end] = self.spans[record.first_field as usize + index];
        Field {
            text: &self.text[start as usize..(end & !QUOTED) as usize],
            is_quoted: end & QUOTED != 0,
        }
    }

    pub fn fields(&self, record: &Record) -> impl Iterator<Item = Field<'_>> + use<'_> {
        let record = *record;
        (0..record.len()).map(move |index| self.field(&record, index))
    }

    /// The number of fields up to the last that has something in it.
    pub fn used(&self, record: &Record) -> usize {
        (0..record.len()).rfind(|&at| !self.field(record, at).is_blank()).map_or(0, |at| at + 1)
    }

    /// Whether it has no separator and no quotation mark either.
    #[inline]
    pub fn is_empty_line(&self, record: &Record) -> bool {
        record.len() == 1
            && matches!(self.field(record, 0), own if own.is_blank() && !own.is_quoted)
    }

    pub fn line(&self, record: &Record) -> u64 {
        self.first_line + u64::from(record.line)
    }

    pub fn error(&self, record: &Record, message: impl Into<String>) -> Error {
        Error::content(message).at(Position { line: self.line(record), column: 1 })
    }
}

impl Record {
    /// Its number of fields.
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.fields as usize
    }
}

impl Field<'_> {
    #[inline]
    pub fn is_blank(self) -> bool {
        self.text.iter().all(u8::is_ascii_whitespace)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fields(text: &[u8], dialect: Dialect) -> Vec<Vec<Vec<u8>>> {
        let batch = Batch::split(text.into(), 1, dialect);
        let of_record = |record| batch.fields(record).map(|field| field.text.into()).collect();
        batch.records.iter().map(of_record).collect()
    }

    #[test]
    fn text_that_is_cut_at_a_boundary_has_the_same_records() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            let text: Vec<u8> = (0..30).map(|_| b"ab,,  \"\"\\\r\n"[random.usize(..11)]).collect();
            let (separator, is_spaced) =
                [(b',', false), (b',', true), (b' ', false)][random.usize(..3)];
            let dialect = Dialect {
                separator,
                ignores_quotes: false,
                is_spaced,
                has_backslashes: separator == b' ',
            };
            let cut = dialect.last_boundary(&text[..random.usize(..30)]).unwrap_or(0);
            let halves = [fields(&text[..cut], dialect), fields(&text[cut..], dialect)].concat();
            assert_eq!(halves, fields(&text, dialect), "{}", text.escape_ascii());
            assert_eq!(count_lines(&text[..cut]) + count_lines(&text[cut..]), count_lines(&text));
        }
    }
}
