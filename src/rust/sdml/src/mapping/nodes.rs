//! Takes one node from its head to the host: checks it, cuts it, and adds what its type implies.

use super::array::{Array, Collected, Supplier};
use super::class::{CODES, CYCLIC, Class, TIME_CLASS, factor_class};
use super::codes::CODED_LEVELS;
use super::host::{Attribute, Cut, Head, Host, Place};
use super::marks::{Marks, malformed_storage};
use super::meaning::{ArrayMeaning, ListMeaning, RowNames};
use super::plan::{Demand, Plan, Planner};
use super::properties::{Finished, Making, Properties, Property};
use super::selection::{Part, Selection};
use super::soundness::{self, Kind, Summary};
use super::storage::Storage;
use crate::model::{Categories, Creator, Data, Mode, Shape, Type};
use crate::{Result, read};

/// How to interpret a document.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// How to parse it.
    pub read: read::ParseOptions,
    /// The part that is wanted.
    pub selection: Selection,
    /// Never rounds an integer to a double. A file can ask for this too.
    pub keeps_large_integers: bool,
    /// Chosen rows that have no names stay so, for a host that numbers rows in its own way.
    pub keeps_rows_unnamed: bool,
    /// Some columns of a table have all its attributes, as they do in pandas.
    pub keeps_table_attributes: bool,
    /// Lets malformed factors, tables and attributes through, for a host that only looks.
    pub skips_checks: bool,
}

/// What the core needs of a property's value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Need {
    Nothing,
    Values,
    /// Enough of `row.names` to tell how many rows there are, and whether they are automatic.
    RowCount,
    /// The same, but only the names of the chosen rows are read.
    ChosenRowNames,
}

/// What the parser knows of a node.
pub(super) struct Heading<'p> {
    shape: &'p Shape,
    creator: Creator,
    warnings: &'p mut Vec<String>,
}

impl<'p, N> From<read::ParsedHead<'p, N>> for Heading<'p> {
    #[inline]
    fn from(head: read::ParsedHead<'p, N>) -> Self {
        Self { shape: head.shape, creator: head.creator, warnings: head.warnings }
    }
}

pub(super) struct OpenList<N> {
    pub plan: Plan,
    demand: Demand,
    properties: Properties<N>,
}

pub(super) struct Maker<H: Host> {
    pub host: H,
    pub options: Options,
    pub planner: Planner,
    /// It reads one part of a table, and leaves row numbers and warnings to the whole.
    pub is_in_part: bool,
    /// Those of a node that has none.
    no_properties: Properties<H::Node>,
    items: Vec<H::Node>,
}

impl<H: Host> Maker<H> {
    pub fn new(host: H, options: Options) -> Self {
        let planner = Planner { selection: options.selection.clone(), total: None };
        Self {
            host,
            options,
            planner,
            is_in_part: false,
            no_properties: Properties::new(0),
            items: Vec::new(),
        }
    }

    /// Gives the array, and its values if the core wanted them.
    #[inline]
    pub fn array(
        &mut self,
        scope: Option<H::Scope>,
        demand: Demand,
        wanted: Need,
        parsed: Heading<'_>,
        properties: Option<Box<Properties<H::Node>>>,
        mut source: Supplier<'_, '_, '_, '_>,
    ) -> Result<(Finished<H::Node>, Option<Collected>)> {
        let known = properties.as_deref().unwrap_or(&self.no_properties);
        let meaning = source.meaning(&known.class, known.marks.storage, parsed.creator)?;
        let is_plain = properties.is_none()
            && !matches!(meaning, ArrayMeaning::Factor | ArrayMeaning::Time { .. });
        let (Some(scope), true, Demand::Whole, Need::Nothing) = (scope, is_plain, demand, wanted)
        else {
            let properties = properties.map_or_else(|| Properties::new(0), |boxed| *boxed);
            return self.array_in_full(scope, demand, wanted, parsed, properties, source);
        };
        let (shape, count) = (parsed.shape, parsed.shape.count());
        let mut values = array_of(source, meaning, count, known, &self.options);
        let head = head_of(shape, known, Vec::new(), parsed);
        let rows = if head.is_array { shape.dims[0].size } else { count };
        let node = Some(self.host.array(scope, meaning, head, &mut values)?);
        Ok((Finished { node, summary: summary_of(meaning, count), rows: Some(rows) }, None))
    }

