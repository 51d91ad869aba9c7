//! Data points: their values, formulas, types and significance.

use foldhash::HashMap;
use sdml::error::{Position, quoted};
use sdml::model::{NA_REAL, is_na};
use sdml::tree::Node;
use sdml::{Error, Result};

use super::axis::Axis;
use super::formula::{Formula, Reference};
use super::heading::ORIENTATIONS;
use super::{DEFAULT_TYPE, label, word};
use crate::document::{self, Document};
use crate::markup::{Markup, number_text};
use crate::value::{COUNT, Cell, REAL, Rows, TEXT};
use crate::view::View;

pub struct Point {
    id: usize,
    row: usize,
    column: usize,
    data_type: Option<String>,
    value: f64,
    formula: Option<String>,
    description: Option<String>,
    /// The point compared with, the text and the letter of each test.
    tests: Vec<(usize, [Option<String>; 2])>,
    position: Position,
}

impl Point {
    fn name(&self) -> String {
        format!("the cell in row {}, column {} (DataID {})", self.row, self.column, self.id)
    }

    fn error(&self, fault: &str) -> Error {
        Error::content(format!("{} {fault}", self.name())).at(self.position)
    }
}

/// The specification calls an id a number, but XML's own ids must start with a letter.
fn id(text: &str, what: &str) -> Result<usize> {
    document::count(
        text.trim().trim_start_matches(|c: char| c.is_ascii_alphabetic() || c == '_'),
        what,
    )
}

pub fn read(document: &mut Document<'_>) -> Result<Point> {
    let mut point = Point {
        id: id(&document.required("DataID")?, "DataID")?,
        row: document.required_count("Row")?,
        column: document.required_count("Col")?,
        data_type: None,
        value: NA_REAL,
        formula: None,
        description: None,
        tests: Vec::new(),
        position: document.position(),
    };
    let filled = |child: &mut Document<'_>| {
        word(child).map(|text| Some(text).filter(|text| !text.is_empty()))
    };
    document.children(|child| {
        match child.name() {
            "DataType" => point.data_type = filled(child)?,
            "DataValue" => {
                point.value = filled(child)?
                    .map_or(Ok(NA_REAL), |text| document::number(&text, "DataValue"))?
            }
            "DataFormula" => point.formula = filled(child)?,
            "DataDesc" => point.description = Some(label(child)?),
            "Significance" => point.tests.push(read_test(child)?),
            _ => {}
        }
        Ok(())
    })?;
    Ok(point)
}

fn read_test(document: &mut Document<'_>) -> Result<(usize, [Option<String>; 2])> {
    let (mut compared, mut texts) = (None, [None, None]);
    document.children(|child| match child.name() {
        "SigDataID" => id(&child.text()?, "SigDataID").map(|id| compared = Some(id)),
        "SigText" => label(child).map(|text| texts[0] = Some(text)),
        "SigLetter" => word(child).map(|letter| texts[1] = Some(letter)),
        _ => Ok(()),
    })?;
    Ok((compared.ok_or_else(|| document.error("<Significance> has no <SigDataID>"))?, texts))
}

/// Finds points by their id or their place.
#[derive(Default)]
struct Directory {
    by_id: HashMap<i64, usize>,
    by_place: HashMap<(i64, i64), usize>,
}

impl Directory {
    fn new(points: &[Point], rows: usize, columns: usize) -> Result<Self> {
        let mut directory = Self::default();
        for (index, point) in points.iter().enumerate() {
            if !(1..=rows).contains(&point.row) || !(1..=columns).contains(&point.column) {
                return Err(
                    point.error(&format!("lies outside the table, which is {rows} by {columns}"))
                );
            }
            if directory.by_id.insert(point.id as i64, index).is_some() {
                return Err(point.error("repeats an earlier DataID"));
            }
            if directory.by_place.insert((point.row as i64, point.column as i64), index).is_some() {
                return Err(point.error("is given twice"));
            }
        }
        Ok(directory)
    }

    /// A point's formula, and the points that it refers to.
    fn compile(&self, point: &Point, text: &str) -> Result<(Formula, Vec<usize>)> {
        let formula = Formula::parse(text).map_err(|why| {
            point.error(&format!("has the broken formula {}: {why}", quoted(text)))
        })?;
        let find = |(reference, text): &(Reference, String)| {
            let found = match *reference {
                Reference::Id(id) => self.by_id.get(&id),
                Reference::Row(row) => {
                    self.by_place.get(&(row.from(point.row), point.column as i64))
                }
                Reference::Column(column) => {
                    self.by_place.get(&(point.row as i64, column.from(point.column)))
                }
            };
            found.copied().ok_or_else(|| {
                point.error(&format!("has a bad reference: {text} is not a cell of the table"))
            })
        };
        let operands = formula.references.iter().map(find).collect::<Result<_>>()?;
        Ok((formula, operands))
    }
}

