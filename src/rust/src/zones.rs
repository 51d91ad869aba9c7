//! Time zones as R's own database has them.

use std::sync::Arc;

use foldhash::HashMap;
use sdml::Result;
use sdml::text::zone::Zone;

use crate::r::{Numbers, Session};

pub struct Zones<'s> {
    session: &'s Session,
    /// The R function that gives offsets; reading and writing treat an unknown name differently.
    lookup: &'static std::ffi::CStr,
    by_name: HashMap<String, Arc<Zone>>,
}

impl<'s> Zones<'s> {
    pub fn for_reading(session: &'s Session) -> Self {
        Self { session, lookup: c"offsets_in_known_zone", by_name: HashMap::default() }
    }

    pub fn for_writing(session: &'s Session) -> Self {
        Self { lookup: c"offsets_in_zone", ..Self::for_reading(session) }
    }

    /// The named zone, having learnt these instants. The blank name is the local zone.
    pub fn knowing(
        &mut self,
        name: &str,
        instants: impl Iterator<Item = i64>,
    ) -> Result<Arc<Zone>> {
        let zone = self.by_name.entry(name.to_owned()).or_insert_with(|| {
            Arc::new(if matches!(name, "UTC" | "GMT" | "Etc/UTC") {
                Zone::utc()
            } else {
                Zone::default()
            })
        });
        if zone.is_utc() {
            return Ok(zone.clone());
        }
        let unknown: Vec<i64> = instants.filter(|&at| zone.offset_at(at).is_none()).collect();
        if !unknown.is_empty() {
            Arc::make_mut(zone).learn(unknown.into_iter(), &mut |instants| {
                let seconds: Vec<f64> = instants.iter().map(|&at| at as f64).collect();
                let (seconds, name) = (self.session.numbers(&seconds)?, self.session.string(name)?);
                let offsets = self.session.call(self.lookup, &[seconds.obj(), name.obj()])?;
                Ok(Numbers::<i32>::of(offsets.obj())?.all()?.into_owned())
            })?;
        }
        Ok(zone.clone())
    }
}
