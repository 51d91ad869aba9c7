//! `<dimension>` and `<type>`, and what stood for them in release 0.3.

use foldhash::HashSet;

use super::Parser;
use super::block::ValueBlock;
use super::subset::Runs;
use crate::error::{Error, counted, quoted};
use crate::model::{Bounds, Categories, Clock, Dim, Mode, Shape, Strings, Type};
use crate::text::number::{integer_prefix, parse_integer};
use crate::{Result, limits};

impl Parser<'_, '_> {
    /// `wanted` are the positions along the first dimension whose names are needed, if not all.
    pub(super) fn dimension(&mut self, wanted: Option<&Runs>) -> Result<Shape> {
        let mut shape = Shape { dims: Vec::with_capacity(1) };
        while self.next_child()? {
            if self.xml.name() != b"dim" {
                return Err(self.unexpected("dimension"));
            }
            shape.dims.try_reserve(1)?;
            shape.dims.push(self.dim(wanted.filter(|_| shape.dims.is_empty()))?);
        }
        if shape.count() as u64 > limits::LENGTH {
            return Err(self.invalid("the sizes of the dimensions multiply to over 2^52".into()));
        }
        Ok(shape)
    }

    fn dim(&mut self, wanted: Option<&Runs>) -> Result<Dim> {
        self.allow_attributes(&["size", "name"])?;
        let size = self.whole_attribute("size")?;
        let Some(size) = usize::try_from(size).ok().filter(|&size| size as u64 <= limits::LENGTH)
        else {
            return Err(self.invalid(format!("the size {size} is not between 0 and 2^52")));
        };
        let name = self.xml.attribute("name").map(str::to_owned);
        let mut names = Strings::default();
        if self.xml.is_empty_element() {
            self.end("dim")?;
            return Ok(Dim { size, name, ..Dim::default() });
        }
        let position = self.xml.tag_position();
        let mut block = ValueBlock::of_names(self);
        let wanted = wanted.filter(|wanted| block.sequence.is_some() && wanted.count() > 0);
        if let Some(wanted) = wanted {
            names = block.strings_at(wanted)?;
        }
        while wanted.is_none() && names.len() < size && !block.is_ended() {
            block.fill_strings(&mut names, size)?;
        }
        let found = block.count_to_end()?;
        if found > size as u64 {
            let message = format!("<dim> has {}, but its size is {size}", counted(found, "name"));
            return Err(Error::content(message).at(position));
        }
        if names.iter().any(|name| name.is_none()) {
            self.report_dtd_violation(|_| {
                "the DTD does not allow <na/> as a name in <dim>".into()
            })?;
        }
        Ok(Dim { size, name, names, has_chosen_names: wanted.is_some() })
    }

    fn whole_attribute(&mut self, name: &str) -> Result<i128> {
        let message = match self.xml.attribute(name).map(str::as_bytes) {
            None => format!("{} has no {name}", self.xml.display_name()),
            Some(text) => {
                let plain = integer_prefix(text).filter(|&(_, length)| length == text.len());
                match plain.map(|(value, _)| value.into()).or_else(|| parse_integer(text)) {
                    Some(value) => return Ok(value),
                    None => format!("the {name} {} is not a whole number", quoted(text)),
                }
            }
        };
        Err(self.invalid(message))
    }

    /// Reads `<type>`, or the `<nominalCategories>` of release 0.3.
    pub(super) fn type_element(&mut self) -> Result<Type> {
        if self.xml.name() != b"type" {
            self.report_dtd_violation(|element| {
                format!("{element} is from before version 1.0 of the DTD")
            })?;
            return self.categories();
        }
        if !self.next_child()? {
            return Err(self.invalid("<type> is empty".into()));
        }
        let kind = match self.xml.name() {
            b"numeric" => self.numeric()?,
            b"character" => self.bare(Type::Character)?,
            b"logical" => self.bare(Type::Logical)?,
            b"datetime" => self.bare(Type::Datetime(Clock::Utc))?,
            b"categorical" => self.categories()?,
            _ => return Err(self.unexpected("type")),
        };
        self.end("type")?;
        Ok(kind)
    }

