//! Builds nodes from a host's calls.

use foldhash::HashMap;

use crate::limits::TREE_NESTING as NESTING;
use crate::model::{Content, Data, Dim, NA_INTEGER, Node, Strings, Type};
use crate::write::{Chunk, Column, Sink};
use crate::{Error, Result};

/// The [`Sink`] that keeps what it is given, as [`super::read`] would have read it.
#[derive(Default)]
pub struct TreeSink {
    /// The open nodes, each with whether it is waiting for its properties.
    open: Vec<(Node, bool)>,
    finished: Node,
}

impl TreeSink {
    /// The last node that was given outside any other; an empty one if there was none.
    pub fn into_node(self) -> Node {
        self.finished
    }

    fn begin(&mut self, content: Content) -> Result<()> {
        if self.open.len() >= NESTING {
            return Err(Error::limit(format!("lists nest more than {NESTING} deep")));
        }
        self.open.push((Node { content, ..Node::default() }, false));
        Ok(())
    }

    fn add(&mut self, node: Node) {
        match (self.open.last_mut(), node) {
            (Some((owner, true)), Node { shape, content: Content::List(values), .. }) => {
                let name = |index| {
                    String::from_utf8_lossy(shape.name_of(index).unwrap_or_default()).into_owned()
                };
                owner.properties = (0..).map(name).zip(values).collect();
            }
            (Some((Node { content: Content::List(items), .. }, _)), node) => items.push(node),
            (_, node) => self.finished = node,
        }
    }

    fn await_properties(&mut self, is_waiting: bool) {
        self.open.last_mut().into_iter().for_each(|open| open.1 = is_waiting);
    }
}

fn strings<'t>(mut texts: impl Iterator<Item = Option<&'t [u8]>>) -> Result<Strings> {
    let mut strings = Strings::default();
    texts.try_for_each(|text| strings.push(text)).map(|()| strings)
}

impl<'v> Sink<'v> for TreeSink {
    fn empty(&mut self) -> Result<()> {
        self.node_now(&Node::default())
    }

    fn begin_list(&mut self) -> Result<()> {
        self.begin(Content::List(Vec::new()))
    }

    fn begin_array(&mut self) -> Result<()> {
        self.begin(Content::Empty)
    }

    fn dim(
        &mut self,
        size: usize,
        name: Option<&[u8]>,
        names: &mut dyn Iterator<Item = &[u8]>,
    ) -> Result<()> {
        let dim = Dim {
            size,
            name: name.map(|name| String::from_utf8_lossy(name).into_owned()),
            names: strings(names.map(Some))?,
            has_chosen_names: false,
        };
        if let Some((node, _)) = self.open.last_mut() {
            node.shape.dims.push(dim);
        }
        Ok(())
    }

    fn end_dimension(&mut self) {}

    fn array_type(&mut self, _: &Type) -> Result<()> {
        Ok(())
    }

    fn begin_properties(&mut self) {
        self.await_properties(true);
    }

    fn end_properties(&mut self) {
        self.await_properties(false);
    }

    fn begin_items(&mut self) {}

    fn end_list(&mut self) {
        if let Some((list, _)) = self.open.pop() {
            self.add(list);
        }
    }

    fn values(&mut self, kind: &Type, column: &dyn Column<'v>) -> Result<()> {
        let data = match (column.chunk(0..column.count())?, kind) {
            (Chunk::Wide(codes), Type::Categorical(categories)) => {
                let positions: HashMap<i128, i32> =
                    categories.codes.iter().map(|&code| code.into()).zip(1..).collect();
                Data::Integers(
                    codes
                        .iter()
                        .map(|code| positions.get(code).copied().unwrap_or(NA_INTEGER))
                        .collect(),
                )
            }
            (Chunk::Logical(values) | Chunk::Integer(values), _) => {
                Data::Integers(values.into_owned())
            }
            (Chunk::Wide(values), _) => Data::Wide(values.into_owned()),
            (Chunk::Real(values) | Chunk::Time(values, _) | Chunk::Date(values), _) => {
                Data::Reals(values.into_owned())
            }
            (Chunk::ExactTime(..), _) => {
                return Err(Error::internal("a tree holds times only as doubles"));
            }
            (Chunk::Complex(values), _) => Data::Complex(values.into_owned()),
            (Chunk::OwnedText(values), _) => Data::Strings(values),
            (Chunk::Text(values), _) => Data::Strings(strings(values.into_iter())?),
        };
        let (node, _) = self.open.pop().unwrap_or_default();
        self.add(Node { content: Content::Array(kind.clone(), data), ..node });
        Ok(())
    }

    fn node_now(&mut self, node: &Node) -> Result<()> {
        self.add(node.clone());
        Ok(())
    }
}
