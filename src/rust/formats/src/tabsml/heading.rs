//! All of a table but its body: metadata, borders and format.

use sdml::Result;
use sdml::error::quoted;
use sdml::mapping::ArrayMeaning;
use sdml::model::NA_REAL;
use sdml::text::time::{DAY, is_writable_date, parse_stamp, write_time};
use sdml::tree::Node;

use super::{count, label, word};
use crate::document::Document;
use crate::markup::Markup;
use crate::value::{self, COUNT, Cell, Rows, TEXT};
use crate::view::View;

pub const ORIENTATIONS: [&str; 2] = ["Row", "Column"];
const BORDER_COLUMNS: [&str; 7] = ["location", "type", "line", "status", "left", "centre", "right"];
const BORDER_ELEMENTS: [&str; 7] =
    ["Location", "Type", "LineIndex", "LineStatus", "LeftText", "CentreText", "RightText"];
const LINE_INDEX: usize = 2;
const DEFAULT_WIDTH: usize = 80;

pub struct Heading {
    pub id: Option<String>,
    pub is_by_column: bool,
    date: f64,
    title: Option<String>,
    source: Option<String>,
    style: [Option<String>; 2],
    borders: Rows,
    width: usize,
    column_widths: Rows,
}

impl Default for Heading {
    fn default() -> Self {
        Self {
            id: None,
            is_by_column: false,
            date: NA_REAL,
            title: None,
            source: None,
            style: [None, None],
            borders: Rows::new(&BORDER_COLUMNS, [TEXT, TEXT, COUNT, TEXT, TEXT, TEXT, TEXT]),
            width: DEFAULT_WIDTH,
            column_widths: Rows::new(&["col", "width"], [COUNT, COUNT]),
        }
    }
}

impl Heading {
    /// Reads the current child of `<Table>`, if it is part of the heading.
    pub fn read(&mut self, document: &mut Document<'_>) -> Result<()> {
        match document.name() {
            "MetaData" => document.children(|child| self.read_metadata(child)),
            "Borders" => document.each("BorderLine", |line| self.read_border(line)),
            "Format" => document.children(|child| match child.name() {
                "TableWidth" => count(child).map(|width| self.width = width),
                "ColWidths" => child.each("ColWidth", |width| {
                    self.column_widths
                        .push([width.required_count("Col")?.into(), count(width)?.into()]);
                    Ok(())
                }),
                _ => Ok(()),
            }),
            _ => Ok(()),
        }
    }

    fn read_metadata(&mut self, document: &mut Document<'_>) -> Result<()> {
        match document.name() {
            "TableID" => self.id = Some(word(document)?),
            "TableTitle" => self.title = Some(label(document)?),
            "TableSource" => self.source = Some(label(document)?),
            "TableDate" => {
                let text = word(document)?;
                let days = parse_stamp(text.as_bytes(), false)
                    .map(|stamp| stamp.wall.div_euclid(DAY) as f64);
                let days = days
                    .filter(|&days| is_writable_date(days))
                    .or(text.is_empty().then_some(NA_REAL));
                self.date = days.ok_or_else(|| {
                    document
                        .error(format!("the TableDate {} is not a date as CCYYMMDD", quoted(text)))
                })?;
            }
            "TableOrientation" => {
                self.is_by_column = match word(document)?.to_lowercase().as_str() {
                    "" | "row" => false,
                    "column" => true,
                    other => {
                        return Err(document.error(format!(
                            "the TableOrientation {} is not Row or Column",
                            quoted(other)
                        )));
                    }
                };
            }
            "TableStyle" => document.children(|child| match child.name() {
                "StyleName" => word(child).map(|name| self.style[0] = Some(name)),
                "StyleSource" => word(child).map(|source| self.style[1] = Some(source)),
                _ => Ok(()),
            })?,
            _ => {}
        }
        Ok(())
    }

