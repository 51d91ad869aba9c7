//! `select` and `rows`: decides which nodes are read, and which part of each.

use foldhash::HashMap;
use sdml::error::{counted, quoted};
use sdml::model::Shape;
use sdml::read::{Role, Rows};
use sdml::reserved::Reserved;
use sdml::{Error, Result};

use super::NodeHead;
use crate::r::{Kind, Obj, Owned, Str};
use crate::request::Request;
use crate::soundness;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scope {
    Whole,
    Description,
    /// The properties of a whole node, and among them the parent of an environment.
    Properties,
    Parent,
    /// The dataset, when only part of it is wanted.
    Top,
    /// The properties of a node whose rows are chosen, and the row names among them.
    PropertiesOfRows,
    RowNames,
    /// A column, until its properties show that it is one of the next two.
    Column,
    /// A list whose items each have all the rows: a data frame, or a record such as POSIXlt.
    Fields,
    /// A list with one item for each row.
    Cells,
}

#[derive(Clone)]
pub struct Selection<'s> {
    /// Names, positions or `NULL`.
    pub select: Obj<'s>,
    /// The total is known once the dataset's row names have been read.
    pub rows: Option<Rows>,
    /// Indices of the dataset's items, in the order asked for and in the file's order.
    pub chosen: Vec<usize>,
    sorted: Vec<usize>,
    passes_over_items: bool,
    /// The data frame has no row names, so its first column gives the total.
    awaits_total: bool,
}

impl<'s> Selection<'s> {
    pub fn of(request: Request<'s>) -> Result<Self> {
        let bounds = request.get("rows");
        let rows = match if bounds.is_null() { Vec::new() } else { bounds.to_reals()? }[..] {
            [start, end] => Some(Rows { range: start as usize..end as usize, total: 0 }),
            _ => None,
        };
        let (chosen, sorted) = (Vec::new(), Vec::new());
        Ok(Self {
            select: request.get("select"),
            rows,
            chosen,
            sorted,
            passes_over_items: true,
            awaits_total: false,
        })
    }

    pub fn is_partial(&self) -> bool {
        self.rows.is_some() || !self.select.is_null()
    }

    /// Builds unwanted items too, and drops them at the end of their list.
    pub fn read_everything(&mut self) {
        self.passes_over_items = false;
    }

    pub fn require_dataset(&self, has_dataset: bool) -> Result<()> {
        if has_dataset || !self.is_partial() { Ok(()) } else { Err(self.cannot_apply()) }
    }

    fn cannot_apply(&self) -> Error {
        Error::content(match self.rows {
            Some(_) => "`rows` needs a file that holds a data frame",
            None => "`select` needs a file that holds a list or a data frame",
        })
    }

    #[inline]
    pub fn enter(&self, parent: Option<&Scope>, role: Role<'_>) -> Option<Scope> {
        let if_wanted = |is_wanted: bool, scope: Scope| match is_wanted {
            true => Some(scope),
            false => (!self.passes_over_items).then_some(Scope::Whole),
        };
        Some(match (parent, role) {
            (Some(Scope::Whole), Role::Item { .. }) => Scope::Whole,
            (Some(Scope::Properties), Role::Item { name, .. })
                if name == Some(Reserved::Parent.name().as_bytes()) =>
            {
                Scope::Parent
            }
            (_, Role::Dataset) if self.is_partial() => Scope::Top,
            (_, Role::DescriptionProperties) => Scope::Description,
            (Some(Scope::Top | Scope::Column), Role::Properties) if self.rows.is_some() => {
                Scope::PropertiesOfRows
            }
            (Some(Scope::PropertiesOfRows), Role::Item { name: Some(b"row.names"), .. }) => {
                Scope::RowNames
            }
            (Some(Scope::Fields), Role::Item { .. }) => Scope::Column,
            (Some(Scope::Top), Role::Item { index, .. }) => {
                let scope = if self.rows.is_some() { Scope::Column } else { Scope::Whole };
                return if_wanted(
                    self.select.is_null() || self.sorted.binary_search(&index).is_ok(),
                    scope,
                );
            }
            (Some(Scope::Cells), Role::Item { index, .. }) => {
                return if_wanted(
                    self.rows.as_ref().is_some_and(|rows| rows.contains(index)),
                    Scope::Whole,
                );
            }
            (_, Role::Properties) => Scope::Properties,
            _ => Scope::Whole,
        })
    }

