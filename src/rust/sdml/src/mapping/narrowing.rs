//! Makes a node's attributes fit the part of it that is kept, as R's `[` would.

use super::array::Collected;
use super::attributes::{Subject, is_cut, is_descriptive, subject_of};
use super::class::{Class, GROUPED_TABLES, SERIES};
use super::meaning::RowNames;
use super::properties::{Making, Properties, Property};
use super::selection::{Choice, Part};
use super::soundness::Kind;
use crate::Result;
use crate::error::quoted;
use crate::model::{Shape, Strings, Type};

impl<N> Property<N> {
    fn is_among(&self, names: &[&str]) -> bool {
        names.iter().any(|name| name.as_bytes() == self.name)
    }

    /// Whether it might say something of single rows or columns, or sum them all up.
    fn may_be_stale(&self) -> bool {
        let is_label = self.summary.kind == Kind::Text && self.summary.count == 1;
        !(is_label || self.is_null() || is_descriptive(&self.name) || is_cut(&self.name))
    }

    fn has_one_entry_for_each(&self, total: usize) -> bool {
        self.may_be_stale()
            && total > 1
            && (self.summary.count == total || self.rows == Some(total))
    }
}

impl<N> Properties<N> {
    fn has_attribute_that_may_be_stale(&self) -> bool {
        self.attributes.iter().any(Property::may_be_stale)
    }

    /// Leaves out each attribute that has an entry for each of the `total` rows or columns.
    fn drop_entries_for_each(&mut self, total: usize, noun: &str) -> bool {
        let before = self.attributes.len();
        self.attributes.retain(|property| {
            let is_dropped = property.has_one_entry_for_each(total);
            let name = || quoted(&property.name);
            self.warnings.extend(is_dropped.then(|| {
                format!("left out the attribute {}, which has an entry for each {noun}", name())
            }));
            !is_dropped
        });
        self.attributes.len() < before
    }

    fn warn_of_unknown_class(&mut self, outcome: &str) {
        if let Some(name) = self.class.first_unknown() {
            let name = quoted(name);
            self.warnings.push(format!("no `[` method for the class {name} is loaded, so {outcome}; load its package and read again"));
        }
    }

    fn drop_unknown_classes(&mut self) {
        self.warn_of_unknown_class("the part does not have that class");
        self.set_class(self.class.retained(|name| self.class.is_known_name(name)));
    }

    /// Cuts an attribute that has one value for each of the `total` that `part` chooses among.
    fn cut(&mut self, name: &str, part: &Part, total: usize) -> Result<()> {
        let Some(whole) = self.get(name) else { return Ok(()) };
        let is_parallel = whole.summary.count == total;
        match whole.values.as_ref().filter(|_| is_parallel) {
            Some(values) => self.set(name, values.array(Some(part))?.collect()?),
            None if name == "info" && !is_parallel => {}
            None => self.remove(name),
        }
        Ok(())
    }

    fn cut_names(&mut self, whole: &Shape, part: &Part) -> Result<()> {
        self.cut("names", part, whole.count())?;
        // A dimension has no way to say that no values have names.
        if part.count() == 0
            && matches!(&whole.dims[..], [only] if !only.names.is_empty())
            && !self.is_array(whole)
        {
            self.set_texts("names", Strings::default());
        }
        Ok(())
    }

    fn cut_dimnames(&mut self, whole: &Shape, part: &Part) -> Result<()> {
        let Some(dimnames) =
            self.attributes.iter_mut().find(|property| property.name == b"dimnames")
        else {
            return Ok(());
        };
        dimnames.making = Making::Pending;
        let axes =
            [&part.rows, &part.columns].into_iter().take(if whole.dims.len() == 2 { 2 } else { 1 });
        for ((summary, values), choice) in dimnames.items.iter_mut().zip(axes) {
            let along = Part::of_vector(choice.clone(), summary.count);
            let names =
                values.as_ref().filter(|_| choice.count() > 0 && choice.end() <= summary.count);
            *values = names.map(|names| names.array(Some(&along))?.collect()).transpose()?;
        }
        Ok(())
    }

    /// Narrows a vector, a matrix or a list that is no table, and gives the shape of the part.
    /// `keeps_all` is for a column of a tibble or a data.table.
    pub fn narrow_vector(&mut self, whole: &Shape, part: &Part, keeps_all: bool) -> Result<Shape> {
        let mut shape = part.shape(whole)?;
        let is_by_row = |own: &&Property<N>| {
            subject_of(&own.name) == Some(Subject::Rows) && !own.is_among(&["names", "row.names"])
        };
        for name in
            self.attributes.iter().filter(is_by_row).map(|own| own.name.clone()).collect::<Vec<_>>()
        {
            self.cut(&String::from_utf8_lossy(&name), part, whole.count())?;
        }
        self.cut_names(whole, part)?;
        self.cut_dimnames(whole, part)?;
        self.remove("dim");
        if self.is_array(whole)
            && shape.dims.len() == 1
            && (whole.dims.len() > 1 || shape.count() <= 1)
        {
            // R gives a vector for no more than one value of a 1-d array.
            let exact = self.get("dimnames").and_then(|names| names.items.first()?.1.clone());
            exact
                .filter(|_| whole.dims.len() == 1)
                .into_iter()
                .for_each(|names| self.set("names", names));
            self.remove("dimnames");
            (self.marks.is_array, shape.dims[0].name) = (Some(false), None);
        }
        let has_all_rows = part.rows.is_start() && part.rows.count() == part.subset.height;
        if self.get("tsp").is_some()
            && !(has_all_rows && whole.dims.len() == 2 && part.columns.count() < whole.dims[1].size)
        {
            self.remove("tsp");
            self.set_class(
                self.class.retained(|name| {
                    !SERIES.contains(&name) && !matches!(name, "matrix" | "array")
                }),
            );
        }
        self.narrow_others(part.subset.height, keeps_all);
        Ok(shape)
    }

