//! Writes a document from a host's calls, borrowing its values.
//!
//! An array is `begin_array`, `dim` for each dimension, `array_type`, optional properties, and
//! `values`. A list is `begin_list`, its `dim`s, `end_dimension`, optional properties,
//! `begin_items`, the items, and `end_list`. Properties are one list, between
//! `begin_properties` and `end_properties`.

mod array;
mod chunk;
mod markup;
mod pipeline;
mod render;

use std::io::Write;
use std::ops::Range;
use std::thread;

pub use array::{Column, Layout};
pub use chunk::{Chunk, Text};

use crate::model::TextFormat;
use crate::monitor::{Monitor, UNWATCHED};
use crate::tree::{self, Node};
use crate::{Result, limits};
use pipeline::{Job, Pipeline};
use render::Punctuation;

pub struct Options<'a> {
    /// `None` is `data` for strings and times, and `textdata` for the rest.
    pub layout: Option<Layout>,
    pub format: TextFormat,
    /// The system identifier in the DOCTYPE.
    pub dtd: &'a str,
    /// Changes the speed, never the bytes.
    pub threads: usize,
    pub monitor: Monitor<'a>,
}

impl Default for Options<'_> {
    fn default() -> Self {
        let format = TextFormat::default();
        Self { layout: None, format, dtd: "StatDataML.dtd", threads: 1, monitor: UNWATCHED }
    }
}

/// `'v` is how long the host's values stay borrowed: until the whole document is written.
pub struct Writer<'w, 'v> {
    options: &'w Options<'w>,
    is_default_format: bool,
    job: Job<'v>,
    submit: &'w mut dyn FnMut(Job<'v>, f64) -> Result<()>,
    depth: usize,
    /// The part of the whole work that the current node stands for.
    share: Range<f64>,
}

/// Writes the XML prolog and the root element around what `content` writes.
pub fn write<'v>(
    sink: &mut (dyn Write + Send),
    options: &Options<'_>,
    content: impl FnOnce(&mut Writer<'_, 'v>) -> Result<()>,
) -> Result<()> {
    let pipeline = Pipeline::new(sink, options);
    thread::scope(|scope| {
        let _closer = pipeline.close_on_drop();
        let mut idle_threads = options.threads.saturating_sub(1);
        let mut submit = |job: Job<'v>, done: f64| {
            if job.is_full() && idle_threads > 0 {
                idle_threads -= 1;
                // Where no thread can be had, the others do its share.
                let _ = thread::Builder::new().spawn_scoped(scope, || pipeline.work());
            }
            pipeline.submit(job, done)
        };
        let mut writer = Writer {
            options,
            is_default_format: options.format == TextFormat::default(),
            job: Job::default(),
            submit: &mut submit,
            depth: 0,
            share: 0.0..1.0,
        };
        writer.prolog()?;
        content(&mut writer)?;
        writer.put("</StatDataML>\n");
        (writer.submit)(writer.job, 1.0)?;
        pipeline.drain()
    })
}

impl Writer<'_, '_> {
    /// Says what part of the whole the next node is, for the monitor.
    pub fn set_share(&mut self, share: Range<f64>) {
        self.share = share;
    }

    /// Writes a node that will not live until the end of the document.
    pub fn node_now(&mut self, node: &Node) -> Result<()> {
        self.render_now(|writer| node.write(writer))
    }

    /// Writes properties that will not live until the end of the document, if there are any.
    pub fn properties_now(&mut self, properties: &[(String, Node)]) -> Result<()> {
        self.render_now(|writer| tree::write_properties(properties, writer))
    }

    fn render_now<'n>(
        &mut self,
        content: impl FnOnce(&mut Writer<'_, 'n>) -> Result<()>,
    ) -> Result<()> {
        let (options, punctuation) = (self.options, Punctuation::new(&self.options.format));
        let (depth, is_default_format) = (self.depth, self.is_default_format);
        let mut submit = |job: Job<'n>, _| {
            job.render(&punctuation, &mut self.job.markup)?;
            self.submit_if_full(0.0)
        };
        let (job, share) = (Job::default(), 0.0..0.0);
        let mut writer =
            Writer { options, is_default_format, job, submit: &mut submit, depth, share };
        content(&mut writer)?;
        (writer.submit)(writer.job, 0.0)
    }

    #[inline]
    fn put(&mut self, markup: &str) {
        self.job.markup.extend_from_slice(markup.as_bytes());
    }

    /// Hands over what has gathered, if it is enough. `done` is the fraction of the current node.
    #[inline]
    fn submit_if_full(&mut self, done: f64) -> Result<()> {
        if !self.job.is_full() {
            return Ok(());
        }
        let done = self.share.start + done * (self.share.end - self.share.start);
        (self.submit)(std::mem::take(&mut self.job), done)
    }

    fn descend(&mut self) -> Result<()> {
        self.depth += 1;
        if self.depth > limits::NESTING {
            return Err(crate::Error::fatal(format!(
                "lists nest more than {} deep",
                limits::NESTING
            )));
        }
        self.submit_if_full(0.0)
    }
}
