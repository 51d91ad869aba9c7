//! The argument `code`: what a read does about the things in a file that could run later.

use sdml::mapping::Storage;
use sdml::{Error, Result};

#[derive(Clone, Copy, PartialEq)]
pub enum CodePolicy {
    Keep,
    Load,
    Refuse,
    /// For conversions: a package that is not loaded gets a stand-in that `saveRDS()` writes by name.
    Link,
}

impl CodePolicy {
    pub fn named(name: Option<&str>) -> Self {
        match name {
            Some("load") => Self::Load,
            Some("refuse") => Self::Refuse,
            Some("link") => Self::Link,
            _ => Self::Keep,
        }
    }

    pub fn refuse(self, what: &str) -> Result<()> {
        if self != Self::Refuse {
            return Ok(());
        }
        Err(Error::content(format!("found {what}, which `code = \"refuse\"` rules out")))
    }

    /// Symbols and environments are judged where they are made, since some are only data.
    #[inline]
    pub fn permit(self, storage: Option<Storage>) -> Result<()> {
        self.refuse(match storage {
            Some(Storage::Closure | Storage::Function | Storage::Primitive) => "a function",
            Some(Storage::Call | Storage::Code) => "a call",
            Some(Storage::Expression) => "an expression",
            Some(Storage::Promise | Storage::Defaults | Storage::Dots) => "a promise",
            Some(Storage::Pointer) => "an external pointer",
            _ => return Ok(()),
        })
    }
}
