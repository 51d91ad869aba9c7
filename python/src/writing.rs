//! Writes a document, adds rows to one, or copies one.

use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use pyo3::prelude::*;
use sdml::append::{Settings, append};
use sdml::input::Compression;
use sdml::mapping::parts::Manifest;
use sdml::mapping::plain::{self, Spool};
use sdml::mapping::{self, Selection, Zones};
use sdml::model::{Content, Description};
use sdml::output::Output;
use sdml::table_lock::TableLock;

use crate::reading::host;
use crate::request::Input;
use crate::store::Storer;
use crate::work::{ProblemFields, fields_of, raised, run};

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
) -> PyResult<Vec<ProblemFields>> {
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
    .map(|warnings| warnings.into_iter().map(fields_of).collect())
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

/// The appenders' lock for copying a file onto itself. It does nothing for any other copy.
#[pyclass(frozen, module = "statdataml._core")]
pub struct CopyLock(Mutex<Option<TableLock>>);

#[pymethods]
impl CopyLock {
    #[new]
    fn new(py: Python<'_>, from: PathBuf, to: PathBuf) -> PyResult<Self> {
        run(py, |watch| TableLock::for_copy(&from, &to, &|_| watch.poll()))
            .map(|lock| Self(lock.into()))
    }

    fn close(&self) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).take();
    }
}

/// Writes a document again as one file, with its description and with `creator` in that.
#[pyfunction]
pub fn copy(
    py: Python<'_>,
    input: Input,
    target: Target,
    creator: String,
    temporary_folder: PathBuf,
    removes_parts: bool,
) -> PyResult<Vec<ProblemFields>> {
    run(py, |watch| {
        input.with_source(watch, |source| {
            let (threads, monitor) = (target.threads, source.monitor);
            let lock = TableLock::for_copy(&input.path, &target.path, monitor)?;
            let (mut output, mut manifest) = (target.open()?, Manifest::read(source)?);
            let (document, mut warnings) = match &mut manifest {
                Some(manifest) => (
                    manifest.join(&Spool::new(temporary_folder), threads, monitor)?,
                    manifest.warnings.clone(),
                ),
                None => {
                    let whole =
                        mapping::read(source, &input.options(Selection::default()), || {
                            host(watch, &input)
                        })?;
                    (whole.document, whole.warnings)
                }
            };
            let mut description = document.description.unwrap_or_default();
            description.fields[5] = Some(creator);
            let options = sdml::write::Options { threads, monitor, ..Default::default() };
            let about = (&description, document.properties.as_ref());
            plain::write_document(
                &mut output,
                &options,
                about,
                &document.dataset.unwrap_or_default(),
                &mut watch.zones(true),
            )?;
            warnings.extend(match (lock, manifest) {
                (Some(lock), Some(joined)) if removes_parts => {
                    lock.commit_and_remove_parts(output, &joined)
                }
                (Some(lock), _) => lock.commit(output),
                (None, _) => output.commit(),
            }?);
            Ok(warnings.into_iter().map(fields_of).collect())
        })
    })
}
