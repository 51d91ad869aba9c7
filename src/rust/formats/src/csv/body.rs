//! Converts the records that are rows of the table, and notes what became of the others.

use std::collections::{BTreeSet, VecDeque};
use std::ops::Range;

use sdml::Result;
use sdml::error::counted;

use super::head::{Head, Window, unclosed_quote};
use super::records::{Batch, Field, Record};
use crate::cells::layout::MOST_NOTES;
use crate::cells::types::{Columns, Entry, Place, Plan, Token};

/// How often something happened, and on which line first.
#[derive(Clone, Copy, Default)]
struct Tally {
    count: u64,
    line: u64,
}

#[derive(Clone, Copy)]
enum Event {
    Short,
    Joined,
    Comment,
    Below,
    Beside,
}

/// The noun and the message for each event.
const MESSAGES: [(&str, &str); 5] = [
    ("row", "some rows have too few fields, so they were filled up with NA"),
    (
        "row",
        "quotation marks join lines that look like rows (if they mean ditto or inches, give `quote = FALSE`)",
    ),
    ("line", "comments in the table were left out"),
    ("line", "text under the table was left out"),
    ("line", "fields beside the table were left out (see `range`)"),
];

/// What there is to say of some lines.
#[derive(Default)]
pub struct Report {
    tallies: [Tally; 5],
    /// The positions of fields that have values, and no column yet.
    pub new_columns: BTreeSet<usize>,
}

/// Records that are notes or padding if the table ends after them, and otherwise rows.
pub struct Tail {
    batch: Batch,
    records: Range<usize>,
    filled: usize,
}

/// What a thread makes of one batch.
pub struct Part {
    /// `None` if all its records are in the tail.
    pub rows: Option<Columns>,
    pub tail: Tail,
    pub report: Report,
}

pub struct Body<'a> {
    head: &'a Head<'a>,
    plan: &'a Plan<'a>,
    /// The positions between the table's columns, which have been blank so far.
    spacers: Vec<usize>,
    /// A row with fewer fields is short.
    needed: usize,
}

impl Report {
    fn count(&mut self, event: Event, line: u64) {
        self.tallies[event as usize].add(Tally { count: 1, line });
    }

    pub fn add(&mut self, more: Self) {
        self.tallies.iter_mut().zip(more.tallies).for_each(|(own, more)| own.add(more));
        self.new_columns.extend(more.new_columns);
    }

    pub fn messages(&self) -> impl Iterator<Item = String> {
        let counted_only = self.tallies.iter().zip(MESSAGES).filter(|own| own.0.count > 0);
        counted_only.map(|(tally, (noun, what))| {
            format!("{what}: {}, from line {}", counted(tally.count, noun), tally.line)
        })
    }
}

impl Tally {
    fn add(&mut self, more: Self) {
        if self.count == 0 || (more.count > 0 && more.line < self.line) {
            self.line = more.line;
        }
        self.count += more.count;
    }
}

impl Tail {
    pub fn is_empty(&self) -> bool {
        self.records.is_empty()
    }

    fn records(&self) -> &[Record] {
        &self.batch.records[self.records.clone()]
    }
}

impl<'a> Body<'a> {
    pub fn new(head: &'a Head<'a>, plan: &'a Plan<'a>) -> Self {
        let (used, columns): (BTreeSet<usize>, _) =
            (plan.positions().collect(), &head.layout.columns);
        let spacers = (columns.start..columns.end.min(head.width)).filter(|at| !used.contains(at));
        Self {
            head,
            plan,
            spacers: spacers.collect(),
            needed: used.last().map_or(0, |last| last + 1),
        }
    }

    pub fn part(&self, batch: Batch) -> Result<Part> {
        let Head { lines, layout, rules, .. } = self.head;
        let [start, end] = [lines.start, lines.end]
            .map(|line| batch.records.partition_point(|record| batch.line(record) < line));
        let mut report = Report::default();
        if layout.end.is_some() {
            let below = batch.records[end..].iter().filter(|record| batch.used(record) > 0);
            below.for_each(|record| report.count(Event::Below, batch.line(record)));
        }
        if rules.options.range.is_none() && layout.columns != (0..usize::MAX) {
            let is_beside = |(at, field): (usize, Field<'_>)| {
                !layout.columns.contains(&at) && !field.is_blank()
            };
            let table = batch.records[..end]
                .iter()
                .filter(|record| batch.line(record) >= self.head.first_line);
            let beside = table.filter(|record| batch.fields(record).enumerate().any(is_beside));
            beside.for_each(|record| report.count(Event::Beside, batch.line(record)));
        }
        let (mut cut, mut filled) = (end.max(start), 0);
        while cut > start
            && filled < MOST_NOTES
            && !self.surely_fits(&batch, &batch.records[cut - 1])
        {
            cut -= 1;
            filled += usize::from(!self.is_blank(&batch, &batch.records[cut]));
        }
        // A blank line just above shows where notes start.
        cut -= usize::from(cut > start && self.is_blank(&batch, &batch.records[cut - 1]));
        let rows =
            (cut > start).then(|| self.convert(&batch, &batch.records[start..cut], &mut report));
        Ok(Part {
            rows: rows.transpose()?,
            tail: Tail { batch, records: cut..end.max(start), filled },
            report,
        })
    }

