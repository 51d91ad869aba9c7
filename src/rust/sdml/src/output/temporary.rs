//! The file that a write fills before it replaces its target, and those that killed writers left.
//!
//! Its name says which process is writing it, so that a later write can tell when it is abandoned.

use std::cell::RefCell;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use tempfile::TempPath;

use super::rights;
use crate::files::names_in;

const PREFIX: &str = ".sdml-";
const SUFFIX: &str = ".tmp";

/// A writer that cannot be asked is taken for dead once its file has not grown for this long.
const LONGEST_PAUSE: Duration = Duration::from_secs(24 * 60 * 60);

/// Makes an empty file in the folder, which goes when its path is dropped.
pub(super) fn create(folder: &Path, is_private: bool) -> io::Result<(File, TempPath)> {
    let machine = machine_id();
    clear_abandoned(folder, &machine);
    let file = tempfile::Builder::new()
        .prefix(&format!("{PREFIX}{machine}-{}-", std::process::id()))
        .suffix(SUFFIX)
        .make_in(folder, |path| rights::create_file(path, is_private))?;
    Ok(file.into_parts())
}

/// A failure here is no reason to stop a write.
fn clear_abandoned(folder: &Path, machine: &str) {
    /// Listing a large folder at each write would make filling it take quadratic time.
    const MANY_FILES: usize = 200;
    const BETWEEN_LISTINGS: Duration = Duration::from_secs(600);
    thread_local! {
        static LARGE_FOLDERS: RefCell<Vec<(PathBuf, Instant)>> = RefCell::default();
    }
    LARGE_FOLDERS.with_borrow_mut(|large| {
        large.retain(|(_, listed)| listed.elapsed() < BETWEEN_LISTINGS);
        if large.iter().any(|(known, _)| known == folder) {
            return;
        }
        let names = names_in(folder).unwrap_or_default();
        for name in names.iter().filter_map(|name| name.to_str()) {
            if is_abandoned(folder, name, machine) {
                let _ = fs::remove_file(folder.join(name));
            }
        }
        large.extend((names.len() > MANY_FILES).then(|| (folder.to_owned(), Instant::now())));
    });
}

fn is_abandoned(folder: &Path, name: &str, machine: &str) -> bool {
    let middle = name.strip_prefix(PREFIX).and_then(|rest| rest.strip_suffix(SUFFIX));
    let is_old = || {
        let modified = folder.join(name).symlink_metadata().and_then(|about| about.modified());
        modified.is_ok_and(|time| time.elapsed().is_ok_and(|pause| pause > LONGEST_PAUSE))
    };
    match middle.unwrap_or_default().split('-').collect::<Vec<_>>()[..] {
        [own, process, _] if own == machine => is_running(process).map_or_else(is_old, |is| !is),
        // Releases before 2.2.0 put only six random characters in the name.
        [.., random] => random.len() == 6 && is_old(),
        [] => false,
    }
}

/// The same for all processes that see each other's ids. A container sees only its own.
#[cfg(unix)]
fn machine_id() -> String {
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(rustix::system::uname().nodename().to_bytes());
    hasher.update(&fs::read("/proc/sys/kernel/random/boot_id").unwrap_or_default());
    let namespace = fs::read_link("/proc/self/ns/pid").unwrap_or_default();
    hasher.update(namespace.as_os_str().as_encoded_bytes());
    format!("{:08x}", hasher.finalize())
}

#[cfg(unix)]
fn is_running(process: &str) -> Option<bool> {
    let id = rustix::process::Pid::from_raw(process.parse().ok().filter(|&id| id > 0)?)?;
    Some(rustix::process::test_kill_process(id) != Err(rustix::io::Errno::SRCH))
}

#[cfg(not(unix))]
fn machine_id() -> String {
    "0".into()
}

#[cfg(not(unix))]
fn is_running(_: &str) -> Option<bool> {
    None
}
