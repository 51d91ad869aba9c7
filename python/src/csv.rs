//! Converts CSV to a document, with the reader that R has.

use std::path::PathBuf;

use pyo3::prelude::*;
use sdml::object::{Spool, write_document};
use sdml::write::WriteOptions;
use sdml_formats::csv::{self, CsvOptions};

use crate::request::Input;
use crate::work::{ProblemFields, fields_of, run};
use crate::writing::Target;

/// The options of the command.
#[derive(FromPyObject)]
pub struct CsvArguments {
    sep: Option<String>,
    dec: Option<String>,
    date_order: Option<String>,
    na: Option<Vec<String>>,
    header: Option<bool>,
    skip: Option<u64>,
    quote: Option<bool>,
}

#[pyfunction]
pub fn convert_csv(
    py: Python<'_>,
    input: Input,
    target: Target,
    arguments: CsvArguments,
    fields: [String; 6],
    temporary_folder: PathBuf,
) -> PyResult<Vec<ProblemFields>> {
    let CsvArguments { sep, dec, date_order, na, header, skip, quote } = arguments;
    run(py, |watch| {
        let stated = CsvOptions::parse(sep.as_deref(), dec.as_deref(), date_order.as_deref())?;
        let options = CsvOptions {
            missing: na,
            header,
            skip,
            ignores_quotes: quote == Some(false),
            ..stated
        };
        let (mut output, spool, threads) =
            (target.open()?, Spool::new(temporary_folder), target.threads);
        let read = input
            .with_source(watch, |source| csv::read(source, &options, Some(&spool), threads))?;
        let writing = WriteOptions { threads, monitor: &|_| watch.poll(), ..Default::default() };
        let document = read.value.into_document(fields);
        write_document(&mut output, &writing, document, &mut watch.zones(true))?;
        Ok(read.warnings.into_iter().chain(output.commit()?).map(fields_of).collect())
    })
}
