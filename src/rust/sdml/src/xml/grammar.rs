//! The productions of XML 1.0 for each kind of markup, which the reader itself is lax about.

use super::chars::is_xml_char;

/// What is wrong.
type Verdict<T = ()> = Result<T, &'static str>;

/// Content models may nest, and are checked by recursion.
const DEEPEST_GROUP: usize = 128;

/// A start tag, or one of an empty element.
pub fn start_tag(text: &str) -> Verdict {
    const FAULT: &str = "is not a well-formed tag";
    let mut rest = Scan(text);
    rest.expect("<", FAULT)?;
    rest.name().ok_or("has a name that XML does not allow")?;
    loop {
        let is_spaced = rest.blanks();
        if matches!(rest.0, ">" | "/>") {
            return Ok(());
        }
        rest.name().ok_or(FAULT)?;
        require(is_spaced, "needs a space before each attribute")?;
        references(rest.value_after_equals().ok_or(FAULT)?)?;
    }
}

pub fn end_tag(text: &str) -> Verdict {
    let mut rest = Scan(text);
    let is_named = rest.take("</") && rest.name().is_some();
    rest.blanks();
    require(is_named && rest.0 == ">", "is not a well-formed end tag")
}

pub fn comment(text: &str) -> Verdict {
    let content = text.strip_prefix("<!--").and_then(|rest| rest.strip_suffix("-->"));
    require(
        content.is_some_and(|content| !content.contains("--") && !content.ends_with('-')),
        "is a comment with -- inside it",
    )
}

pub fn processing_instruction(text: &str) -> Verdict {
    let mut rest = Scan(text.get(2..).unwrap_or_default());
    let target = rest.name().ok_or("is a processing instruction with no name")?;
    require(
        !target.eq_ignore_ascii_case("xml"),
        "is an XML declaration, which must be in lower case and at the very start",
    )?;
    require(rest.0 == "?>" || rest.blanks(), "needs a space after its name")
}

/// Gives the encoding that it names.
pub fn declaration(text: &str) -> Verdict<Option<&str>> {
    let mut rest = Scan(text);
    rest.expect("<?xml", "is not an XML declaration")?;
    let mut field = |name: &str| {
        let mut ahead = rest;
        let value =
            (ahead.blanks() && ahead.take(name)).then(|| ahead.value_after_equals()).flatten();
        value.inspect(|_| rest = ahead)
    };
    let (version, encoding, standalone) =
        (field("version"), field("encoding"), field("standalone"));
    rest.blanks();
    require(
        version.is_some() && rest.0 == "?>",
        "must give version, and then may give encoding and standalone, in that order",
    )?;
    let minor = version.and_then(|version| version.strip_prefix("1."));
    require(
        minor.is_some_and(|minor| {
            !minor.is_empty() && minor.bytes().all(|byte| byte.is_ascii_digit())
        }),
        "must give the version 1.0",
    )?;
    let is_label = |name: &str| {
        name.starts_with(|c: char| c.is_ascii_alphabetic())
            && name.chars().all(|c| c.is_ascii_alphanumeric() || "._-".contains(c))
    };
    require(encoding.is_none_or(is_label), "gives a malformed encoding")?;
    require(matches!(standalone, None | Some("yes" | "no")), "must give yes or no for standalone")?;
    Ok(encoding)
}

/// Checks the reference at the start of `text`, and gives its length.
pub fn reference(text: &str) -> Verdict<usize> {
    let mut rest = Scan(text.get(1..).unwrap_or_default());
    if rest.take("#") {
        let radix = if rest.take("x") { 16 } else { 10 };
        let code = u32::from_str_radix(rest.span(|c| c.is_digit(radix)), radix)
            .map_err(|_| "is a malformed character reference")?;
        require(
            char::from_u32(code).is_some_and(is_xml_char),
            "refers to a character that XML forbids",
        )?;
    } else {
        rest.name().ok_or("is a malformed reference")?;
    }
    rest.expect(";", "is a malformed reference").map(|()| text.len() - rest.0.len())
}

fn references(value: &str) -> Verdict {
    value.match_indices('&').try_for_each(|(at, _)| {
        reference(&value[at..]).map(drop).map_err(|_| "holds a malformed or forbidden reference")
    })
}

