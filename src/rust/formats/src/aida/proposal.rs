//! Reads the form of the first proposal, which lists bins as lines of comma-separated numbers.

use sdml::error::{Position, counted, quoted};
use sdml::model::NA_REAL;
use sdml::{Error, Result};

use super::bins::{
    self, Bin, Bins, ENTRIES, ERROR, ERROR_MINUS, HEIGHT, MEASURES, Place, completed,
};
use crate::document::{self, Document};

#[derive(Clone, Copy, PartialEq)]
enum Column {
    /// The number of the bin, in the order of the lines.
    Serial,
    Number(usize),
    Coordinate(usize),
    Measure(usize),
    Ignored,
}

/// What `<bincontents>` says about the lines of `<data>`.
pub struct Contents {
    columns: Vec<Column>,
    is_x_fastest: bool,
}

impl Contents {
    pub fn read(document: &mut Document<'_>) -> Result<Self> {
        // The proposal's DTD spells the second order "yz", which in two dimensions can only be "yx".
        let is_x_fastest = match document.attribute("order").map(str::trim) {
            None | Some("xy") => false,
            Some("yx" | "yz") => true,
            Some(other) => {
                return Err(Error::content(format!("the order {} is not xy or yx", quoted(other))));
            }
        };
        let column = |name: &str| {
            Ok(match name.trim().to_lowercase().as_str() {
                "bin" => Column::Serial,
                "binx" => Column::Number(0),
                "biny" => Column::Number(1),
                "x" => Column::Coordinate(0),
                "y" => Column::Coordinate(1),
                "height" => Column::Measure(HEIGHT),
                "error" | "pluserror" => Column::Measure(ERROR),
                "minuserror" => Column::Measure(ERROR_MINUS),
                "entries" => Column::Measure(ENTRIES),
                "ignore" | "binz" | "z" => Column::Ignored,
                _ => {
                    return Err(Error::content(format!(
                        "<bincontents> has the unknown column {}",
                        quoted(name.trim())
                    )));
                }
            })
        };
        let columns: Vec<Column> =
            document.text()?.split(',').map(column).collect::<Result<_>>()?;
        if ![HEIGHT, ENTRIES].iter().any(|&measure| columns.contains(&Column::Measure(measure))) {
            return Err(Error::content("<bincontents> has neither height nor entries"));
        }
        Ok(Self { columns, is_x_fastest })
    }

    fn locates_bins(&self) -> bool {
        self.columns.iter().any(|column| !matches!(column, Column::Measure(_) | Column::Ignored))
    }

    fn bin(&self, line: &str, mut serial: usize, bins: &Bins) -> Result<(Place, Bin)> {
        let cells: Vec<&str> = line.split(',').collect();
        if cells.len() != self.columns.len() {
            return Err(wrong_width(line, self.columns.len(), "<bincontents> names"));
        }
        let sizes = bins.sizes();
        let (mut bin, mut stated) = ([NA_REAL; MEASURES.len()], [None; 2]);
        for (&column, cell) in self.columns.iter().zip(cells) {
            match column {
                Column::Serial => serial = document::count(cell, "bin")?,
                Column::Number(axis) => stated[axis] = Some(document::count(cell, "bin")? + 1),
                Column::Coordinate(axis) => {
                    let at = document::number(cell, "coordinate")?;
                    let edges = bins.edges.get(axis).map_or(&[][..], Vec::as_slice);
                    stated[axis].get_or_insert(edges.partition_point(|&edge| edge <= at));
                }
                Column::Measure(measure) => {
                    bin[measure] = document::number(cell, MEASURES[measure])?
                }
                Column::Ignored => {}
            }
        }
        let implied = match sizes[..] {
            [_, height] if !self.is_x_fastest => vec![serial / height, serial % height],
            [width, _] => vec![serial % width, serial / width],
            _ => vec![serial],
        };
        let place: Place = implied
            .into_iter()
            .zip(stated)
            .map(|(implied, stated)| stated.unwrap_or(implied + 1))
            .collect();
        if bins.index(&place).is_none() {
            return Err(Error::content(format!(
                "the line {} is for a bin outside the axes",
                quoted(line)
            )));
        }
        Ok((place, completed(bin)))
    }
}

