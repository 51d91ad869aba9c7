//! Names of the properties that say what the DTD cannot. The `format` vignette specifies each.

use std::borrow::Cow;

use crate::error::{Cause, quoted};
use crate::{Error, Result};

const PREFIX: &[u8] = b"sdml:";
/// Goes before a user's own property name that starts with the prefix.
const USER_PREFIX: &[u8] = b"sdml:user:";

macro_rules! reserved {
    ($($variant:ident = $name:literal),* $(,)?) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Reserved { $($variant),* }

        impl Reserved {
            const ALL: &[Self] = &[$(Self::$variant),*];

            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => concat!("sdml:", $name)),* }
            }
        }
    };
}

reserved! {
    Type = "type",
    Rank = "rank",
    S4 = "s4",
    NanAt = "nan.at",
    NanBits = "nan.bits",
    Escaped = "escaped",
    Native = "native",
    Latin1 = "latin1",
    Bytes = "bytes",
    Id = "id",
    Name = "name",
    Parent = "parent",
    Locked = "locked",
    LockedBindings = "locked.bindings",
    ActiveBindings = "active.bindings",
    Defaults = "defaults",
    Description = "description",
    Parts = "parts",
}

impl Reserved {
    pub fn malformed(self) -> Error {
        Cause::MalformedMark(self.name()).into()
    }
}

/// What the name of a property in a file stands for.
pub enum PropertyName<'a> {
    Reserved(Reserved),
    /// A user's property, by its own name.
    User(&'a [u8]),
}

pub fn parse(name: &[u8]) -> Result<PropertyName<'_>> {
    if !name.starts_with(PREFIX) {
        return Ok(PropertyName::User(name));
    }
    if let Some(own) = name.strip_prefix(USER_PREFIX) {
        return Ok(PropertyName::User(own));
    }
    match Reserved::ALL.iter().find(|known| known.name().as_bytes() == name) {
        Some(&known) => Ok(PropertyName::Reserved(known)),
        None => Err(Cause::NewerRelease(format!("the reserved property {}", quoted(name))).into()),
    }
}

/// The name under which to store a user's attribute, so that it cannot pass for a reserved one.
pub fn escape_name(name: &[u8]) -> Cow<'_, [u8]> {
    if name.starts_with(PREFIX) { [USER_PREFIX, name].concat().into() } else { name.into() }
}
