//! Histograms and profiles. One reader takes both forms; this file writes 3.3.

use foldhash::HashSet;
use sdml::error::{Problem, counted, quoted};
use sdml::model::is_na;
use sdml::{Error, Result};

use super::annotations::Annotations;
use super::bins::{
    self, AXES, Bin, Bins, EMPTY_BIN, ENTRIES, ERROR_MINUS, HEIGHT, MEASURES, Place, completed,
};
use super::numbers::{number, required_number};
use super::proposal;
use super::quota::BinQuota;
use super::statistics::Statistics;
use crate::document::{self, Document};
use crate::markup::Markup;
use crate::value::Fields;
use crate::view::View;

fn attribute_of(measure: usize) -> &'static str {
    if measure == ERROR_MINUS { "error2" } else { MEASURES[measure] }
}

fn place_attributes(rank: usize) -> &'static [&'static str] {
    if rank == 1 { &["binNum"] } else { &["binNumX", "binNumY", "binNumZ"][..rank] }
}

pub fn read(
    document: &mut Document<'_>,
    rank: usize,
    annotations: &mut Annotations,
    quota: &mut BinQuota,
) -> Result<Fields> {
    let mut axes = vec![None; rank];
    let (mut found, mut statistics, mut contents) = (None, Statistics::default(), None);
    let data_name = format!("data{rank}d");
    annotations.read_with(document, |child| {
        match child.name() {
            "axis" if found.is_some() => return Err(child.error("there are too many axes")),
            "axis" => read_axis(child, &mut axes, quota)?,
            "statistics" => statistics.read(child, rank)?,
            "bincontents" => contents = Some(proposal::Contents::read(child)?),
            "data" => proposal::read_data(
                child,
                contents.as_ref(),
                bins_of(&mut found, &mut axes, quota)?,
            )?,
            "outOfRangeData1d" | "outOfRangeData2d" => {
                proposal::read_outside(child, bins_of(&mut found, &mut axes, quota)?)?
            }
            name if name == data_name => read_bins(child, bins_of(&mut found, &mut axes, quota)?)?,
            "data1d" | "data2d" | "data3d" => {
                return Err(child.error(format!("expected <{data_name}>")));
            }
            _ => {}
        }
        Ok(())
    })?;
    let bins = found.map_or_else(|| new_bins(&mut axes, quota), Ok)?;
    statistics.take_annotations(annotations);
    if let Some(name) = statistics.drop_repeats() {
        document
            .warn(format!("the statistic {} is given twice, and the first was kept", quoted(name)));
    }
    statistics.complete(&bins);
    let mut fields = bins.into_fields();
    fields.push(("statistics", statistics.into_node()));
    Ok(fields)
}

type Axes = [Option<Vec<f64>>];

fn new_bins(axes: &mut Axes, quota: &mut BinQuota) -> Result<Bins> {
    let taken = |(edges, axis): (&mut Option<Vec<f64>>, &str)| {
        edges
            .take()
            .ok_or_else(|| Error::content(format!("the {axis} axis must come before the bins")))
    };
    Bins::new(axes.iter_mut().zip(AXES).map(taken).collect::<Result<_>>()?, quota)
}

fn bins_of<'b>(
    found: &'b mut Option<Bins>,
    axes: &mut Axes,
    quota: &mut BinQuota,
) -> Result<&'b mut Bins> {
    let bins = found.take().map_or_else(|| new_bins(axes, quota), Ok)?;
    Ok(found.insert(bins))
}

fn read_axis(document: &mut Document<'_>, axes: &mut Axes, quota: &BinQuota) -> Result<()> {
    let direction = document.attribute("direction").or(document.attribute("axis"));
    let axis = match direction.map(|direction| direction.trim().to_lowercase()) {
        Some(direction) => AXES.iter().position(|&axis| axis == direction),
        None => axes.iter().position(Option::is_none),
    };
    let Some(slot) = axis.and_then(|axis| axes.get_mut(axis)).filter(|slot| slot.is_none()) else {
        return Err(document.error("this axis is repeated, or is one too many"));
    };
    let (min, max) = (document.required_number("min")?, document.required_number("max")?);
    let (count, position) = (document.required_count("numberOfBins")?, document.position());
    quota.less(count)?;
    let (mut inner, mut listed) = (Vec::new(), None);
    document.children(|child| match child.name() {
        "binBorder" => child.required_number("value").map(|edge| inner.push(edge)),
        "variableWidthBins" => {
            proposal::numbers(&child.text()?, "edge").map(|edges| listed = Some(edges))
        }
        _ => Ok(()),
    })?;
    let edges = match listed {
        Some(edges) => edges,
        None if inner.is_empty() => bins::even_edges(min, max, count),
        None => [min].into_iter().chain(inner).chain([max]).collect(),
    };
    if edges.len() != count + 1 {
        let made = counted(edges.len().saturating_sub(1) as u64, "bin");
        return Err(Error::content(format!("the edges make {made}, but numberOfBins is {count}"))
            .at(position));
    }
    bins::check_edges(&edges).map_err(|error| error.at(position))?;
    *slot = Some(edges);
    Ok(())
}

