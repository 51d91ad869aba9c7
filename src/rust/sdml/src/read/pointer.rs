//! XPointer's `element()` scheme, which names an element by its position or its `xml:id`.

use super::Parser;
use crate::error::quoted;
use crate::model::Description;
use crate::xml::Token;
use crate::{Error, Result};

/// The id to start from, blank for the document, and then the position of each child, from 1.
fn steps_of(pointer: &str) -> Option<(&str, Vec<u64>)> {
    let pointer = pointer.trim();
    let path = pointer
        .strip_prefix("element(")
        .map_or(Some(pointer).filter(|name| !name.contains('/')), |rest| rest.strip_suffix(')'))?;
    let mut steps = path.split('/');
    let id = steps.next().filter(|id| !id.contains(['(', ')', ' ']) && !path.is_empty())?;
    let position = |step: &str| step.parse().ok().filter(|&position| position > 0);
    Some((id, steps.map(position).collect::<Option<_>>()?))
}

impl Parser<'_, '_> {
    /// Moves from the root's start tag to that of the element. False if there is none.
    pub(super) fn move_to(&mut self, pointer: Option<&str>) -> Result<bool> {
        let Some(pointer) = pointer else { return Ok(true) };
        let Some((id, steps)) = steps_of(pointer) else {
            let message = format!(
                "the xpointer {} is not supported: use element(), as in element(/1/2/1)",
                quoted(pointer)
            );
            return Err(Error::content(message));
        };
        let steps = match &steps[..] {
            [1, steps @ ..] if id.is_empty() => steps,
            steps if !id.is_empty() && self.move_to_id(id)? => steps,
            _ => return Ok(false),
        };
        for &position in steps {
            self.count_node();
            for passed in 0..position {
                if passed > 0 {
                    self.pass_element()?;
                }
                if self.any_tag()? == Token::End {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    fn move_to_id(&mut self, id: &str) -> Result<bool> {
        while self.xml.attribute("xml:id") != Some(id) {
            self.count_node();
            while self.any_tag()? == Token::End {
                if self.xml.depth() == 0 {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    /// The next tag, whatever text comes before it.
    pub(super) fn any_tag(&mut self) -> Result<Token> {
        let mut ignored = Vec::new();
        loop {
            ignored.clear();
            if let Some(token) = self.xml.text_piece(&mut ignored, None)? {
                return Ok(token);
            }
        }
    }

    /// The rules for an earlier release hold for what is linked to in one of its files.
    fn pass_element(&mut self) -> Result<()> {
        if self.xml.name() != b"description" {
            return self.skip_to(self.xml.depth() - 1);
        }
        let description = self.fields_of_description()?;
        (self.creator, self.description) = (description.creator(), Some(description));
        Ok(())
    }

    /// Reads the root's first child, if that is the description.
    pub(super) fn text_fields(&mut self) -> Result<Option<Description>> {
        let is_there = self.next_child()? && self.xml.name() == b"description";
        is_there.then(|| self.fields_of_description()).transpose()
    }

    fn fields_of_description(&mut self) -> Result<Description> {
        let mut description = Description::default();
        while self.any_tag()? == Token::Start {
            match Description::FIELDS.iter().position(|name| name.as_bytes() == self.xml.name()) {
                Some(index) => description.fields[index] = Some(self.xml.element_text()?),
                None => self.skip_to(self.xml.depth() - 1)?,
            }
        }
        Ok(description)
    }

    /// Reads on, from after an element, to the end of the root.
    pub(super) fn skip_rest(&mut self) -> Result<()> {
        while self.xml.depth() > 0 {
            if self.any_tag()? == Token::Start {
                self.skip_to(self.xml.depth() - 1)?;
            }
        }
        Ok(())
    }
}
