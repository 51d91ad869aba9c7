//! Writes histograms in the form of the first proposal.

use sdml::Result;
use sdml::error::Problem;
use sdml::model::is_na;
use sdml::tree::Node;

use super::bins::{self, Bin, Bins, ENTRIES, ERROR, ERROR_MINUS, HEIGHT, MEASURES, Place};
use super::histogram::write_axes;
use super::numbers::required_number;
use super::proposal::ring;
use super::statistics::Statistics;
use crate::Converted;
use crate::markup::Markup;
use crate::view::View;

/// Writes a list of 1-d and 2-d histograms.
pub fn write(objects: &Node) -> Result<Converted<Vec<u8>>> {
    let objects = View::of(objects);
    if objects.len() == 0 {
        return Err(objects.error("the proposal's form needs at least one histogram"));
    }
    let (mut markup, mut warnings) = (Markup::new(Some("aida SYSTEM \"aida.dtd\"")), Vec::new());
    markup.element("aida", &[], |markup| {
        objects.items().try_for_each(|(_, object)| write_histogram(markup, &object, &mut warnings))
    })?;
    Ok(Converted { value: markup.finish(), warnings })
}

fn write_histogram(
    markup: &mut Markup,
    object: &View<'_>,
    warnings: &mut Vec<Problem>,
) -> Result<()> {
    let kind = object.get("kind").required_text_at(0)?;
    let rank = match kind {
        "histogram1d" => 1,
        "histogram2d" => 2,
        _ => return Err(object.error(format!("the proposal's form cannot hold a {kind}"))),
    };
    let bins = Bins::of_object(object, rank)?;
    let title = object.get("title").text()?.unwrap_or_default();
    let lost = losses(object, &bins, title)?;
    if !lost.is_empty() {
        warnings.push(
            object.warning(format!("the proposal's form cannot hold the {}", lost.join(", "))),
        );
    }
    let lines = |lines: Vec<String>| format!("\n{}\n", lines.join("\n"));
    markup.element(kind, &[("title", Some(title))], |markup| {
        write_axes(markup, &bins, "axis", |markup, edges| {
            markup.text(
                "variableWidthBins",
                &[],
                &lines(edges.iter().copied().map(required_number).collect()),
            )
        })?;
        let count = |place: &Place| {
            required_number(bins.outside.get(place).map_or(0.0, |bin| bin[ENTRIES]))
        };
        let counts: Vec<String> = ring(&bins.sizes()).iter().map(count).collect();
        if rank == 1 {
            markup.empty(
                "outOfRangeData1d",
                &[("underflow", Some(&counts[0])), ("overflow", Some(&counts[1]))],
            )?;
        } else {
            markup.text("outOfRangeData2d", &[], &lines(counts))?;
        }
        markup.element("statistics", &[], |markup| {
            Statistics::of_object(object)?.0.into_iter().try_for_each(|(name, value)| {
                markup.empty(
                    "statistic",
                    &[("name", Some(&name)), ("value", Some(&required_number(value)))],
                )
            })
        })?;
        let (names, rows) = data_lines(&bins);
        markup.text("bincontents", &[("order", (rank == 2).then_some("xy"))], &names)?;
        markup.text("data", &[], &lines(rows))
    })
}

fn data_lines(bins: &Bins) -> (String, Vec<String>) {
    let errors: &[_] = if bins.has(ERROR_MINUS) {
        &[(ERROR, "pluserror"), (ERROR_MINUS, "minuserror")]
    } else {
        &[(ERROR, "error")]
    };
    let mut columns = [&[(HEIGHT, "height")], errors].concat();
    if !bins.values(ENTRIES).iter().any(|&entries| is_na(entries)) {
        columns.push((ENTRIES, "entries"));
    }
    let (width, height) = (bins.sizes()[0], bins.count() / bins.sizes()[0]);
    let line = |serial: usize| {
        let mut bin = bins.get(serial / height + serial % height * width);
        if is_na(bin[ERROR_MINUS]) {
            bin[ERROR_MINUS] = bin[ERROR];
        }
        columns.iter().fold(serial.to_string(), |line, &(measure, _)| {
            line + "," + &required_number(bin[measure])
        })
    };
    let names = columns.iter().fold("bin".to_owned(), |names, (_, name)| names + ", " + name);
    (names, (0..bins.count()).map(line).collect())
}

fn losses(object: &View<'_>, bins: &Bins, title: &str) -> Result<Vec<&'static str>> {
    let is_weighted =
        |bin: &Bin| bin.map(f64::to_bits) != bins::unweighted(bin[ENTRIES]).map(f64::to_bits);
    let candidates = [
        ("name", object.get("name").text()?.is_some_and(|name| name != title)),
        ("path", object.get("path").text()?.is_some_and(|path| path != "/")),
        ("options", object.get("options").text()?.is_some()),
        ("annotations", object.get("annotations").rows() > 0),
        ("weights of the bins out of range", bins.outside.values().any(is_weighted)),
    ];
    let measures =
        (ERROR_MINUS + 1..MEASURES.len()).map(|measure| (MEASURES[measure], bins.has(measure)));
    Ok(candidates
        .into_iter()
        .chain(measures)
        .filter(|&(_, is_lost)| is_lost)
        .map(|(name, _)| name)
        .collect())
}