    fn bare(&mut self, kind: Type) -> Result<Type> {
        self.allow_attributes(&[])?;
        self.end(kind.name())?;
        Ok(kind)
    }

    fn numeric(&mut self) -> Result<Type> {
        self.allow_attributes(&[])?;
        if !self.next_child()? {
            return Ok(Type::REAL);
        }
        let kind = match self.xml.name() {
            b"real" => Type::Real(self.bounds("real")?),
            b"integer" => Type::Integer(self.bounds("integer")?),
            b"complex" => self.bare(Type::Complex)?,
            _ => return Err(self.unexpected("numeric")),
        };
        self.end("numeric")?;
        Ok(kind)
    }

    fn bounds(&mut self, parent: &str) -> Result<Bounds> {
        self.allow_attributes(&[])?;
        let mut bounds = Bounds::default();
        while self.next_child()? {
            self.allow_attributes(&[])?;
            match self.xml.name() {
                b"min" if bounds.min.is_none() => {
                    if bounds.max.is_some() {
                        self.report_dtd_violation(|_| "<min> must come before <max>".into())?;
                    }
                    bounds.min = Some(self.bound()?);
                }
                b"max" if bounds.max.is_none() => bounds.max = Some(self.bound()?),
                _ => return Err(self.unexpected(parent)),
            }
        }
        // An empty bound reads as NaN, and bounds nothing.
        let stated = |bound: Option<f64>| bound.filter(|bound| !bound.is_nan());
        Ok(Bounds { min: stated(bounds.min), max: stated(bounds.max) })
    }

    fn categories(&mut self) -> Result<Type> {
        self.allow_attributes(&["mode"])?;
        let mut categories = Categories { mode: self.mode()?, ..Categories::default() };
        let mut seen = HashSet::default();
        while self.next_child()? {
            if self.xml.name() != b"label" {
                return Err(self.unexpected("categorical"));
            }
            self.allow_attributes(&["code"])?;
            let code = self.whole_attribute("code")?;
            seen.try_reserve(1)?;
            let Some(code) = i64::try_from(code).ok().filter(|&code| seen.insert(code)) else {
                return Err(self.invalid(format!("the code {code} is repeated or too large")));
            };
            let mut label = self.xml.element_text()?;
            // The R package never left a label unnamed, so there an empty one is a blank level.
            if label.is_empty() && !self.is_legacy() {
                label = code.to_string();
            }
            categories.codes.try_reserve(1)?;
            categories.codes.push(code);
            categories.labels.push(Some(label.as_bytes()))?;
        }
        if categories.codes.is_empty() {
            self.report_dtd_violation(|_| "<categorical> has no <label>".into())?;
        }
        Ok(Type::Categorical(categories))
    }

    fn mode(&mut self) -> Result<Mode> {
        let Some(text) = self.xml.attribute("mode").map(str::trim) else {
            return Ok(Mode::default());
        };
        let message = || format!("the mode {} is not unordered, ordered or cyclic", quoted(text));
        let mode = Mode::ALL.into_iter().find(|mode| mode.name() == text).ok_or_else(message);
        mode.map_err(|message| self.invalid(message))
    }

    /// The declared type, completed by the attributes that release 0.3 put on the data element.
    pub(super) fn type_of_values(&mut self, declared: Option<Type>) -> Result<Type> {
        match declared {
            Some(Type::Categorical(categories)) if self.xml.attribute("mode").is_some() => {
                Ok(Type::Categorical(Categories { mode: self.mode()?, ..categories }))
            }
            Some(kind) => Ok(kind),
            None => {
                let kind = match self.xml.attribute("mode").or(self.xml.attribute("type")) {
                    Some("logical") => Type::Logical,
                    Some("integer") => Type::INTEGER,
                    Some("real" | "numeric") => Type::REAL,
                    Some("complex") => Type::Complex,
                    Some("character") => Type::Character,
                    Some("datetime") => Type::Datetime(Clock::Utc),
                    _ => return Err(self.invalid("<array> has no <type>".into())),
                };
                self.report_dtd_violation(|_| {
                    "<array> has no <type>, as before version 1.0 of the DTD".into()
                })?;
                Ok(kind)
            }
        }
    }
}