pub fn doctype(text: &str) -> Verdict {
    let mut rest = Scan(text);
    require(rest.doctype().is_some() && rest.0.is_empty(), "is not a well-formed DOCTYPE")
}

fn require(is_met: bool, fault: &'static str) -> Verdict {
    if is_met { Ok(()) } else { Err(fault) }
}

fn starts_name(character: char) -> bool {
    matches!(character, ':' | 'A'..='Z' | '_' | 'a'..='z' | '\u{C0}'..='\u{D6}' | '\u{D8}'..='\u{F6}' | '\u{F8}'..='\u{2FF}'
        | '\u{370}'..='\u{37D}' | '\u{37F}'..='\u{1FFF}' | '\u{200C}'..='\u{200D}' | '\u{2070}'..='\u{218F}'
        | '\u{2C00}'..='\u{2FEF}' | '\u{3001}'..='\u{D7FF}' | '\u{F900}'..='\u{FDCF}' | '\u{FDF0}'..='\u{FFFD}'
        | '\u{10000}'..='\u{EFFFF}')
}

fn continues_name(character: char) -> bool {
    starts_name(character)
        || matches!(character, '-' | '.' | '0'..='9' | '\u{B7}' | '\u{300}'..='\u{36F}' | '\u{203F}'..='\u{2040}')
}

/// The text that is still to be checked. A method that gives `None` has found a fault.
#[derive(Clone, Copy)]
struct Scan<'t>(&'t str);

impl<'t> Scan<'t> {
    fn take(&mut self, start: &str) -> bool {
        self.0.strip_prefix(start).map(|rest| self.0 = rest).is_some()
    }

    fn expect(&mut self, start: &str, fault: &'static str) -> Verdict {
        require(self.take(start), fault)
    }

