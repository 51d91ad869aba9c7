//! Clouds and data point sets.

use sdml::Result;
use sdml::error::{Problem, counted};
use sdml::model::NA_REAL;
use sdml::tree::Node;

use super::annotations::Annotations;
use super::bins::AXES;
use super::nested::{ReadObject, WriteObject};
use super::numbers::{number, required_number};
use super::quota::BinQuota;
use crate::document::Document;
use crate::markup::Markup;
use crate::value::{self, Fields};
use crate::view::View;

const VALUES: [&str; 3] = ["valueX", "valueY", "valueZ"];
const MOST_COORDINATES: usize = 1000;

/// The attributes that say when and how a cloud turns into a histogram.
fn setting_names(rank: usize) -> Vec<String> {
    let mut names = vec!["maxEntries".to_owned()];
    for axis in AXES[..rank].iter().map(|axis| axis.to_uppercase()) {
        let suffix = if rank == 1 { "" } else { &axis };
        names.extend(["lowerEdge", "upperEdge"].map(|name| format!("{name}{axis}")));
        names.extend(
            ["Bins", "LowerEdge", "UpperEdge"].map(|name| format!("conversion{name}{suffix}")),
        );
    }
    names
}

pub fn read_cloud(
    document: &mut Document<'_>,
    rank: usize,
    annotations: &mut Annotations,
    quota: &mut BinQuota,
    read_object: ReadObject,
) -> Result<Fields> {
    let (mut names, mut settings) = (Vec::new(), Vec::new());
    for name in setting_names(rank) {
        // -1 is AIDA's way to say that a cloud never converts.
        if let Some(setting) = document.number(&name)?.or((name == "maxEntries").then_some(-1.0)) {
            names.push(name);
            settings.push(setting);
        }
    }
    let (mut columns, mut histogram) = (vec![Vec::new(); rank + 1], None);
    annotations.read_with(document, |child| {
        if child.name() == format!("histogram{rank}d") {
            histogram = read_object(child, quota)?.map(|(_, node)| node);
        } else if child.name() == format!("entries{rank}d") {
            child.each(&format!("entry{rank}d"), |entry| {
                for (column, name) in columns.iter_mut().zip(&VALUES[..rank]) {
                    column.push(entry.required_number(name)?);
                }
                entry.number("weight").map(|weight| columns[rank].push(weight.unwrap_or(1.0)))
            })?;
        }
        Ok(())
    })?;
    let column_names = AXES[..rank].iter().chain(&["weight"]);
    let content = match histogram {
        Some(histogram) => ("histogram", histogram),
        None => ("points", value::frame(column_names.zip(columns.into_iter().map(value::reals)))),
    };
    Ok(vec![("settings", value::with_names(value::reals(settings), names)), content])
}

pub fn cloud_attributes(cloud: &View<'_>, rank: usize) -> Result<Vec<(String, String)>> {
    let settings = cloud.get("settings");
    let mut attributes = Vec::new();
    for name in setting_names(rank) {
        let index = (0..settings.len())
            .find(|&index| settings.node.shape.name_of(index) == Some(name.as_bytes()));
        let setting = index
            .map(|index| settings.real_at(index))
            .transpose()?
            .or((name == "maxEntries").then_some(-1.0));
        attributes.extend(setting.map(|setting| (name, required_number(setting))));
    }
    Ok(attributes)
}

pub fn write_cloud(
    markup: &mut Markup,
    cloud: &View<'_>,
    rank: usize,
    warnings: &mut Vec<Problem>,
    write_object: WriteObject,
) -> Result<()> {
    let (histogram, points) = (cloud.get("histogram"), cloud.get("points"));
    if !histogram.is_absent() {
        if histogram.get("kind").text()? != Some(&format!("histogram{rank}d")) {
            return Err(histogram.error(format!("it must be a histogram{rank}d")));
        }
        return write_object(markup, &histogram, warnings);
    }
    let (columns, weights): (Vec<_>, _) =
        (AXES[..rank].iter().map(|axis| points.get(axis)).collect(), points.get("weight"));
    if let Some(absent) = columns.iter().find(|column| column.is_absent()) {
        return Err(absent.error("this column is missing"));
    }
    markup.element(&format!("entries{rank}d"), &[], |markup| {
        (0..points.rows()).try_for_each(|row| {
            let texts = columns
                .iter()
                .map(|column| column.real_at(row).map(required_number))
                .collect::<Result<Vec<_>>>()?;
            let weight = number(weights.real_at(row)?);
            let values = VALUES.into_iter().zip(texts.iter().map(|text| Some(text.as_str())));
            markup.empty(
                &format!("entry{rank}d"),
                &values.chain([("weight", weight.as_deref())]).collect::<Vec<_>>(),
            )
        })
    })
}

