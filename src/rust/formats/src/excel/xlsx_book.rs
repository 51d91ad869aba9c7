//! Reads the parts of an .xlsx file that its sheets share: their list, the styles and the strings.

use foldhash::HashMap;
use quick_xml::events::Event;
use sdml::{Error, Result};

use super::archive::Archive;
use super::bounds::{self, MOST_STRINGS, damaged};
use super::collector::Collector;
use super::events::attribute;
use super::xlsx_sheet::{self, RichText, Shared};
use crate::cells::sheet::NumberFormat;

/// A link from one part to another.
struct Relationship {
    id: String,
    /// The last word of its type, such as `worksheet`.
    kind: String,
    target: String,
}

pub fn read(archive: &mut Archive<'_>, collector: &mut Collector<'_>) -> Result<()> {
    let part_of = |links: &[Relationship], kind: &str, usual: &str| {
        links.iter().find(|link| link.kind == kind).map_or(usual, |link| &link.target).to_owned()
    };
    let book = part_of(&relationships(archive, "")?, "officeDocument", "xl/workbook.xml");
    if book.ends_with(".bin") {
        return Err(Error::unsupported(
            "this is a binary workbook (.xlsb); open it and save it as .xlsx",
        ));
    }
    if !archive.has(&book) {
        return Err(Error::unsupported(format!(
            "the archive has no {book}; if it is a workbook, open it and save it as .xlsx again"
        )));
    }
    let links = relationships(archive, &book)?;
    let formats = formats(archive, &part_of(&links, "styles", "xl/styles.xml"))?;
    read_strings(archive, &part_of(&links, "sharedStrings", "xl/sharedStrings.xml"), collector)?;
    let shared = Shared { formats, strings: collector.store.texts.len() };

    let (mut sheets, mut is_1904) = (Vec::new(), false);
    archive.each_event(&book, |event| {
        let (Event::Start(tag) | Event::Empty(tag)) = event else { return Ok(()) };
        match tag.local_name().as_ref() {
            b"sheet" => sheets.push((attribute(&tag, "name"), attribute(&tag, "id"))),
            b"workbookPr" => {
                is_1904 |= matches!(attribute(&tag, "date1904").as_deref(), Some("1" | "true"))
            }
            _ => {}
        }
        bounds::require(sheets.len() as u64, 1 << 16, "sheets")
    })?;
    collector.set_epoch(is_1904);
    let links: HashMap<&str, &Relationship> =
        links.iter().map(|link| (&link.id[..], link)).collect();
    for (name, id) in sheets {
        let name = xlsx_sheet::unescaped(&name.unwrap_or_default()).into_owned();
        // An old macro module has no part, and a chart has one of another kind.
        let Some(id) = id.filter(|id| !id.is_empty()) else {
            collector.start_sheet(&name);
            continue;
        };
        let link = links.get(&id[..]);
        if collector.start_sheet(&name) && link.is_none_or(|link| link.kind == "worksheet") {
            let link = link.filter(|link| archive.has(&link.target));
            let link = link.ok_or_else(|| damaged(format!("the sheet \"{name}\" is not in it")))?;
            xlsx_sheet::read(archive, &link.target, &shared, collector)?;
        }
    }
    Ok(())
}

fn relationships(archive: &mut Archive<'_>, part: &str) -> Result<Vec<Relationship>> {
    let (folder, name) = part.rsplit_once('/').unwrap_or(("", part));
    let mut links = Vec::new();
    archive.each_event(&format!("{folder}/_rels/{name}.rels"), |event| {
        if let Event::Start(tag) | Event::Empty(tag) = event {
            let [id, kind, target] =
                ["Id", "Type", "Target"].map(|own| attribute(&tag, own).unwrap_or_default());
            let kind = kind.rsplit('/').next().unwrap_or_default().to_owned();
            links.push(Relationship { id, kind, target: resolved(folder, &target) });
        }
        bounds::require(links.len() as u64, 1 << 17, "parts")
    })?;
    Ok(links)
}

fn resolved(folder: &str, target: &str) -> String {
    let start = if target.starts_with(['/', '\\']) { "" } else { folder };
    let mut steps = Vec::new();
    for step in start.split('/').chain(target.split(['/', '\\'])) {
        match step {
            "" | "." => {}
            ".." => drop(steps.pop()),
            _ => steps.push(step),
        }
    }
    steps.join("/").replace("%20", " ")
}

/// That of each style.
fn formats(archive: &mut Archive<'_>, part: &str) -> Result<Vec<NumberFormat>> {
    let (mut codes, mut numbers, mut list) = (HashMap::default(), Vec::new(), Vec::new());
    archive.each_event(part, |event| {
        if matches!(&event, Event::End(tag) if tag.local_name().as_ref() == list) {
            list.clear();
        }
        let (Event::Start(tag) | Event::Empty(tag)) = &event else { return Ok(()) };
        let number = || attribute(tag, "numFmtId").and_then(|own| own.trim().parse::<u32>().ok());
        match (&list[..], tag.local_name().as_ref()) {
            (_, name @ (b"numFmts" | b"cellXfs")) if matches!(event, Event::Start(_)) => {
                list = name.into()
            }
            (b"numFmts", b"numFmt") => {
                codes.extend(
                    number().zip(attribute(tag, "formatCode").map(|own| NumberFormat::by(&own))),
                );
            }
            (b"cellXfs", b"xf") => numbers.push(number().unwrap_or(0)),
            _ => {}
        }
        bounds::require(numbers.len().max(codes.len()) as u64, 1 << 20, "styles")
    })?;
    let format = |number: u32| match codes.get(&number) {
        Some(own) => own.unwrap_or(NumberFormat::Number),
        None => NumberFormat::built_in(number),
    };
    // pandas shows plain dates with a clock, so only the values tell a date from a time.
    let by_value = |own| if own == NumberFormat::DateTime { NumberFormat::Date } else { own };
    Ok(numbers.into_iter().map(format).map(by_value).collect())
}

fn read_strings(
    archive: &mut Archive<'_>,
    part: &str,
    collector: &mut Collector<'_>,
) -> Result<()> {
    let (mut text, texts) = (RichText::default(), &mut collector.store.texts);
    archive.each_event(part, |event| {
        let is_end = match &event {
            Event::End(tag) => tag.local_name().as_ref() == b"si",
            Event::Empty(tag) => tag.local_name().as_ref() == b"si",
            _ => false,
        };
        if !is_end {
            return text.add(&event);
        }
        texts.push(Some(text.finished().as_bytes()))?;
        text.clear();
        bounds::require(texts.len() as u64, MOST_STRINGS, "strings")?;
        bounds::require_text(texts.byte_len() as u64)
    })
}
