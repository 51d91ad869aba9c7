//! Bad documents get an error that names the cause and its line.

#![cfg(test)]

mod common;

use common::{CHARACTER, INTEGER, REAL, array, document, random_node, read};
use sdml::error::Cause;
use sdml::input::Source;
use sdml::tree;

fn refusal(text: impl AsRef<[u8]>) -> String {
    read(text, Default::default()).unwrap_err().problem().describe("f")
}

#[test]
fn bad_values_are_named_with_their_line() {
    for (size, kind, data, expected) in [
        (
            2,
            REAL,
            "<textdata>1\n12,5</textdata>",
            "f, line 4: \"12,5\" is not a number (use \".\" as the decimal mark)",
        ),
        (
            3,
            REAL,
            "<textdata>1 2</textdata>",
            "f, line 3: the array has 2 values, but its size is 3",
        ),
        (
            1,
            REAL,
            "<data><e>1</e><na/></data>",
            "f, line 3: the array has 2 values, but its size is 1",
        ),
        (1, INTEGER, "<data>\n\n<e>1.5</e></data>", "f, line 5: \"1.5\" is not a whole number"),
        (1, REAL, "<data><T/></data>", "f, line 3: a logical value is not a real number"),
        (
            1,
            "<logical/>",
            "<textdata true=\"y\" false=\"n\">1</textdata>",
            "f, line 3: \"1\" is not a logical value",
        ),
        (1, REAL, "<data><e>1<nan/></e></data>", "f, line 3: <nan/> must stand alone in its value"),
        (
            1,
            CHARACTER,
            "<data><e>a & b</e></data>",
            "f, line 3: the & in \"& b</e></dat\" must be written as &amp;",
        ),
    ] {
        assert_eq!(refusal(document(&array(size, kind, data))), expected);
    }
}

#[test]
fn only_plain_internal_entities_are_expanded() {
    let with = |subset: &str, uses: usize| {
        let data = format!("<data><e>{}</e></data>", "&a;".repeat(uses));
        format!("<!DOCTYPE StatDataML [{subset}]>{}", document(&array(1, CHARACTER, &data)))
    };
    let node =
        read(with("<!-- <!ENTITY a 'no'> --><!ENTITY a 'x &#38; y'>", 1), Default::default())
            .unwrap();
    assert_eq!(node.strings().unwrap().get_str(0), Some("x & y"));
    for (subset, uses, cause) in [
        ("<!ENTITY b 'x'><!ENTITY a '&b;'>", 1, "another entity"),
        ("<!ENTITY a SYSTEM 'file'>", 1, "external entity"),
        ("", 1, "not a declared entity"),
        (&format!("<!ENTITY a '{}'>", "x".repeat(1 << 20)), 17, "past 16 MiB"),
    ] {
        assert!(refusal(with(subset, uses)).contains(cause), "{cause}");
    }
}

#[test]
fn a_document_cut_at_any_byte_is_refused() {
    let mut random = fastrand::Rng::with_seed(5);
    for _ in 0..10 {
        let bytes = tree::to_bytes(&random_node(&mut random, 1), &Default::default()).unwrap();
        for length in 0..bytes.trim_ascii_end().len() {
            assert!(read(&bytes[..length], Default::default()).is_err(), "{length}");
        }
    }
}

#[test]
fn a_size_alone_allocates_nothing() {
    let message = refusal(document(&array(1_u64 << 50, REAL, "<textdata>1</textdata>")));
    assert!(
        message.ends_with("the array has 1 value, but its size is 1125899906842624"),
        "{message}"
    );
}

#[test]
fn a_monitor_stops_a_read_on_any_thread() {
    let text = document(&array(
        200_000,
        REAL,
        &format!("<textdata>{}</textdata>", "1.25 ".repeat(200_000)),
    ));
    let monitor =
        |done: f64| if done > 0.5 { Err(Cause::Cancelled("stop".into()).into()) } else { Ok(()) };
    for options in common::all_options() {
        let source = Source { monitor: &monitor, ..Source::bytes(text.as_bytes()) };
        assert!(tree::read(&source, options).unwrap_err().is_cancelled());
    }
}