/// The columns for one coordinate of a point set: its value and its two errors.
fn column_names(axis: usize) -> [String; 3] {
    let name = AXES.get(axis).map_or_else(|| format!("x{}", axis + 1), |&name| name.to_owned());
    ["", "ErrorPlus", "ErrorMinus"].map(|suffix| format!("{name}{suffix}"))
}

pub fn read_set(document: &mut Document<'_>, annotations: &mut Annotations) -> Result<Fields> {
    let rank = document.required_count("dimension")?;
    if !(1..=MOST_COORDINATES).contains(&rank) {
        return Err(
            document.error(format!("the dimension {rank} is not between 1 and {MOST_COORDINATES}"))
        );
    }
    let (mut values, mut titles) = (Vec::new(), vec![String::new(); rank]);
    annotations.read_with(document, |point| {
        // Rivet's files have these, although the DTD does not.
        if point.name() == "dimension" {
            match point.required_count("dim").ok().and_then(|axis| titles.get_mut(axis)) {
                Some(title) => *title = point.owned("title").unwrap_or_default(),
                None => {
                    point.warn("left out the title of an axis that the set does not have".into())
                }
            }
        }
        if point.name() != "dataPoint" {
            return Ok(());
        }
        let before = values.len();
        point.each("measurement", |measurement| {
            let plus = measurement.number("errorPlus")?.unwrap_or(NA_REAL);
            values.extend([
                measurement.required_number("value")?,
                plus,
                measurement.number("errorMinus")?.unwrap_or(plus),
            ]);
            Ok(())
        })?;
        match (values.len() - before) / 3 {
            found if found == rank => Ok(()),
            found => Err(point.error(format!(
                "a point has {}, but the dimension is {rank}",
                counted(found as u64, "measurement")
            ))),
        }
    })?;
    let column = |(index, name): (usize, String)| -> (String, Node) {
        (name, value::reals(values.iter().copied().skip(index).step_by(3 * rank)))
    };
    let mut fields =
        vec![("points", value::frame((0..rank).flat_map(column_names).enumerate().map(column)))];
    fields.extend(
        titles.iter().any(|title| !title.is_empty()).then(|| ("axisTitles", Node::words(titles))),
    );
    Ok(fields)
}

pub fn set_rank(set: &View<'_>) -> Result<usize> {
    let points = set.get("points");
    match (0..).take_while(|&axis| !points.get(&column_names(axis)[0]).is_absent()).count() {
        0 => Err(points.error("it must be a data frame with a column x")),
        rank => Ok(rank),
    }
}

pub fn write_set(markup: &mut Markup, set: &View<'_>) -> Result<()> {
    let points = set.get("points");
    let axes: Vec<_> =
        (0..set_rank(set)?).map(|axis| column_names(axis).map(|name| points.get(&name))).collect();
    for axis in 0..axes.len() {
        if let Some(title) = set.get("axisTitles").text_at(axis)? {
            markup
                .empty("dimension", &[("dim", Some(&axis.to_string())), ("title", Some(title))])?;
        }
    }
    (0..points.rows()).try_for_each(|row| {
        markup.element("dataPoint", &[], |markup| {
            axes.iter().try_for_each(|[value, plus, minus]| {
                let value = required_number(value.real_at(row)?);
                let (plus, minus) = (number(plus.real_at(row)?), number(minus.real_at(row)?));
                markup.empty(
                    "measurement",
                    &[
                        ("value", Some(&value)),
                        ("errorPlus", plus.as_deref()),
                        ("errorMinus", minus.as_deref()),
                    ],
                )
            })
        })
    })
}
