//! Reads a whole file into a data frame.

use std::io::Read;
use std::sync::{Arc, mpsc};
use std::thread;

use sdml::error::quoted;
use sdml::input::{Source, TextStream};
use sdml::object::{Object, Spool};
use sdml::xml::is_xml_text;
use sdml::{Error, Result};

use super::body::Body;
use super::column::{ColumnBuilder, FieldContext};
use super::evidence::{ColumnType, TypeWarning, decide};
use super::head::{self, Head};
use super::options::CsvOptions;
use super::records::{Batch, Dialect, Splitter};
use super::separator;
use crate::Converted;
use crate::cells::notes::Notes;

/// The separator is found from the first lines, in at least so much text.
const SAMPLE_BYTES: usize = 1 << 16;
const SAMPLE_LINES: usize = 50;
const LARGEST_SAMPLE: usize = 16 << 20;
/// With a spool, no more than about this much is kept in memory.
const HELD_BYTES: usize = 32 << 20;

pub struct CsvTable {
    pub frame: Object,
    /// The lines above the table.
    pub title: String,
}

/// The columns of one pass over the file.
struct Columns<'a> {
    builders: Vec<ColumnBuilder>,
    context: FieldContext<'a>,
    spool: Option<Arc<Spool>>,
    held_bytes: usize,
}

/// What one pass came to.
enum Pass {
    Done(Box<(CsvTable, Notes)>),
    /// The whole columns have other types than their first values.
    Again(Vec<ColumnType>),
}

/// With a `spool`, the values of a large file are kept there and not in memory.
pub fn read(
    source: &Source<'_>,
    options: &CsvOptions,
    spool: Option<&Arc<Spool>>,
    threads: usize,
) -> Result<Converted<CsvTable>> {
    let ((table, notes), warning) = source.read_text(|open| {
        let mut types = None;
        for _ in 0..2 {
            let spool = spool.map(|spool| spool.another());
            match pass(&mut open()?, options, types, spool, threads)? {
                Pass::Done(done) => return Ok(*done),
                Pass::Again(found) => types = Some(found),
            }
        }
        Err(Error::content("the file changed while it was being read"))
    })?;
    Ok(Converted {
        value: table,
        warnings: warning.into_iter().chain(notes.into_warnings()).collect(),
    })
}

/// The start of the text, and whether that is all of it.
fn sample_of(stream: &mut TextStream<'_>, skip: u64) -> Result<(Vec<u8>, bool)> {
    let (mut sample, mut lines) = (Vec::new(), 0);
    while lines < skip.saturating_add(SAMPLE_LINES as u64) && sample.len() < LARGEST_SAMPLE {
        let length = sample.len();
        sample.resize(length + SAMPLE_BYTES, 0);
        let count = stream.fill(&mut sample[length..])?;
        sample.truncate(length + count);
        if count < SAMPLE_BYTES {
            return Ok((sample, true));
        }
        let breaks = |end: u8| sample[length..].iter().filter(|&&byte| byte == end).count();
        lines += breaks(b'\n').max(breaks(b'\r')) as u64;
    }
    Ok((sample, false))
}

fn pass(
    stream: &mut TextStream<'_>,
    options: &CsvOptions,
    types: Option<Vec<ColumnType>>,
    spool: Option<Arc<Spool>>,
    threads: usize,
) -> Result<Pass> {
    let (text, is_whole) = sample_of(stream, options.skip.unwrap_or(0))?;
    if text.contains(&0) {
        return Err(Error::content("the file holds a NUL byte, so it is not text"));
    }
    let skip = options.skip.unwrap_or(0).max(separator::declared(&text).map_or(0, |_| 1));
    let (separator, mut sample) =
        separator::find(&text, is_whole, skip.saturating_add(1), options)?;
    let mut notes = Notes::default();
    let head = head::find(&sample, separator, options, &mut notes)?;
    if head.names.is_empty() {
        return Err(Error::content("the file has no table in it"));
    }
    let context = FieldContext { options, head: &head, separator };
    let new_body = || Body::new(options, &head);
    let types = match types {
        Some(types) => types,
        None => {
            let mut trial =
                Columns::new(vec![ColumnType::Logical; head.names.len()], context, None);
            new_body().sift(&mut sample)?;
            trial.add(&sample)?;
            trial.decide().into_iter().map(|(column_type, _)| column_type).collect()
        }
    };

    let (mut columns, mut body) = (Columns::new(types, context, spool), new_body());
    convert(&text, stream, &mut body, &mut columns, threads > 1 && !is_whole)?;
    let decided = columns.decide();
    if decided
        .iter()
        .zip(&columns.builders)
        .any(|(decided, column)| decided.0 != column.column_type)
    {
        return Ok(Pass::Again(decided.into_iter().map(|(column_type, _)| column_type).collect()));
    }
    notes.other.extend(body.messages());
    let warnings = decided.into_iter().map(|(_, warning)| warning);
    let frame = frame(columns.builders, warnings, &head, body.rows, &mut notes)?;
    let title = head.title.join("\n");
    Ok(Pass::Done(Box::new((CsvTable { frame, title }, notes))))
}