fn read_bins(document: &mut Document<'_>, bins: &mut Bins) -> Result<()> {
    let sizes = bins.sizes();
    let mut seen = HashSet::default();
    document.each(&format!("bin{}d", sizes.len()), |element| {
        let along =
            |(name, &size): (&&str, &usize)| place_along(&element.required(name)?, name, size);
        let place: Place =
            place_attributes(sizes.len()).iter().zip(&sizes).map(along).collect::<Result<_>>()?;
        if !seen.insert(place.clone()) {
            return Err(element.error("this bin is listed twice"));
        }
        let mut bin = EMPTY_BIN;
        for measure in (0..MEASURES.len()).filter(|&measure| bins::applies(measure, sizes.len())) {
            bin[measure] = element.number(attribute_of(measure))?.unwrap_or(sdml::model::NA_REAL);
        }
        bins.set(place, completed(bin))
    })
}

fn place_along(text: &str, name: &str, size: usize) -> Result<usize> {
    match text.trim() {
        "UNDERFLOW" | "-2" => Ok(0),
        "OVERFLOW" | "-1" => Ok(size + 1),
        _ => Some(document::count(text, name)? + 1).filter(|&at| at <= size).ok_or_else(|| {
            Error::content(format!(
                "the {name} {} is past the last bin, which is {}",
                quoted(text),
                size - 1
            ))
        }),
    }
}

/// Writes each `<axis>`. `write_edges` gets the edges if `min`, `max` and `numberOfBins` alone
/// would not give them back exactly.
pub fn write_axes(
    markup: &mut Markup,
    bins: &Bins,
    direction_attribute: &str,
    write_edges: impl Fn(&mut Markup, &[f64]) -> Result<()>,
) -> Result<()> {
    bins.edges.iter().zip(AXES).try_for_each(|(edges, axis)| {
        let (min, max, count) = (edges[0], edges[edges.len() - 1], edges.len() - 1);
        let texts = [required_number(min), required_number(max), count.to_string()];
        let attributes = [
            (direction_attribute, Some(axis)),
            ("min", Some(&*texts[0])),
            ("max", Some(&*texts[1])),
            ("numberOfBins", Some(&*texts[2])),
        ];
        let is_even = bins::even_edges(min, max, count) == *edges;
        markup.element("axis", &attributes, |markup| {
            if is_even { Ok(()) } else { write_edges(markup, edges) }
        })
    })
}

pub fn write(
    markup: &mut Markup,
    object: &View<'_>,
    rank: usize,
    warnings: &mut Vec<Problem>,
) -> Result<()> {
    let bins = Bins::of_object(object, rank)?;
    write_axes(markup, &bins, "direction", |markup, edges| {
        edges[1..edges.len() - 1].iter().try_for_each(|&edge| {
            markup.empty("binBorder", &[("value", Some(&required_number(edge)))])
        })
    })?;
    let mut statistics = Statistics::of_object(object)?;
    statistics.complete(&bins);
    statistics.write(markup, rank)?;
    let inside = (0..bins.count())
        .map(|index| (index, bins.get(index)))
        .filter(|(_, bin)| !bins::is_empty(bin));
    let mut filled =
        bins.outside.clone().into_iter().chain(inside.map(|(index, bin)| (bins.place(index), bin)));
    let (sizes, mut has_gaps) = (bins.sizes(), false);
    markup.element(&format!("data{rank}d"), &[], |markup| {
        filled.try_for_each(|(place, bin)| {
            has_gaps |= bin[..=ENTRIES].iter().any(|&value| is_na(value));
            write_bin(markup, &place, &sizes, bin)
        })
    })?;
    if has_gaps {
        let message = "AIDA 3.3 has no NA: missing entries were set to the rounded height, and other NAs to NaN";
        warnings.push(object.warning(message));
    }
    Ok(())
}

fn write_bin(markup: &mut Markup, place: &[usize], sizes: &[usize], mut bin: Bin) -> Result<()> {
    let rank = sizes.len();
    let along = |(&at, &size): (&usize, &usize)| match at {
        0 => "UNDERFLOW".to_owned(),
        _ if at > size => "OVERFLOW".to_owned(),
        _ => (at - 1).to_string(),
    };
    if is_na(bin[ENTRIES]) {
        bin[ENTRIES] = bin[HEIGHT].abs().round().max(0.0);
    }
    let text = |measure: usize| {
        if measure <= ENTRIES { Some(required_number(bin[measure])) } else { number(bin[measure]) }
    };
    let measures = (0..MEASURES.len()).filter(|&measure| bins::applies(measure, rank));
    let places =
        place_attributes(rank).iter().copied().zip(place.iter().zip(sizes).map(along).map(Some));
    let texts: Vec<_> =
        places.chain(measures.map(|measure| (attribute_of(measure), text(measure)))).collect();
    let attributes: Vec<_> = texts.iter().map(|(name, text)| (*name, text.as_deref())).collect();
    markup.empty(&format!("bin{rank}d"), &attributes)
}
