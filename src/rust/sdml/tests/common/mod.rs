//! Hand-made documents and random trees.

#![allow(dead_code, clippy::unwrap_used)] // Each test file uses its own part of this.

use fastrand::Rng;
use sdml::input::Source;
use sdml::model::{Categories, Complex64, Mode, NA_INTEGER, NA_REAL, Shape, Type};
use sdml::read::ParseOptions;
use sdml::tree::{self, Content, Data, Node};

pub const REAL: &str = "<numeric><real/></numeric>";
pub const INTEGER: &str = "<numeric><integer/></numeric>";
pub const CHARACTER: &str = "<character/>";

pub fn array(size: impl std::fmt::Display, kind: &str, data: &str) -> String {
    format!(
        "<array><dimension><dim size=\"{size}\"/></dimension><type>{kind}</type>\n{data}</array>"
    )
}

pub fn document(body: &str) -> String {
    format!("<StatDataML><dataset>\n{body}\n</dataset></StatDataML>")
}

pub fn read(bytes: impl AsRef<[u8]>, options: ParseOptions) -> sdml::Result<Node> {
    Ok(tree::read(&Source::bytes(bytes.as_ref()), options)?.dataset.unwrap_or_default())
}

/// Every way of reading, which must all agree.
pub fn all_options() -> [ParseOptions; 3] {
    let default = ParseOptions::default();
    [ParseOptions { shortcuts: false, ..default }, default, ParseOptions { threads: 2, ..default }]
}

/// Text that differs if any bit of a value does.
pub fn fingerprint(node: &Node) -> String {
    format!("{node:?}{:?}", String::from_utf8(tree::to_bytes(node, &Default::default()).unwrap()))
}

fn real(random: &mut Rng) -> f64 {
    match random.u8(..12) {
        0 => [NA_REAL, f64::NAN, f64::INFINITY, f64::NEG_INFINITY, -0.0, 5e-324][random.usize(..6)],
        1..4 => f64::from(random.i32(-9999..9999)) / 100.0,
        4..8 => random.f64() * 8.0 - 4.0,
        _ => Some(f64::from_bits(random.u64(..))).filter(|value| value.is_finite()).unwrap_or(1.0),
    }
}

pub fn text(random: &mut Rng) -> String {
    const PIECES: [&str; 16] = [
        "a", "word", "NA", "NULL", " ", "\t", "\n", "\r", ";", "<", "&amp;", "]]>", "\"", "é", "→",
        "1",
    ];
    let kinds = if random.bool() { 2 } else { PIECES.len() };
    (0..random.usize(..4)).map(|_| PIECES[random.usize(..kinds)]).collect()
}

pub fn random_array(random: &mut Rng, shape: Shape) -> Node {
    let count = shape.count();
    let integers = |random: &mut Rng, range: std::ops::RangeInclusive<i32>| {
        let value = |_| if random.u8(..9) == 0 { NA_INTEGER } else { random.i32(range.clone()) };
        Data::Integers((0..count).map(value).collect())
    };
    let (kind, data) = match random.u8(..8) {
        0 => (Type::Logical, integers(random, 0..=1)),
        1 => (Type::INTEGER, integers(random, -i32::MAX..=i32::MAX)),
        2 => (Type::INTEGER, integers(random, -3..=300)),
        3 => (Type::REAL, Data::Reals((0..count).map(|_| real(random)).collect())),
        4 => (
            Type::Complex,
            Data::Complex((0..count).map(|_| Complex64::new(real(random), real(random))).collect()),
        ),
        5 => (
            Type::Datetime(sdml::model::Clock::Utc),
            Data::Reals((0..count).map(|_| f64::from(random.i32(..)) / 4.0).collect()),
        ),
        6 => {
            let labels = (0..3).map(|_| Some(text(random) + "x")).collect();
            let codes = vec![random.i64(..0), 1, random.i64(2..)];
            (
                Type::Categorical(Categories { mode: Mode::ALL[random.usize(..3)], codes, labels }),
                integers(random, 1..=3),
            )
        }
        _ => (
            Type::Character,
            Data::Strings(
                (0..count).map(|_| Some(text(random)).filter(|_| random.u8(..9) > 0)).collect(),
            ),
        ),
    };
    Node { shape, properties: Vec::new(), content: Content::Array(kind, data) }
}

pub fn random_node(random: &mut Rng, depth: usize) -> Node {
    let mut shape =
        Shape::of(&(0..random.usize(1..3)).map(|_| random.usize(..4)).collect::<Vec<_>>());
    for dim in &mut shape.dims {
        dim.name = random.bool().then(|| text(random));
        dim.names = (0..dim.size * random.usize(..2)).map(|_| Some(text(random))).collect();
    }
    let mut node = if depth == 0 || random.bool() {
        random_array(random, shape)
    } else {
        let item =
            |_| if random.u8(..6) == 0 { Node::default() } else { random_node(random, depth - 1) };
        Node {
            content: Content::List((0..shape.count()).map(item).collect()),
            shape,
            properties: Vec::new(),
        }
    };
    if depth > 0 && random.u8(..3) == 0 {
        // A validation warns of a blank name.
        node.properties.push((text(random) + "p", random_node(random, depth - 1)));
    }
    node
}