/// This thread splits the text. Another may turn the fields into values meanwhile.
fn convert(
    mut start: &[u8],
    rest: &mut TextStream<'_>,
    body: &mut Body<'_>,
    columns: &mut Columns<'_>,
    wants_thread: bool,
) -> Result<()> {
    let FieldContext { options, separator, .. } = columns.context;
    let dialect = Dialect::of(start, separator, options.ignores_quotes);
    let mut supply = |buffer: &mut [u8]| match start.read(buffer) {
        Ok(count @ 1..) => Ok(count),
        _ => rest.fill(buffer),
    };
    let mut splitter = Splitter::new(&mut supply, dialect);
    let mut each_batch = |take: &mut dyn FnMut(Batch) -> Result<()>| {
        while let Some(mut batch) = splitter.next_batch()? {
            body.sift(&mut batch)?;
            take(batch)?;
        }
        Ok(())
    };
    let threaded = wants_thread.then(|| {
        thread::scope(|scope| {
            let (sender, batches) = mpsc::sync_channel::<Batch>(4);
            let work = || batches.into_iter().try_for_each(|batch| columns.add(&batch));
            let worker = thread::Builder::new().spawn_scoped(scope, work).ok()?;
            let stopped = || Error::internal("a reading thread failed");
            let split = each_batch(&mut |batch| sender.send(batch).map_err(|_| stopped()));
            drop(sender);
            Some(worker.join().unwrap_or_else(|_| Err(stopped())).and(split))
        })
    });
    threaded.flatten().unwrap_or_else(|| each_batch(&mut |batch| columns.add(&batch)))
}

impl<'a> Columns<'a> {
    fn new(types: Vec<ColumnType>, context: FieldContext<'a>, spool: Option<Arc<Spool>>) -> Self {
        Self {
            builders: types.into_iter().map(ColumnBuilder::new).collect(),
            context,
            spool,
            held_bytes: 0,
        }
    }

    fn add(&mut self, batch: &Batch) -> Result<()> {
        for (index, column) in self.builders.iter_mut().enumerate() {
            column
                .add(batch.records.iter().map(|record| batch.field(record, index)), self.context)?;
        }
        self.held_bytes += batch.text.len() + 8 * batch.records.len() * self.builders.len();
        if let Some(spool) = self.spool.as_ref().filter(|_| self.held_bytes > HELD_BYTES) {
            self.builders.iter_mut().try_for_each(|column| column.spill(spool))?;
            self.held_bytes = 0;
        }
        Ok(())
    }

    fn decide(&self) -> Vec<(ColumnType, Option<TypeWarning>)> {
        let FieldContext { options, head, separator } = self.context;
        let evidence: Vec<_> = self.builders.iter().map(|column| &column.evidence).collect();
        decide(&evidence, options, separator, head.quotes_only_text)
    }
}

fn frame(
    builders: Vec<ColumnBuilder>,
    warnings: impl Iterator<Item = Option<TypeWarning>>,
    head: &Head,
    rows: usize,
    notes: &mut Notes,
) -> Result<Object> {
    // A spreadsheet pads a table that does not start or end at the edge of its sheet.
    let is_used = |&at: &usize| !head.names[at].is_empty() || !builders[at].evidence.is_empty();
    let first = (0..builders.len()).find(is_used).unwrap_or(0);
    let end = (0..builders.len()).rfind(is_used).map_or(builders.len(), |last| last + 1);
    let (mut names, mut columns) = (Vec::new(), Vec::new());
    for ((builder, warning), name) in
        builders.into_iter().zip(warnings).zip(&head.names).take(end).skip(first)
    {
        let name = if name.is_empty() { format!("V{}", names.len() + 1) } else { name.clone() };
        if let Some((cause, example)) = warning {
            let example =
                if example.is_empty() { example } else { format!(" (which has {example})") };
            notes.add(cause, quoted(&name) + &example);
        }
        names.push(name);
        columns.push(builder.finish()?);
    }
    if rows > i32::MAX as usize {
        return Err(Error::limit(format!("a data frame holds {} rows at the most", i32::MAX)));
    }
    let mut frame = Object::list(columns);
    if names.iter().all(|name| is_xml_text(name.as_bytes())) {
        frame.shape.dims[0].names = names.iter().map(Some).collect();
    } else {
        frame
            .set_attribute("names", Object::texts(names.iter().map(|name| Some(name.as_bytes())))?);
    }
    frame.set_attribute("class", Object::words(["data.frame"]));
    frame.set_attribute("row.names", Object::automatic_row_names(rows));
    Ok(frame)
}