    fn span(&mut self, holds: impl Fn(char) -> bool) -> &'t str {
        let span;
        (span, self.0) = self.0.split_at(self.0.find(|c| !holds(c)).unwrap_or(self.0.len()));
        span
    }

    fn through(&mut self, end: &str) -> Option<&'t str> {
        let span;
        (span, self.0) = self.0.split_at(self.0.find(end)? + end.len());
        Some(span)
    }

    fn blanks(&mut self) -> bool {
        !self.span(|c| matches!(c, ' ' | '\t' | '\r' | '\n')).is_empty()
    }

    /// Takes any blanks, and then `start` if it is there.
    fn next_is(&mut self, start: &str) -> bool {
        self.blanks();
        self.take(start)
    }

    fn space(&mut self) -> Option<()> {
        self.blanks().then_some(())
    }

    fn name(&mut self) -> Option<&'t str> {
        self.0.starts_with(starts_name).then(|| self.span(continues_name))
    }

    fn literal(&mut self) -> Option<&'t str> {
        let quote = ["\"", "'"].into_iter().find(|quote| self.take(quote))?;
        self.through(quote)?.strip_suffix(quote)
    }

    fn value_after_equals(&mut self) -> Option<&'t str> {
        self.next_is("=").then(|| self.blanks())?;
        self.literal().filter(|value| !value.contains('<'))
    }

    fn doctype(&mut self) -> Option<()> {
        (self.take("<!DOCTYPE") && self.blanks()).then(|| self.name())??;
        if self.blanks() && !self.0.starts_with(['[', '>']) {
            self.external_id(false)?;
        }
        if self.next_is("[") {
            let mut entities = Vec::new();
            while !self.next_is("]") {
                self.markup_declaration(&mut entities)?;
            }
        }
        self.next_is(">").then_some(())
    }

    fn external_id(&mut self, is_notation: bool) -> Option<&'t str> {
        if self.take("PUBLIC") {
            self.space()?;
            let is_allowed =
                |c: char| c.is_ascii_alphanumeric() || " \r\n-'()+,./:=?;!*#@$_%".contains(c);
            self.literal().filter(|id| id.chars().all(is_allowed))?;
            let mut ahead = *self;
            if is_notation && ahead.next_is(">") {
                return Some("");
            }
        } else if !self.take("SYSTEM") {
            return None;
        }
        self.space()?;
        self.literal()
    }

    /// `entities` are those declared so far, each as its references start: `%name` or `&name`.
    fn markup_declaration(&mut self, entities: &mut Vec<String>) -> Option<()> {
        if self.take("%") {
            return (entities.contains(&format!("%{}", self.name()?)) && self.take(";"))
                .then_some(());
        } else if self.0.starts_with("<!--") {
            return comment(self.through("-->")?).ok();
        } else if self.0.starts_with("<?") {
            return processing_instruction(self.through("?>")?).ok();
        }
        let keyword = self.take("<!").then(|| self.name())??;
        self.space()?;
        let is_parameter = keyword == "ENTITY" && self.take("%") && self.space().map(|()| true)?;
        let name = self.name()?;
        match keyword {
            "ATTLIST" => self.attribute_definitions(entities)?,
            "ELEMENT" => self.space().and_then(|()| self.content_model())?,
            "NOTATION" => self.space().and_then(|()| self.external_id(true)).map(drop)?,
            "ENTITY" => {
                entities.push(format!("{}{name}", if is_parameter { '%' } else { '&' }));
                self.space().and_then(|()| self.entity_definition(is_parameter))?;
            }
            _ => return None,
        }
        self.next_is(">").then_some(())
    }

    fn entity_definition(&mut self, is_parameter: bool) -> Option<()> {
        if self.0.starts_with(['"', '\'']) {
            return references(
                self.literal().filter(|value| !value.contains('%') && !value.contains("]]>"))?,
            )
            .ok();
        }
        self.external_id(false).filter(|uri| !uri.contains('#'))?;
        if self.blanks() && !is_parameter && self.take("NDATA") {
            self.space().and_then(|()| self.name())?;
        }
        Some(())
    }

    fn content_model(&mut self) -> Option<()> {
        let mut ahead = *self;
        if self.take("EMPTY") || self.take("ANY") {
            return Some(());
        } else if !(ahead.take("(") && ahead.next_is("#PCDATA")) {
            return self.0.starts_with('(').then(|| self.particle(0))?;
        }
        *self = ahead;
        let mut has_names = false;
        while self.next_is("|") {
            self.blanks();
            has_names = self.name().map(|_| true)?;
        }
        (self.take(")") && (self.take("*") || !has_names)).then_some(())
    }

    fn particle(&mut self, depth: usize) -> Option<()> {
        if depth < DEEPEST_GROUP && self.next_is("(") {
            self.particle(depth + 1)?;
            let joint = if self.0.trim_ascii_start().starts_with(',') { "," } else { "|" };
            while self.next_is(joint) {
                self.particle(depth + 1)?;
            }
            self.take(")").then_some(())?;
        } else {
            self.name()?;
        }
        self.0 = self.0.strip_prefix(['?', '*', '+']).unwrap_or(self.0);
        Some(())
    }

    fn attribute_definitions(&mut self, entities: &[String]) -> Option<()> {
        const TYPES: [&str; 8] =
            ["CDATA", "ID", "IDREF", "IDREFS", "ENTITY", "ENTITIES", "NMTOKEN", "NMTOKENS"];
        while self.blanks() && !self.0.starts_with('>') {
            self.name().and_then(|_| self.space())?;
            match self.name() {
                Some("NOTATION") => self.space().and_then(|()| self.choices(starts_name))?,
                Some(kind) => TYPES.contains(&kind).then_some(())?,
                None => self.choices(continues_name)?,
            }
            self.space()?;
            if !(self.take("#REQUIRED") || self.take("#IMPLIED")) {
                (!self.take("#FIXED") || self.blanks()).then_some(())?;
                let default = self
                    .literal()
                    .filter(|value| !value.contains('<') && references(value).is_ok())?;
                let is_known = |name: &str| {
                    name.starts_with("&#")
                        || ["&lt", "&gt", "&amp", "&quot", "&apos"].contains(&name)
                        || entities.iter().any(|own| own == name)
                };
                default
                    .match_indices('&')
                    .all(|(at, _)| default[at..].split(';').next().is_some_and(is_known))
                    .then_some(())?;
            }
        }
        Some(())
    }

    fn choices(&mut self, starts: fn(char) -> bool) -> Option<()> {
        let mut opener = "(";
        while self.next_is(opener) {
            self.blanks();
            self.0.starts_with(starts).then(|| self.span(continues_name))?;
            opener = "|";
        }
        (opener == "|" && self.take(")")).then_some(())
    }
}
