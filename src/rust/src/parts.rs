//! Joins a table of parts into one file, and lists the files that a document is made of.

use sdml::Result;
use sdml::input::links::{is_relative, path_in, uri_from};
use sdml::mapping::parts::Manifest;
use sdml::mapping::plain::Spool;
use sdml::output::folder_of;
use sdml::read::linked_files;
use sdml::write;

use crate::outcome::Context;
use crate::r::Owned;
use crate::request::Request;
use crate::zones;

/// Says whether the file `from` was a table of parts. Otherwise nothing is written.
pub fn join<'s>(context: &mut Context<'s>) -> Result<Owned<'s>> {
    let Context { session, request, monitor, .. } = *context;
    Request(request.get("from")).with_source(monitor, |source| {
        let Some(manifest) = Manifest::read(source)? else { return session.flag(false) };
        let (mut output, spool) =
            (request.output()?, Spool::new(request.path_in("temporary_folder")?));
        let options = write::Options { threads: request.threads(), monitor, ..Default::default() };
        manifest.write_joined(
            source,
            &mut output,
            &options,
            &spool,
            &mut zones::for_writing(session),
        )?;
        output.commit()?;
        session.flag(true)
    })
}

/// The URIs of the file and its parts, as seen from the real path of `folder`.
pub fn list_files<'s>(context: &mut Context<'s>) -> Result<Owned<'s>> {
    let Context { session, request, monitor, .. } = *context;
    let (files, folder) = (request.with_source(monitor, linked_files)?, real_folder(request)?);
    session.strings(files.iter().map(|file| Some(uri_from(&folder, file))))
}

/// Each of the URIs as [`list_files`] would spell it, or NA if it is not a relative one.
pub fn respell_uris<'s>(context: &mut Context<'s>) -> Result<Owned<'s>> {
    let folder = real_folder(context.request)?;
    let respelt = |uri: &str| {
        let path = path_in(&folder, uri);
        uri_from(&folder, &path.canonicalize().unwrap_or(path))
    };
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
    folder_of(&request.path()?)
        .canonicalize()
        .map_err(|error| sdml::Error::io("cannot open the file", error))
}