    fn array_in_full(
        &mut self,
        scope: Option<H::Scope>,
        demand: Demand,
        wanted: Need,
        parsed: Heading<'_>,
        mut properties: Properties<H::Node>,
        mut source: Supplier<'_, '_, '_, '_>,
    ) -> Result<(Finished<H::Node>, Option<Collected>)> {
        let meaning =
            source.meaning(&properties.class, properties.marks.storage, parsed.creator)?;
        let (whole, summary) = (parsed.shape, summary_of(meaning, parsed.shape.count()));
        properties.marks.check_positions(source.kind(), whole.count())?;
        add_implied_class(&mut properties, source.kind(), meaning);
        if !self.options.skips_checks {
            properties.check(summary, whole, false, parsed.creator)?;
            if let Type::Categorical(categories) = source.kind() {
                properties.check_levels(categories.labels.len())?;
            }
        }
        let is_collectable = matches!(
            meaning,
            ArrayMeaning::Logical | ArrayMeaning::Integer | ArrayMeaning::Real | ArrayMeaning::Text
        );
        let is_collected = is_collectable
            && match wanted {
                Need::Nothing => false,
                Need::Values | Need::ChosenRowNames => true,
                Need::RowCount => {
                    meaning == ArrayMeaning::Integer
                        && (whole.count() == 2 || (scope.is_some() && self.host.keeps_values()))
                }
            };
        let plan = match self.options.selection.rows.as_ref() {
            // Two values may be R's compact form.
            Some(rows) if is_collected && wanted == Need::ChosenRowNames && whole.count() > 2 => {
                self.planner.set_total(whole.count(), "data frame")?;
                Plan::Part(Part::of_vector(rows.clone(), whole.count()))
            }
            _ => self.planner.plan(
                &mut self.host,
                demand,
                whole,
                false,
                parsed.creator,
                &properties,
            )?,
        };
        let part = if let Plan::Part(part) = &plan { Some(part) } else { None };
        let narrowed = match (part, &self.options.selection.rows) {
            (Some(part), _) => {
                Some(properties.narrow_vector(whole, part, keeps_attributes(demand))?)
            }
            (None, Some(rows)) => rows.with_all_names(whole)?,
            (None, None) => None,
        };
        let shape = narrowed.as_ref().unwrap_or(whole);
        if let (Some(part), Supplier::Parsed(values)) = (part, &mut source) {
            values.keep(part.subset.clone());
        }
        let rows = rows_in_column(
            Summary { count: part.map_or(summary.count, Part::count), ..summary },
            shape,
            &properties,
        );
        let levels =
            properties.values("levels").filter(|_| meaning == ArrayMeaning::Factor).cloned();
        if let (Type::Categorical(categories), Some(_)) = (source.kind(), scope) {
            add_categories(&mut properties, categories, parsed.creator);
        }
        let own_zone = properties.word("tzone").map(str::to_owned);
        let keeps_large_integers = self.options.keeps_large_integers
            || properties.attributes.iter().any(Property::states_64_bits);
        let attributes = self.attributes(scope, shape, &mut properties, parsed.warnings)?;
        let (levels, own_zone) = (levels.as_ref(), own_zone.as_deref());
        let mut values = Array {
            part,
            levels,
            own_zone,
            keeps_large_integers,
            ..array_of(source, meaning, shape.count(), &properties, &self.options)
        };
        let collected = is_collected.then(|| values.collect()).transpose()?;
        let head = head_of(shape, &properties, attributes, parsed);
        let node = scope.map(|scope| match &collected {
            Some(collected) => self.host.array(
                scope,
                meaning,
                head,
                &mut Array { keeps_large_integers, ..collected.array(None)? },
            ),
            None => self.host.array(scope, meaning, head, &mut values),
        });
        let value = Finished { node: node.transpose()?, summary, rows };
        Ok((self.cut_by_host(value, &plan)?, collected))
    }

