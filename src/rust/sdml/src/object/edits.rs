//! Makes what an object notes of its values true again, after a user has edited them.

use super::Object;
use crate::Result;
use crate::error::Problem;
use crate::mapping::codes::{CODED_LEVELS, Rebound, rebind};
use crate::model::{Content, Data, Type};
use crate::path::{self, Step};

impl Object {
    /// Gives each factor in it the codes of the levels that it has now. Gives any warnings.
    pub fn rebind_codes(&mut self) -> Result<Vec<Problem>> {
        let mut warnings = Vec::new();
        if let Content::List(items) = &mut self.content {
            for (index, item) in items.iter_mut().enumerate() {
                let step = || {
                    path::render(
                        [Step::Item { index, name: self.shape.name_of(index) }].into_iter(),
                    )
                };
                for warning in item.rebind_codes().map_err(|error| error.inside(step()))? {
                    let path = Some(step() + warning.path.as_deref().unwrap_or_default());
                    warnings.push(Problem { path, ..warning });
                }
            }
            return Ok(warnings);
        }
        let values = |name: &str| Ok(self.attribute(name).and_then(Self::data).cloned());
        if let Some(Rebound { name, codes, warning }) = rebind(&values)? {
            self.set_attribute(CODED_LEVELS, self.attribute("levels").cloned().unwrap_or_default());
            match codes {
                Some(Data::Strings(codes)) => self.set_attribute(name, Self::texts(codes.iter())?),
                Some(codes @ Data::Reals(_)) => {
                    self.set_attribute(name, Self::vector(Type::REAL, codes))
                }
                Some(codes) => self.set_attribute(name, Self::vector(Type::INTEGER, codes)),
                None => drop(self.take_attribute(name)),
            }
            warnings.extend(warning.map(|text| Problem::new(text, None)));
        }
        Ok(warnings)
    }

    /// These rows of a vector, with each attribute that has an entry for every row cut alike.
    /// Also gives the names of those attributes. `None` if it is no plain vector.
    pub fn at_rows(&self, rows: &[usize]) -> Result<Option<(Self, Vec<String>)>> {
        let (Some(mut chosen), total) = (self.values_at(rows)?, self.rows()) else {
            return Ok(None);
        };
        let mut cut = Vec::new();
        for (name, value) in &mut chosen.attributes {
            let is_text = value.strings().is_some();
            if name != "class" && value.rows() == total && !(is_text && total == 1) {
                let Some(own) = value.values_at(rows)? else { return Ok(None) };
                *value = own;
                cut.push(name.clone());
            }
        }
        Ok(Some((chosen, cut)))
    }

    fn values_at(&self, rows: &[usize]) -> Result<Option<Self>> {
        let (Content::Array(kind, data), [only]) = (&self.content, &self.shape.dims[..]) else {
            return Ok(None);
        };
        if !only.names.is_empty() || !self.marks().escapes.is_empty() || self.is_language() {
            return Ok(None);
        }
        let mut values = data.slice(0..0)?;
        rows.iter().try_for_each(|&row| values.append(&data.slice(row..row.saturating_add(1))?))?;
        let mut chosen = self.with_content(Content::Array(kind.clone(), values));
        chosen.shape.dims[0].size = rows.len();
        Ok(Some(chosen))
    }
}
