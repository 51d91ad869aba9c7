//! Random trees come back exactly, however they are written and read.

#![cfg(test)]

mod common;

use common::{all_options, fingerprint, random_array, random_node, read};
use fastrand::Rng;
use sdml::input::Source;
use sdml::mapping::Zones;
use sdml::model::{Marker, Shape, TextFormat};
use sdml::tree;
use sdml::validate::validate;
use sdml::write::{Layout, WriteOptions};

const LAYOUTS: [Option<Layout>; 3] = [None, Some(Layout::Data), Some(Layout::Text)];

fn random_format(random: &mut Rng) -> TextFormat {
    let mut format = TextFormat::default();
    format.set_separators(
        random.choice([" \n\r", ";", ",\n", "\t", "→", "&", "e", "-", "1", ":", "", "\r"]).unwrap(),
    );
    for marker in Marker::ALL {
        if random.u8(..4) == 0 {
            let texts = [
                "?", "0", "1", "-3", "NaN", "Inf", "NA", "a", "no value", "<&>", "", "0.5", "1+1i",
                "T",
            ];
            format.set_marker(marker, random.choice(texts).unwrap());
        }
    }
    format
}

#[test]
fn nested_trees_come_back_in_every_layout_and_format() {
    let mut random = Rng::with_seed(1);
    for case in 0..1500 {
        let node = random_node(&mut random, 2);
        let format = if case % 2 == 0 { TextFormat::default() } else { random_format(&mut random) };
        let bytes = tree::to_bytes(
            &node,
            &WriteOptions { layout: LAYOUTS[case % 3], format, ..Default::default() },
        )
        .unwrap();
        let shown = String::from_utf8_lossy(&bytes);
        for options in &all_options()[..2] {
            let back = read(&bytes, *options).unwrap_or_else(|error| panic!("{error}\n{shown}"));
            assert_eq!(fingerprint(&back), fingerprint(&node), "{shown}");
        }
        assert_eq!(
            validate(&Source::bytes(&bytes), Default::default(), Zones::utc(), "", None)
                .unwrap()
                .findings,
            [],
            "{shown}"
        );
    }
}

#[test]
fn threads_change_neither_the_bytes_nor_the_values() {
    let mut random = Rng::with_seed(2);
    for case in 0..15 {
        let node = random_array(&mut random, Shape::vector(40_000));
        let write = |threads| {
            tree::to_bytes(
                &node,
                &WriteOptions { layout: LAYOUTS[case % 3], threads, ..Default::default() },
            )
        };
        let bytes = write(1).unwrap();
        assert!(bytes == write(2).unwrap(), "case {case}");
        assert!(
            fingerprint(&read(&bytes, all_options()[2]).unwrap()) == fingerprint(&node),
            "case {case}"
        );
    }
}