    /// Gives what has to be remembered of the list, unless it is a plain and whole one.
    #[inline]
    pub fn begin_list(
        &mut self,
        scope: &mut Option<H::Scope>,
        demand: Demand,
        parsed: Heading<'_>,
        properties: Option<Box<Properties<H::Node>>>,
    ) -> Result<Option<Box<OpenList<H::Node>>>> {
        if let Some(scope) = scope.as_mut().filter(|_| !matches!(demand, Demand::OnPath(_))) {
            let known = properties.as_deref().unwrap_or(&self.no_properties);
            self.host.begin_list(scope, &known.class, known.marks.storage)?;
        }
        if properties.is_none() && demand == Demand::Whole {
            return Ok(None);
        }
        let properties = properties.map_or_else(|| Properties::new(0), |boxed| *boxed);
        let plan = self.planner.plan(
            &mut self.host,
            demand,
            parsed.shape,
            true,
            parsed.creator,
            &properties,
        )?;
        Ok(Some(Box::new(OpenList { plan, demand, properties })))
    }

    /// `items` are those that were entered, with their indices.
    #[inline]
    pub fn list(
        &mut self,
        scope: Option<H::Scope>,
        parsed: Heading<'_>,
        open: Option<Box<OpenList<H::Node>>>,
        items: impl Iterator<Item = (usize, Finished<H::Node>)>,
    ) -> Result<Finished<H::Node>> {
        if let Some(open) = open {
            return self.list_in_full(scope, parsed, *open, items.collect());
        }
        let (shape, count) = (parsed.shape, parsed.shape.count());
        self.items.clear();
        self.items.try_reserve(items.size_hint().0)?;
        self.items.extend(items.filter_map(|(_, item)| item.node));
        let head = head_of(shape, &self.no_properties, Vec::new(), parsed);
        let rows = Some(if head.is_array { shape.dims[0].size } else { count });
        let node = scope
            .map(|scope| self.host.list(scope, ListMeaning::Plain, head, self.items.drain(..)));
        Ok(Finished { node: node.transpose()?, summary: Summary { kind: Kind::List, count }, rows })
    }

