//! A lock between processes, which the system lifts if its holder is killed.

use std::fs::{File, OpenOptions};
use std::io;
use std::path::Path;

use crate::files::if_found;

/// The lock lasts until the file is dropped. `None` if another process has it, or has just removed
/// the file or its folder.
#[cfg(unix)]
pub fn try_lock(path: &Path) -> io::Result<Option<File>> {
    use rustix::fs::{FlockOperation, flock};
    use rustix::io::Errno;
    use std::os::unix::fs::MetadataExt;
    // Another user's lock file may be closed to writing, which only NFS needs.
    let opened = OpenOptions::new()
        .append(true)
        .create(true)
        .open(path)
        .or_else(|error| File::open(path).map_err(|_| error));
    let Some(file) = if_found(opened)? else { return Ok(None) };
    match flock(&file, FlockOperation::NonBlockingLockExclusive) {
        Err(Errno::WOULDBLOCK | Errno::INTR) => return Ok(None),
        Err(error)
            if [Errno::NOLCK, Errno::NOSYS, Errno::NOTSUP, Errno::OPNOTSUPP].contains(&error) =>
        {
            let why = "this file system does not support locks, or is mounted without them";
            return Err(io::Error::new(io::ErrorKind::Unsupported, why));
        }
        result => result?,
    }
    // A lock on a file that its last holder has removed keeps nobody out.
    let inode = file.metadata()?.ino();
    Ok(if_found(path.metadata())?.is_some_and(|named| named.ino() == inode).then_some(file))
}

#[cfg(windows)]
pub fn try_lock(path: &Path) -> io::Result<Option<File>> {
    use std::os::windows::fs::OpenOptionsExt;
    const SHARING_VIOLATION: i32 = 32;
    match OpenOptions::new().append(true).create(true).share_mode(0).open(path) {
        Err(error) if error.raw_os_error() == Some(SHARING_VIOLATION) => Ok(None),
        result => if_found(result),
    }
}

/// Removes the file, in such a way that no two processes can then hold its lock.
pub fn remove(lock: File, path: &Path) -> io::Result<()> {
    // Windows cannot remove a file that anyone has open, which is all the care that it needs.
    let _held = cfg!(unix).then_some(lock);
    std::fs::remove_file(path)
}
