//! A node's properties, sorted into attributes and reserved ones.

use foldhash::HashSet;
use sdml::error::quoted;
use sdml::read::Rows;
use sdml::reserved::{self, PropertyName, Reserved};
use sdml::{Error, Result};

use crate::mapping::Storage;
use crate::r::{Obj, Session, Str};

#[derive(Default)]
pub struct Properties<'p> {
    /// Symbols and values, in the file's order.
    pub attributes: Vec<(Obj<'p>, Obj<'p>)>,
    reserved: Vec<(Reserved, Obj<'p>)>,
    pub storage: Option<Storage>,
}

impl<'p> Properties<'p> {
    #[inline]
    pub fn of(session: &Session, list: Option<Obj<'p>>, warn: impl FnMut(String)) -> Result<Self> {
        list.map_or_else(|| Ok(Self::default()), |list| Self::parse(session, list, warn))
    }

    fn parse(session: &Session, list: Obj<'p>, mut warn: impl FnMut(String)) -> Result<Self> {
        let mut properties = Self::default();
        let names = list.attribute(Obj::names_symbol()).strings()?;
        let mut seen = HashSet::default();
        for (index, value) in list.items().enumerate() {
            let Some(&name) = names.get(index).filter(|name| !name.bytes().is_empty()) else {
                let name = format!("property{}", index + 1);
                warn(format!(
                    "a property has no name, so it was read as the attribute {}",
                    quoted(&name)
                ));
                properties.attributes.push((session.symbol(&name)?, value));
                continue;
            };
            if !seen.insert(name) {
                return Err(Error::content(format!(
                    "the property {} is repeated",
                    quoted(name.bytes())
                )));
            }
            match reserved::parse(name.bytes())? {
                PropertyName::Reserved(reserved) => properties.reserved.push((reserved, value)),
                PropertyName::User(own) => {
                    properties.attributes.push((symbol(session, name, own)?, value))
                }
            }
        }
        let storage = properties.reserved(Reserved::Type);
        properties.storage =
            storage.map(|name| Storage::parse(name.first_text().unwrap_or(""))).transpose()?;
        Ok(properties)
    }

    #[inline]
    pub fn reserved(&self, wanted: Reserved) -> Option<Obj<'p>> {
        self.reserved.iter().find(|(name, _)| *name == wanted).map(|&(_, value)| value)
    }

    pub fn id(&self) -> Result<u64> {
        id_in(self.reserved(Reserved::Id).and_then(Obj::to_real))
    }

    /// The attribute of this name, or `NULL`.
    #[inline]
    pub fn get(&self, name: &str) -> Obj<'p> {
        let found = self
            .attributes
            .iter()
            .find(|(symbol, _)| symbol.symbol_name().bytes() == name.as_bytes());
        found.map_or(Obj::null(), |&(_, value)| value)
    }

    /// True even if its value is `NULL`.
    pub fn has(&self, name: &str) -> bool {
        self.attributes.iter().any(|(symbol, _)| symbol.symbol_name().bytes() == name.as_bytes())
    }

    pub fn take(&mut self, name: &str) -> Obj<'p> {
        let value = self.get(name);
        self.attributes.retain(|(symbol, _)| symbol.symbol_name().bytes() != name.as_bytes());
        value
    }

    #[inline]
    pub fn has_class(&self, class: &str) -> bool {
        self.get("class").has_text(class)
    }

    /// The positions that a reserved property lists, as indices into what was kept of an array
    /// of `count` values with `parts` positions each; `None` for one in a row that was not kept.
    pub fn positions(
        &self,
        name: Reserved,
        count: usize,
        parts: usize,
        rows: Option<&Rows>,
    ) -> Result<Vec<Option<usize>>> {
        let Some(positions) = self.reserved(name) else { return Ok(Vec::new()) };
        let index = |position: f64| {
            if position.fract() != 0.0 || !(1.0..=(count * parts) as f64).contains(&position) {
                return Err(malformed(name));
            }
            let (value, part) = ((position as usize - 1) / parts, (position as usize - 1) % parts);
            let kept = rows
                .map_or(Some(value), |rows| rows.contains(value).then(|| rows.kept_before(value)));
            Ok(kept.map(|value| value * parts + part))
        };
        positions.to_reals().map_err(|_| malformed(name))?.into_iter().map(index).collect()
    }
}

/// The symbol for a user's property, whose `own` name may be the end of the stored one.
fn symbol(session: &Session, stored: Str<'_>, own: &[u8]) -> Result<Obj<'static>> {
    if own.len() == stored.bytes().len() {
        return session.install(stored);
    }
    session.install(session.marked_string(own, stored.encoding())?.obj().strings()?[0])
}

pub fn id_in(number: Option<f64>) -> Result<u64> {
    number.filter(|&id| id >= 1.0).map(|id| id as u64).ok_or_else(|| malformed(Reserved::Id))
}

pub fn malformed(name: Reserved) -> Error {
    Error::content(format!("the property \"{}\" is malformed", name.name()))
}
