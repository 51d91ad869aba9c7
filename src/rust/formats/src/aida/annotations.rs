//! The keys and values that any object may carry.

use sdml::Result;
use sdml::tree::Node;

use crate::document::{Document, boolean};
use crate::markup::Markup;
use crate::value::{Cell, FLAG, Rows, TEXT};
use crate::view::View;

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
                let is_sticky = boolean(item.attribute("sticky").unwrap_or("false"), "sticky");
                match (item.required("key"), is_sticky) {
                    (Ok(key), Ok(is_sticky)) => {
                        self.0.push((key, item.owned("value").unwrap_or_default(), is_sticky))
                    }
                    (Err(flaw), _) | (_, Err(flaw)) => {
                        item.warn(format!("left out an annotation: {flaw}"))
                    }
                }
                Ok(())
            }),
            _ => visit(child),
        })
    }

    pub fn finish(self) -> Node {
        let mut rows = Rows::new(&["key", "value", "sticky"], [TEXT, TEXT, FLAG]);
        for (key, value, is_sticky) in self.0 {
            rows.push([key.into(), value.into(), Cell::Flag(is_sticky)]);
        }
        rows.finish()
    }
}

pub fn write(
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
