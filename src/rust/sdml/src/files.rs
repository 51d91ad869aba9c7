//! What reading and writing both need to know of paths and files.

use std::ffi::OsString;
use std::fs::{self, Metadata};
use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use crate::{Error, Result};

/// The folder that a file is in, even if the path does not name one.
pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The folder in which a table keeps its parts.
pub(crate) fn parts_folder_of(file: &Path) -> PathBuf {
    let mut name = file.file_name().unwrap_or_default().to_owned();
    name.push(".parts");
    file.with_file_name(name)
}

/// The path with its symbolic links followed.
pub fn real_path(path: &Path, attempt: &'static str) -> Result<PathBuf> {
    path.canonicalize().map_err(|error| Error::io(attempt, error))
}

/// `None` only if the system says that there is no such file. Any other failure may hide one.
pub(crate) fn if_found<T>(result: io::Result<T>) -> io::Result<Option<T>> {
    match result {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
        result => result.map(Some),
    }
}

/// The names in a folder. The standard library's own list panics if the folder fails to close.
#[cfg(unix)]
pub(crate) fn names_in(folder: &Path) -> io::Result<Vec<OsString>> {
    use rustix::fs::{Dir, Mode, OFlags, open};
    use std::os::unix::ffi::OsStringExt;
    let mut names = Vec::new();
    for entry in Dir::new(open(folder, OFlags::DIRECTORY | OFlags::CLOEXEC, Mode::empty())?)? {
        let name = entry?.file_name().to_bytes().to_vec();
        names.extend((name != b"." && name != b"..").then(|| OsString::from_vec(name)));
    }
    Ok(names)
}

#[cfg(not(unix))]
pub(crate) fn names_in(folder: &Path) -> io::Result<Vec<OsString>> {
    fs::read_dir(folder)?.map(|entry| Ok(entry?.file_name())).collect()
}

/// Tells a file from one that has taken its name, and from itself after an edit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct FileStamp {
    pub length: u64,
    modified: Option<SystemTime>,
    inode: u64,
}

impl FileStamp {
    pub fn of(about: &Metadata) -> Self {
        #[cfg(unix)]
        let inode = std::os::unix::fs::MetadataExt::ino(about);
        #[cfg(not(unix))]
        let inode = 0;
        Self { length: about.len(), modified: about.modified().ok(), inode }
    }

    /// `None` if there is no such file.
    pub fn at(path: &Path) -> Result<Option<Self>> {
        let about = if_found(fs::metadata(path));
        Ok(about
            .map_err(|error| Error::io("cannot look at the file", error))?
            .as_ref()
            .map(Self::of))
    }
}
