//! Reads a dictionary, alone or inside a model, and guesses what real files leave out.

use foldhash::HashSet;
use sdml::Result;
use sdml::error::{counted, quoted};
use sdml::input::Source;
use sdml::tree::Node;

use super::extension::{Found, Place};
use super::{CLOSURES, DATA_TYPES, OPTYPES, PROPERTIES, taxonomy};
use crate::Converted;
use crate::document::{self, Document, boolean};
use crate::value::{self, Cell, REAL, Rows, TEXT};

struct Field {
    name: String,
    display_name: String,
    optype: &'static str,
    data_type: &'static str,
    is_cyclic: bool,
    taxonomy: Option<String>,
    values: Node,
    intervals: Node,
}

pub fn read(source: &Source<'_>) -> Result<Converted<Node>> {
    document::read(source, "PMML", &["PMML", "DataDictionary"], |root| {
        if root.name() == "DataDictionary" {
            return dictionary(root);
        }
        let mut found = None;
        root.each("DataDictionary", |child| match found {
            Some(_) => Err(child.error("there is a second <DataDictionary>")),
            None => dictionary(child).map(|read| found = Some(read)),
        })?;
        found.ok_or_else(|| root.error("there is no <DataDictionary>"))
    })
}

fn dictionary(document: &mut Document<'_>) -> Result<Node> {
    let (stated, position) = (document.owned("numberOfFields"), document.position());
    let (mut fields, mut taxonomies, mut extensions) = (Vec::new(), Vec::new(), Found::default());
    let mut names = HashSet::default();
    document.children(|child| match child.name() {
        "DataField" => {
            let name = child.required("name")?;
            if !names.insert(name.clone()) {
                child.warn(format!("there is more than one field named {}", quoted(&name)));
            }
            field(child, name, &mut extensions).map(|field| fields.push(field))
        }
        "Taxonomy" => taxonomy::read(child, &mut extensions).map(|read| taxonomies.push(read)),
        "Extension" => extensions.read(child, Place::DICTIONARY),
        _ => Ok(()),
    })?;
    if let Some(stated) = stated.filter(|stated| stated.trim().parse() != Ok(fields.len())) {
        let found = counted(fields.len() as u64, "field");
        let message =
            format!("numberOfFields is {}, but the dictionary has {found}", quoted(stated));
        document.warn_at(message, Some(position));
    }
    let texts = |pick: fn(&Field) -> Option<&str>| value::texts(fields.iter().map(pick));
    let mut columns = vec![
        ("name", texts(|field| Some(&field.name))),
        ("displayName", texts(|field| Some(&field.display_name))),
        ("optype", texts(|field| Some(field.optype))),
        ("dataType", texts(|field| Some(field.data_type))),
        ("isCyclic", value::logicals(fields.iter().map(|field| Some(field.is_cyclic)))),
        ("taxonomy", texts(|field| field.taxonomy.as_deref())),
    ];
    let (values, intervals) =
        fields.into_iter().map(|field| (field.values, field.intervals)).unzip();
    columns.extend([("values", Node::list(values)), ("intervals", Node::list(intervals))]);
    let frame = value::with_class(value::frame(columns), &["pmml_dictionary", "data.frame"]);
    let frame = value::with_property(frame, "taxonomies", Node::record(taxonomies));
    Ok(value::with_property(frame, "extensions", extensions.finish()))
}

fn field(document: &mut Document<'_>, name: String, extensions: &mut Found) -> Result<Field> {
    let (optype, data_type) = types(document, &name);
    let display_name = document.owned("displayName").unwrap_or_else(|| name.clone());
    let is_cyclic = boolean(document.attribute("isCyclic").unwrap_or("0"), "isCyclic")?;
    let taxonomy = document.owned("taxonomy");
    let mut values = Rows::new(&["value", "displayValue", "property"], [TEXT, TEXT, TEXT]);
    let mut intervals = Rows::new(&["closure", "leftMargin", "rightMargin"], [TEXT, REAL, REAL]);
    let (mut value_count, mut interval_count) = (0, 0);
    document.children(|child| match child.name() {
        "Extension" => extensions.read(child, Place::of(&name, "DataField", None)),
        "Value" => {
            let property = choice(child, "property", &PROPERTIES)?.unwrap_or("valid");
            values.push([
                child.required("value")?.into(),
                child.owned("displayValue").into(),
                property.into(),
            ]);
            value_count += 1;
            extensions.read_children(child, Place::of(&name, "Value", Some(value_count)))
        }
        "Interval" => {
            let Some(interval) = interval(child, &name)? else { return Ok(()) };
            intervals.push(interval);
            interval_count += 1;
            extensions.read_children(child, Place::of(&name, "Interval", Some(interval_count)))
        }
        _ => Ok(()),
    })?;
    let (values, intervals) = (values.finish(), intervals.finish());
    Ok(Field { name, display_name, optype, data_type, is_cyclic, taxonomy, values, intervals })
}

