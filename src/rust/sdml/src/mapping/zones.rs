//! Time zones by name, as the host's own database has them.

use std::sync::Arc;

use foldhash::HashMap;

use crate::Result;
use crate::model::Zone;

type Lookup<'a> = dyn FnMut(&str, &[i64]) -> Result<Vec<i32>> + 'a;

/// Remembers what the host has said about each zone.
pub struct Zones<'a> {
    lookup: Box<Lookup<'a>>,
    by_name: HashMap<String, Arc<Zone>>,
}

impl<'a> Zones<'a> {
    /// `lookup` gives a named zone's offset from UTC, in seconds, at each of many instants.
    /// The blank name is the local zone.
    pub fn new(lookup: impl FnMut(&str, &[i64]) -> Result<Vec<i32>> + 'a) -> Self {
        Self { lookup: Box::new(lookup), by_name: HashMap::default() }
    }

    /// Takes every zone for UTC.
    pub fn utc() -> Self {
        Self::new(|_, instants| Ok(vec![0; instants.len()]))
    }

    /// The named zone, with its offsets at these instants looked up.
    pub fn zone_covering(
        &mut self,
        name: &str,
        instants: impl Iterator<Item = i64>,
    ) -> Result<Arc<Zone>> {
        let is_utc = matches!(name, "UTC" | "GMT" | "Etc/UTC");
        let new = || Arc::new(if is_utc { Zone::utc() } else { Zone::default() });
        let zone = self.by_name.entry(name.to_owned()).or_insert_with(new);
        if !is_utc {
            let unknown: Vec<i64> = instants.filter(|&at| zone.offset_at(at).is_none()).collect();
            if !unknown.is_empty() {
                Arc::make_mut(zone)
                    .learn(unknown.into_iter(), &mut |instants| (self.lookup)(name, instants))?;
            }
        }
        Ok(zone.clone())
    }
}