/// The value of every point. A chain of references can be as long as the table, so no recursion.
fn evaluate(points: &[Point], directory: &Directory) -> Result<Vec<f64>> {
    let mut values: Vec<Option<f64>> =
        points.iter().map(|point| point.formula.is_none().then_some(point.value)).collect();
    let mut is_started = vec![false; points.len()];
    let mut stack: Vec<(usize, Formula, Vec<usize>, usize)> = Vec::new();
    for first in 0..points.len() {
        let mut wanted = Some(first).filter(|&index| values[index].is_none());
        while wanted.is_some() || !stack.is_empty() {
            if let Some(index) = wanted.take() {
                if std::mem::replace(&mut is_started[index], true) {
                    return Err(
                        points[index].error("depends on itself: its formula is part of a cycle")
                    );
                }
                let (formula, operands) = directory
                    .compile(&points[index], points[index].formula.as_deref().unwrap_or(""))?;
                stack.push((index, formula, operands, 0));
            }
            let Some((index, formula, operands, known)) = stack.last_mut() else { break };
            *known +=
                operands[*known..].iter().take_while(|&&operand| values[operand].is_some()).count();
            wanted = operands.get(*known).copied();
            if wanted.is_none() {
                values[*index] =
                    Some(formula.evaluate(operands.iter().filter_map(|&operand| values[operand])));
                stack.pop();
            }
        }
    }
    Ok(values.into_iter().flatten().collect())
}

pub fn finish(
    document: &mut Document<'_>,
    points: Vec<Point>,
    rows: &Axis,
    columns: &Axis,
    is_by_column: bool,
) -> Result<[(&'static str, Node); 2]> {
    let directory = Directory::new(&points, rows.lines.len(), columns.lines.len())?;
    let values = evaluate(&points, &directory)?;
    let disagrees = |(point, value): &(&Point, &f64)| {
        !is_na(point.value) && (point.value - *value).abs() > 1e-9 * value.abs()
    };
    if let Some((point, value)) = points.iter().zip(&values).find(disagrees) {
        let message = format!(
            "{} states {}, but its formula gives {value}, which was kept",
            point.name(),
            point.value
        );
        document.warn_at(message, Some(point.position));
    }
    let names = &["id", "row", "col", "value", "dataType", "formula", "description"];
    let mut cells = Rows::new(names, [COUNT, COUNT, COUNT, REAL, TEXT, TEXT, TEXT]);
    let mut tests = Rows::new(&["id", "comparedId", "text", "letter"], [COUNT, COUNT, TEXT, TEXT]);
    for (point, value) in points.into_iter().zip(values) {
        if let Some((absent, _)) =
            point.tests.iter().find(|(id, _)| !directory.by_id.contains_key(&(*id as i64)))
        {
            return Err(
                point.error(&format!("has a bad reference: no cell has the SigDataID {absent}"))
            );
        }
        for (compared, [text, letter]) in point.tests {
            tests.push([point.id.into(), compared.into(), text.into(), letter.into()]);
        }
        let line = if is_by_column {
            &columns.lines[point.column - 1]
        } else {
            &rows.lines[point.row - 1]
        };
        let data_type = point.data_type.unwrap_or_else(|| line.data_type.clone());
        let [id, row, column] = [point.id, point.row, point.column].map(Cell::from);
        cells.push([
            id,
            row,
            column,
            Cell::Real(value),
            data_type.into(),
            point.formula.into(),
            point.description.into(),
        ]);
    }
    Ok([("cells", cells.finish()), ("significance", tests.finish())])
}

pub fn write(markup: &mut Markup, table: &View<'_>) -> Result<()> {
    let (cells, tests) = (table.get("cells"), table.get("significance"));
    let mut tests_by_id = HashMap::<usize, Vec<usize>>::default();
    for row in 0..tests.rows() {
        tests_by_id.entry(tests.get("id").required_count_at(row)?).or_default().push(row);
    }
    let is_by_column = table.get("orientation").choice_at(0, &ORIENTATIONS)? == "Column";
    let line_types = table.get(if is_by_column { "cols" } else { "rows" }).get("dataType");
    let [ids, rows, columns, values, types, formulas, descriptions] =
        ["id", "row", "col", "value", "dataType", "formula", "description"]
            .map(|name| cells.get(name));
    for at in 0..cells.rows() {
        let (id, row, column) = (
            ids.required_count_at(at)?,
            rows.required_count_at(at)?,
            columns.required_count_at(at)?,
        );
        let inherited = line_types
            .text_at((if is_by_column { column } else { row }).wrapping_sub(1))?
            .unwrap_or(DEFAULT_TYPE);
        let texts = [id, row, column].map(|count| count.to_string());
        markup.element(
            "DataPoint",
            &[("DataID", Some(&texts[0])), ("Row", Some(&texts[1])), ("Col", Some(&texts[2]))],
            |markup| {
                let formula = formulas.text_at(at)?;
                markup.field("DataType", types.text_at(at)?.filter(|&own| own != inherited))?;
                markup.field(
                    "DataValue",
                    number_text(values.real_at(at)?, "INF")
                        .filter(|_| formula.is_none())
                        .as_deref(),
                )?;
                markup.field("DataFormula", formula)?;
                tests_by_id
                    .remove(&id)
                    .into_iter()
                    .flatten()
                    .try_for_each(|test| write_test(markup, &tests, test))?;
                markup.field("DataDesc", descriptions.text_at(at)?)
            },
        )?;
    }
    tests_by_id
        .keys()
        .min()
        .map_or(Ok(()), |id| Err(tests.error(format!("no cell has the id {id}"))))
}

fn write_test(markup: &mut Markup, tests: &View<'_>, row: usize) -> Result<()> {
    markup.element("Significance", &[], |markup| {
        markup.text(
            "SigDataID",
            &[],
            &tests.get("comparedId").required_count_at(row)?.to_string(),
        )?;
        markup.field("SigText", tests.get("text").text_at(row)?)?;
        markup.field("SigLetter", tests.get("letter").text_at(row)?)
    })
}
