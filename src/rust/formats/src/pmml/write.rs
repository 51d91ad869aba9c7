//! Writes a dictionary as a PMML 4.3 document with no model.

use foldhash::HashSet;
use sdml::Result;
use sdml::tree::Node;

use super::extension::{Given, Place};
use super::{CLOSURES, DATA_TYPES, OPTYPES, PROPERTIES, taxonomy};
use crate::Converted;
use crate::markup::{Markup, number_text};
use crate::view::View;

pub fn write(dictionary: &Node) -> Result<Converted<Vec<u8>>> {
    let fields = View::of(dictionary);
    if fields.rows() == 0 {
        return Err(fields.error("a data dictionary needs at least one field"));
    }
    let extensions = Given::new(fields.property("extensions"))?;
    let mut markup = Markup::new(None);
    markup.open(
        "PMML",
        &[("xmlns", Some("http://www.dmg.org/PMML-4_3")), ("version", Some("4.3"))],
    )?;
    markup.element("Header", &[], |markup| {
        markup.empty(
            "Application",
            &[("name", Some("StatDataML")), ("version", Some(env!("CARGO_PKG_VERSION")))],
        )
    })?;
    markup.open("DataDictionary", &[("numberOfFields", Some(&fields.rows().to_string()))])?;
    extensions.write(&mut markup, Place::DICTIONARY)?;
    let mut names = HashSet::default();
    for row in 0..fields.rows() {
        let name = fields.get("name").required_text_at(row)?;
        if !names.insert(name) {
            return Err(fields.error(format!("there is more than one field named \"{name}\"")));
        }
        field(&mut markup, &fields, row, name, &extensions)?;
    }
    for (name, relations) in fields.property("taxonomies").items() {
        taxonomy::write(&mut markup, name, &relations, &extensions)?;
    }
    markup.close("DataDictionary");
    markup.close("PMML");
    Ok(Converted { value: markup.finish(), warnings: Vec::new() })
}

fn field<'n>(
    markup: &mut Markup,
    fields: &View<'n>,
    row: usize,
    name: &'n str,
    extensions: &Given<'n>,
) -> Result<()> {
    let required = |column: &str, choices: &[&'static str]| {
        let column = fields.get(column);
        column.required_text_at(row).and_then(|_| column.choice_at(row, choices)).map(Some)
    };
    let attributes = [
        ("name", Some(name)),
        ("displayName", fields.get("displayName").text_at(row)?.filter(|&shown| shown != name)),
        ("optype", required("optype", &OPTYPES)?),
        ("dataType", required("dataType", &DATA_TYPES)?),
        ("taxonomy", fields.get("taxonomy").text_at(row)?),
        ("isCyclic", fields.get("isCyclic").flag_at(row)?.then_some("1")),
    ];
    markup.element("DataField", &attributes, |markup| {
        extensions.write(markup, Place::of(name, "DataField", None))?;
        let intervals = fields.get("intervals").item(row);
        for at in 0..intervals.rows() {
            let margin = |column: &str, open_end: f64| {
                let margin =
                    Some(intervals.get(column).real_at(at)?).filter(|&margin| margin != open_end);
                Ok::<_, sdml::Error>(margin.and_then(|margin| number_text(margin, "INF")))
            };
            let (left, right) =
                (margin("leftMargin", f64::NEG_INFINITY)?, margin("rightMargin", f64::INFINITY)?);
            let closure = Some(intervals.get("closure").choice_at(at, &CLOSURES)?);
            let attributes = [
                ("closure", closure),
                ("leftMargin", left.as_deref()),
                ("rightMargin", right.as_deref()),
            ];
            markup.element("Interval", &attributes, |markup| {
                extensions.write(markup, Place::of(name, "Interval", Some(at + 1)))
            })?;
        }
        let values = fields.get("values").item(row);
        (0..values.rows()).try_for_each(|at| {
            let property = values.get("property").choice_at(at, &PROPERTIES)?;
            let attributes = [
                ("value", Some(values.get("value").required_text_at(at)?)),
                ("displayValue", values.get("displayValue").text_at(at)?),
                ("property", Some(property).filter(|&property| property != "valid")),
            ];
            markup.element("Value", &attributes, |markup| {
                extensions.write(markup, Place::of(name, "Value", Some(at + 1)))
            })
        })
    })
}
