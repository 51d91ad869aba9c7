//! A table as a schema and then blocks of rows, which is how every conversion takes it.
//!
//! A file has its columns one after the other, and the types of a CSV file are known only at its
//! end. So a reader makes one pass, and leaves the values of a large table in a spool.

use std::ops::Range;
use std::sync::Arc;

use super::join::join_into;
use super::manifest::Manifest;
use super::schema::Schema;
use crate::error::Problem;
use crate::input::Source;
use crate::mapping::{self, Options, PartsHead, Zones};
use crate::model::Data;
use crate::monitor::Monitor;
use crate::object::{Keep, Object, ObjectHost, Spool};
use crate::read::{Document, Items, ParseOptions};
use crate::threads::each_in_order;
use crate::{Error, Result};

/// Reads a document whose values, past the first few megabytes, wait in `spool` and not in memory.
/// `zones` and `default_zone` are as for [`ObjectHost::new`].
pub fn read_spooled<'z>(
    source: &Source<'_>,
    options: &Options,
    spool: &Arc<Spool>,
    zones: impl Fn() -> Zones<'z>,
    default_zone: &'z str,
) -> Result<(Document<Object>, Vec<Problem>)> {
    let threads = options.read.threads;
    // A whole table of parts needs no second copy for the host to cut.
    if !options.selection.is_partial() {
        if let Some(mut manifest) = Manifest::read(source)? {
            let joined = manifest.join(spool.clone(), threads, source.monitor)?;
            return Ok((joined, manifest.warnings));
        }
    }
    let options = Options {
        read: ParseOptions::for_trees(threads),
        keeps_large_integers: true,
        ..options.clone()
    };
    let join = |host: &mut ObjectHost<'z>, head: PartsHead<'_>, items: &mut Items<'_, '_, '_>| {
        join_into(Some(spool.another()), host, head, items)
    };
    let outcome = mapping::read(source, &options, &join, || {
        ObjectHost::new(Keep::Spooled(spool.clone()), zones(), default_zone)
    })?;
    Ok((outcome.document, outcome.warnings))
}

/// Gives out the rows of a table of vectors, a block at a time.
pub struct RowReader {
    schema: Schema,
    columns: Vec<Data>,
}

/// Consecutive rows, in memory.
pub struct RowBlock {
    /// Which rows of the table they are.
    pub rows: Range<usize>,
    /// Their values in each column.
    pub columns: Vec<Data>,
}

impl RowReader {
    /// The values stay where they are, in memory or in a spool.
    pub fn new(table: Object) -> Result<Self> {
        let refusal = || Error::internal("only a table of vectors can be read by rows");
        let schema = Schema::of(&table).filter(|_| table.is_table()).ok_or_else(refusal)?;
        let columns = table.into_items().into_iter().map(|column| {
            column.into_data().filter(|data| data.count() == schema.row_count()).ok_or_else(refusal)
        });
        Ok(Self { columns: columns.collect::<Result<_>>()?, schema })
    }

    /// What is true of all the rows.
    pub fn schema(&self) -> &Schema {
        &self.schema
    }

    /// Whether `test` holds for any stretch of a column, given with the index of its first row.
    pub fn any(
        &self,
        column: usize,
        mut test: impl FnMut(usize, &Data) -> Result<bool>,
    ) -> Result<bool> {
        let data = &self.columns[column];
        if !matches!(data, Data::Lent(_)) {
            return test(0, data);
        }
        for rows in data.blocks() {
            if test(rows.start, &data.slice(rows)?)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The rows of a block that is small enough for a cache, and long enough to be worth a read
    /// of each column.
    pub fn usual_block_size(&self) -> Result<usize> {
        const SAMPLE_ROWS: usize = 64;
        const USUAL_BYTES: usize = 1 << 19;
        const MOST_BYTES: usize = 1 << 23;
        let (sample, mut bytes) = (self.schema.row_count().clamp(1, SAMPLE_ROWS), 1);
        for column in &self.columns {
            bytes += match column.slice(0..0)? {
                Data::Strings(_) => match column.slice(0..sample.min(column.count()))? {
                    Data::Strings(strings) => 8 + strings.byte_len() / sample,
                    _ => 8,
                },
                _ => 8,
            };
        }
        Ok((USUAL_BYTES / bytes).max((MOST_BYTES / bytes).clamp(1, 1024)))
    }

    /// Makes something of each block of `size` rows, on any of the threads. `take` gets the results
    /// in order, on this one.
    pub fn each_block<T: Send>(
        &self,
        size: usize,
        threads: usize,
        monitor: Monitor<'_>,
        make: impl Fn(RowBlock) -> Result<T> + Sync,
        mut take: impl FnMut(T) -> Result<()>,
    ) -> Result<()> {
        let (total, size) = (self.schema.row_count(), size.max(1));
        let count = total.div_ceil(size);
        let block = |number: usize| {
            let rows = number * size..total.min((number + 1) * size);
            let columns = self.columns.iter().map(|column| column.slice(rows.clone()));
            Ok(RowBlock { columns: columns.collect::<Result<_>>()?, rows })
        };
        each_in_order(
            count,
            threads,
            || monitor(f64::NAN),
            |number, _| block(number).and_then(&make),
            |number, made| monitor(number as f64 / count as f64).and_then(|()| take(made?)),
        )
    }
}
