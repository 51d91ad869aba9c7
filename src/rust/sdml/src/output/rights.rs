//! Gives a new file or folder the owner, permissions, access list and extended attributes of the
//! file that it replaces or belongs to. It is never more open to others than that one is.

use std::fs::{DirBuilder, File, OpenOptions};
use std::io;
use std::path::Path;

#[cfg(unix)]
pub use unix::{copy, narrow_folder, share_with_folder};

pub fn create_file(path: &Path, is_private: bool) -> io::Result<File> {
    let mut options = OpenOptions::new();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, if is_private { 0o600 } else { 0o666 });
    #[cfg(not(unix))]
    let _ = is_private;
    options.write(true).create_new(true).open(path)
}

pub fn create_private_folder(path: &Path) -> io::Result<()> {
    let builder = &mut DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(builder, 0o700);
    builder.create(path)
}

#[cfg(unix)]
mod unix {
    use std::ffi::OsString;
    use std::fs::{File, Metadata, Permissions};
    use std::io::{self, ErrorKind};
    use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
    use std::path::Path;

    use xattr::FileExt;

    const POSIX_LIST: &str = "system.posix_acl_access";
    const ACCESS_LISTS: [&str; 2] = [POSIX_LIST, "system.nfs4_acl"];

    /// `None` if this user may not do it, or this file system has no such thing.
    fn if_possible<T>(result: io::Result<T>) -> io::Result<Option<T>> {
        use ErrorKind::{InvalidInput, PermissionDenied, Unsupported};
        let is_refusal = |error: &io::Error| {
            matches!(error.kind(), InvalidInput | PermissionDenied | Unsupported)
                || error.raw_os_error() == Some(rustix::io::Errno::NOTSUP.raw_os_error())
        };
        result.map(Some).or_else(|error| if is_refusal(&error) { Ok(None) } else { Err(error) })
    }

    pub fn copy(old_path: &Path, old: &Metadata, new: &File) -> io::Result<()> {
        let mode = copy_owner(old, new)?;
        copy_extended_attributes(old_path, new)?;
        if_possible(new.set_permissions(Permissions::from_mode(mode))).map(drop)
    }

    /// Lets those who may read or write a file do the same in a folder.
    pub fn share_with_folder(file: &Path, folder: &Path) -> io::Result<()> {
        const ENTRY_BYTES: usize = 8;
        let folder = File::open(folder)?;
        let mode = copy_owner(&file.metadata()?, &folder)?;
        let _ = folder.remove_xattr(POSIX_LIST);
        if let Some(mut list) = if_possible(xattr::get(file, POSIX_LIST))?.flatten() {
            // After a version of four bytes, the third byte of each entry is its permissions.
            list.iter_mut().skip(6).step_by(ENTRY_BYTES).for_each(|bits| *bits |= *bits >> 2);
            if_possible(folder.set_xattr(POSIX_LIST, &list))?;
        }
        let mode = folder.metadata()?.mode() & !0o777 | folder_mode(mode);
        if_possible(folder.set_permissions(Permissions::from_mode(mode))).map(drop)
    }

    /// Takes from a folder the permissions that the file has lost since.
    pub fn narrow_folder(file: &Path, folder: &Path) -> io::Result<()> {
        let mode = folder.metadata()?.mode();
        let narrowed = mode & (!0o777 | folder_mode(file.metadata()?.mode()));
        if narrowed != mode {
            if_possible(std::fs::set_permissions(folder, Permissions::from_mode(narrowed)))?;
        }
        Ok(())
    }

    fn folder_mode(file_mode: u32) -> u32 {
        0o700 | file_mode & 0o066 | (file_mode & 0o044) >> 2
    }

    /// Gives the mode that then lets in nobody new.
    fn copy_owner(old: &Metadata, new: &File) -> io::Result<u32> {
        // Only root can keep the owner; others can often keep the group.
        if if_possible(fchown(new, Some(old.uid()), Some(old.gid())))?.is_none() {
            if_possible(fchown(new, None, Some(old.gid())))?;
        }
        // The rights of one group must not pass to another.
        let has_same_group = new.metadata()?.gid() == old.gid();
        Ok(if has_same_group { old.mode() } else { old.mode() & (!0o070 | old.mode() << 3) })
    }

    fn copy_extended_attributes(old: &Path, new: &File) -> io::Result<()> {
        /// These vouch for the old content.
        const STALE: [&str; 3] = ["security.capability", "security.evm", "security.ima"];
        // The folder may have passed on a list that the old file did not have.
        let _ = new.remove_xattr(POSIX_LIST);
        let mut names: Vec<_> = crate::files::if_found(if_possible(xattr::list(old)))?
            .into_iter()
            .flatten()
            .flatten()
            .filter(|name| !STALE.iter().any(|stale| name == stale))
            .collect();
        // A list goes last, since it may take away the right to set the others.
        let is_list = |name: &OsString| ACCESS_LISTS.iter().any(|list| name == list);
        names.sort_by_key(is_list);
        for name in names {
            let copied = xattr::get(old, &name)
                .and_then(|value| value.map_or(Ok(()), |value| new.set_xattr(&name, &value)));
            if copied.is_err() && is_list(&name) {
                return Err(io::Error::other("its access list cannot be carried over"));
            }
            if_possible(copied)?;
        }
        Ok(())
    }
}

/// On Windows, whatever is new inherits the access list of its folder.
#[cfg(not(unix))]
pub fn copy(_: &Path, _: &std::fs::Metadata, _: &File) -> io::Result<()> {
    Ok(())
}

#[cfg(not(unix))]
pub fn share_with_folder(_: &Path, _: &Path) -> io::Result<()> {
    Ok(())
}

#[cfg(not(unix))]
pub use share_with_folder as narrow_folder;
