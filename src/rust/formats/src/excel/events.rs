//! Walks the XML in a workbook in bounded memory.

use std::io::BufRead;

use quick_xml::events::{BytesStart, Event};
use sdml::Result;
use sdml::monitor::Monitor;

use super::bounds::{self, MOST_TOKEN_BYTES, damaged};

/// Visits each event. Unless it `is_strict`, it stops without an error where the XML is not well formed.
pub fn each_event(
    stream: impl BufRead,
    is_strict: bool,
    monitor: Monitor<'_>,
    mut visit: impl FnMut(Event<'_>) -> Result<()>,
) -> Result<()> {
    let mut reader = quick_xml::Reader::from_reader(stream.take(0));
    reader.config_mut().check_end_names = is_strict;
    let (mut buffer, mut depth) = (Vec::new(), 0_i64);
    for events in 0_u64.. {
        if events % 4096 == 0 {
            monitor(f64::NAN)?;
        }
        buffer.clear();
        reader.get_mut().set_limit(MOST_TOKEN_BYTES + 1);
        let event = reader.read_event_into(&mut buffer);
        let length = MOST_TOKEN_BYTES + 1 - reader.get_ref().limit();
        bounds::require(length, MOST_TOKEN_BYTES, "bytes in one piece of text")?;
        depth += i64::from(matches!(event, Ok(Event::Start(_))));
        depth -= i64::from(matches!(event, Ok(Event::End(_))));
        bounds::require(depth.max(0) as u64, 1000, "nested elements")?;
        match event {
            Ok(Event::Eof) if is_strict && depth > 0 => return Err(damaged("it ends early")),
            Err(error) if is_strict => return Err(damaged(error)),
            Ok(Event::Eof) | Err(_) => break,
            Ok(event) => visit(event)?,
        }
    }
    Ok(())
}

pub fn attribute(tag: &BytesStart<'_>, name: &str) -> Option<String> {
    let mut attributes = tag.attributes();
    let mut all = attributes.with_checks(false).map_while(|attribute| attribute.ok());
    all.find(|attribute| attribute.key.local_name().as_ref() == name.as_bytes())
        .map(|attribute| String::from_utf8_lossy(&attribute.value).into_owned())
}

pub fn count(tag: &BytesStart<'_>, name: &str) -> u64 {
    attribute(tag, name).and_then(|count| count.parse().ok()).unwrap_or(1)
}
