//! Describes a vector of numbers to the core, which chooses how its class is written.

use sdml::Result;
use sdml::mapping::Class;
use sdml::mapping::construct::{Classed, Construct, choose};
use sdml::model::{NA_INTEGER, NA_REAL, Strings, Type};
use sdml::monitor::Monitor;

use super::node::{Attributes, is_bare};
use super::storer::Storer;
use super::texts::Encoder;
use crate::r::{Kind, Numbers, Obj};

struct Described<'d, 's> {
    vector: Obj<'s>,
    attributes: &'d Attributes<'s>,
    encoder: &'d Encoder<'s>,
    monitor: Monitor<'s>,
}

impl<'s> Storer<'s> {
    pub(super) fn construct(
        &mut self,
        vector: Obj<'s>,
        attributes: &Attributes<'s>,
    ) -> Result<Option<Construct>> {
        choose(
            &Described { vector, attributes, encoder: &self.encoder, monitor: self.monitor },
            &mut self.zones,
        )
    }
}

impl Classed for Described<'_, '_> {
    fn class(&self) -> &Class {
        &self.attributes.class
    }

    fn is_whole(&self) -> bool {
        self.vector.kind() == Kind::Integer
    }

    fn texts(&self, name: &str) -> Result<(Strings, bool)> {
        let value = self.attributes.get(name);
        let (texts, mut shown) = (self.encoder.texts(value)?, Strings::default());
        texts.shown().try_for_each(|text| shown.push(Some(text)))?;
        Ok((shown, texts.is_exact() && is_bare(value, Kind::String)))
    }

    fn bare_numbers(&self, name: &str) -> Option<(Type, Vec<f64>)> {
        let types = [
            (Kind::Logical, Type::Logical),
            (Kind::Integer, Type::INTEGER),
            (Kind::Real, Type::REAL),
        ];
        let value = self.attributes.get(name);
        Some((types.into_iter().find(|(kind, _)| is_bare(value, *kind))?.1, value.to_reals().ok()?))
    }

    fn all_doubles(&self, test: &mut dyn FnMut(&[f64]) -> Result<bool>) -> Result<bool> {
        let mut polled = |start: usize, values: &[f64]| {
            (start > 0).then(|| (self.monitor)(f64::NAN)).transpose()?;
            test(values)
        };
        if !self.is_whole() {
            return Numbers::of(self.vector)?.all_stretches(polled);
        }
        let double = |&value: &i32| if value == NA_INTEGER { NA_REAL } else { value.into() };
        Numbers::of(self.vector)?.all_stretches(|start, values| {
            polled(start, &values.iter().map(double).collect::<Vec<_>>())
        })
    }
}
