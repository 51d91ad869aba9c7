//! Writes a document, adds rows to one, or copies one.

use std::path::PathBuf;

use pyo3::prelude::*;
use sdml::append::{Settings, append};
use sdml::input::Compression;
use sdml::mapping::parts::Manifest;
use sdml::mapping::plain::{self, Spool};
use sdml::mapping::{self, Selection, Zones};
use sdml::model::{Content, Description};
use sdml::output::Output;

use crate::reading::host;
use crate::request::Input;
use crate::store::Storer;
use crate::work::{raised, run};

/// `Target` in `_files.py`.
#[derive(FromPyObject)]
pub struct Target {
    path: PathBuf,
    compress: String,
    sync: bool,
    appends: bool,
    threads: usize,
}

impl Target {
    fn open(&self) -> sdml::Result<Output> {
        Ok(Output::create(&self.path, Compression::named(&self.compress))?.syncing(self.sync))
    }
}

#[pyfunction]
pub fn write(
    py: Python<'_>,
    target: Target,
    fields: [String; 6],
    properties: Bound<'_, PyAny>,
    dataset: Bound<'_, PyAny>,
) -> PyResult<()> {
    let mut storer = Storer::default();
    let (properties, dataset) = (storer.store(&properties, false)?, storer.store(&dataset, true)?);
    let description = Description { fields: fields.map(Some) };
    run(py, |watch| {
        [&properties, &dataset].into_iter().try_for_each(plain::require_sound)?;
        let (mut output, threads, monitor) = (target.open()?, target.threads, &|_| watch.poll());
        let about = (
            &description,
            Some(&properties).filter(|properties| properties.content != Content::Empty),
        );
        let options = sdml::write::Options { threads, monitor, ..Default::default() };
        plain::write_document(&mut output, &options, about, &dataset, &mut watch.zones(true))?;
        if target.appends {
            append(output, &Settings { threads, monitor, zones: &|| watch.zones(false) })
        } else {
            output.commit()
        }
    })
}

/// A document that holds just this object, and is the same for objects that are equal.
#[pyfunction]
pub fn to_bytes(object: Bound<'_, PyAny>) -> PyResult<Vec<u8>> {
    let (node, mut bytes) = (Storer::default().store(&object, true)?, Vec::new());
    let written = plain::write_document(
        &mut bytes,
        &Default::default(),
        (&Description::default(), None),
        &node,
        &mut Zones::utc(),
    );
    written.map(|()| bytes).map_err(raised)
}

/// Writes a document again as one file, with its description and with `creator` in that.
#[pyfunction]
pub fn copy(
    py: Python<'_>,
    input: Input,
    target: Target,
    creator: String,
    temporary_folder: PathBuf,
) -> PyResult<()> {
    run(py, |watch| {
        input.with_source(watch, |source| {
            let (mut output, zones) = (target.open()?, &mut watch.zones(true));
            let options = sdml::write::Options {
                threads: target.threads,
                monitor: source.monitor,
                ..Default::default()
            };
            if let Some(manifest) = Manifest::read(source)? {
                manifest.write_joined(
                    source,
                    &mut output,
                    &options,
                    &Spool::new(temporary_folder),
                    zones,
                )?;
                return output.commit();
            }
            let document = mapping::read(source, &input.options(Selection::default()), || {
                host(watch, &input)
            })?
            .document;
            let mut description = document.description.unwrap_or_default();
            description.fields[5] = Some(creator);
            let about = (&description, document.properties.as_ref());
            plain::write_document(
                &mut output,
                &options,
                about,
                &document.dataset.unwrap_or_default(),
                zones,
            )?;
            output.commit()
        })
    })
}
