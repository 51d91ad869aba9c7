//! Canonical XML 1.0, 1.1 and Exclusive Canonical XML, without comments, for one small element.

use std::collections::BTreeMap;

use sdml::xml::{Token, XmlReader};
use sdml::{Error, Result};

const MOST_DEPTH: usize = 32;
const MOST_TEXT: usize = 1 << 20;

/// An element with its prefixes, and the text between its children.
pub struct Element {
    pub name: String,
    attributes: Vec<(String, String)>,
    /// The namespaces in scope, by their prefix.
    namespaces: BTreeMap<String, String>,
    /// Each with the text before it.
    children: Vec<(String, Element)>,
    /// The text after the last child.
    pub text: String,
}

/// Which namespace declarations an element shows.
pub enum Namespaces<'p> {
    /// All that are in scope.
    Inclusive,
    /// Those that it uses, and those with these prefixes.
    Exclusive(Vec<&'p str>),
}

fn split(name: &str) -> (&str, &str) {
    name.split_once(':').unwrap_or(("", name))
}

impl Element {
    /// Reads the element whose start tag has just been read.
    pub fn read(xml: &mut XmlReader<'_>, mut namespaces: BTreeMap<String, String>) -> Result<Self> {
        // Each element has its own copy of them.
        let bytes: usize =
            namespaces.iter().map(|(prefix, uri)| 64 + prefix.len() + uri.len()).sum();
        if xml.depth() > MOST_DEPTH || bytes > 2000 {
            return Err(Error::limit("the signature nests too deep, or has too many namespaces"));
        }
        let (name, mut attributes) =
            (String::from_utf8_lossy(xml.qualified_name()).into_owned(), Vec::new());
        for (name, value) in xml.attributes() {
            match split(name) {
                ("", "xmlns") => drop(namespaces.insert(String::new(), value.into())),
                ("xmlns", prefix) => drop(namespaces.insert(prefix.into(), value.into())),
                _ => attributes.push((name.into(), value.into())),
            }
        }
        let mut children = Vec::new();
        loop {
            let mut text = Vec::new();
            let token = xml.text_until_tag(&mut text, MOST_TEXT)?;
            let text = sdml::xml::require_utf8(&text)?.to_owned();
            match token {
                Token::Start => children.push((text, Self::read(xml, namespaces.clone())?)),
                Token::End => return Ok(Self { name, attributes, namespaces, children, text }),
            }
        }
    }

    /// Its namespace and its name within that.
    pub fn expanded_name(&self) -> (&str, &str) {
        let (prefix, local) = split(&self.name);
        (self.namespace(prefix), local)
    }

    fn namespace(&self, prefix: &str) -> &str {
        if prefix == "xml" {
            "http://www.w3.org/XML/1998/namespace"
        } else {
            self.namespaces.get(prefix).map_or("", String::as_str)
        }
    }

    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(own, _)| own == name).map(|(_, value)| value.as_str())
    }

    /// Whether it has an attribute such as `xml:lang`, which its children would inherit.
    pub fn has_inherited_attribute(&self) -> bool {
        self.attributes.iter().any(|(name, _)| split(name).0 == "xml")
    }

    pub fn children(&self) -> impl Iterator<Item = &Self> {
        self.children.iter().map(|(_, child)| child)
    }

    /// Appends its canonical form. `shown` has the declarations that its ancestors have shown.
    pub fn write<'e>(
        &'e self,
        rule: &Namespaces<'_>,
        mut shown: BTreeMap<&'e str, &'e str>,
        out: &mut String,
    ) {
        *out += &format!("<{}", self.name);
        let is_used = |prefix: &str| {
            split(&self.name).0 == prefix
                || (!prefix.is_empty()
                    && self.attributes.iter().any(|(name, _)| split(name).0 == prefix))
        };
        for (prefix, uri) in self.namespaces.iter().filter(|(prefix, _)| *prefix != "xml") {
            let is_wanted = match rule {
                Namespaces::Inclusive => true,
                Namespaces::Exclusive(listed) => {
                    is_used(prefix)
                        || listed.contains(&if prefix.is_empty() { "#default" } else { prefix })
                }
            };
            if is_wanted && shown.insert(prefix, uri).unwrap_or_default() != uri {
                write_attribute(format!("xmlns:{prefix}").trim_end_matches(':'), uri, out);
            }
        }
        let mut attributes: Vec<_> = self.attributes.iter().collect();
        attributes.sort_by_key(|(name, _)| match split(name) {
            ("", local) => ("", local),
            (prefix, local) => (self.namespace(prefix), local),
        });
        attributes.into_iter().for_each(|(name, value)| write_attribute(name, value, out));
        out.push('>');
        for (text, child) in &self.children {
            write_text(text, out);
            child.write(rule, shown.clone(), out);
        }
        write_text(&self.text, out);
        *out += &format!("</{}>", self.name);
    }
}

fn write_attribute(name: &str, value: &str, out: &mut String) {
    let value = value.replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;");
    *out += &format!(
        " {name}=\"{}\"",
        value.replace('\t', "&#x9;").replace('\n', "&#xA;").replace('\r', "&#xD;")
    );
}

fn write_text(text: &str, out: &mut String) {
    *out += &text
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('\r', "&#xD;");
}
