//! The lists of arguments that the R code has checked and passes in.

use std::path::PathBuf;
use std::rc::Rc;

use sdml::Result;
use sdml::compression::Compression;
use sdml::error::Problem;
use sdml::input::links::Policy;
use sdml::input::{Opened, Origin, Source};
use sdml::monitor::Monitor;
use sdml::output::Output;
use sdml::table::TableLock;

use crate::held;
use crate::r::{Kind, Numbers, Obj};

#[derive(Clone, Copy)]
pub struct Request<'a>(pub Obj<'a>);

impl<'a> Request<'a> {
    pub fn get(self, name: &str) -> Obj<'a> {
        self.0.field(name)
    }

    pub fn flag(self, name: &str) -> bool {
        self.get(name).is_true()
    }

    pub fn stated_flag(self, name: &str) -> Option<bool> {
        (!self.get(name).is_null()).then(|| self.flag(name))
    }

    pub fn texts(self, name: &str) -> Result<Vec<String>> {
        let strings = self.get(name).strings()?;
        Ok(strings.iter().map(|text| String::from_utf8_lossy(text.bytes()).into_owned()).collect())
    }

    pub fn text(self, name: &str) -> Option<&'a str> {
        self.get(name).first_text()
    }

    pub fn threads(self) -> usize {
        // Only R's thread can ask a server.
        if self.opened().is_some_and(|opened| opened.is_remote()) {
            return 1;
        }
        self.get("threads").to_real().map_or(1, |threads| threads as usize).max(1)
    }

    pub fn read_options(self) -> sdml::read::ParseOptions {
        sdml::read::ParseOptions { threads: self.threads(), ..Default::default() }
    }

    /// The R code gives a path in the encoding that the system's own calls take.
    pub fn path(self) -> Result<PathBuf> {
        self.path_in("path")
    }

    pub fn path_in(self, name: &str) -> Result<PathBuf> {
        let bytes = self.get(name).strings()?.first().map_or(&[][..], |path| path.bytes());
        #[cfg(unix)]
        let path = <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).into();
        #[cfg(not(unix))]
        let path = String::from_utf8_lossy(bytes).into_owned().into();
        Ok(path)
    }

    fn opened(self) -> Option<Rc<Opened<'static>>> {
        held::get(self.get("opened"))
    }

    /// Runs `read` on what the request has `opened`, or on its `bytes`, or else on its `path`.
    pub fn with_source<T>(
        self,
        monitor: Monitor<'_>,
        read: impl FnOnce(&Source<'_>) -> Result<T>,
    ) -> Result<T> {
        let (path, bytes) = (self.path()?, self.get("bytes"));
        let bytes =
            (bytes.kind() == Kind::Raw).then(|| Numbers::<u8>::of(bytes)?.all()).transpose()?;
        let opened = self.opened();
        let origin = bytes.as_deref().map_or(Origin::File(&path), Origin::Bytes);
        let origin = opened.as_deref().map_or(origin, Origin::Opened);
        let root = (!self.get("root").is_null()).then(|| self.path_in("root")).transpose()?;
        let result = read(&Source {
            links: Policy {
                is_off: self.flag("ignores_links"),
                root: root.as_deref(),
                is_copy: self.flag("is_copy"),
            },
            origin,
            encoding: self.text("encoding"),
            monitor,
            linked: None,
            limit: self.get("limit").to_real().map(|limit| limit as u64),
        });
        match &opened {
            Some(opened) => opened.checked(result),
            None => result,
        }
    }

    /// Puts the output in place, under the lock that the request may have. Gives any warnings.
    pub fn commit(self, output: Output) -> Result<Vec<Problem>> {
        match held::get::<TableLock>(self.get("handle")) {
            Some(lock) => lock.commit(output),
            None => output.commit(),
        }
    }

    pub fn output(self) -> Result<Output> {
        Output::create(&self.path()?, Compression::named(self.text("compress").unwrap_or_default()))
            .map(|output| output.syncing(self.flag("sync")))
    }
}
