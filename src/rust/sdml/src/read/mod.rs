//! The one StatDataML parser. Reading, inspecting and validating go through it.
//!
//! It knows the grammar and not what a node means; hosts use [`crate::mapping`] on top of it.

mod block;
mod builder;
mod changed_blocks;
mod changes;
mod decode;
mod document;
mod fill;
mod findings;
mod head;
mod include;
mod linked;
mod linked_files;
mod nodes;
mod parallel;
mod plain_head;
mod pointer;
mod ranges;
mod renamed;
mod scan;
mod separators;
mod skip;
mod subset;
mod values;
mod words;

pub use builder::{Builder, ParsedHead, Role};
pub use decode::Whole;
pub use findings::{Finding, Severity};
pub(crate) use include::Pending;
pub use linked::Items;
pub use linked_files::{LinkedFile, linked_files};
pub use subset::{Runs, Subset};
pub(crate) use values::Discard;
pub use values::{Slots, Values, Width};

use std::cell::RefCell;

use crate::error::{Error, Problem};
use crate::input::links::Links;
use crate::input::{ByIndex, DAMAGE, Input, Opened, Source};
use crate::model::{Creator, Description, PARTS_PROPERTY, Strings};
use crate::monitor::Monitor;
use crate::xml::{Token, XmlReader};
use crate::{Result, limits};
use changes::Changes;
use findings::{Findings, Indexes};

/// How to parse a document.
#[derive(Clone, Copy, Debug)]
pub struct ParseOptions {
    /// Changes the speed, never the result.
    pub threads: usize,
    /// How deep lists may nest, for a host that can take less than [`limits::NESTING`].
    pub nesting: usize,
    /// Off only in tests that compare the fast scanners with the general path.
    pub shortcuts: bool,
    /// The builder will pass over much of the file, so it is worth seeking by the index.
    pub skips: bool,
}

impl Default for ParseOptions {
    fn default() -> Self {
        Self { threads: 1, nesting: limits::NESTING, shortcuts: true, skips: false }
    }
}

impl ParseOptions {
    /// For nodes or objects that are kept in memory.
    pub fn for_trees(threads: usize) -> Self {
        Self { threads, nesting: limits::TREE_NESTING, ..Self::default() }
    }
}

/// The parts of a document, as nodes of type `N`.
#[derive(Clone, Debug, PartialEq)]
pub struct Document<N> {
    /// The text fields of the description.
    pub description: Option<Description>,
    /// The properties of the description.
    pub properties: Option<N>,
    /// The data.
    pub dataset: Option<N>,
}

/// What a builder made of a document.
pub struct Parsed<B: Builder> {
    /// The description and the nodes.
    pub document: Document<B::Node>,
    /// The builder, as the read left it.
    pub builder: B,
    /// What had to be guessed.
    pub warnings: Vec<Problem>,
}

/// Reads a document, and stops at its first error.
///
/// `new_builder` is called again if the text has to be read in another encoding, or without its index.
pub fn read<B: Builder>(
    source: &Source<'_>,
    options: ParseOptions,
    new_builder: impl FnMut() -> B,
) -> Result<Parsed<B>> {
    let new_links = || Links::of(source);
    source.with_opened(|source, opened| {
        attempt(source, opened, new_links, options, new_builder, |parser, builder| {
            parser.document(builder)
        })
    })
}

/// Reads what a link that was noted earlier stands for, as if it were the dataset.
pub(crate) fn read_link<B: Builder>(
    links: &Links,
    pending: &Pending,
    monitor: Monitor<'_>,
    options: ParseOptions,
    new_builder: impl FnMut() -> B,
) -> Result<Parsed<B>> {
    // The text that has the link is not needed again.
    let stand_in = Source { monitor, ..Source::bytes(b"<StatDataML/>") };
    stand_in.with_opened(|source, opened| {
        attempt(
            source,
            opened,
            || links.clone(),
            options,
            new_builder,
            |parser, builder| {
                let dataset = parser.node_of_link(builder, pending, "", 0.0..1.0)?;
                Ok(Document { description: None, properties: None, dataset })
            },
        )
    })
}

