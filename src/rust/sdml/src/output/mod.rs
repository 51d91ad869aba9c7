//! Writes a file so that the old one stays whole until the new one is complete.

mod blocks;
pub(crate) mod lock;
pub(crate) mod rights;
mod staged;
mod temporary;

use std::fs::{self, File, Metadata, OpenOptions};
use std::io;
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use blocks::Framing;
pub(crate) use blocks::release_compressor;
pub use blocks::{BLOCK_BYTES, Block};
pub(crate) use staged::{Staged, sync_folder};

use crate::compression::Compression;
use crate::error::Problem;
use crate::files::{folder_of, if_found};
use crate::monitor::Monitor;
use crate::{Error, Result};

/// A file being written. Dropping it before [`Output::commit`] leaves no trace.
pub struct Output {
    framing: Framing<File>,
    compression: Compression,
    /// The temporary file and what it will replace; absent for a device or pipe.
    replacement: Option<(TempPath, PathBuf)>,
    syncs: bool,
}

/// Where a document goes, one block after another.
pub trait Destination: Send {
    /// How the blocks are to be compressed.
    fn compression(&self) -> Compression;

    /// Takes a text, and the block that was made of it.
    fn put(&mut self, text: &[u8], block: &Block) -> Result<()>;

    /// Takes any text, and compresses it on this thread.
    fn put_text(&mut self, text: &[u8]) -> Result<()> {
        text.chunks(BLOCK_BYTES).try_for_each(|text| {
            self.put(text, &Block::of(text, self.compression()).map_err(write_failure)?)
        })
    }
}

impl Destination for Vec<u8> {
    fn compression(&self) -> Compression {
        Compression::None
    }

    fn put(&mut self, text: &[u8], _: &Block) -> Result<()> {
        self.try_reserve(text.len())?;
        self.extend_from_slice(text);
        Ok(())
    }
}

/// It has no place in the object: a full disk is no fault of what was being written.
pub fn write_failure(error: io::Error) -> Error {
    Error::io("cannot write the file", error).within(String::new)
}

impl Output {
    /// Starts a file that will replace whatever is at `path`.
    pub fn create(path: &Path, compression: Compression) -> Result<Self> {
        let (file, replacement) = open(path).map_err(write_failure)?;
        Ok(Self {
            framing: Framing::new(file, compression).map_err(write_failure)?,
            compression,
            replacement,
            syncs: false,
        })
    }

    /// Whether [`Self::commit`] waits until the file and its folder are on the disk.
    pub fn syncing(self, syncs: bool) -> Self {
        Self { syncs, ..self }
    }

    /// False for a device or pipe, where what has been written cannot be taken back.
    pub fn can_be_abandoned(&self) -> bool {
        self.replacement.is_some()
    }

    /// Ends the file, puts it in place, and gives any warnings. After an error, the old file stays.
    pub fn commit(self) -> Result<Vec<Problem>> {
        self.finish()?.map_or(Ok(Vec::new()), |staged| staged.commit().map_err(write_failure))
    }

    /// Ends the file under its temporary name. `None` for a device or pipe.
    pub(crate) fn finish(self) -> Result<Option<Staged>> {
        let Self { framing, compression, replacement, syncs } = self;
        let file = framing.finish().map_err(write_failure)?;
        if syncs && replacement.is_some() {
            file.sync_all().map_err(write_failure)?;
        }
        staged::close(file).map_err(write_failure)?;
        Ok(replacement.map(|(temporary, target)| Staged { temporary, target, compression, syncs }))
    }

    /// Takes all the bytes of a stream.
    pub fn copy_from(&mut self, mut content: impl io::Read, monitor: Monitor<'_>) -> Result<()> {
        let mut block = vec![0; 1 << 18];
        while let length @ 1.. = content.read(&mut block).map_err(write_failure)? {
            monitor(f64::NAN)?;
            self.put_text(&block[..length])?;
        }
        Ok(())
    }
}

impl Destination for Output {
    fn compression(&self) -> Compression {
        self.compression
    }

    fn put(&mut self, text: &[u8], block: &Block) -> Result<()> {
        self.framing.put(text, block).map_err(write_failure)
    }
}

fn open(path: &Path) -> io::Result<(File, Option<(TempPath, PathBuf)>)> {
    let existing = if_found(fs::metadata(path))?;
    if existing.as_ref().is_some_and(Metadata::is_dir) {
        return Err(io::Error::other("it is a folder"));
    }
    let target = follow_links(path)?.filter(|_| existing.as_ref().is_none_or(Metadata::is_file));
    let Some(target) = target else {
        return Ok((OpenOptions::new().append(true).open(path)?, None));
    };
    if existing.is_some() {
        // Renaming needs no right to the old file, but one that is read-only must stay.
        OpenOptions::new().write(true).open(&target)?;
    }
    let (file, temporary) = temporary::create(folder_of(&target), existing.is_some())?;
    if let Some(existing) = existing {
        rights::copy(&target, &existing, &file)?;
    }
    Ok((file, Some((temporary, target))))
}

/// Where a chain of symbolic links ends, even if nothing is there yet. `None` if it passes
/// through an open descriptor such as `/dev/stdout`, which a rename would not reach.
pub(crate) fn follow_links(path: &Path) -> io::Result<Option<PathBuf>> {
    const MOST_LINKS: usize = 40;
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        if path.starts_with("/dev/fd") || (path.starts_with("/proc") && path.is_symlink()) {
            return Ok(None);
        }
        if !if_found(path.symlink_metadata())?.is_some_and(|about| about.is_symlink()) {
            return Ok(Some(path));
        }
        path = path.parent().unwrap_or(Path::new("")).join(fs::read_link(&path)?);
    }
    Err(io::Error::other("its symbolic links form a loop"))
}