    /// Converts the tails that have turned out to be rows: `all` of them, or those that too many
    /// lines follow.
    pub fn release(
        &self,
        tails: &mut VecDeque<Tail>,
        all: bool,
        report: &mut Report,
    ) -> Result<Vec<Columns>> {
        let mut blocks = Vec::new();
        while all || tails.iter().skip(1).map(|tail| tail.filled).sum::<usize>() > MOST_NOTES {
            let Some(tail) = tails.pop_front() else { break };
            if !tail.records.is_empty() {
                blocks.push(self.convert(&tail.batch, tail.records(), report)?);
            }
        }
        Ok(blocks)
    }

    /// At the end of the file, takes the notes and the padding off the tails.
    pub fn trim(&self, tails: &mut VecDeque<Tail>, report: &mut Report) -> Result<()> {
        let Head { layout, rules, width, dialect, .. } = self.head;
        let all = || {
            tails.iter().flat_map(|tail| tail.records().iter().map(|record| (&tail.batch, record)))
        };
        let mut window = Window::default();
        window.add(all(), (&layout.columns, *width), *dialect, rules.quotes_only_text)?;
        let grid = window.grid(rules.options);
        let rows = grid.rows(&window.sheet.cells)?;
        let first_note = layout.notes.as_ref().and_then(|notes| rows.get(notes.start(&rows, 0)));
        let (first_note, mut kept) = (first_note.map_or(usize::MAX, |row| row.index()), 0);
        for (at, (batch, record)) in
            all().enumerate().filter(|(_, (batch, own))| !self.is_blank(batch, own))
        {
            if at < first_note {
                kept = at + 1;
            } else if record.is_malformed && batch.field(record, 0).text.contains(&b'\n') {
                return Err(unclosed_quote(batch, record));
            } else {
                report.count(Event::Below, batch.line(record));
            }
        }
        for tail in tails {
            tail.records.end = tail.records.start + kept.min(tail.records.len());
            kept -= tail.records.len();
        }
        Ok(())
    }

    fn inside<'b>(
        &self,
        batch: &'b Batch,
        record: &Record,
    ) -> impl Iterator<Item = Field<'b>> + use<'b> {
        let columns = &self.head.layout.columns;
        batch.fields(record).take(columns.end).skip(columns.start)
    }

    /// Where quotes are not on every field, `""` is a value. pandas writes it for a lone missing one.
    fn is_blank(&self, batch: &Batch, record: &Record) -> bool {
        let has_empty_texts = self.head.rules.has_bare_fields || self.head.width == 1;
        !record.is_malformed
            && self
                .inside(batch, record)
                .all(|field| field.is_blank() && !(field.is_quoted && has_empty_texts))
    }

    fn surely_fits(&self, batch: &Batch, record: &Record) -> bool {
        let filled = || self.inside(batch, record).filter(|field| !field.is_blank());
        let is_value = |field: Field<'_>| {
            !matches!(Token::of(field.text, self.head.rules.options), Token::Missing | Token::Text)
        };
        match &self.head.layout.notes {
            _ if self.is_blank(batch, record) => false,
            Some(notes) if self.head.width > 1 => {
                record.len() == self.head.width
                    && notes.surely_fits(filled().count(), || filled().any(is_value))
            }
            _ => true,
        }
    }

    fn convert(&self, batch: &Batch, records: &[Record], report: &mut Report) -> Result<Columns> {
        let has_comments = self.head.layout.notes.as_ref().is_some_and(|notes| notes.has_comments);
        let is_usual = |record: &Record| {
            record.len() == self.head.width && !record.is_malformed && !record.joins_rows
        };
        let mut kept = Vec::new();
        let rows = if has_comments || !records.iter().all(is_usual) {
            for record in records {
                if self.is_row(batch, record, report)? {
                    kept.push(*record);
                }
            }
            &kept
        } else {
            records
        };
        let is_used = |&&at: &&usize| rows.iter().any(|record| !batch.field(record, at).is_blank());
        report.new_columns.extend(self.spacers.iter().filter(is_used));
        let entry = |row: usize, position: usize| match batch.field(&rows[row], position) {
            Field { text, is_quoted: true } => Entry::Quoted(text),
            Field { text, is_quoted: false } => Entry::Bare(text),
        };
        self.plan.convert(rows.len(), entry, |row, _| Place::Line(batch.line(&rows[row])))
    }

    fn is_row(&self, batch: &Batch, record: &Record, report: &mut Report) -> Result<bool> {
        let (Head { layout, width, .. }, line) = (self.head, batch.line(record));
        let cells = || batch.fields(record).filter(|field| !field.is_blank()).count();
        let first = batch.field(record, 0).text;
        if record.is_malformed {
            return Err(unclosed_quote(batch, record));
        }
        if layout.notes.as_ref().is_some_and(|notes| {
            notes.is_comment(first, || if record.len() == *width { cells() } else { 0 })
        }) {
            report.count(Event::Comment, line);
            return Ok(false);
        }
        // With one column, a blank line is a missing value.
        if *width > 1 && batch.is_empty_line(record) {
            return Ok(false);
        }
        if record.len() > *width && layout.columns.end > *width && batch.used(record) > *width {
            let message = format!(
                "the row has {} fields, but the table has {} (put text that holds the separator in \
                 quotes, or see `sep` and `skip`)",
                batch.used(record),
                counted(*width as u64, "column")
            );
            return Err(batch.error(record, message));
        }
        for (event, happened) in
            [(Event::Short, record.len() < self.needed), (Event::Joined, record.joins_rows)]
        {
            if happened {
                report.count(event, line);
            }
        }
        Ok(true)
    }
}
