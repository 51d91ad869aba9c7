//! Puts a complete file in place, and says truly whether that has happened.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use crate::compression::Compression;
use crate::error::{Error, Problem};
use crate::files::{FileStamp, folder_of, if_found};

/// A whole file beside the one that it was made for, with the same rights. Dropping it deletes it.
pub(crate) struct Staged {
    pub temporary: TempPath,
    pub target: PathBuf,
    pub compression: Compression,
    pub syncs: bool,
}

impl Staged {
    /// Takes over a complete file, and gives it the rights of the target if there is one.
    pub fn of(
        path: &Path,
        target: &Path,
        compression: Compression,
        syncs: bool,
    ) -> io::Result<Self> {
        if let Some(old) = if_found(target.metadata())? {
            super::rights::copy(target, &old, &File::open(path)?)?;
        }
        Ok(Self {
            temporary: TempPath::try_from_path(path)?,
            target: target.into(),
            compression,
            syncs,
        })
    }

    /// Replaces the target. Once that is done nothing is an error, since a caller would repeat it.
    pub fn commit(self) -> io::Result<Vec<Problem>> {
        let (target, syncs) = (self.target.clone(), self.syncs);
        self.move_to(&target)?;
        let failure = syncs.then(|| sync_folder(folder_of(&target)).err()).flatten();
        let attempt = "the file was written, but a power cut may undo that: cannot sync its folder";
        Ok(failure.into_iter().map(|error| Error::io(attempt, error).problem()).collect())
    }

    /// Gives it another name. After an error, whatever had that name still has it.
    pub fn move_to(self, path: &Path) -> io::Result<()> {
        let stamp = FileStamp::of(&fs::metadata(&self.temporary)?);
        // NFS can report a failure for a rename that the server has made.
        let has_moved = || FileStamp::at(path).is_ok_and(|found| found == Some(stamp));
        rename(&self.temporary, path).or_else(|error| has_moved().then_some(()).ok_or(error))
    }
}

/// Windows may refuse for as long as a reader or a virus scanner has the target open.
fn rename(from: &Path, to: &Path) -> io::Result<()> {
    const ACCESS_DENIED: i32 = 5;
    const SHARING_VIOLATION: i32 = 32;
    let mut pauses = (0..if cfg!(windows) { 11 } else { 0 }).map(|power| 1 << power);
    loop {
        let Err(error) = fs::rename(from, to) else { return Ok(()) };
        let is_busy = matches!(error.raw_os_error(), Some(ACCESS_DENIED | SHARING_VIOLATION));
        let pause = pauses.next().filter(|_| is_busy).ok_or(error)?;
        std::thread::sleep(std::time::Duration::from_millis(pause));
    }
}

/// Dropping a file hides the result, and on NFS that is where a full quota shows.
pub(super) fn close(file: File) -> io::Result<()> {
    #[cfg(unix)]
    nix::unistd::close(file)?;
    #[cfg(not(unix))]
    drop(file);
    Ok(())
}

/// Forces the names in a folder to the disk. Windows cannot open one, and journals them anyway.
pub(crate) fn sync_folder(folder: &Path) -> io::Result<()> {
    if cfg!(unix) { File::open(folder)?.sync_all() } else { Ok(()) }
}
