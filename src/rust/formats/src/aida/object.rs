//! What every object has: a kind, a name, a path, a title and annotations.

use sdml::Result;
use sdml::error::Problem;
use sdml::tree::Node;

use super::annotations::{self, Annotations};
use super::quota::BinQuota;
use super::{function, histogram, points, statistics, tuple};
use crate::document::Document;
use crate::markup::{Attribute, Markup};
use crate::value;
use crate::view::View;

#[derive(Clone, Copy)]
enum Family {
    Binned(usize),
    Cloud(usize),
    PointSet,
    Tuple,
    Function,
}

fn family(kind: &str) -> Option<Family> {
    Some(match kind {
        "histogram1d" | "profile1d" => Family::Binned(1),
        "histogram2d" | "profile2d" => Family::Binned(2),
        "histogram3d" => Family::Binned(3),
        "cloud1d" => Family::Cloud(1),
        "cloud2d" => Family::Cloud(2),
        "cloud3d" => Family::Cloud(3),
        "dataPointSet" => Family::PointSet,
        "tuple" => Family::Tuple,
        "function" => Family::Function,
        _ => return None,
    })
}

/// The full path and the content of the current element, if it is an object.
pub fn read(document: &mut Document<'_>, quota: &mut BinQuota) -> Result<Option<(String, Node)>> {
    let kind = document.name().to_owned();
    let Some(family) = family(&kind) else { return Ok(None) };
    let title = document.owned("title").unwrap_or_default();
    // The proposal has titles only.
    let name = document.owned("name").unwrap_or_else(|| title.clone());
    let path = format!("/{}", document.attribute("path").unwrap_or("").trim_matches('/'));
    let options = document.owned("options").filter(|_| has_options(family));
    let full_path = format!("{}/{name}", path.trim_end_matches('/'));
    let mut annotations = Annotations::default();
    let own = match family {
        Family::Binned(rank) => histogram::read(document, rank, &mut annotations, quota),
        Family::Cloud(rank) => points::read_cloud(document, rank, &mut annotations, quota, read),
        Family::PointSet => points::read_set(document, &mut annotations),
        Family::Tuple => tuple::read(document, &mut annotations, quota, read),
        Family::Function => function::read(document, &mut annotations),
    };
    let own = own.map_err(|error| error.within(|| full_path.clone()))?;
    let common = [
        ("kind", value::text(&kind)),
        ("name", value::text(&name)),
        ("path", value::text(&path)),
        ("title", value::text(&title)),
        ("options", value::texts([options])),
        ("annotations", annotations.finish()),
    ];
    Ok(Some((
        full_path,
        value::with_class(Node::record(common.into_iter().chain(own)), &["aida_object"]),
    )))
}

fn has_options(family: Family) -> bool {
    !matches!(family, Family::PointSet | Family::Function)
}

pub fn write(markup: &mut Markup, object: &View<'_>, warnings: &mut Vec<Problem>) -> Result<()> {
    let kind = object.get("kind").required_text_at(0)?;
    let family = family(kind)
        .ok_or_else(|| object.error(format!("\"{kind}\" is not a kind of AIDA object")))?;
    let own = match family {
        Family::Cloud(rank) => points::cloud_attributes(object, rank)?,
        Family::PointSet => vec![("dimension".to_owned(), points::set_rank(object)?.to_string())],
        Family::Function => {
            vec![("isNormalized".to_owned(), object.get("isNormalized").flag_at(0)?.to_string())]
        }
        Family::Binned(_) | Family::Tuple => Vec::new(),
    };
    let mut attributes: Vec<Attribute<'_>> = vec![
        ("name", Some(object.get("name").required_text_at(0)?)),
        ("title", object.get("title").text()?),
        ("path", object.get("path").text()?),
        ("options", object.get("options").text()?.filter(|_| has_options(family))),
    ];
    attributes.extend(own.iter().map(|(name, value)| (name.as_str(), Some(value.as_str()))));
    markup.element(kind, &attributes, |markup| {
        let extra = if let Family::Binned(rank) = family {
            statistics::as_annotations(object, rank)?
        } else {
            Vec::new()
        };
        annotations::write(markup, &object.get("annotations"), &extra)?;
        match family {
            Family::Binned(rank) => histogram::write(markup, object, rank, warnings),
            Family::Cloud(rank) => points::write_cloud(markup, object, rank, warnings, write),
            Family::PointSet => points::write_set(markup, object),
            Family::Tuple => tuple::write(markup, object, warnings, write),
            Family::Function => function::write(markup, object),
        }
    })
}
