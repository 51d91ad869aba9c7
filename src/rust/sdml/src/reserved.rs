//! Names of the properties that say what the DTD cannot. The `format` vignette specifies each.

use crate::error::quoted;
use crate::{Error, Result};

const PREFIX: &[u8] = b"sdml:";
/// Goes before a user's own property name that starts with the prefix.
const USER_PREFIX: &[u8] = b"sdml:user:";

macro_rules! reserved {
    ($($variant:ident = $name:literal),* $(,)?) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Reserved { $($variant),* }

        impl Reserved {
    /// Those that list the positions of escaped strings.
    pub const ESCAPES: [Self; 4] = [Self::Escaped, Self::Native, Self::Latin1, Self::Bytes];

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
        None => Err(from_newer_release(&format!("the reserved property {}", quoted(name)))),
    }
}

/// The name to store for a user's property, if its own would pass for a reserved one.
pub fn disguise(name: &[u8]) -> Option<Vec<u8>> {
    name.starts_with(PREFIX).then(|| [USER_PREFIX, name].concat())
}

pub fn from_newer_release(unknown: &str) -> Error {
    Error::content(format!(
        "{unknown} is unknown: a newer release of StatDataML wrote this file, so upgrade to read it"
    ))
}
