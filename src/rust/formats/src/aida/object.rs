//! What every object has: a kind, a name, a path, a title and annotations.

use sdml::Result;
use sdml::error::Problem;
use sdml::tree::Node;

use super::{Budget, function, histogram, points, statistics, tuple};
use crate::document::{Document, boolean};
use crate::markup::{Attribute, Markup};
use crate::value::{self, Cell, FLAG, Rows, TEXT};
use crate::view::View;

pub type Fields = Vec<(&'static str, Node)>;

#[derive(Default)]
pub struct Annotations(pub Vec<(String, String, bool)>);

impl Annotations {
    /// Visits the children of an object, apart from its annotations.
    pub fn read_with(
        &mut self,
        document: &mut Document<'_>,
        mut visit: impl FnMut(&mut Document<'_>) -> Result<()>,
    ) -> Result<()> {
        document.children(|child| match child.name() {
            "annotation" => child.each("item", |item| {
                let is_sticky = boolean(item.attribute("sticky").unwrap_or("false"), "sticky")?;
                self.0.push((
                    item.required("key")?,
                    item.owned("value").unwrap_or_default(),
                    is_sticky,
                ));
                Ok(())
            }),
            _ => visit(child),
        })
    }

    fn finish(self) -> Node {
        let mut rows = Rows::new(&["key", "value", "sticky"], [TEXT, TEXT, FLAG]);
        for (key, value, is_sticky) in self.0 {
            rows.push([key.into(), value.into(), Cell::Flag(is_sticky)]);
        }
        rows.finish()
    }
}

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
pub fn read(document: &mut Document<'_>, budget: &mut Budget) -> Result<Option<(String, Node)>> {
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
        Family::Binned(rank) => histogram::read(document, rank, &mut annotations, budget),
        Family::Cloud(rank) => points::read_cloud(document, rank, &mut annotations, budget),
        Family::PointSet => points::read_set(document, &mut annotations),
        Family::Tuple => tuple::read(document, &mut annotations, budget),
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
        value::with_class(value::record(common.into_iter().chain(own)), &["aida_object"]),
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
        write_annotations(markup, &object.get("annotations"), &extra)?;
        match family {
            Family::Binned(rank) => histogram::write(markup, object, rank, warnings),
            Family::Cloud(rank) => points::write_cloud(markup, object, rank, warnings),
            Family::PointSet => points::write_set(markup, object),
            Family::Tuple => tuple::write(markup, object, warnings),
            Family::Function => function::write(markup, object),
        }
    })
}

fn write_annotations(
    markup: &mut Markup,
    annotations: &View<'_>,
    extra: &[(String, String)],
) -> Result<()> {
    if annotations.rows() + extra.len() == 0 {
        return Ok(());
    }
    markup.element("annotation", &[], |markup| {
        let [key, value, sticky] = ["key", "value", "sticky"].map(|name| annotations.get(name));
        for row in 0..annotations.rows() {
            let (key, value) =
                (key.required_text_at(row)?, value.text_at(row)?.unwrap_or_default());
            markup.empty(
                "item",
                &[
                    ("key", Some(key)),
                    ("value", Some(value)),
                    ("sticky", sticky.flag_at(row)?.then_some("true")),
                ],
            )?;
        }
        extra.iter().try_for_each(|(key, value)| {
            markup.empty("item", &[("key", Some(key)), ("value", Some(value))])
        })
    })
}
