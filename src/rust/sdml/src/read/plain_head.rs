//! Takes the whole head of a plain vector at once. In a list of small records, those are most of
//! the file.

use super::Parser;
use crate::Result;
use crate::model::Type;

const TYPES: [(&[u8], Type); 4] = [
    (b"<numeric><real/></numeric>", Type::REAL),
    (b"<numeric><integer/></numeric>", Type::INTEGER),
    (b"<character/>", Type::Character),
    (b"<logical/>", Type::Logical),
];

impl Parser<'_, '_> {
    /// Reads from `<array>` through the start tag of its values, if all of that is as this package
    /// writes it. Gives the size and the type.
    #[inline]
    pub(super) fn plain_array_head(&mut self) -> Result<Option<(usize, Type)>> {
        let Some(input) = self.xml.scannable() else { return Ok(None) };
        let Some((size, kind, element, rest)) = split_head(input.window()) else { return Ok(None) };
        let length = input.window().len() - rest.len();
        self.xml.enter_plain(element, length)?;
        Ok(Some((size, kind)))
    }
}

#[inline]
fn split_head(text: &[u8]) -> Option<(usize, Type, &'static [u8], &[u8])> {
    let text = text.strip_prefix(b"<dimension><dim size=\"")?;
    let (digits, text) =
        text.split_at(text.iter().take(9).take_while(|byte| byte.is_ascii_digit()).count());
    let size = digits
        .iter()
        .map(|digit| usize::from(digit - b'0'))
        .reduce(|size, digit| 10 * size + digit)?;
    let text = text.strip_prefix(b"\"/></dimension><type>")?;
    let (kind, text) =
        TYPES.into_iter().find_map(|(markup, kind)| Some((kind, text.strip_prefix(markup)?)))?;
    match text.strip_prefix(b"</type>\n<textdata>") {
        Some(rest) => Some((size, kind, b"textdata", rest)),
        None => Some((size, kind, b"data", text.strip_prefix(b"</type>\n<data>")?)),
    }
}
