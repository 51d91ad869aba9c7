//! Time zones as R's own database has them.

use std::ffi::CStr;

use sdml::mapping::Zones;

use crate::r::{Numbers, Session};

/// An unknown name is an error.
pub fn for_reading(session: &Session) -> Zones<'_> {
    asking(session, c"offsets_in_known_zone")
}

/// An unknown name is taken for UTC, since any offset is exact.
pub fn for_writing(session: &Session) -> Zones<'_> {
    asking(session, c"offsets_in_zone")
}

fn asking<'s>(session: &'s Session, function: &'static CStr) -> Zones<'s> {
    Zones::new(move |name, instants| {
        let seconds: Vec<f64> = instants.iter().map(|&at| at as f64).collect();
        let (seconds, name) = (session.numbers(&seconds)?, session.string(name)?);
        let offsets = session.call(function, &[seconds.obj(), name.obj()])?;
        Ok(Numbers::<i32>::of(offsets.obj())?.all()?.into_owned())
    })
}
