//! Takes a detached XML Signature apart. The host does the cryptography.

mod canonical;

use sdml::error::quoted;
use sdml::input::Source;
use sdml::tree::Node;
use sdml::xml::XmlReader;
use sdml::{Error, Result};

use crate::Converted;
use canonical::{Element, Namespaces};

const NAMESPACE: &str = "http://www.w3.org/2000/09/xmldsig#";
const EXCLUSIVE: &str = "http://www.w3.org/2001/10/xml-exc-c14n#";
const INCLUSIVE: [&str; 2] =
    ["http://www.w3.org/TR/2001/REC-xml-c14n-20010315", "http://www.w3.org/2006/12/xml-c14n11"];

/// Gives `signed`, the text that the signature is of, its `method` and its `value`, and for each
/// file a `uri`, a `digest_method` and a `digest`. All but `value` come from within what is signed.
pub fn read(source: &Source<'_>) -> Result<Converted<Node>> {
    let (root, _) = source.parse(|input| {
        let mut xml = XmlReader::open(input, true)?;
        let root = Element::read(&mut xml, Default::default())?;
        xml.finish().map(|()| root)
    })?;
    if root.expanded_name() != (NAMESPACE, "Signature") {
        return Err(Error::unsupported("this is not an XML Signature"));
    }
    let info = only_child(&root, "SignedInfo")?;
    let mut signed = String::new();
    info.write(
        &canonical_form(&root, only_child(info, "CanonicalizationMethod")?)?,
        Default::default(),
        &mut signed,
    );
    let references: Vec<[&str; 3]> =
        children(info, "Reference").map(reference).collect::<Result<_>>()?;
    let column = |index: usize| Node::words(references.iter().map(|reference| reference[index]));
    let value = Node::record([
        ("signed", Node::words([signed])),
        ("method", Node::words([algorithm(only_child(info, "SignatureMethod")?)])),
        ("value", Node::words([&only_child(&root, "SignatureValue")?.text])),
        ("uri", column(0)),
        ("digest_method", column(1)),
        ("digest", column(2)),
    ]);
    Ok(Converted { value, warnings: Vec::new() })
}

fn children<'e>(parent: &'e Element, name: &'e str) -> impl Iterator<Item = &'e Element> {
    parent.children().filter(move |child| child.expanded_name() == (NAMESPACE, name))
}

fn only_child<'e>(parent: &'e Element, name: &'e str) -> Result<&'e Element> {
    match children(parent, name).collect::<Vec<_>>()[..] {
        [only] => Ok(only),
        _ => Err(Error::content(format!(
            "the signature's <{}> must have one <{name}>",
            parent.expanded_name().1
        ))),
    }
}

fn algorithm(method: &Element) -> &str {
    method.attribute("Algorithm").unwrap_or_default()
}

fn canonical_form<'e>(root: &Element, method: &'e Element) -> Result<Namespaces<'e>> {
    match algorithm(method) {
        EXCLUSIVE => {
            let lists = method.children().filter_map(|child| child.attribute("PrefixList"));
            Ok(Namespaces::Exclusive(lists.flat_map(str::split_whitespace).collect()))
        }
        name if !INCLUSIVE.contains(&name) => Err(Error::unsupported(format!(
            "the canonicalization algorithm {} is not supported",
            quoted(name)
        ))),
        _ if root.has_inherited_attribute() => {
            Err(Error::unsupported("an xml: attribute on <Signature> is not supported"))
        }
        _ => Ok(Namespaces::Inclusive),
    }
}

fn reference(reference: &Element) -> Result<[&str; 3]> {
    if let Some(transform) = children(reference, "Transforms").flat_map(Element::children).next() {
        let name = quoted(algorithm(transform));
        return Err(Error::unsupported(format!(
            "the transform {name} is not supported: a signature must be of the files' own bytes"
        )));
    }
    let (method, digest) =
        (only_child(reference, "DigestMethod")?, only_child(reference, "DigestValue")?);
    Ok([reference.attribute("URI").unwrap_or_default(), algorithm(method), &digest.text])
}
