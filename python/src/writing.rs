//! Writes a document, adds rows to one, or copies one.

use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use pyo3::prelude::*;
use sdml::compression::Compression;
use sdml::mapping::{Selection, Zones};
use sdml::model::Description;
use sdml::object::{Spool, write_document};
use sdml::output::Output;
use sdml::read::Document;
use sdml::table::{self, Manifest, Placing, Settings, TableLock, append};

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
    pub threads: usize,
}

impl Target {
    pub fn open(&self) -> sdml::Result<Output> {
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
    let (properties, mut dataset) =
        (storer.store(&properties, false)?, storer.store(&dataset, true)?);
    let stale = dataset.rebind_codes().map_err(raised)?;
    let document = Document {
        description: Some(Description { fields: fields.map(Some) }),
        properties: Some(properties),
        dataset: Some(dataset),
    };
    run(py, |watch| {
        let (mut output, threads, monitor) = (target.open()?, target.threads, &|_| watch.poll());
        let options = sdml::write::WriteOptions { threads, monitor, ..Default::default() };
        write_document(&mut output, &options, document, &mut watch.zones(true))?;
        if target.appends {
            append(output, &Settings { threads, monitor, zones: &|| watch.zones(false) })
        } else {
            output.commit()
        }
    })
    .map(|warnings| stale.into_iter().chain(warnings).map(fields_of).collect())
}

/// Makes the files at `paths` parts of the target, or its only parts unless it `appends`.
#[pyfunction]
pub fn add_parts(
    py: Python<'_>,
    target: Target,
    paths: Vec<PathBuf>,
) -> PyResult<Vec<ProblemFields>> {
    let placing = Placing { replaces: !target.appends, syncs: target.sync };
    run(py, |watch| {
        let settings = Settings {
            threads: target.threads,
            monitor: &|_| watch.poll(),
            zones: &|| watch.zones(false),
        };
        table::add_parts(
            &target.path,
            &paths,
            Compression::named(&target.compress),
            placing,
            &settings,
        )
    })
    .map(|warnings| warnings.into_iter().map(fields_of).collect())
}

/// A document that holds just this object, and is the same for objects that are equal.
#[pyfunction]
pub fn to_bytes(object: Bound<'_, PyAny>) -> PyResult<Vec<u8>> {
    let creator = concat!("Python:StatDataML_", env!("CARGO_PKG_VERSION"));
    let (dataset, mut bytes) = (Some(Storer::default().store(&object, true)?), Vec::new());
    let document = Document {
        description: Some(Description::default().with_creator(Some(creator))),
        properties: None,
        dataset,
    };
    let written = write_document(&mut bytes, &Default::default(), document, &mut Zones::utc());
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
            let (mut document, mut warnings) = match &mut manifest {
                Some(manifest) => (
                    manifest.join(Spool::new(temporary_folder), threads, monitor)?,
                    manifest.warnings.clone(),
                ),
                None => {
                    let whole =
                        sdml::read_document(source, &input.options(Selection::default()), || {
                            host(watch, &input)
                        })?;
                    (whole.document, whole.warnings)
                }
            };
            document.description =
                Some(document.description.unwrap_or_default().with_creator(Some(&creator)));
            let options = sdml::write::WriteOptions { threads, monitor, ..Default::default() };
            write_document(&mut output, &options, document, &mut watch.zones(true))?;
            warnings.extend(match (lock, manifest) {
                (Some(lock), Some(joined)) if removes_parts => {
                    lock.commit_and_remove_parts(output, &joined)
                }
                (Some(lock), _) => lock.commit(output),
                (None, _) if target.appends => {
                    append(output, &Settings { threads, monitor, zones: &|| watch.zones(false) })
                }
                (None, _) => output.commit(),
            }?);
            Ok(warnings.into_iter().map(fields_of).collect())
        })
    })
}