/// The description that a document starts with. Nothing after it is read.
fn read_description(source: &Source<'_>) -> Result<Option<Description>> {
    with_parser(source, |parser| parser.text_fields())
}

/// Whether the dataset is a list that is marked as a table of parts. None of its data are read.
pub(crate) fn has_parts(source: &Source<'_>) -> Result<bool> {
    with_parser(source, |parser| {
        for name in ["dataset", "list", "properties", "list", "dimension"] {
            loop {
                if !parser.next_child()? || matches!(parser.xml.name(), b"array" | b"listdata") {
                    return Ok(false);
                }
                if parser.xml.name() == name.as_bytes() {
                    break;
                }
                parser.skip_to(parser.xml.depth() - 1)?;
            }
        }
        Ok(parser.dimension(None)?.dims.iter().any(|dim| dim.names.contains(PARTS_PROPERTY)))
    })
}

/// Runs `work` on a parser that has read the root's start tag.
fn with_parser<T>(
    source: &Source<'_>,
    mut work: impl FnMut(&mut Parser<'_, '_>) -> Result<T>,
) -> Result<T> {
    let (value, _) = source.parse(|input| {
        let (mut findings, mut links) = (Findings::lenient(), Links::of(source));
        let xml = XmlReader::open(input, true)?;
        work(&mut Parser::new(
            xml,
            ParseOptions::default(),
            &mut findings,
            &mut links,
            source.monitor,
        ))
    })?;
    Ok(value)
}

/// Parses a document with its index and those of its parts, and again without any that went wrong.
fn attempt<B: Builder>(
    source: &Source<'_>,
    opened: &Opened<'_>,
    new_links: impl Fn() -> Links,
    options: ParseOptions,
    mut new_builder: impl FnMut() -> B,
    mut parse: impl FnMut(&mut Parser<'_, '_>, &mut B) -> Result<Document<B::Node>>,
) -> Result<Parsed<B>> {
    let indexes = RefCell::new(Indexes { are_used: options.shortcuts, ..Indexes::default() });
    let mut once = |input: Input<'_>| {
        let (mut findings, mut links, mut builder) =
            (Findings::lenient(), new_links(), new_builder());
        let xml = XmlReader::open(input, options.shortcuts)?;
        findings.indexes = indexes.take();
        let document = parse(
            &mut Parser::new(xml, options, &mut findings, &mut links, source.monitor),
            &mut builder,
        );
        indexes.replace(std::mem::take(&mut findings.indexes));
        let warnings = findings.into_list().into_iter().map(|found| found.problem).collect();
        Ok(Parsed { document: document?, builder, warnings })
    };
    let mut by_index = match options.shortcuts {
        true => source.parse_indexed(opened, options.threads, options.skips, &mut once),
        false => ByIndex::Absent,
    };
    let damage = matches!(by_index, ByIndex::Damaged).then(|| Problem::new(DAMAGE, None));
    let (mut outcome, guess) = loop {
        let disabled = indexes.borrow().disabled.len();
        let result = match std::mem::replace(&mut by_index, ByIndex::Absent) {
            ByIndex::Done(result) => result.map(|outcome| (outcome, None)),
            _ => source.parse(&mut once),
        };
        if result.is_ok() || indexes.borrow().disabled.len() == disabled {
            break result?;
        }
    };
    outcome.warnings.splice(..0, damage.into_iter().chain(indexes.take().warnings).chain(guess));
    Ok(outcome)
}

