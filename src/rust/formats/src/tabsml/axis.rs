//! The rows or the columns of a table: the lines themselves, and their groups and breaks.

use sdml::error::counted;
use sdml::tree::Node;
use sdml::{Error, Result};

use super::{DEFAULT_TYPE, count, label, word};
use crate::document::{Document, boolean};
use crate::markup::Markup;
use crate::value::{COUNT, Cell, FLAG, Rows, TEXT};
use crate::view::View;

/// The words in which rows and columns differ.
pub struct Names {
    /// What element names are made from, as in `RowGroup` and `TotalRowCount`.
    stem: &'static str,
    noun: &'static str,
    lines: &'static str,
    layout: &'static str,
}

pub const ROWS: Names = Names { stem: "Row", noun: "row", lines: "rows", layout: "rowLayout" };
pub const COLUMNS: Names =
    Names { stem: "Col", noun: "column", lines: "cols", layout: "colLayout" };

pub struct Line {
    index: usize,
    text: Option<String>,
    pub data_type: String,
    is_hidden: bool,
}

/// One entry of the layout, in the order of the file.
enum Part {
    Group(Option<String>),
    Line(usize),
    Break,
}

pub struct Axis {
    names: &'static Names,
    /// In the order of their indices.
    pub lines: Vec<Line>,
    /// Each part, with the number of groups around it.
    layout: Vec<(usize, Part)>,
}

impl Axis {
    pub fn read(document: &mut Document<'_>, names: &'static Names) -> Result<Self> {
        let mut axis = Self { names, lines: Vec::new(), layout: Vec::new() };
        let stated = axis.read_members(document, 0)?;
        let found = axis.lines.len();
        if let Some(stated) = stated.filter(|&stated| stated != found) {
            let found = counted(found as u64, names.noun);
            return Err(document.error(format!(
                "Total{}Count is {stated}, but the table has {found}",
                names.stem
            )));
        }
        axis.lines.sort_by_key(|line| line.index);
        match axis.lines.iter().zip(1..).find(|(line, expected)| line.index != *expected) {
            None => Ok(axis),
            Some((line, _)) => Err(document.error(format!(
                "the {}Index {} is repeated or leaves a gap in 1 to {found}",
                names.stem, line.index
            ))),
        }
    }

    /// Reads what a group or the whole axis holds, and gives the count that it states.
    fn read_members(&mut self, document: &mut Document<'_>, depth: usize) -> Result<Option<usize>> {
        let (own_part, stem) = (self.layout.len().checked_sub(1), self.names.stem);
        let mut stated = None;
        document.children(|child| {
            let name = child.name().to_owned();
            match name.trim_start_matches("Total").strip_prefix(stem) {
                Some("") => self.read_line(child, depth)?,
                Some("Group") => self.read_group(child, depth)?,
                Some("Count") => stated = Some(count(child)?),
                Some("GroupText") => {
                    if let Some(index) = own_part {
                        self.layout[index].1 = Part::Group(Some(label(child)?));
                    }
                }
                _ if name == "Break" => self.layout.push((depth, Part::Break)),
                _ => {}
            }
            Ok(())
        })?;
        Ok(stated)
    }

    fn read_group(&mut self, document: &mut Document<'_>, depth: usize) -> Result<()> {
        self.layout.push((depth, Part::Group(None)));
        let (before, position) = (self.lines.len(), document.position());
        let stated = self.read_members(document, depth + 1)?;
        let found = self.lines.len() - before;
        if let Some(stated) = stated.filter(|&stated| stated != found) {
            let found = counted(found as u64, self.names.noun);
            document.warn_at(
                format!("{}Count is {stated}, but the group has {found}", self.names.stem),
                Some(position),
            );
        }
        Ok(())
    }

