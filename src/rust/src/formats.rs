//! PMML, AIDA and TabsML. Their trees go through the same mapping as a StatDataML file,
//! so whatever they give can be stored.

use std::io;

use sdml::input::open_file;
use sdml::{Error, Result};
use sdml_formats::{aida, pmml, signature, tabsml};

use crate::outcome::Context;
use crate::r::{Obj, Owned};
use crate::request::Request;
use crate::{load, store};

fn unknown_format() -> Error {
    Error::internal("unknown format")
}

pub fn read<'s>(context: &mut Context<'s>) -> Result<Owned<'s>> {
    let request = context.request;
    let converted =
        request.with_source(context.monitor, |source| match request.text("format") {
            Some("pmml") => pmml::read(source),
            Some("aida") => aida::read(source),
            Some("tabsml") => tabsml::read(source),
            Some("signature") => signature::read(source),
            Some("root") => sdml_formats::root_name(source),
            _ => Err(unknown_format()),
        })?;
    context.warnings = converted.warnings;
    load::replay(context, &converted.value)
}

pub fn write<'s>(context: &mut Context<'s>) -> Result<Owned<'s>> {
    let node = store::to_tree(context)?;
    let converted = match context.request.text("format") {
        Some("pmml") => pmml::write(&node),
        Some("aida") => aida::write(&node),
        Some("aida-proposal") => aida::write_proposal(&node),
        Some("tabsml") => tabsml::write(&node),
        _ => Err(unknown_format()),
    }?;
    context.warnings = converted.warnings;
    put_in_place(context, converted.value.as_slice())
}

/// Puts a file that another package has written in place, as safely as any of ours.
pub fn copy_file<'s>(context: &mut Context<'s>) -> Result<Owned<'s>> {
    put_in_place(context, open_file(&Request(context.request.get("from")).path()?)?.0)
}

fn put_in_place<'s>(context: &mut Context<'s>, content: impl io::Read) -> Result<Owned<'s>> {
    let mut output = context.request.output()?;
    output.copy_from(content, context.monitor)?;
    context.warnings.extend(output.commit()?);
    context.session.own(Obj::null())
}