    fn read_border(&mut self, document: &mut Document<'_>) -> Result<()> {
        let mut cells = std::array::from_fn::<_, 7, _>(|index| {
            if index == LINE_INDEX { Cell::Count(None) } else { Cell::Text(None) }
        });
        document.children(|child| {
            match BORDER_ELEMENTS.iter().position(|&name| name == child.name()) {
                Some(LINE_INDEX) => cells[LINE_INDEX] = count(child)?.into(),
                Some(index @ ..LINE_INDEX) => cells[index] = word(child)?.into(),
                Some(index) => cells[index] = label(child)?.into(),
                None => {}
            }
            Ok(())
        })?;
        self.borders.push(cells);
        Ok(())
    }

    pub fn into_fields(self) -> Vec<(&'static str, Node)> {
        vec![
            ("id", value::texts([self.id])),
            ("date", value::with_class(value::reals([self.date]), &["Date"])),
            ("title", value::texts([self.title])),
            ("source", value::texts([self.source])),
            ("orientation", value::text(ORIENTATIONS[usize::from(self.is_by_column)])),
            ("style", value::with_names(value::texts(self.style), ["name", "source"])),
            ("borders", self.borders.finish()),
            ("width", value::integers([Some(self.width)])),
            ("colWidths", self.column_widths.finish()),
        ]
    }
}

pub fn write(markup: &mut Markup, table: &View<'_>) -> Result<()> {
    markup.element("MetaData", &[], |markup| {
        markup.text("TableID", &[], table.get("id").required_text_at(0)?)?;
        markup.field("TableDate", date_text(&table.get("date"))?.as_deref())?;
        markup.field("TableTitle", table.get("title").text()?)?;
        markup.field("TableSource", table.get("source").text()?)?;
        markup.text(
            "TableOrientation",
            &[],
            table.get("orientation").choice_at(0, &ORIENTATIONS)?,
        )?;
        let (name, source) = (table.get("style").text_at(0)?, table.get("style").text_at(1)?);
        if name.or(source).is_none() {
            return Ok(());
        }
        markup.element("TableStyle", &[], |markup| {
            markup.field("StyleName", name).and(markup.field("StyleSource", source))
        })
    })?;
    let borders = table.get("borders");
    markup.element("Borders", &[], |markup| {
        (0..borders.rows()).try_for_each(|row| {
            markup.element("BorderLine", &[], |markup| write_border(markup, &borders, row))
        })
    })?;
    let widths = table.get("colWidths");
    markup.element("Format", &[], |markup| {
        markup.text(
            "TableWidth",
            &[],
            &table.get("width").count_at(0)?.unwrap_or(DEFAULT_WIDTH).to_string(),
        )?;
        markup.element("ColWidths", &[], |markup| {
            (0..widths.rows()).try_for_each(|row| {
                let text = |name: &str| {
                    widths.get(name).required_count_at(row).map(|count| count.to_string())
                };
                markup.text("ColWidth", &[("Col", Some(&text("col")?))], &text("width")?)
            })
        })
    })
}

fn write_border(markup: &mut Markup, borders: &View<'_>, row: usize) -> Result<()> {
    for (index, (element, column)) in BORDER_ELEMENTS.into_iter().zip(BORDER_COLUMNS).enumerate() {
        let line = if index == LINE_INDEX {
            borders.get(column).count_at(row)?.map(|line| line.to_string())
        } else {
            None
        };
        markup.field(
            element,
            if index == LINE_INDEX { line.as_deref() } else { borders.get(column).text_at(row)? },
        )?;
    }
    Ok(())
}

fn date_text(date: &View<'_>) -> Result<Option<String>> {
    let days = date.real_at(0)?;
    if days.is_nan() {
        return Ok(None);
    }
    if !is_writable_date(days)
        || !matches!(ArrayMeaning::of_node(date.node)?, Some(ArrayMeaning::Date { .. }))
    {
        return Err(date.error("it must be a Date in the years 1 to 9999"));
    }
    let mut text = Vec::new();
    write_time(&mut text, days * DAY as f64, 0);
    Ok(Some(
        text.into_iter()
            .take("CCYY-MM-DD".len())
            .filter(u8::is_ascii_digit)
            .map(char::from)
            .collect(),
    ))
}
