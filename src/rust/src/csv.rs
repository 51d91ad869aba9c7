//! Reads and writes CSV and TSV.

use sdml::Result;
use sdml::object::{Object, Spool, write_document};
use sdml::write::WriteOptions;
use sdml_formats::csv::{self, CsvOptions};

use crate::outcome::Context;
use crate::r::{Obj, Owned};
use crate::request::Request;
use crate::{load, store, zones};

fn options(request: Request<'_>) -> Result<CsvOptions> {
    Ok(CsvOptions {
        missing: (!request.get("na").is_null()).then(|| request.texts("na")).transpose()?,
        header: request.stated_flag("header"),
        ignores_quotes: request.stated_flag("quote") == Some(false),
        skip: request.get("skip").to_real().map(|lines| lines as u64),
        ..CsvOptions::parse(request.text("sep"), request.text("dec"), request.text("date_order"))?
    })
}

/// Gives the table. If the request has a `target`, it goes there instead, and not through R.
pub fn read<'s>(context: &mut Context<'s>) -> Result<Owned<'s>> {
    let Context { session, request, monitor, .. } = *context;
    let (target, threads) = (Request(request.get("target")), request.threads());
    let output = (!target.0.is_null()).then(|| target.output()).transpose()?;
    let spool = Spool::new(request.path_in("temporary_folder")?);
    let (options, spool) = (options(request)?, output.as_ref().map(|_| &spool));
    let read =
        request.with_source(monitor, |source| csv::read(source, &options, spool, threads))?;
    context.warnings = read.warnings;
    let Some(mut output) = output else {
        return load::replay(context, &read.value.frame.into_plain_node()?);
    };
    let document = read.value.into_document(target.texts("description")?);
    let options = WriteOptions { threads, monitor, ..Default::default() };
    write_document(&mut output, &options, document, &mut zones::for_writing(session))?;
    context.warnings.extend(output.commit()?);
    session.own(Obj::null())
}

pub fn write<'s>(context: &mut Context<'s>) -> Result<Owned<'s>> {
    let Context { session, request, monitor, .. } = *context;
    let (frame, options) = (Object::of_node(&store::to_tree(context)?)?, options(request)?);
    let mut output = request.output()?;
    context.warnings =
        csv::write(&frame, &options, request.flag("mark_formulas"), &mut output, monitor)?;
    context.warnings.extend(output.commit()?);
    session.own(Obj::null())
}