    fn list_in_full(
        &mut self,
        scope: Option<H::Scope>,
        parsed: Heading<'_>,
        OpenList { plan, demand, mut properties }: OpenList<H::Node>,
        mut items: Vec<(usize, Finished<H::Node>)>,
    ) -> Result<Finished<H::Node>> {
        let (whole, storage) = (parsed.shape, properties.marks.storage);
        let part = match &plan {
            Plan::Descend(index, _) => {
                return Ok(items.into_iter().find(|item| item.0 == *index).unwrap_or_default().1);
            }
            Plan::Part(part) | Plan::Fields { columns: Some(part), .. } => Some(part),
            _ => None,
        };
        let summary = summary_of_list(storage, whole)?;
        if !self.options.skips_checks {
            let names_items = !matches!(
                storage,
                None | Some(Storage::Expression | Storage::Closure | Storage::Object)
            );
            properties.check(summary, whole, names_items, parsed.creator)?;
        }
        items.retain(|(index, _)| part.is_none_or(|part| part.subset.contains(*index)));
        let mut meaning = storage.map_or(ListMeaning::Plain, ListMeaning::Language);
        if properties.class.is_table() && storage.is_none() {
            meaning = self.table(&plan, &parsed, &mut properties, &items)?;
        }
        let narrowed = match (&plan, meaning) {
            (Plan::Fields { regroups, .. }, ListMeaning::Table { .. }) => {
                let keeps_all = self.options.keeps_table_attributes;
                let shape = part
                    .map(|part| properties.narrow_to_columns(whole, part, keeps_all))
                    .transpose()?;
                properties.narrow_table(*regroups);
                shape
            }
            (Plan::Fields { .. }, _) => {
                properties.narrow_others(self.planner.total.unwrap_or(0), keeps_attributes(demand));
                None
            }
            (Plan::Part(part), _)
                if demand == Demand::Target
                    && !(self.options.selection.rows.is_some()
                        && properties.class.first_unknown().is_none()) =>
            {
                Some(properties.narrow_plain_list(whole, part)?)
            }
            (Plan::Part(part), _) => {
                Some(properties.narrow_vector(whole, part, keeps_attributes(demand))?)
            }
            _ => None,
        };
        let shape = narrowed.as_ref().unwrap_or(whole);
        let rows = match meaning {
            ListMeaning::Table { rows, .. } => Some(rows),
            _ => rows_in_column(
                Summary { count: part.map_or(summary.count, Part::count), ..summary },
                shape,
                &properties,
            ),
        };
        let mut nodes =
            self.in_order(items.into_iter().filter_map(|(_, item)| item.node).collect(), part)?;
        let attributes = self.attributes(scope, shape, &mut properties, parsed.warnings)?;
        let head = head_of(shape, &properties, attributes, parsed);
        let node =
            scope.map(|scope| self.host.list(scope, meaning, head, nodes.drain(..))).transpose()?;
        self.cut_by_host(Finished { node, summary, rows }, &plan)
    }

    /// Counts the rows of a table, checks its columns against them, and narrows its row names.
    fn table(
        &mut self,
        plan: &Plan,
        parsed: &Heading<'_>,
        properties: &mut Properties<H::Node>,
        columns: &[(usize, Finished<H::Node>)],
    ) -> Result<ListMeaning> {
        let (stated, mut row_names) = properties.row_names(parsed.creator);
        // Other programs have no row names, so their first column tells.
        let mut rows =
            stated.or_else(|| columns.iter().find_map(|(_, column)| column.rows)).unwrap_or(0);
        if let (Plan::Fields { .. }, Some(chosen)) = (plan, &self.options.selection.rows) {
            if !(self.is_in_part || self.options.keeps_rows_unnamed)
                || row_names == RowNames::Attribute
            {
                row_names = properties.narrow_to_rows(
                    chosen,
                    self.planner.total.unwrap_or(0),
                    row_names,
                )?;
            }
            rows = chosen.count();
        }
        if matches!(row_names, RowNames::Automatic | RowNames::Numbered) {
            properties.remove("row.names");
        }
        for (index, column) in columns.iter().filter(|_| !self.options.skips_checks) {
            soundness::check_column(rows, column.rows, *index, parsed.shape.name_of(*index))?;
        }
        Ok(ListMeaning::Table { rows, row_names })
    }

    /// Puts the items of a part in the order that was asked for.
    fn in_order(&mut self, nodes: Vec<H::Node>, part: Option<&Part>) -> Result<Vec<H::Node>> {
        let Some(part) =
            part.filter(|part| !part.is_in_order() && nodes.len() == part.subset.count())
        else {
            return Ok(nodes);
        };
        let (mut ordered, mut placed_at) = (Vec::new(), vec![0; nodes.len()]);
        let mut nodes: Vec<Option<H::Node>> = nodes.into_iter().map(Some).collect();
        ordered.try_reserve(part.count())?;
        for rank in part.ranks() {
            let node = match nodes[rank].take() {
                Some(node) => {
                    placed_at[rank] = ordered.len();
                    node
                }
                None => self.host.duplicate(&ordered[placed_at[rank]])?,
            };
            ordered.push(node);
        }
        Ok(ordered)
    }

