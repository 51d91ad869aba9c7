//! Locks a table that is copied onto itself, and lists the files that a document is made of.

use sdml::Result;
use sdml::files::{folder_of, real_path};
use sdml::input::links::{is_relative, path_in, uri_from};
use sdml::read::{LinkedFile, linked_files};
use sdml::table::TableLock;

use crate::held;
use crate::outcome::Context;
use crate::r::{Obj, Owned};
use crate::request::Request;

/// Gives the number for the `handle` of the copy, or `NULL` if `from` is another file.
pub fn lock_for_copy<'s>(context: &mut Context<'s>) -> Result<Owned<'s>> {
    let Context { session, request, monitor, .. } = *context;
    match TableLock::for_copy(&request.path_in("from")?, &request.path()?, monitor)? {
        Some(lock) => held::hold(lock, |handle| session.counts(&[handle])),
        None => session.own(Obj::null()),
    }
}

/// The URIs of the file and its parts from its folder: as they are `spelt`, and their `real` ones.
pub fn list_files<'s>(context: &mut Context<'s>) -> Result<Owned<'s>> {
    let Context { session, request, monitor, .. } = *context;
    let (files, folder) = (request.with_source(monitor, linked_files)?, real_folder(request)?);
    let uris = |path: fn(&LinkedFile) -> &std::path::Path| {
        session.strings(files.iter().map(|file| Some(uri_from(&folder, path(file)))))
    };
    session.record(&[
        ("spelt", uris(|file| &file.spelt)?.obj()),
        ("real", uris(|file| &file.real)?.obj()),
    ])
}

/// Each of the URIs as [`list_files`] would spell it, or NA if it is not a relative one.
pub fn respell_uris<'s>(context: &mut Context<'s>) -> Result<Owned<'s>> {
    let folder = real_folder(context.request)?;
    let respelt = |uri: &str| uri_from(&folder, &path_in(&folder, uri));
    let uris = context
        .request
        .get("uris")
        .strings()?
        .iter()
        .map(|uri| String::from_utf8_lossy(uri.bytes()));
    context.session.strings(uris.map(|uri| {
        (is_relative(&uri) && !uri.is_empty() && !uri.contains('#')).then(|| respelt(&uri))
    }))
}

fn real_folder(request: Request<'_>) -> Result<std::path::PathBuf> {
    real_path(folder_of(&request.path()?), "cannot open the file")
}
