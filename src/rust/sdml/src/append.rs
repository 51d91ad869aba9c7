//! Adds rows to a table, as one more part in a folder beside its file.
//!
//! A part is complete before any list names it, and the list is replaced in one step. So a reader,
//! or a kill at any moment, finds the old table or the new. Appenders take turns by a lock.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use crate::input::links::{Link, real_path, uri_from};
use crate::input::{Compression, Origin, Source, open_file};
use crate::mapping::parts::{Manifest, Prototype, read_head};
use crate::mapping::plain::{self, Keep, PlainHost, Spool};
use crate::mapping::{self, Zones};
use crate::model::{Creator, Description, Node};
use crate::monitor::Monitor;
use crate::output::lock::lock;
use crate::output::{Finished, Output, folder_of, sync_folder, write_failure};
use crate::read::{self, Document};
use crate::{Error, Result, tree, write};

/// Where a file that this crate wrote has its data: in the second child of the root.
const POINTER: &str = "element(/1/2/1)";

/// What an append needs of its host.
pub struct Settings<'s, 'z> {
    /// Changes the speed, never the result.
    pub threads: usize,
    /// Can end the wait for another appender.
    pub monitor: Monitor<'s>,
    /// For a file from another program, whose times may have no offsets.
    pub zones: &'s dyn Fn() -> Zones<'z>,
}

/// The table that is there already.
enum Existing {
    Nothing,
    Parts(Manifest),
    /// A file that can be the first part as it is.
    Ordinary(Document<Node>),
    /// One that has to be written again for that, with its values.
    Other(Document<Node>),
}

/// Takes an output to which a host has written a description and a data frame, and adds its rows
/// to the table that the output would have replaced. After an error, that table is as it was.
pub fn append(output: Output, settings: &Settings<'_, '_>) -> Result<()> {
    let part = output
        .finish()?
        .ok_or_else(|| Error::content("rows can be added only to a regular file"))?;
    let new = read_head(&source_of(&part.temporary, settings)).map_err(Error::without_position)?;
    let table = new.dataset.unwrap_or_default();
    let (prototype, rows) = (Prototype::of(&table)?, plain::row_count(&table));
    let name = part.target.file_name().unwrap_or_default();
    let file = real_path(folder_of(&part.target), "cannot write the file")?.join(name);
    let folder = file.with_file_name(OsString::from_iter([name, ".parts".as_ref()]));
    if !folder.exists() {
        // So that rows that do not fit leave no folder behind.
        if let Existing::Ordinary(old) | Existing::Other(old) = Existing::read(&file, settings)? {
            prototype_of(&old)?.extend(&prototype)?;
        }
    }
    let _lock = lock_folder(&folder, settings.monitor)?;
    let description = new.description.unwrap_or_default();
    let mut manifest = match Existing::read(&file, settings)? {
        Existing::Nothing => {
            Manifest { description, properties: new.properties, prototype, parts: Vec::new() }
        }
        Existing::Parts(mut manifest) => {
            manifest.prototype.extend(&prototype).map(|()| manifest)?
        }
        Existing::Ordinary(old) => {
            adopt(old, false, (description, &prototype), (&file, &folder), &part, settings)?
        }
        Existing::Other(old) => {
            adopt(old, true, (description, &prototype), (&file, &folder), &part, settings)?
        }
    };
    let mut list = Output::create(&file, Compression::of_path(&file))?.syncing(part.syncs);
    let path = free_path(&folder, &manifest, part.compression);
    if rows > 0 {
        manifest.parts.push((link_to(&file, &path), rows));
    }
    manifest.write(&mut list)?;
    if rows > 0 {
        part.move_to(&path)?;
    }
    list.commit()
}

fn source_of<'s>(file: &'s Path, settings: &Settings<'s, '_>) -> Source<'s> {
    Source { monitor: settings.monitor, ..Source::new(Origin::File(file)) }
}

fn prototype_of(old: &Document<Node>) -> Result<Prototype> {
    let table = old.dataset.as_ref().filter(|table| mapping::class_of(table).is_table());
    Prototype::of(table.ok_or_else(|| {
        Error::content("the file holds no data frame, so rows cannot be added to it")
    })?)
}