fn interval(document: &mut Document<'_>, field: &str) -> Result<Option<[Cell; 3]>> {
    // Some writers give intervals a property, which PMML has only for values.
    if let Some(property @ ("invalid" | "missing")) = choice(document, "property", &PROPERTIES)? {
        document.warn(format!(
            "the field {} has an interval of {property} values, which was left out",
            quoted(field)
        ));
        return Ok(None);
    }
    let closure = choice(document, "closure", &CLOSURES)?.unwrap_or_else(|| {
        document.warn(format!(
            "an interval of the field {} has no closure; taken as {}",
            quoted(field),
            CLOSURES[0]
        ));
        CLOSURES[0]
    });
    let mut margin = |name: &str, open_end: f64| {
        let stated = document.number(name)?.filter(|margin| !margin.is_nan());
        Ok::<_, sdml::Error>(Cell::Real(stated.unwrap_or(open_end)))
    };
    Ok(Some([
        closure.into(),
        margin("leftMargin", f64::NEG_INFINITY)?,
        margin("rightMargin", f64::INFINITY)?,
    ]))
}

fn known(text: &str, choices: &[&'static str]) -> Option<&'static str> {
    choices.iter().copied().find(|choice| choice.eq_ignore_ascii_case(text.trim()))
}

fn choice(
    document: &mut Document<'_>,
    name: &str,
    choices: &[&'static str],
) -> Result<Option<&'static str>> {
    let Some(text) = document.owned(name) else { return Ok(None) };
    let unknown = || {
        document.error(format!("the {name} {} is not one of {}", quoted(&text), choices.join(", ")))
    };
    known(&text, choices).map(Some).ok_or_else(unknown)
}

/// The optype and dataType. Each is guessed from its own start, or else from the other.
fn types(document: &mut Document<'_>, field: &str) -> (&'static str, &'static str) {
    let (stated_optype, stated_type) = (document.owned("optype"), document.owned("dataType"));
    let start = |text: &Option<String>| {
        text.as_deref().unwrap_or("").trim().to_lowercase().chars().take(3).collect::<String>()
    };
    let exact_optype = stated_optype.as_deref().and_then(|text| known(text, &OPTYPES));
    let exact_type = stated_type.as_deref().and_then(|text| known(text, &DATA_TYPES));
    let near_type = exact_type.or(match start(&stated_type).as_str() {
        "int" | "lon" | "sho" => Some("integer"),
        "dou" | "rea" | "num" | "dec" | "flo" => Some("double"),
        "boo" => Some("boolean"),
        "str" | "tex" | "cha" => Some("string"),
        _ => None,
    });
    let optype = match (start(&stated_optype).as_str(), near_type) {
        ("con", _) => "continuous",
        ("ord", _) => "ordinal",
        ("cat" | "nom", _) | (_, None | Some("string" | "boolean")) => "categorical",
        _ => "continuous",
    };
    let data_type = near_type.unwrap_or(if optype == "continuous" { "double" } else { "string" });
    for (name, stated, exact, guess) in [
        ("optype", stated_optype, exact_optype, optype),
        ("dataType", stated_type, exact_type, data_type),
    ] {
        if exact.is_none() {
            let fault = stated.map_or(format!("no {name}"), |text| {
                format!("the unknown {name} {}", quoted(text))
            });
            document.warn(format!("the field {} has {fault}; taken as {guess}", quoted(field)));
        }
    }
    (optype, data_type)
}
