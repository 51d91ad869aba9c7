//! Walks the XML in a workbook in bounded memory.

use std::borrow::Cow;
use std::io::BufRead;

use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};
use sdml::Result;
use sdml::monitor::Monitor;

use super::bounds::{self, MOST_TOKEN_BYTES, damaged};

pub fn each_event(
    stream: impl BufRead,
    monitor: Monitor<'_>,
    mut visit: impl FnMut(Event<'_>) -> Result<()>,
) -> Result<()> {
    let mut reader = quick_xml::Reader::from_reader(stream.take(0));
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
            Ok(Event::Eof) if depth > 0 => return Err(damaged("it ends early")),
            Ok(Event::Eof) => break,
            Err(error) => return Err(damaged(error)),
            Ok(event) => visit(event)?,
        }
    }
    Ok(())
}

pub fn attribute(tag: &BytesStart<'_>, name: &str) -> Option<String> {
    let mut attributes = tag.attributes();
    let mut all = attributes.with_checks(false).map_while(|attribute| attribute.ok());
    let found = all.find(|attribute| attribute.key.local_name().as_ref() == name.as_bytes())?;
    let text = String::from_utf8_lossy(&found.value);
    Some(unescape(&text).map_or_else(|_| text.to_string(), Cow::into_owned))
}

/// Adds the characters that an event stands for, if any.
pub fn add_text(text: &mut String, event: &Event<'_>) -> Result<()> {
    match event {
        Event::Text(own) => text.push_str(&own.xml10_content().map_err(damaged)?),
        Event::CData(own) => text.push_str(&own.xml10_content().map_err(damaged)?),
        Event::GeneralRef(name) => {
            let reference = format!("&{};", String::from_utf8_lossy(name));
            text.push_str(&unescape(&reference).map_err(damaged)?);
        }
        _ => {}
    }
    bounds::require(text.len() as u64, MOST_TOKEN_BYTES, "bytes in one piece of text")
}

pub fn count(tag: &BytesStart<'_>, name: &str) -> u64 {
    attribute(tag, name).and_then(|count| count.parse().ok()).unwrap_or(1)
}