    fn cut_by_host(&mut self, value: Finished<H::Node>, plan: &Plan) -> Result<Finished<H::Node>> {
        let cut = match plan {
            Plan::ByHost(cut) => *cut,
            Plan::Fields { regroups: true, .. } => Cut::Regroup,
            _ => return Ok(value),
        };
        if let (Cut::Column, Some(found)) = (cut, value.rows) {
            self.planner.check_column(found)?;
        }
        let node = value
            .node
            .map(|node| self.host.cut(node, cut, self.options.selection.rows.as_ref()))
            .transpose()?;
        Ok(Finished { node, rows: value.rows.filter(|_| cut == Cut::Regroup), ..value })
    }

    /// The attributes for the host, which now makes those that the core has changed or added.
    fn attributes(
        &mut self,
        scope: Option<H::Scope>,
        shape: &Shape,
        properties: &mut Properties<H::Node>,
        warnings: &mut Vec<String>,
    ) -> Result<Vec<Attribute<H::Node>>> {
        warnings.extend(properties.warnings.drain(..).filter(|_| !self.is_in_part));
        let mut attributes = Vec::new();
        for property in properties.attributes.drain(..).filter(|property| !property.is_null()) {
            let Property { name, encoding, making, values, items, is_stale, .. } = property;
            let value = match making {
                Making::Made(node) => node,
                Making::Pending => {
                    let scope = scope
                        .and_then(|scope| self.host.enter(Some(scope), Place::Attribute(&name)));
                    let make = |scope| match &values {
                        Some(values) => self.made_from(scope, values),
                        None => self.dimnames(scope, shape, &items),
                    };
                    scope.map(make).transpose()?
                }
            };
            attributes.extend(value.map(|value| Attribute { name, encoding, value, is_stale }));
        }
        Ok(attributes)
    }

    fn made_from(&mut self, scope: H::Scope, values: &Collected) -> Result<H::Node> {
        let (shape, mut values) = (Shape::vector(values.data.count()), values.array(None)?);
        let parsed = Heading { shape: &shape, creator: Creator::Later, warnings: &mut Vec::new() };
        self.host.array(
            scope,
            values.meaning,
            head_of(&shape, &self.no_properties, Vec::new(), parsed),
            &mut values,
        )
    }

    fn dimnames(
        &mut self,
        scope: H::Scope,
        of: &Shape,
        items: &[(Summary, Option<Collected>)],
    ) -> Result<H::Node> {
        let (mut nodes, mut shape) = (Vec::new(), Shape::vector(items.len()));
        for (index, (_, names)) in items.iter().enumerate() {
            if let Some(item) = self.host.enter(Some(scope), Place::Item { index, name: None }) {
                nodes.push(match names {
                    Some(names) => self.made_from(item, names)?,
                    None => self.host.null(item)?,
                });
            }
        }
        shape.dims[0].names = of
            .titles()
            .iter()
            .take(items.len())
            .map(|title| title.map(String::from_utf8_lossy))
            .collect();
        let parsed = Heading { shape: &shape, creator: Creator::Later, warnings: &mut Vec::new() };
        self.host.list(
            scope,
            ListMeaning::Plain,
            head_of(&shape, &self.no_properties, Vec::new(), parsed),
            nodes.drain(..),
        )
    }
}

#[inline]
fn head_of<'h, N>(
    shape: &'h Shape,
    properties: &'h Properties<N>,
    attributes: Vec<Attribute<N>>,
    parsed: Heading<'h>,
) -> Head<'h, N> {
    let (is_array, class, marks) =
        (properties.is_array(shape), &properties.class, &properties.marks);
    Head {
        shape,
        is_array,
        class,
        attributes,
        marks,
        creator: parsed.creator,
        warnings: parsed.warnings,
    }
}

#[inline]
fn array_of<'r, 'v, 'a, 'f, N>(
    source: Supplier<'r, 'v, 'a, 'f>,
    meaning: ArrayMeaning,
    count: usize,
    properties: &'r Properties<N>,
    options: &Options,
) -> Array<'r, 'v, 'a, 'f> {
    let (Marks { nans, escapes, .. }, keeps_large_integers) =
        (&properties.marks, options.keeps_large_integers);
    Array {
        source,
        meaning,
        part: None,
        count,
        nans,
        escapes,
        levels: None,
        own_zone: None,
        keeps_large_integers,
    }
}

