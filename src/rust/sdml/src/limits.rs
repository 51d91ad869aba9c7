//! Bounds on what a document may ask for. `man/StatDataML-limits.Rd` states them for users.

/// Lists and properties inside each other. A formula nests once per term.
pub const NESTING: usize = 10_000;
/// The same in a node in memory, since writing and dropping one recurse.
pub const TREE_NESTING: usize = 500;
/// Open XML elements: two for each level of nesting, and a few around and inside them.
pub const XML_DEPTH: usize = 2 * NESTING + 16;
/// Values in one array, and the size of one dimension: what R can index.
pub const LENGTH: u64 = 1 << 52;
/// Bytes in one string: what R can hold.
pub const TEXT_BYTES: usize = i32::MAX as usize;
/// Bytes in one number, time or other value that is not a string.
pub const TOKEN_BYTES: usize = 1 << 20;
/// Bytes in one tag, comment, processing instruction or DOCTYPE.
pub const MARKUP_BYTES: usize = 64 << 20;
/// Bytes in an XML attribute that is written. Escaping can make it eight times as long, and
/// libxml2 takes 10 MB.
pub const WRITTEN_ATTRIBUTE_BYTES: usize = 1 << 19;
/// Bytes of text that are written with no break in them. libxml2 takes 10 MB.
pub const UNBROKEN_TEXT_BYTES: usize = 9_500_000;

/// Attributes on one tag.
pub const ATTRIBUTES: usize = 1_000;
/// Bytes that the entities of one document may expand to in all.
pub const ENTITY_BYTES: usize = 16 << 20;
/// Memory for the dictionary of an xz stream; `xz -9` needs 65 MiB.
pub const XZ_MEMORY_KIB: u32 = 256 << 10;
/// The window of a zstd frame may have this many bits: 256 MiB. `zstd --long` needs 128.
pub const ZSTD_WINDOW_BITS: u32 = 28;

/// By default, a compressed file may expand to this many bytes,
pub const EXPANDED_BYTES: u64 = 64 << 30;

/// or to this many times its size, if that is more.
pub const EXPANSION: u64 = 10_000;

/// Problems that one validation lists, and warnings that one read gives.
pub const PROBLEMS: usize = 10_000;

/// Links and fallbacks inside each other.
pub const LINK_DEPTH: usize = 16;
/// Times that one read opens a linked file that it has opened before.
pub const REPEATED_LINKS: usize = 10_000;
/// By default, one read may take this many bytes from linked files that it has read before,
pub const REPEATED_BYTES: u64 = 256 << 20;
/// or this many times what it has read for the first time, if that is more.
pub const REPETITION: u64 = 20;
