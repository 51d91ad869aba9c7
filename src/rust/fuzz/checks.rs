//! What each fuzz target asserts, beyond that nothing panics or hangs.

use std::sync::LazyLock;

use sdml::input::{Origin, Source};
use sdml::inspect::inspect;
use sdml::limits;
use sdml::mapping::{self, Choice, Key, Zones};
use sdml::model::{Data, Type};
use sdml::object::{Keep, ObjectHost, Spool};
use sdml::read::{ParseOptions, Severity, linked_files};
use sdml::table::Chunks;
use sdml::tree::{self, Node};
use sdml::validate::validate;
use sdml_formats::Converted;

/// Reading, validating and inspecting agree on what is sound.
pub fn reader(bytes: &[u8]) {
    let (source, options) = (
        Source::bytes(bytes),
        ParseOptions { nesting: limits::TREE_NESTING, ..ParseOptions::default() },
    );
    let document = tree::read(&source, options);
    let findings = validate(&source, options, Zones::utc(), "", None)
        .expect("bytes can always be opened")
        .findings;
    let outline = inspect(&source, options);
    if findings.iter().all(|finding| finding.severity == Severity::Warning) {
        assert!(outline.is_ok(), "a valid document cannot be inspected");
        // A tree holds values as they are stored, so only the raw vectors of 1.0-27 are beyond it.
        assert!(
            document.as_ref().err().is_none_or(|error| error.to_string().contains("complex")),
            "{document:?}"
        );
    }
}

/// The fast scanners and the general path give the same document, or the same error.
pub fn scanner(bytes: &[u8]) {
    let outcome = |shortcuts: bool| {
        let document = tree::read(
            &Source::bytes(bytes),
            ParseOptions { shortcuts, ..ParseOptions::default() },
        );
        match document {
            Ok(document) => {
                // Debug text shows every NaN alike, so compare what would be written too.
                let written = document
                    .dataset
                    .as_ref()
                    .and_then(|node| tree::to_bytes(node, &Default::default()).ok());
                format!("{document:?} {written:?}")
            }
            Err(error) => format!("{error} {:?}", error.problem().path),
        }
    };
    assert_eq!(outcome(true), outcome(false));
}

type Read = fn(&Source<'_>) -> sdml::Result<Converted<Node>>;
type Write = fn(&Node) -> sdml::Result<Converted<Vec<u8>>>;

/// Whatever is read and then written with no warning reads back the same.
fn round_trip(bytes: &[u8], read: Read, write: Write) {
    let Ok(first) = read(&Source::bytes(bytes)) else { return };
    let Some(written) = write(&first.value).ok().filter(|written| written.warnings.is_empty())
    else {
        return;
    };
    let second = read(&Source::bytes(&written.value)).expect("what was written cannot be read");
    assert_eq!(format!("{:?}", first.value), format!("{:?}", second.value));
}

pub fn pmml(bytes: &[u8]) {
    round_trip(bytes, sdml_formats::pmml::read, sdml_formats::pmml::write);
}

pub fn aida(bytes: &[u8]) {
    round_trip(bytes, sdml_formats::aida::read, sdml_formats::aida::write);
}

pub fn tabsml(bytes: &[u8]) {
    round_trip(bytes, sdml_formats::tabsml::read, sdml_formats::tabsml::write);
}

pub fn gnumeric(bytes: &[u8]) {
    let _ = sdml_formats::gnumeric::read(&Source::bytes(bytes), Default::default());
}

pub fn csv(bytes: &[u8]) {
    let _ = sdml_formats::csv::read(&Source::bytes(bytes), &Default::default(), None, 1);
}

/// No index, whatever it says and even with the right checksum, changes a whole read, or makes a
/// read of a part panic. `edits` overwrite its digits, four bytes to an edit.
pub fn index(edits: &[u8]) {
    static FILE: LazyLock<(Node, Vec<u8>)> = LazyLock::new(|| {
        let numbers = Node::vector(Type::INTEGER, Data::Integers((0..250_000).collect()));
        let node = Node::list(vec![
            numbers.clone(),
            Node::words((0..90_000).map(|at| at.to_string())),
            numbers,
        ]);
        let bytes = tree::to_bytes(&node, &Default::default()).expect("it can be written");
        (node, bytes)
    });
    let (node, mut bytes) = (&FILE.0, FILE.1.clone());
    let start = bytes.len()
        - 1
        - bytes.iter().rev().position(|&byte| byte == b'<').expect("it has an index")
        + 15;
    let end = bytes.len() - 15;
    for edit in edits.chunks_exact(4).take(8) {
        let at = start + usize::from(u16::from_le_bytes([edit[0], edit[1]])) % (end - start);
        bytes[at] = b"0123456789abcdef "[usize::from(edit[2]) % 17];
    }
    let checksum = format!("{:012x}", crc32fast::hash(&bytes[start - 15..end]));
    bytes[end..end + 12].copy_from_slice(checksum.as_bytes());
    let (source, options) =
        (Source::bytes(&bytes), ParseOptions { threads: 2, ..ParseOptions::default() });
    assert!(
        tree::read(&source, options).expect("the document is sound").dataset.as_ref() == Some(node)
    );
    assert_eq!(inspect(&source, options).expect("the document is sound").entries.len(), 4);
}

/// No link, pointer or table of parts makes a read panic, or shows it a file outside the folder.
/// NUL bytes divide the input among three files.
pub fn links(bytes: &[u8]) {
    const SECRET: i32 = 918_273_645;
    let outer = tempfile::tempdir().expect("a folder can be made");
    let put = |name: &str, bytes: &[u8]| {
        std::fs::write(outer.path().join(name), bytes).expect("a file can be written")
    };
    let secret = Node::vector(Type::INTEGER, Data::Integers(vec![SECRET]));
    put("secret.sdml", &tree::to_bytes(&secret, &Default::default()).expect("it can be written"));
    std::fs::create_dir_all(outer.path().join("in/sub")).expect("a folder can be made");
    for (name, text) in
        ["in/main.sdml", "in/a.sdml", "in/sub/b.sdml"].iter().zip(bytes.split(|&byte| byte == 0))
    {
        put(name, text);
    }
    let main = outer.path().join("in/main.sdml");
    let (source, parsing) = (
        Source::new(Origin::File(&main)),
        ParseOptions { nesting: limits::TREE_NESTING, ..ParseOptions::default() },
    );
    let mut options = mapping::Options { read: parsing, ..Default::default() };
    let new_host = || ObjectHost::new(Keep::Values, Zones::utc(), "");
    let whole =
        sdml::read_document(&source, &options, new_host).map(|outcome| outcome.document.dataset);
    assert!(
        !format!("{whole:?}").contains(&SECRET.to_string())
            || String::from_utf8_lossy(bytes).contains("9182")
    );
    let _ = (validate(&source, parsing, Zones::utc(), "", None), inspect(&source, parsing));
    let inside = main.canonicalize().expect("it exists").with_file_name("");
    assert!(
        linked_files(&source).unwrap_or_default().iter().all(|file| file.real.starts_with(&inside))
    );
    let prepared =
        Chunks::open(&source, &options, 1, Spool::new(outer.path().into()), Zones::utc, "");
    options.selection.rows = Some(Choice::of(&[2, 0]));
    let _ = prepared.map(|(prepared, _)| prepared.read(&source, &options, new_host));
    options.selection.select = Some(vec![Key::Index(1)]);
    let _ = sdml::read_document(&source, &options, new_host);
}

pub fn signature(bytes: &[u8]) {
    let _ = sdml_formats::signature::read(&Source::bytes(bytes));
}
