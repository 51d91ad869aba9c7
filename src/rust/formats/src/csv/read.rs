//! Reads a whole file into a data frame.

use std::collections::VecDeque;

use sdml::error::Position;
use sdml::input::{Source, TextStream};
use sdml::xml::require_utf8;
use sdml::{Error, Result};

use super::blocks::Text;
use super::body::{Body, Report};
use super::head::{self, Head};
use super::records::Batch;
use super::separator::{self, Sample};
use crate::Converted;
use crate::cells::TableOptions;
use crate::cells::types::{Columns, Output, Plan, require_known_names};
use crate::cells::workbook::Tables;

const BLOCK_BYTES: usize = 1 << 19;
/// Each block costs something for each column, so those of a wide table are larger.
const BLOCK_BYTES_FOR_COLUMN: usize = 200;
const LARGEST_BLOCK: usize = 8 << 20;
const NOT_TEXT: &str = "the file holds a NUL byte, so it is not text";

/// A file whose name says that it `has_tabs` has no other separator, unless the caller states one.
pub fn read(
    source: &Source<'_>,
    has_tabs: bool,
    options: &TableOptions,
    threads: usize,
    output: &mut Output<'_, '_>,
) -> Result<Converted<Tables>> {
    let (tables, warning) = source.read_text(|open| {
        let mut stream = open()?;
        let (mut text, declared) = start(&mut stream, options)?;
        let sample = separator::find(&text, options.separator.or(declared), has_tabs, options);
        require_text(&sample.batch)?;
        let Sample { dialect, batch, warning } = sample;
        let mut head = head::find(&batch, dialect, options)?;
        let new_plan = |head: &Head<'_>, rules| {
            Plan::new(head.layout.kept_columns(&head.is_filled, options), rules)
        };
        let mut plan = new_plan(&head, head.rules)?;
        if let Some(rows) = Body::new(&head, &plan).part(batch)?.rows {
            plan.revise(&rows);
        }

        let mut found = pass(&mut text, &head, &plan, threads, output)?;
        // New columns may take one more pass, and then the types that they show.
        for _ in 0..3 {
            let (rows, report) = found;
            if !report.new_columns.is_empty() {
                let first = head.layout.columns.start;
                report.new_columns.iter().for_each(|at| head.is_filled[at - first] = true);
                plan = new_plan(&head, head.rules)?;
            } else if !plan.revise(&rows) {
                require_known_names(plan.names(), options)?;
                output.warnings.other.extend(warning.map(str::to_owned));
                output.warnings.other.extend(head.warnings.into_iter().chain(report.messages()));
                let dataset = plan.finish(rows, |_| String::new(), output)?;
                return Ok(Tables { dataset, title: head.title });
            }
            drop(rows);
            found = pass(&mut start(&mut open()?, options)?.0, &head, &plan, threads, output)?;
        }
        Err(Error::content("the file changed while it was being read"))
    })?;
    Ok(Converted { value: tables, warnings: warning.into_iter().collect() })
}

/// The text from the first line that the caller wants, and any separator that the file declares.
fn start<'a, 's>(
    stream: &'a mut TextStream<'s>,
    options: &TableOptions,
) -> Result<(Text<'a, 's>, Option<u8>)> {
    let mut text = Text::open(stream)?;
    let (declared, stated) = (separator::declared(&text.pending), options.stated_area());
    if text.pending.contains(&0) {
        return Err(Error::content(NOT_TEXT));
    }
    text.skip_lines(stated.map_or(0, |area| area.first.row).max(declared.is_some().into()))?;
    text.read_sample()?;
    Ok((text, declared))
}

/// Converts all the rows with the types of the plan.
fn pass(
    text: &mut Text<'_, '_>,
    head: &Head<'_>,
    plan: &Plan<'_>,
    threads: usize,
    output: &Output<'_, '_>,
) -> Result<(Columns, Report)> {
    let (body, spool) = (Body::new(head, plan), output.spool.as_ref());
    let (mut all, mut report, mut tails) = (plan.no_rows(), Report::default(), VecDeque::new());
    let bytes = (BLOCK_BYTES_FOR_COLUMN * head.width).clamp(BLOCK_BYTES, LARGEST_BLOCK);
    let work = |batch: Batch| require_text(&batch).and_then(|()| body.part(batch));
    text.each_batch((bytes, head.dialect, threads), work, |part| {
        let released = body.release(&mut tails, part.rows.is_some(), &mut report)?;
        released.into_iter().chain(part.rows).try_for_each(|block| all.append(block, spool))?;
        report.add(part.report);
        tails.extend(Some(part.tail).filter(|tail| !tail.is_empty()));
        Ok(())
    })?;
    body.trim(&mut tails, &mut report)?;
    body.release(&mut tails, true, &mut report)?
        .into_iter()
        .try_for_each(|block| all.append(block, spool))?;
    Ok((all, report))
}

/// Fails with the line of the first field that is not text.
fn require_text(batch: &Batch) -> Result<()> {
    if require_utf8(&batch.text).is_ok() {
        return Ok(());
    }
    for record in &batch.records {
        for field in batch.fields(record) {
            if field.text.contains(&0) {
                return Err(batch.error(record, NOT_TEXT));
            }
            let position = Position { line: batch.line(record), column: 1 };
            require_utf8(field.text).map_err(|error| error.at(position))?;
        }
    }
    Ok(())
}
