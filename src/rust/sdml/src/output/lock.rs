//! A lock between processes, which the system lifts if its holder is killed.

use std::fs::{File, OpenOptions};
use std::io;
use std::path::Path;
use std::time::Duration;

use crate::monitor::Monitor;
use crate::{Error, Result};

/// Waits for the lock, which lasts until the file is dropped. The monitor can end the wait.
pub fn lock(path: &Path, monitor: Monitor<'_>) -> Result<File> {
    loop {
        if let Some(file) =
            try_lock(path).map_err(|error| Error::io("cannot lock the folder of parts", error))?
        {
            return Ok(file);
        }
        monitor(f64::NAN)?;
        std::thread::sleep(Duration::from_millis(1));
    }
}

#[cfg(unix)]
fn try_lock(path: &Path) -> io::Result<Option<File>> {
    use rustix::fs::{FlockOperation, flock};
    // Another user's lock file may be closed to writing, which only NFS needs.
    let file = OpenOptions::new()
        .append(true)
        .create(true)
        .open(path)
        .or_else(|error| File::open(path).map_err(|_| error))?;
    match flock(&file, FlockOperation::NonBlockingLockExclusive) {
        Err(rustix::io::Errno::WOULDBLOCK | rustix::io::Errno::INTR) => Ok(None),
        result => result.map(|()| Some(file)).map_err(io::Error::from),
    }
}

#[cfg(windows)]
fn try_lock(path: &Path) -> io::Result<Option<File>> {
    use std::os::windows::fs::OpenOptionsExt;
    const SHARING_VIOLATION: i32 = 32;
    match OpenOptions::new().append(true).create(true).share_mode(0).open(path) {
        Err(error) if error.raw_os_error() == Some(SHARING_VIOLATION) => Ok(None),
        result => result.map(Some),
    }
}
