//! The one error type, and the problems that do not stop a read.

use std::collections::TryReserveError;
use std::io;

pub type Result<T> = std::result::Result<T, Error>;

/// A place in a document. Both count from 1; columns count UTF-8 bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Position {
    pub line: u64,
    pub column: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Well-formed XML that says something wrong. Validation carries on after these.
    Content,
    /// Broken XML, a limit or a failure of the system: nothing after it can be trusted.
    Fatal,
    /// Text that is not XML's UTF-8, which another encoding or escaping may put right.
    NotUtf8,
    /// The host asked to stop.
    Cancelled,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    pub message: String,
    pub position: Option<Position>,
    /// The place in the object, such as `$wave2$income`.
    pub path: Option<String>,
}

#[derive(Debug, thiserror::Error)]
#[error("{}", problem.message)]
pub struct Error {
    pub kind: Kind,
    pub problem: Box<Problem>,
}

impl Problem {
    pub fn new(message: impl Into<String>, position: Option<Position>) -> Self {
        Self { message: message.into(), position, path: None }
    }

    /// The message with its file, line and place, for hosts with no richer way to show them.
    pub fn describe(&self, file: &str) -> String {
        let mut text = file.to_owned();
        if let Some(position) = self.position {
            text += &format!(", line {}", position.line);
        }
        if let Some(path) = self.path.as_deref().filter(|path| !path.is_empty()) {
            text += &format!(", in {path}");
        }
        format!("{text}: {}", self.message)
    }
}

impl Error {
    #[cold]
    pub fn new(kind: Kind, message: impl Into<String>) -> Self {
        Self { kind, problem: Box::new(Problem::new(message, None)) }
    }

    pub fn content(message: impl Into<String>) -> Self {
        Self::new(Kind::Content, message)
    }

    pub fn fatal(message: impl Into<String>) -> Self {
        Self::new(Kind::Fatal, message)
    }

    /// An I/O failure, with what was being attempted.
    pub fn io(attempt: &str, error: &io::Error) -> Self {
        let cause = error.to_string();
        let cause = cause.split(" (os error").next().unwrap_or(&cause);
        Self::fatal(format!("{attempt}: {cause}"))
    }

    /// Adds a position, unless a more exact one is already known.
    pub fn at(mut self, position: Position) -> Self {
        self.problem.position.get_or_insert(position);
        self
    }

    /// Adds a place in the object, unless a more exact one is already known.
    pub fn within(mut self, path: impl FnOnce() -> String) -> Self {
        self.problem.path.get_or_insert_with(path);
        self
    }

    /// For a document in memory, whose lines would mean nothing to the user.
    pub fn without_position(mut self) -> Self {
        self.problem.position = None;
        self
    }
}

impl From<TryReserveError> for Error {
    fn from(_: TryReserveError) -> Self {
        Self::fatal("there is not enough memory")
    }
}

pub(crate) const QUOTED_BYTES: usize = 60;

/// Text from a file, quoted and cut to a length that suits a message.
pub fn quoted(text: impl AsRef<[u8]>) -> String {
    let text = text.as_ref();
    let shown = String::from_utf8_lossy(&text[..text.len().min(QUOTED_BYTES)]);
    let mut result = String::from('"');
    for character in shown.chars() {
        if character.is_control() {
            result.extend(character.escape_default());
        } else {
            result.push(character);
        }
    }
    result + if text.len() > QUOTED_BYTES { "...\"" } else { "\"" }
}

/// "1 value" or "2 values".
pub fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
