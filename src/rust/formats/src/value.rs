//! Builds the nodes that R sees as vectors, lists and data frames.

use sdml::model::{NA_INTEGER, Type};
use sdml::tree::{Data, Node};

/// The named items of a list that is being built.
pub type Fields = Vec<(&'static str, Node)>;

pub fn texts<T: AsRef<str>>(values: impl IntoIterator<Item = Option<T>>) -> Node {
    let strings: sdml::model::Strings = values.into_iter().collect();
    Node::vector(Type::Character, Data::Strings(strings))
}

pub fn text(value: &str) -> Node {
    texts([Some(value)])
}

pub fn reals(values: impl IntoIterator<Item = f64>) -> Node {
    let values: Vec<f64> = values.into_iter().collect();
    Node::vector(Type::REAL, Data::Reals(values))
}

/// A value that R's integers cannot hold is missing.
pub fn integers<T: TryInto<i32>>(values: impl IntoIterator<Item = Option<T>>) -> Node {
    let narrow =
        |value: Option<T>| value.and_then(|value| value.try_into().ok()).unwrap_or(NA_INTEGER);
    let values: Vec<i32> = values.into_iter().map(narrow).collect();
    Node::vector(Type::INTEGER, Data::Integers(values))
}

pub fn integer64(values: Vec<i128>) -> Node {
    with_class(Node::vector(Type::INTEGER, Data::Wide(values)), &["integer64"])
}

pub fn logicals(values: impl IntoIterator<Item = Option<bool>>) -> Node {
    let values: Vec<i32> =
        values.into_iter().map(|value| value.map_or(NA_INTEGER, i32::from)).collect();
    Node::vector(Type::Logical, Data::Integers(values))
}

pub fn with_names<T: AsRef<str>>(mut node: Node, names: impl IntoIterator<Item = T>) -> Node {
    if let Some(dim) = node.shape.dims.first_mut() {
        dim.names = names.into_iter().map(Some).collect();
    }
    node
}

/// The columns must be of one length.
pub fn frame<T: AsRef<str>>(columns: impl IntoIterator<Item = (T, Node)>) -> Node {
    let frame = Node::record(columns);
    let rows = frame.items().next().map_or(0, |(_, column)| column.shape.count());
    let mut frame = with_property(
        with_class(frame, &["data.frame"]),
        "row.names",
        Data::automatic_row_names(rows)
            .map(|names| Node::vector(Type::INTEGER, names))
            .unwrap_or_default(),
    );
    if frame.shape.count() == 0 {
        frame = with_property(frame, "names", texts::<&str>([]));
    }
    frame
}

pub fn with_property(mut node: Node, name: &str, value: Node) -> Node {
    node.properties.retain(|(key, _)| key != name);
    node.properties.push((name.to_owned(), value));
    node
}

pub fn with_class(node: Node, class: &[&str]) -> Node {
    with_property(node, "class", texts(class.iter().map(Some)))
}

/// A data frame built a row at a time, for tables of mixed text and numbers.
pub struct Rows {
    names: &'static [&'static str],
    columns: Vec<Cells>,
}

pub enum Cell {
    Text(Option<String>),
    Real(f64),
    Count(Option<usize>),
    Flag(bool),
}

/// The type of a column, and its cells.
#[derive(Clone)]
pub enum Cells {
    Text(Vec<Option<String>>),
    Real(Vec<f64>),
    Count(Vec<Option<usize>>),
    Flag(Vec<Option<bool>>),
}

pub const TEXT: Cells = Cells::Text(Vec::new());
pub const REAL: Cells = Cells::Real(Vec::new());
pub const COUNT: Cells = Cells::Count(Vec::new());
pub const FLAG: Cells = Cells::Flag(Vec::new());

impl Rows {
    pub fn new<const WIDTH: usize>(
        names: &'static [&'static str; WIDTH],
        types: [Cells; WIDTH],
    ) -> Self {
        Self { names, columns: types.into() }
    }

    pub fn push<const WIDTH: usize>(&mut self, row: [Cell; WIDTH]) {
        debug_assert_eq!(WIDTH, self.columns.len());
        for (column, cell) in self.columns.iter_mut().zip(row) {
            match (column, cell) {
                (Cells::Text(column), Cell::Text(cell)) => column.push(cell),
                (Cells::Real(column), Cell::Real(cell)) => column.push(cell),
                (Cells::Count(column), Cell::Count(cell)) => column.push(cell),
                (Cells::Flag(column), Cell::Flag(cell)) => column.push(Some(cell)),
                _ => debug_assert!(false, "a cell does not have the type of its column"),
            }
        }
    }

    pub fn finish(self) -> Node {
        frame(self.names.iter().zip(self.columns.into_iter().map(|column| match column {
            Cells::Text(cells) => texts(cells),
            Cells::Real(cells) => reals(cells),
            Cells::Count(cells) => integers(cells),
            Cells::Flag(cells) => logicals(cells),
        })))
    }
}

impl From<Option<String>> for Cell {
    fn from(text: Option<String>) -> Self {
        Self::Text(text)
    }
}

impl From<String> for Cell {
    fn from(text: String) -> Self {
        Self::Text(Some(text))
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl From<usize> for Cell {
    fn from(count: usize) -> Self {
        Self::Count(Some(count))
    }
}
