//! Keeps a file open for several reads, on a disk or on a server that R's code talks to.

use std::ops::Range;
use std::thread::{self, ThreadId};

use sdml::input::{self, Reply, Server};
use sdml::{Error, Result};

use crate::held;
use crate::outcome::Context;
use crate::r::{Numbers, Owned, Session};
use crate::request::Request;

/// The server that R knows by this key; see `R/remote.R`.
struct ThroughR {
    key: String,
    r_thread: ThreadId,
}

impl Server for ThroughR {
    fn fetch(&self, uri: &str, range: Option<Range<u64>>) -> Result<Reply> {
        if thread::current().id() != self.r_thread {
            return Err(Error::internal("another thread than R's needed the server"));
        }
        let (session, range) = (
            Session::default(),
            range.map_or(Vec::new(), |range| vec![range.start as f64, range.end as f64]),
        );
        let (key, uri, range) =
            (session.string(&self.key)?, session.string(uri)?, session.numbers(&range)?);
        let reply = session.call(c"fetch_from_server", &[key.obj(), uri.obj(), range.obj()])?;
        let reply = Request(reply.obj());
        let version = reply.text("version").unwrap_or_default().to_owned();
        Ok(match reply.get("size").to_real() {
            Some(size) => Reply::Range {
                bytes: Numbers::<u8>::of(reply.get("bytes"))?.all()?.into(),
                size: size as u64,
                version,
            },
            None if reply.get("path").is_null() => Reply::Absent,
            None => Reply::Whole { path: reply.path()?, version },
        })
    }
}

/// Opens the request's `server`, or else its `path`. Gives the number for a request's `opened`.
pub fn open<'s>(context: &mut Context<'s>) -> Result<Owned<'s>> {
    let Context { session, request, .. } = *context;
    let opened = match request.text("server") {
        Some(key) => input::open_remote(
            ThroughR { key: key.into(), r_thread: thread::current().id() },
            request.text("name").unwrap_or_default(),
            &request.path_in("temporary_folder")?,
        ),
        None => input::open(&request.path()?),
    };
    held::hold(opened?, |handle| session.counts(&[handle]))
}
