//! Gives a new file the owner, permissions, access list and extended attributes of the one that it
//! replaces. It is never more open to others than that one was.

use std::fs::{File, Metadata, OpenOptions};
use std::io;
use std::path::Path;

pub fn create_private(path: &Path, is_replacement: bool) -> io::Result<File> {
    let mut options = OpenOptions::new();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(
        &mut options,
        if is_replacement { 0o600 } else { 0o666 },
    );
    #[cfg(not(unix))]
    let _ = is_replacement;
    options.write(true).create_new(true).open(path)
}

#[cfg(unix)]
pub fn copy(old_path: &Path, old: &Metadata, new: &File) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
    // Only root can keep the owner; others can often keep the group.
    let _ = fchown(new, Some(old.uid()), Some(old.gid()))
        .or_else(|_| fchown(new, None, Some(old.gid())));
    copy_extended_attributes(old_path, new)?;
    let mut mode = old.mode();
    if new.metadata()?.gid() != old.gid() {
        // The rights of one group must not pass to another.
        mode &= !0o070 | (mode << 3);
    }
    // Some file systems have no permissions to set, which is no reason to fail.
    let _ = new.set_permissions(std::fs::Permissions::from_mode(mode));
    Ok(())
}

#[cfg(unix)]
fn copy_extended_attributes(old: &Path, new: &File) -> io::Result<()> {
    use xattr::FileExt;
    const ACCESS_LISTS: [&str; 2] = ["system.posix_acl_access", "system.nfs4_acl"];
    /// These vouch for the old content.
    const STALE: [&str; 3] = ["security.capability", "security.evm", "security.ima"];
    // The folder may have passed on a list that the old file did not have.
    let _ = new.remove_xattr(ACCESS_LISTS[0]);
    let mut names: Vec<_> = xattr::list(old)
        .into_iter()
        .flatten()
        .filter(|name| !STALE.iter().any(|stale| name == stale))
        .collect();
    // A list goes last, since it may take away the right to set the others.
    let is_list = |name: &std::ffi::OsString| ACCESS_LISTS.iter().any(|list| name == list);
    names.sort_by_key(is_list);
    for name in names {
        let copied = xattr::get(old, &name)
            .and_then(|value| value.map_or(Ok(()), |value| new.set_xattr(&name, &value)));
        if copied.is_err() && is_list(&name) {
            return Err(io::Error::other("its access list cannot be carried over"));
        }
    }
    Ok(())
}

#[cfg(not(unix))]
pub fn copy(_: &Path, old: &Metadata, new: &File) -> io::Result<()> {
    let _ = new.set_permissions(old.permissions());
    Ok(())
}
