//! Time zones as the system's database has them, since Octave has none of its own.

use sdml::Error;
use sdml::error::quoted;
use sdml::mapping::Zones;
use tz::TimeZone;

/// To write, any offset is exact, so an unknown zone is taken for UTC.
pub fn for_writing() -> Zones<'static> {
    Zones::new(|name, instants| offsets(name, instants).or_else(|_| Ok(vec![0; instants.len()])))
}

pub fn system() -> Zones<'static> {
    Zones::new(offsets)
}

fn offsets(name: &str, instants: &[i64]) -> sdml::Result<Vec<i32>> {
    let unknown = || {
        Error::content(format!("a time has no offset, and its zone {} is unknown", quoted(name)))
    };
    let zone = named(name).ok_or_else(unknown)?;
    instants
        .iter()
        .map(|&at| {
            zone.find_local_time_type(at).map(|local| local.ut_offset()).map_err(|_| unknown())
        })
        .collect()
}

fn named(name: &str) -> Option<TimeZone> {
    if name.is_empty() {
        let chosen = std::env::var("TZ").ok().and_then(|name| TimeZone::from_posix_tz(&name).ok());
        return Some(chosen.or_else(|| TimeZone::local().ok()).unwrap_or_else(TimeZone::utc));
    }
    // A name from a file may not lead out of the database's folder.
    let is_path = name.starts_with(['/', ':']) || name.contains("..");
    (!is_path).then(|| TimeZone::from_posix_tz(name).ok())?
}