    #[inline]
    pub fn rows_of_array(&mut self, scope: &Scope, shape: &Shape) -> Result<Option<Rows>> {
        match (scope, &mut self.rows) {
            (Scope::Top, _) => Err(self.cannot_apply()),
            // Two values may be R's compact form, which is narrowed with the other properties.
            (Scope::RowNames, Some(rows)) if shape.count() > 2 && shape.dims.len() == 1 => {
                if rows.total == 0 {
                    rows.total = shape.count();
                }
                self.require_rows(shape).map(Some)
            }
            // A field of POSIXlt may hold one value for all rows.
            (Scope::Column, Some(rows)) if shape.count() == 1 && rows.total > 1 => Ok(None),
            (Scope::Column, _) => self.require_rows(shape).map(Some),
            _ => Ok(None),
        }
    }

    fn require_rows(&mut self, shape: &Shape) -> Result<Rows> {
        let size = shape.dims.first().map_or(0, |dim| dim.size);
        if let (true, Some(rows)) = (std::mem::take(&mut self.awaits_total), &mut self.rows) {
            rows.total = size;
        }
        let rows = self.rows.clone().ok_or_else(|| self.cannot_apply())?;
        let total = counted(rows.total as u64, "row");
        if rows.range.end > rows.total {
            let message =
                format!("`rows` ends at {}, but the data frame has {total}", rows.range.end);
            return Err(Error::content(message).within(String::new));
        }
        if size != rows.total {
            return Err(Error::content(format!(
                "cannot choose rows: the column does not have {total}"
            )));
        }
        Ok(rows)
    }

    #[inline]
    pub fn begin_list(&mut self, scope: &mut Scope, head: &NodeHead<'_, '_>) -> Result<()> {
        let properties = || head.properties.map_or(Obj::null(), Owned::obj);
        match scope {
            Scope::Top => self.begin_top(head.shape, properties()),
            Scope::Column => {
                let class = properties().field("class");
                let is_record =
                    ["data.frame", "POSIXlt", "vctrs_rcrd"].iter().any(|name| class.has_text(name));
                *scope = if is_record { Scope::Fields } else { Scope::Cells };
                if is_record { Ok(()) } else { self.require_rows(head.shape).map(drop) }
            }
            _ => Ok(()),
        }
    }

    fn begin_top(&mut self, shape: &Shape, properties: Obj<'_>) -> Result<()> {
        let is_frame = properties.field("class").has_text("data.frame");
        if !properties.field(Reserved::Type.name()).is_null() || (self.rows.is_some() && !is_frame)
        {
            return Err(self.cannot_apply());
        }
        self.awaits_total = properties.field("row.names").is_null();
        if let Some(rows) = self.rows.as_mut().filter(|_| !self.awaits_total) {
            if rows.total == 0 {
                rows.total = soundness::row_count(properties.field("row.names"))?;
            }
            let all_rows = Shape::vector(rows.total);
            self.require_rows(&all_rows)?;
        }
        self.chosen = match self.select.kind() {
            Kind::Null => Vec::new(),
            Kind::String => self.indices_by_name(shape, properties.field("names").strings()?)?,
            _ => self.select.to_reals()?.iter().map(|&position| position as usize - 1).collect(),
        };
        if let Some(beyond) = self.chosen.iter().find(|&&index| index >= shape.count()) {
            let count = counted(shape.count() as u64, "element");
            return Err(Error::content(format!(
                "`select` asks for element {}, but the list has {count}",
                beyond + 1
            )));
        }
        self.sorted = self.chosen.clone();
        self.sorted.sort_unstable();
        Ok(())
    }

    fn indices_by_name(&self, shape: &Shape, exact_names: &[Str<'_>]) -> Result<Vec<usize>> {
        let named = shape.dims.first().map_or(0, |dim| dim.names.len());
        let name_of =
            |index: usize| exact_names.get(index).map(|name| name.bytes()).or(shape.name_of(index));
        // In reverse, so that the first of two equal names wins.
        let by_name: HashMap<&[u8], usize> =
            (0..named).rev().filter_map(|index| Some((name_of(index)?, index))).collect();
        let index = |name: &Str<'_>| {
            let missing = || {
                Error::content(format!(
                    "`select` asks for {}, but no element has that name",
                    quoted(name.bytes())
                ))
            };
            by_name.get(name.bytes()).copied().ok_or_else(missing)
        };
        self.select.strings()?.iter().map(index).collect()
    }

    /// Which of the `built` items of a list to keep, in what order; `None` for all as they are.
    #[inline]
    pub fn order(&self, scope: &Scope, built: usize) -> Option<Vec<usize>> {
        match (scope, &self.rows) {
            (Scope::Top, _) if self.select.is_null() => None,
            (Scope::Top, _) if self.passes_over_items => Some(
                self.chosen
                    .iter()
                    .filter_map(|index| self.sorted.binary_search(index).ok())
                    .collect(),
            ),
            (Scope::Top, _) => Some(self.chosen.clone()),
            (Scope::Cells, Some(rows)) if !self.passes_over_items => {
                Some((0..built).filter(|&index| rows.contains(index)).collect())
            }
            _ => None,
        }
    }
}