    fn read_line(&mut self, document: &mut Document<'_>, depth: usize) -> Result<()> {
        let (mut index, stem) = (None, self.names.stem);
        let mut line =
            Line { index: 0, text: None, data_type: DEFAULT_TYPE.to_owned(), is_hidden: false };
        document.children(|child| {
            match (child.name(), child.name().strip_prefix(stem)) {
                (_, Some("Index")) => index = Some(count(child)?),
                (_, Some("Text")) => line.text = Some(label(child)?),
                ("DataType", _) => {
                    line.data_type = Some(word(child)?)
                        .filter(|name| !name.is_empty())
                        .unwrap_or(DEFAULT_TYPE.into())
                }
                ("Hidden", _) => {
                    line.is_hidden = word(child).and_then(|text| {
                        if text.is_empty() { Ok(true) } else { boolean(&text, "Hidden") }
                    })?
                }
                _ => {}
            }
            Ok(())
        })?;
        line.index = index
            .ok_or_else(|| Error::content(format!("a {} has no <{stem}Index>", self.names.noun)))?;
        self.layout.push((depth, Part::Line(line.index)));
        self.lines.push(line);
        Ok(())
    }

    pub fn into_fields(self) -> [(&'static str, Node); 2] {
        let mut lines = Rows::new(&["text", "dataType", "hidden"], [TEXT, TEXT, FLAG]);
        for line in self.lines {
            lines.push([line.text.into(), line.data_type.into(), Cell::Flag(line.is_hidden)]);
        }
        let mut layout = Rows::new(&["kind", "depth", "text", "index"], [TEXT, COUNT, TEXT, COUNT]);
        for (depth, part) in self.layout {
            let (kind, text, index) = match part {
                Part::Group(text) => ("group", text, None),
                Part::Line(index) => ("line", None, Some(index)),
                Part::Break => ("break", None, None),
            };
            layout.push([kind.into(), depth.into(), text.into(), Cell::Count(index)]);
        }
        [(self.names.lines, lines.finish()), (self.names.layout, layout.finish())]
    }
}

pub fn write(markup: &mut Markup, table: &View<'_>, names: &Names) -> Result<()> {
    let (lines, layout, stem) = (table.get(names.lines), table.get(names.layout), names.stem);
    let part = |row: usize| {
        Ok((
            layout.get("depth").required_count_at(row)?,
            layout.get("kind").choice_at(row, &["line", "group", "break"])?,
        ))
    };
    let parts: Vec<(usize, &str)> = (0..layout.rows()).map(part).collect::<Result<_>>()?;
    let group = format!("{stem}Group");
    markup.element(&format!("{stem}s"), &[], |markup| {
        markup.text(&format!("Total{stem}Count"), &[], &lines.rows().to_string())?;
        let mut open = 0;
        for (row, &(depth, kind)) in parts.iter().enumerate() {
            if depth > open {
                return Err(
                    layout.error(format!("row {} is deeper than the groups before it", row + 1))
                );
            }
            (depth..open).for_each(|_| markup.close(&group));
            open = depth + usize::from(kind == "group");
            match kind {
                "break" => markup.empty("Break", &[])?,
                "line" => {
                    write_line(markup, &lines, layout.get("index").required_count_at(row)?, stem)?
                }
                _ => {
                    let members = parts[row + 1..].iter().take_while(|member| member.0 > depth);
                    markup.open(&group, &[])?;
                    markup.text(
                        &format!("{stem}Count"),
                        &[],
                        &members.filter(|member| member.1 == "line").count().to_string(),
                    )?;
                    markup.field(&format!("{group}Text"), layout.get("text").text_at(row)?)?;
                }
            }
        }
        (0..open).for_each(|_| markup.close(&group));
        Ok(())
    })
}

fn write_line(markup: &mut Markup, lines: &View<'_>, index: usize, stem: &str) -> Result<()> {
    let row = index.wrapping_sub(1);
    markup.element(stem, &[], |markup| {
        markup.text(&format!("{stem}Index"), &[], &index.to_string())?;
        markup.field(
            "DataType",
            lines.get("dataType").text_at(row)?.filter(|&name| name != DEFAULT_TYPE),
        )?;
        markup.field(&format!("{stem}Text"), lines.get("text").text_at(row)?)?;
        markup.field("Hidden", lines.get("hidden").flag_at(row)?.then_some("true"))
    })
}
