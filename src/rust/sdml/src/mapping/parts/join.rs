//! Reads the parts that a selection needs, and gives the host one table.

use super::joiner::Joiner;
use super::list::{PartList, Task, Wanted, read_prototype};
use crate::Result;
use crate::mapping::interpreter::Interpreter;
use crate::mapping::nodes::Maker;
use crate::mapping::plain::Keep;
use crate::mapping::plan::Demand;
use crate::mapping::properties::Finished;
use crate::mapping::replay::Replay;
use crate::mapping::{Host, Options, Selection};
use crate::model::{Data, Node, Type};
use crate::read::Items;

impl<H: Host> Maker<'_, H> {
    /// Makes the table of a list whose parts have so many `rows` each.
    pub(in crate::mapping) fn join(
        &mut self,
        scope: Option<H::Scope>,
        demand: Demand,
        rows: &[usize],
        items: &mut Items<'_, '_, '_>,
        warnings: &mut Vec<String>,
    ) -> Result<Finished<H::Node>> {
        let (prototype, total, own) =
            (read_prototype(items)?, rows.iter().sum(), &self.options.selection);
        let selection = match demand {
            Demand::Whole => Selection::default(),
            Demand::OnPath(step) => {
                Selection { element: own.element[step..].to_vec(), ..own.clone() }
            }
            Demand::Target => Selection { element: Vec::new(), ..own.clone() },
            Demand::Column { .. } => {
                self.planner.check_column(total)?;
                Selection { rows: own.rows.clone(), ..Selection::default() }
            }
        };
        let (table, selection) = if self.host.keeps_values() {
            let wanted = Wanted::of(selection, &prototype, total)?;
            let mut list = PartList::read(prototype, rows, Some(&wanted), items)?;
            (joined(&mut list, &wanted, items, self.options.keeps_rows_unnamed)?, wanted.remaining)
        } else {
            // A validation reads each part, and an outline opens none.
            let all =
                items.is_strict().then(|| Wanted::of_columns(None, &prototype)).transpose()?;
            let mut list = PartList::read(prototype, rows, all.as_ref(), items)?;
            all.map(|_| list.check(items)).transpose()?;
            let mut outline = list.prototype.outline(if items.is_strict() { 0 } else { total });
            let count = Node::vector(Type::INTEGER, Data::Wide(vec![rows.len() as i128]));
            outline
                .properties
                .extend(outline.property("parts").is_none().then(|| ("parts".into(), count)));
            (outline, selection)
        };
        let options = Options { selection, ..self.options.clone() };
        let mut interpreter = Interpreter::new(&mut self.host, &options);
        let scope = interpreter.entered(scope);
        let (item, problems) = Replay::run(&mut interpreter, &table, scope)?;
        let placed =
            |problem: crate::error::Problem| match problem.path.filter(|path| !path.is_empty()) {
                Some(path) => format!("in {path}, {}", problem.message),
                None => problem.message,
            };
        warnings.extend(problems.into_iter().map(placed));
        Ok(Finished {
            rows: if items.is_strict() { Some(total) } else { item.value.rows },
            ..item.value
        })
    }
}

fn joined(
    list: &mut PartList,
    wanted: &Wanted,
    items: &mut Items<'_, '_, '_>,
    keeps_rows_unnamed: bool,
) -> Result<Node> {
    let (prototype, total) = (list.prototype.clone(), wanted.row_count(list.row_count()));
    let (mut joiner, mut before) =
        (Joiner::new(&prototype, wanted.columns.as_deref(), total, None), 0);
    for index in 0..list.parts.len() {
        let (count, mut warnings) = (list.parts[index].rows, Vec::new());
        let chosen = &wanted.rows_in(before..before + count);
        if chosen.count() > 0 {
            let task = Task { index, wanted, chosen, keep: Keep::Values };
            let part =
                list.take_part(&task, items.options(), items.surroundings().1, &mut warnings)?;
            joiner.push(part, before, chosen).map_err(|error| list.misfit(error, index))?;
            items.warn(warnings);
        }
        before += count;
    }
    joiner.finish(keeps_rows_unnamed)
}
