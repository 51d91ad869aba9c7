//! Writes a document from a host's calls, borrowing its values.
//!
//! ```
//! use sdml::model::{Data, Node, Type};
//! use sdml::write::{self, write_node};
//!
//! let heights = Node::vector(Type::REAL, Data::Reals(vec![1.62, 1.8]));
//! let mut bytes = Vec::new();
//! write::write(&mut bytes, &write::Options::default(), |writer| {
//!     writer.begin_dataset();
//!     write_node(&heights, writer)?;
//!     writer.end_dataset();
//!     Ok(())
//! })?;
//! assert!(String::from_utf8_lossy(&bytes).contains("<textdata>1.62 1.8</textdata>"));
//! # Ok::<(), sdml::Error>(())
//! ```

mod array;
mod chunk;
mod length;
mod markup;
mod node;
mod pipeline;
mod render;
mod sink;

use std::io::Write;
use std::ops::Range;
use std::thread;

pub use chunk::{Chunk, Text};
pub use node::write_node;
pub use sink::{Column, Layout, Sink};

use crate::model::{Node, TextFormat};
use crate::monitor::{Monitor, UNWATCHED};
use crate::{Result, limits};
use pipeline::{Job, Pipeline};
use render::Punctuation;

/// How to write a document.
pub struct Options<'a> {
    /// `None` is `data` for strings and times, and `textdata` for the rest.
    pub layout: Option<Layout>,
    /// The separators and markers of `<textdata>`.
    pub format: TextFormat,
    /// The system identifier of a DOCTYPE. Some parsers fail if they cannot fetch it.
    pub dtd: Option<&'a str>,
    /// Changes the speed, never the bytes.
    pub threads: usize,
    /// Follows the write.
    pub monitor: Monitor<'a>,
}

impl Default for Options<'_> {
    fn default() -> Self {
        let format = TextFormat::default();
        Self { layout: None, format, dtd: None, threads: 1, monitor: UNWATCHED }
    }
}

/// The [`Sink`] that writes XML.
pub struct Writer<'w, 'v> {
    options: &'w Options<'w>,
    is_default_format: bool,
    punctuation: &'w Punctuation,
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
            punctuation: pipeline.punctuation(),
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
    fn render_now<'n>(&mut self, node: &'n Node) -> Result<()> {
        let Self { options, punctuation, depth, is_default_format, .. } = *self;
        let mut submit = |job: Job<'n>, _| {
            job.render(punctuation, &mut self.job.markup)?;
            self.submit_if_full(0.0)
        };
        let (job, share) = (Job::default(), 0.0..0.0);
        let mut writer = Writer {
            options,
            is_default_format,
            punctuation,
            job,
            submit: &mut submit,
            depth,
            share,
        };
        write_node(node, &mut writer)?;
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
            return Err(crate::Error::limit(format!(
                "lists nest more than {} deep",
                limits::NESTING
            )));
        }
        self.submit_if_full(0.0)
    }
}
