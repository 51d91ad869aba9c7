//! Builds nodes from the parser.

use std::sync::Arc;
use std::vec::Drain;

use crate::Result;
use crate::mapping::{ArrayMeaning, class_of};
use crate::model::Zone;
use crate::model::{Clock, Content, Data, Node, Type};
use crate::read::{Builder, ParsedHead, Role, Values, Width};

pub struct TreeBuilder;

/// A node with its shape and properties, and no content yet.
fn start(head: &ParsedHead<'_, Node>) -> Node {
    let items = head.properties.into_iter().flat_map(Node::items);
    let properties = items.map(|(name, value)| (name.to_owned(), value.clone())).collect();
    Node { shape: head.shape.clone(), properties, content: Content::Empty }
}

fn read_data(values: &mut Values<'_, '_, '_>, meaning: ArrayMeaning) -> Result<Data> {
    let (mut integers, mut reals, mut wide, mut complex) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    let is_date = matches!(meaning, ArrayMeaning::Date { .. });
    if is_date {
        values.allow_dates();
    }
    match values.kind() {
        Type::Logical => values.read_logicals(&mut integers).map(|()| Data::Integers(integers)),
        Type::Categorical(_) => {
            values.read_categories(&mut integers).map(|()| Data::Integers(integers))
        }
        Type::Integer(_) if meaning == ArrayMeaning::Integer64 => {
            values.read_whole(&mut wide, "integer64").map(|()| Data::Wide(wide))
        }
        Type::Integer(_) => Ok(match values.read_integers(&mut integers, &mut reals)? {
            Width::Narrow => Data::Integers(integers),
            Width::Wide => Data::Reals(reals),
        }),
        Type::Real(_) => values.read_reals(&mut reals).map(|()| Data::Reals(reals)),
        Type::Datetime(_) if is_date => values.read_days(&mut reals).map(|()| Data::Reals(reals)),
        Type::Datetime(_) => values
            .read_times(&mut reals, |_| Ok(Arc::new(Zone::utc())))
            .map(|()| Data::Reals(reals)),
        Type::Complex => values.read_complex(&mut complex).map(|()| Data::Complex(complex)),
        Type::Character => values.collect_strings().map(Data::Strings),
    }
}

impl Builder for TreeBuilder {
    type Node = Node;
    type Scope = ();

    fn enter(&mut self, _: Option<&()>, _: Role<'_>) -> Option<()> {
        Some(())
    }

    fn empty(&mut self, (): ()) -> Result<Node> {
        Ok(Node::default())
    }

    fn array(
        &mut self,
        (): &mut (),
        head: ParsedHead<'_, Node>,
        values: &mut Values<'_, '_, '_>,
    ) -> Result<Node> {
        let node = start(&head);
        let meaning = ArrayMeaning::of(values.kind(), &class_of(&node), None)?;
        let kind = match (values.kind(), meaning) {
            (Type::Datetime(_), ArrayMeaning::Date { .. }) => Type::Datetime(Clock::Days),
            (kind, _) => kind.clone(),
        };
        Ok(Node { content: Content::Array(kind, read_data(values, meaning)?), ..node })
    }

    fn list(
        &mut self,
        (): &mut (),
        head: ParsedHead<'_, Node>,
        items: Drain<'_, Node>,
    ) -> Result<Node> {
        Ok(Node { content: Content::List(items.collect()), ..start(&head) })
    }
}