    /// Deals with the attributes of a column of `total` rows that are not cut along with it.
    pub fn narrow_others(&mut self, total: usize, keeps_all: bool) {
        let has_known_class = self.class.names().any(|name| self.class.is_known_name(name));
        if self.class.first_unknown().is_some()
            && (self.has_attribute_that_may_be_stale() || !has_known_class)
        {
            match self.drop_entries_for_each(total, "row") {
                true => self.drop_unknown_classes(),
                false => self.warn_of_unknown_class("the part has the attributes of the whole"),
            }
        } else if keeps_all || self.class.keeps_attributes() {
            self.drop_entries_for_each(total, "row");
        } else {
            self.attributes.retain(|property| !property.may_be_stale());
        }
    }

    /// Narrows a list as R does one with no method: only the names are left.
    pub fn narrow_plain_list(&mut self, whole: &Shape, part: &Part) -> Result<Shape> {
        self.attributes.retain(|property| property.is_among(&["names", "dimnames"]));
        (self.class, self.marks.is_s4) = (Class::default(), false);
        self.narrow_vector(whole, part, false)
    }

    /// Narrows the attributes of a table to some of its columns, and gives its shape.
    pub fn narrow_to_columns(
        &mut self,
        whole: &Shape,
        columns: &Part,
        keeps_all: bool,
    ) -> Result<Shape> {
        let shape = columns.shape(whole)?;
        self.cut_names(whole, columns)?;
        // A data.table stays sorted by as much of the start of its key as is left.
        let key =
            self.texts("sorted")?.filter(|_| self.class.has("data.table")).unwrap_or_default();
        let names = self.texts("names")?;
        let is_left = |name: &Option<&[u8]>| {
            names.as_deref().unwrap_or(&shape.dims[0].names).iter().any(|own| own == *name)
        };
        let key = Class::of(key.iter().take_while(is_left).flatten()).0;
        if keeps_all && !self.class.has("tbl_df") && self.class.first_unknown().is_none() {
            if self.class.has("data.table") {
                self.attributes
                    .retain(|property| subject_of(&property.name) != Some(Subject::Order));
            }
        } else if self.class.has("tbl_df") {
            let groups = self.attributes.iter().position(|property| property.name == b"groups");
            let groups = groups.map(|at| self.attributes.remove(at));
            self.drop_entries_for_each(whole.count(), "column");
            self.attributes.extend(groups);
        } else {
            let is_kept = |property: &Property<N>| {
                property.is_among(&["class", "names", "row.names"])
                    || matches!(
                        subject_of(&property.name),
                        Some(Subject::Columns | Subject::HostType)
                    )
            };
            let is_cache = |property: &Property<N>| {
                self.class.has("data.table") && subject_of(&property.name) == Some(Subject::Order)
            };
            if !self.attributes.iter().all(|property| is_kept(property) || is_cache(property)) {
                self.drop_unknown_classes();
            }
            self.attributes.retain(is_kept);
        }
        if !key.is_empty() {
            self.set_texts("sorted", key);
        }
        Ok(shape)
    }

    /// Narrows the attributes of a table of `total` rows, and says what the chosen ones are called.
    pub fn narrow_to_rows(
        &mut self,
        rows: &Choice,
        total: usize,
        row_names: RowNames,
    ) -> Result<RowNames> {
        if self.class.has("data.table") {
            self.remove("index");
            if !rows.never_descends() {
                self.remove("sorted");
            }
        }
        let named = if rows.has_repeats() { RowNames::Repeated } else { RowNames::Attribute };
        Ok(match row_names {
            RowNames::Absent => RowNames::Absent,
            _ if self.class.has("tbl_df") || self.class.has("data.table") => RowNames::Automatic,
            RowNames::Automatic | RowNames::Numbered
                if rows.is_start() || self.has_cut_row_names =>
            {
                RowNames::Automatic
            }
            RowNames::Automatic | RowNames::Numbered => {
                self.set("row.names", Collected::of(Type::INTEGER, rows.numbers()));
                named
            }
            _ if self.has_cut_row_names => named,
            _ => self
                .cut("row.names", &Part::of_vector(rows.clone(), total), total)
                .map(|()| named)?,
        })
    }

    /// Deals with what any part of a table loses. `regroups` if the host will see to dplyr's groups.
    pub fn narrow_table(&mut self, regroups: bool) {
        // As readr's own method does.
        if self.class.has("spec_tbl_df") {
            self.attributes.retain(|property| !property.is_among(&["spec", "problems"]));
            self.set_class(self.class.retained(|name| name != "spec_tbl_df"));
        }
        if GROUPED_TABLES.iter().any(|name| self.class.has(name)) && !regroups {
            self.warnings.push(
                "dplyr is not loaded, so the part has no groups; load it and read again".into(),
            );
            self.remove("groups");
            self.set_class(self.class.retained(|name| !GROUPED_TABLES.contains(&name)));
        }
        if self.has_attribute_that_may_be_stale() {
            self.warn_of_unknown_class("the part has the attributes of the whole");
        }
    }
}