fn keeps_attributes(demand: Demand) -> bool {
    matches!(demand, Demand::Column { keeps_attributes: true, .. })
}

fn rows_in_column<N>(summary: Summary, shape: &Shape, properties: &Properties<N>) -> Option<usize> {
    soundness::rows_in_column(
        summary,
        properties.sizes(shape).first().map(|&size| size as usize),
        &properties.class,
    )
}

#[inline]
fn summary_of(meaning: ArrayMeaning, count: usize) -> Summary {
    let kind = match meaning {
        ArrayMeaning::Language(_) => return Summary { kind: Kind::Other, count: 0 },
        ArrayMeaning::Integer
        | ArrayMeaning::Date { is_whole: true }
        | ArrayMeaning::Time { is_whole: true } => Kind::Integer,
        ArrayMeaning::Real
        | ArrayMeaning::Integer64
        | ArrayMeaning::Date { .. }
        | ArrayMeaning::Time { .. } => Kind::Real,
        ArrayMeaning::Text => Kind::Text,
        ArrayMeaning::Factor => Kind::Factor,
        _ => Kind::OtherAtomic,
    };
    Summary { kind, count }
}

fn summary_of_list(storage: Option<Storage>, shape: &Shape) -> Result<Summary> {
    let (kind, count) = match storage {
        None => (Kind::List, shape.count()),
        Some(Storage::Expression) => (Kind::Expression, shape.count()),
        Some(
            Storage::Raw | Storage::Integer | Storage::Symbol | Storage::Primitive | Storage::Code,
        ) => return Err(malformed_storage()),
        Some(_) if shape.dims.len() > 1 => return Err(malformed_storage()),
        Some(Storage::Pairlist) => (Kind::Pairlist, shape.count()),
        Some(Storage::Null) => (Kind::Null, 0),
        Some(_) => (Kind::Other, 0),
    };
    Ok(Summary { kind, count })
}

/// Adds the class of a categorical or datetime array to one that lacks it, as 1.0-27 left it out.
fn add_implied_class<N>(properties: &mut Properties<N>, kind: &Type, meaning: ArrayMeaning) {
    let implied = match (kind, meaning) {
        (Type::Categorical(categories), _) => factor_class(categories.mode),
        (Type::Datetime(_), ArrayMeaning::Time { .. }) => &TIME_CLASS,
        _ => return,
    };
    if !implied.iter().any(|name| properties.class.has(name)) {
        properties.set_class(Class::of(
            properties.class.names().chain(implied.iter().copied()).map(str::as_bytes),
        ));
    }
}

/// Adds the attributes that a categorical array implies, unless a property overrides them.
fn add_categories<N>(properties: &mut Properties<N>, categories: &Categories, creator: Creator) {
    // Our own files say whether their factors had this attribute.
    let binds_codes = creator == Creator::Foreign
        && !categories.has_default_codes()
        && ["levels", CODES].iter().all(|name| properties.get(name).is_none());
    let mut add = |name: &str, values: &dyn Fn() -> Collected| {
        if properties.get(name).is_none() {
            properties.set(name, values());
        }
    };
    let labels = &|| Collected::of(Type::Character, Data::Strings(categories.labels.clone()));
    add("levels", labels);
    if binds_codes {
        add(CODED_LEVELS, labels);
    }
    if categories.mode == Mode::Cyclic {
        add(CYCLIC, &|| Collected::of(Type::Logical, Data::Integers(vec![1])));
    }
    if !categories.has_default_codes() {
        add(CODES, &|| {
            Collected::of(
                Type::INTEGER,
                Data::Wide(categories.codes.iter().map(|&code| code.into()).collect()),
            )
        });
    }
}
