//! The root element and the description.

use super::include::{Resolved, UNKNOWN_SHARE};
use super::linked::Site;
use super::{Builder, Document, Parser, Role};
use crate::Result;
use crate::error::{Error, quoted};
use crate::model::{Creator, Description, NAMESPACE};

impl Parser<'_, '_> {
    pub(super) fn document<B: Builder>(&mut self, builder: &mut B) -> Result<Document<B::Node>> {
        let mut document = Document { description: None, properties: None, dataset: None };
        let result = self.root(builder, &mut document);
        result.map_err(|error| error.at(self.xml.position()))?;
        Ok(document)
    }

    fn root<B: Builder>(
        &mut self,
        builder: &mut B,
        document: &mut Document<B::Node>,
    ) -> Result<()> {
        self.check_root()?;
        let mut has_dataset = false;
        self.each_child(|parser| {
            let resolved = parser.resolved(UNKNOWN_SHARE, &mut |parser| {
                parser.section(builder, document, &mut has_dataset)
            })?;
            match resolved {
                Resolved::Read(Some(creator)) => parser.creator = creator,
                Resolved::Absent(href, why) => {
                    let scope = builder.enter(None, Role::Dataset);
                    parser.absent(builder, scope, &href, why)?;
                }
                _ => {}
            }
            Ok(())
        })?;
        self.xml.finish()
    }

    /// Reads the dataset, or the description and what that says wrote the file.
    fn section<B: Builder>(
        &mut self,
        builder: &mut B,
        document: &mut Document<B::Node>,
        has_dataset: &mut bool,
    ) -> Result<Option<Creator>> {
        self.allow_attributes(&[])?;
        match self.xml.name() {
            b"description" if document.description.is_none() => {
                if *has_dataset {
                    self.report_dtd_violation(|element| {
                        format!("{element} must come before <dataset>")
                    })?;
                }
                self.description(builder, document).map(|()| Some(self.creator))
            }
            b"dataset" if !*has_dataset => {
                *has_dataset = true;
                document.dataset = self.only_node(builder, Role::Dataset, "dataset")?;
                Ok(None)
            }
            _ => Err(self.unexpected("StatDataML")),
        }
    }

    fn check_root(&mut self) -> Result<()> {
        let position = self.xml.tag_position();
        if self.xml.name() != b"StatDataML" {
            let found = self.xml.display_name();
            let message = format!("the root element is {found}, so this is not a StatDataML file");
            return Err(Error::unsupported(message).at(position));
        }
        if self.findings.is_strict() {
            if self.xml.qualified_name() != self.xml.name() {
                self.findings
                    .warn("the DTD does not allow for a namespace prefix".into(), position);
            }
            if let Some(other) = self.xml.attribute("xmlns").filter(|&found| found != NAMESPACE) {
                let message = format!("the namespace is {}, not \"{NAMESPACE}\"", quoted(other));
                self.findings.warn(message, position);
            }
        }
        self.allow_attributes(&[])
    }

    /// Visits each child of the current element. A validation goes on to the next after an error.
    fn each_child(&mut self, mut visit: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        let depth = self.xml.depth();
        while self.xml.depth() >= depth {
            let visited =
                self.next_child().and_then(|found| if found { visit(self) } else { Ok(()) });
            if let Err(error) = visited {
                self.findings.recover(error)?;
                self.xml.close_to(depth)?;
            }
            self.findings.place(String::new);
        }
        Ok(())
    }

    fn description<B: Builder>(
        &mut self,
        builder: &mut B,
        document: &mut Document<B::Node>,
    ) -> Result<()> {
        let mut description = Description::default();
        let mut next_in_order = 0;
        self.each_child(|parser| {
            let is_named = |field: &&str| field.as_bytes() == parser.xml.name();
            let Some(index) = Description::FIELDS.iter().chain(&["properties"]).position(is_named)
            else {
                parser.report_dtd_violation(|element| {
                    format!("the DTD has no {element} in <description>")
                })?;
                return parser.xml.skip_element();
            };
            if index < next_in_order {
                parser.report_dtd_violation(|element| {
                    format!("{element} is repeated or out of order")
                })?;
            }
            next_in_order = index + 1;
            parser.allow_attributes(&[])?;
            if let Some(field) = description.fields.get_mut(index) {
                *field = Some(parser.xml.element_text()?);
                parser.creator = description.creator();
            } else {
                document.properties =
                    parser.only_node(builder, Role::DescriptionProperties, "properties")?;
            }
            Ok(())
        })?;
        self.description = Some(description.clone());
        document.description = Some(description);
        Ok(())
    }

    /// The list or array that is all the current element holds.
    fn only_node<B: Builder>(
        &mut self,
        builder: &mut B,
        role: Role<'static>,
        parent: &'static str,
    ) -> Result<Option<B::Node>> {
        if !self.next_child()? {
            self.report_dtd_violation(|_| format!("<{parent}> is empty"))?;
            return Ok(None);
        }
        let path = if matches!(role, Role::Dataset) { "" } else { "description$properties" };
        let node = match builder.enter(None, role) {
            Some(scope) => self.linked_node(builder, scope, Site { path, parent }, 0.0..1.0)?,
            None => self.skip_to(self.xml.depth() - 1).map(|()| Resolved::Nothing)?,
        };
        self.end(parent)?;
        Ok(if let Resolved::Read(node) = node { Some(node) } else { None })
    }
}
