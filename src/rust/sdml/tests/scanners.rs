//! The fast scanners and the general path agree, on values and on errors.

#![cfg(test)]

mod common;

use common::{
    CHARACTER, INTEGER, REAL, all_options, array, document, fingerprint, random_node, read,
};
use fastrand::Rng;
use sdml::tree;

fn assert_paths_agree(bytes: &[u8]) {
    let outcomes = all_options().map(|options| match read(bytes, options) {
        Ok(node) => tree::to_bytes(&node, &Default::default())
            .map_or_else(|_| format!("{node:?}"), |_| fingerprint(&node)),
        Err(error) => error.problem().describe("file"),
    });
    let start = |text: &str| text.chars().take(300).collect::<String>();
    for outcome in &outcomes[1..] {
        assert!(
            *outcome == outcomes[0],
            "{}\n{}\n{}",
            start(outcome),
            start(&outcomes[0]),
            start(&String::from_utf8_lossy(bytes))
        );
    }
}

const ODDITIES: [&str; 14] = [
    "<!-- 1 -->",
    "<![CDATA[2]]>",
    "&#51;",
    "&amp;",
    "\r\n",
    "\t",
    " ",
    "<e>",
    "</e>",
    "<na/>",
    "x",
    "-",
    "e5",
    "<?p?>",
];

#[test]
fn they_agree_on_damaged_documents() {
    let mut random = Rng::with_seed(3);
    for _ in 0..1500 {
        let mut bytes = tree::to_bytes(&random_node(&mut random, 1), &Default::default()).unwrap();
        let at = random.usize(150..bytes.len());
        let end = bytes.len().min(at + random.usize(..2));
        bytes.splice(at..end, random.choice(ODDITIES).unwrap().bytes());
        assert_paths_agree(&bytes);
    }
}

#[test]
fn they_agree_when_a_long_block_has_one_oddity() {
    let mut random = Rng::with_seed(4);
    for (case, oddity) in ODDITIES.into_iter().enumerate() {
        let (open, close, name) =
            if case % 2 == 0 { ("", "", "textdata") } else { ("<e>", "</e>", "data") };
        let mut values: String =
            (0..50_000).map(|value| format!("{open}{value}{close}\n")).collect();
        values.insert_str(random.usize(values.len() / 2..values.len()), oddity);
        let kind = [REAL, INTEGER, CHARACTER][case % 3];
        assert_paths_agree(
            document(&array(50_000, kind, &format!("<{name}>{values}</{name}>"))).as_bytes(),
        );
    }
}

#[test]
fn they_agree_on_what_the_fuzzer_found() {
    let unclosed = array(1, CHARACTER, "<data><e>a</e></e></data>");
    let surplus = format!(
        "<list><dimension><dim size=\"0\"/></dimension><listdata>{unclosed}</listdata></list>"
    );
    // Both of these are quoted in a message, and so must not depend on where a window ends.
    for padding in 900..1030 {
        for body in [
            surplus.clone(),
            "stray text ".repeat(20),
            array(1, INTEGER, "<data><>>/e<e18</e></data>"),
        ] {
            assert_paths_agree(document(&(" ".repeat(padding) + &body)).as_bytes());
        }
    }
}