impl Existing {
    fn read(file: &Path, settings: &Settings<'_, '_>) -> Result<Self> {
        // An empty file is what a caller has from reserving a temporary name.
        if !file.metadata().is_ok_and(|about| about.len() > 0) {
            return Ok(Self::Nothing);
        }
        let source = source_of(file, settings);
        if let Some(manifest) = Manifest::read(&source)? {
            return Ok(Self::Parts(manifest));
        }
        match read_head(&source) {
            Ok(head) if head.description.as_ref().is_some_and(is_by_this_crate) => {
                return Ok(Self::Ordinary(head));
            }
            Err(error) if error.is_cancelled() => return Err(error),
            _ => {}
        }
        let parsing = read::Options {
            threads: settings.threads,
            nesting: tree::NESTING,
            ..Default::default()
        };
        let options =
            mapping::Options { read: parsing, keeps_large_integers: true, ..Default::default() };
        let spool = Spool::new(folder_of(file).into());
        Ok(Self::Other(
            mapping::read(&source, &options, || {
                PlainHost::new(Keep::Spooled(spool.clone()), (settings.zones)(), "")
            })?
            .document,
        ))
    }
}

fn is_by_this_crate(description: &Description) -> bool {
    let [.., creator] = &description.fields;
    description.creator() != Creator::Legacy
        && creator.as_ref().is_some_and(|creator| creator.contains(":StatDataML_"))
}

/// Makes the file the first part, and gives a list of parts that has its description.
fn adopt(
    old: Document<Node>,
    rewrites: bool,
    (new, added): (Description, &Prototype),
    (file, folder): (&Path, &Path),
    part: &Finished,
    settings: &Settings<'_, '_>,
) -> Result<Manifest> {
    let mut prototype = prototype_of(&old)?;
    prototype.extend(added)?;
    let (table, mut description) =
        (old.dataset.unwrap_or_default(), old.description.unwrap_or_default());
    // The rules for reading an earlier release must not apply to what is written now.
    let [.., creator] = new.fields;
    description.fields[5] = creator;
    let mut manifest =
        Manifest { description, properties: old.properties, prototype, parts: Vec::new() };
    let path = free_path(
        folder,
        &manifest,
        if rewrites { part.compression } else { compression_of(file)? },
    );
    if rewrites {
        let mut output = Output::create(file, part.compression)?.syncing(part.syncs);
        let options = write::Options {
            threads: settings.threads,
            monitor: settings.monitor,
            ..Default::default()
        };
        plain::write_document(
            &mut output,
            &options,
            (&manifest.description, manifest.properties.as_ref()),
            &table,
            &mut (settings.zones)(),
        )?;
        output.finish()?.map(|finished| finished.move_to(&path)).transpose()?;
    } else {
        // Some file systems have no hard links.
        fs::hard_link(file, &path)
            .or_else(|_| fs::copy(file, &path).map(drop))
            .map_err(write_failure)?;
        if part.syncs {
            File::open(&path).and_then(|copy| copy.sync_all()).map_err(write_failure)?;
            sync_folder(folder)?;
        }
    }
    manifest.parts.push((link_to(file, &path), plain::row_count(&table)));
    Ok(manifest)
}

fn compression_of(file: &Path) -> Result<Compression> {
    let mut head = [0; 8];
    io::Read::read_exact(&mut open_file(file)?.0, &mut head)
        .map_err(|error| Error::io("cannot read the file", error))?;
    Ok(Compression::of_content(&head))
}

fn lock_folder(folder: &Path, monitor: Monitor<'_>) -> Result<File> {
    let failed = |error: io::Error| Error::io("cannot make the folder of parts", error);
    fs::create_dir_all(folder).map_err(failed)?;
    if !real_path(folder, "cannot make the folder of parts")?.starts_with(folder_of(folder)) {
        return Err(failed(io::Error::other(
            "it is a symbolic link to a place outside the file's folder",
        )));
    }
    lock(&folder.join(".lock"), monitor)
}

/// A name that no file has. A reader may still need the parts of a list that has been replaced.
fn free_path(folder: &Path, manifest: &Manifest, compression: Compression) -> PathBuf {
    let number_in =
        |link: &Link| link.href.rsplit('/').next()?.split('.').next()?.parse::<u32>().ok();
    let last = manifest.parts.last().and_then(|(link, _)| number_in(link)).map_or(0, u64::from);
    let mut paths = (last + 1..)
        .map(|number| folder.join(format!("{number:06}.sdml{}", compression.extension())));
    paths.find(|path| path.symlink_metadata().is_err()).unwrap_or_default()
}

fn link_to(file: &Path, part: &Path) -> Link {
    Link { href: uri_from(folder_of(file), part), pointer: Some(POINTER.into()) }
}