/// Reads a document strictly, and goes on after each error that leaves the XML intact.
pub(crate) fn examine(
    source: &Source<'_>,
    options: ParseOptions,
    builder: &mut impl Builder,
) -> Result<Vec<Finding>> {
    source.require_readable()?;
    let mut findings = Findings::strict();
    let changes = Changes::find(source)?;
    let result = source.parse(|input| {
        findings = Findings::strict();
        findings.named_nodes = changes.nodes();
        let xml = XmlReader::open(input, options.shortcuts)?;
        Parser::new(xml, options, &mut findings, &mut Links::of(source), source.monitor)
            .document(builder)
    });
    let error = |problem| [Finding { severity: Severity::Error, problem }];
    let mut source = *source;
    match result {
        Ok((_, None)) => {}
        // XML has no such guess, so other parsers refuse the file.
        Ok((_, Some(guess))) => {
            source.encoding = Some("windows-1252");
            findings.extend(error(guess));
        }
        Err(failure) if failure.is_cancelled() => return Err(failure),
        Err(failure) => findings.extend(error(failure.problem())),
    }
    findings.add_breaches(&source, 0)?;
    findings.extend(changes.into_findings(&findings.named_nodes));
    Ok(findings.into_list())
}

struct Parser<'a, 'f> {
    xml: XmlReader<'a>,
    options: ParseOptions,
    findings: &'f mut Findings,
    links: &'f mut Links,
    monitor: Monitor<'f>,
    creator: Creator,
    description: Option<Description>,
    /// A buffer kept between arrays, since most are short.
    spare_strings: Strings,
    /// How many lists and arrays have been entered.
    nodes: u64,
}

impl<'a, 'f> Parser<'a, 'f> {
    fn new(
        xml: XmlReader<'a>,
        options: ParseOptions,
        findings: &'f mut Findings,
        links: &'f mut Links,
        monitor: Monitor<'f>,
    ) -> Self {
        Self {
            xml,
            options,
            findings,
            links,
            monitor,
            creator: Creator::Foreign,
            description: None,
            spare_strings: Strings::default(),
            nodes: 0,
        }
    }

    fn is_legacy(&self) -> bool {
        self.creator == Creator::Legacy
    }

    /// Reads a start tag and returns true, or the end of the current element.
    #[inline]
    fn next_child(&mut self) -> Result<bool> {
        Ok(self.xml.next_tag()? == Token::Start)
    }

    /// Reads the end of the current element, which must hold nothing more.
    #[inline]
    fn end(&mut self, element: &str) -> Result<()> {
        if self.next_child()? { Err(self.unexpected(element)) } else { Ok(()) }
    }

    fn unexpected(&mut self, parent: &str) -> Error {
        self.invalid(format!("{} does not belong here in <{parent}>", self.xml.display_name()))
    }

    /// An error at the last tag.
    fn invalid(&mut self, message: String) -> Error {
        Error::content(message).at(self.xml.tag_position())
    }

    /// Notes that the last tag breaks the DTD in a way that leaves its meaning clear.
    fn report_dtd_violation(&mut self, message: impl FnOnce(&str) -> String) -> Result<()> {
        if !self.findings.is_strict() {
            return Ok(());
        }
        let error = self.invalid(message(&self.xml.display_name()));
        self.findings.recover(error)
    }

    /// Notes the attributes of the last tag that the DTD does not declare.
    #[inline]
    fn allow_attributes(&mut self, declared: &[&str]) -> Result<()> {
        if self.findings.is_strict() { self.note_undeclared(declared) } else { Ok(()) }
    }

    fn note_undeclared(&mut self, declared: &[&str]) -> Result<()> {
        let names = self.xml.attributes().map(|(name, _)| name);
        // XInclude adds `xml:base`, and its pointers may need `xml:id`.
        let is_general =
            |name: &str| name.starts_with("xmlns") || matches!(name, "xml:base" | "xml:id");
        let undeclared = names.filter(|name| !declared.contains(name) && !is_general(name));
        let undeclared: Vec<String> = undeclared.map(crate::error::quoted).collect();
        undeclared.iter().try_for_each(|name| {
            self.report_dtd_violation(|element| {
                format!("the DTD gives {element} no attribute {name}")
            })
        })
    }
}