fn wrong_width(line: &str, expected: usize, authority: &str) -> Error {
    let found = line.split(',').count();
    let hint = if found < expected { " (a comma may be missing)" } else { "" };
    let found = counted(found as u64, "value");
    Error::content(format!(
        "the line {} has {found}, but {authority} {expected}{hint}",
        quoted(line)
    ))
}

pub fn numbers(text: &str, what: &str) -> Result<Vec<f64>> {
    let words = text.split(|c: char| c.is_whitespace() || c == ',').filter(|word| !word.is_empty());
    words.map(|word| document::number(word, what)).collect()
}

pub fn read_data(
    document: &mut Document<'_>,
    contents: Option<&Contents>,
    bins: &mut Bins,
) -> Result<()> {
    let start = document.position();
    let text = document.text()?;
    let numbered = text
        .lines()
        .zip(start.line..)
        .map(|(text, line)| (text.trim(), Position { line, column: 1 }));
    let lines: Vec<_> = numbered.filter(|(text, _)| !text.is_empty()).collect();
    let Some(contents) = contents else { return Err(no_contents(&lines).at(start)) };
    if !contents.locates_bins() && lines.len() != bins.count() {
        let message = format!(
            "<data> has {}, but there are {} bins",
            counted(lines.len() as u64, "line"),
            bins.count()
        );
        return Err(Error::content(message).at(start));
    }
    let mut seen = foldhash::HashSet::default();
    for (serial, (line, position)) in lines.into_iter().enumerate() {
        let (place, bin) = contents.bin(line, serial, bins).map_err(|error| error.at(position))?;
        if !seen.insert(bins.index(&place)) {
            return Err(Error::content("this bin is listed twice").at(position));
        }
        bins.set(place, bin)?;
    }
    Ok(())
}

/// Names a ragged line as well, so that mending one fault does not just reveal the next.
fn no_contents(lines: &[(&str, Position)]) -> Error {
    let missing = "there is no <bincontents> to name the columns of <data>";
    let width = |line: &str| line.split(',').count();
    let expected = lines.first().map_or(0, |(line, _)| width(line));
    match lines.iter().find(|(line, _)| width(line) != expected) {
        None => Error::content(missing),
        Some(&(line, position)) => Error::content(format!(
            "{}, and {missing}",
            wrong_width(line, expected, "the first has")
        ))
        .at(position),
    }
}

/// The bins out of range: below and above, or counter-clockwise from the bottom left corner.
pub fn ring(sizes: &[usize]) -> Vec<Place> {
    let &[width, height] = sizes else { return vec![vec![0], vec![sizes[0] + 1]] };
    let bottom = (0..=width + 1).map(|x| vec![x, 0]);
    let right = (1..=height).map(|y| vec![width + 1, y]);
    let top = (0..=width + 1).rev().map(|x| vec![x, height + 1]);
    let left = (1..=height).rev().map(|y| vec![0, y]);
    bottom.chain(right).chain(top).chain(left).collect()
}

pub fn read_outside(document: &mut Document<'_>, bins: &mut Bins) -> Result<()> {
    let (counts, expected) = match (document.name(), &bins.sizes()[..]) {
        ("outOfRangeData1d", [_]) => {
            (vec![document.required_number("underflow")?, document.required_number("overflow")?], 2)
        }
        ("outOfRangeData2d", [width, height]) => {
            (numbers(&document.text()?, "count")?, 2 * (width + height + 2))
        }
        _ => {
            return Err(document.error("the out-of-range data have the wrong number of dimensions"));
        }
    };
    if counts.len() != expected {
        let found = counted(counts.len() as u64, "number");
        return Err(document.error(format!(
            "<outOfRangeData2d> has {found}, but the ring of bins has {expected}"
        )));
    }
    ring(&bins.sizes())
        .into_iter()
        .zip(counts)
        .try_for_each(|(place, count)| bins.set(place, bins::unweighted(count)))
}
