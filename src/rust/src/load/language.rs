//! Symbols, calls and functions. Nothing in them is evaluated.

use sdml::mapping::code::Word;
use sdml::mapping::{Storage, id_of, malformed_storage};
use sdml::model::NA_INTEGER;
use sdml::{Error, Result, limits};

use super::loader::Loader;
use crate::r::{Kind, Obj, Owned, Str, Vector};
use crate::soundness;

/// A call or pairlist whose parts are being read.
struct OpenCall {
    kind: Kind,
    tag: Obj<'static>,
    /// Where its parts start and will end among all those that are waiting.
    start: usize,
    end: usize,
}

impl<'s> Loader<'s> {
    /// The symbol or primitive of the name in `vector`. They are shared, so take no attributes.
    pub(super) fn named(&self, storage: Storage, vector: Obj<'_>) -> Result<Owned<'s>> {
        /// What R keeps in an S4 slot that is `NULL`.
        const NULL_SLOT: &[u8] = b"\x01NULL\x01";
        let &[name] = vector.strings()? else { return Err(malformed_storage()) };
        if name.bytes() != NULL_SLOT {
            self.code.refuse("a symbol")?;
        }
        match storage {
            Storage::Primitive => self.session.call(c".Primitive", &[vector]),
            _ if name.bytes().is_empty() => self.session.own(Obj::missing_argument()),
            _ => self.session.own(self.session.install(name)?),
        }
    }

    /// The call or pairlist that has the items and names of a list.
    pub(super) fn cells(&mut self, kind: Kind, list: Obj<'_>) -> Result<Owned<'s>> {
        let names = list.attribute(Obj::names_symbol()).strings()?;
        let tag = |index: usize| match names.get(index).filter(|name| !name.bytes().is_empty()) {
            Some(&name) => self.session.install(name),
            None => Ok(Obj::null()),
        };
        let tags = (0..list.len()).map(tag).collect::<Result<Vec<_>>>()?;
        let parts = list.items().map(|part| self.promise_or(part)).collect::<Result<Vec<_>>>()?;
        self.session.cells(kind, (0..list.len()).map(|index| (tags[index], parts[index].obj())))
    }

    /// The call or pairlist that these words spell.
    pub(super) fn code_of_words(&self, words: &[Str<'_>]) -> Result<Owned<'s>> {
        let session = self.session;
        let incomplete = || Error::content("the words do not spell one whole call");
        let (mut open, mut parts) =
            (Vec::<OpenCall>::new(), Vec::<(Obj<'static>, Owned<'s>)>::new());
        let mut tag = Obj::null();
        for (index, word) in words.iter().enumerate() {
            let word = Word::parse(word.text())?;
            if open.is_empty() && (index > 0 || !matches!(word, Word::Call(_) | Word::Pairlist(_)))
            {
                return Err(incomplete());
            }
            let part = match word {
                Word::Tag(_) if !tag.is_null() => return Err(incomplete()),
                Word::Tag(name) => {
                    tag = session.symbol(name)?;
                    continue;
                }
                Word::Call(_) | Word::Pairlist(_) if open.len() == limits::NESTING => {
                    return Err(Error::content(format!(
                        "calls nest more than {} deep",
                        limits::NESTING
                    )));
                }
                Word::Call(count) | Word::Pairlist(count) => {
                    let kind =
                        if matches!(word, Word::Call(_)) { Kind::Call } else { Kind::Pairlist };
                    let (start, tag) = (parts.len(), std::mem::replace(&mut tag, Obj::null()));
                    open.push(OpenCall { kind, tag, start, end: start.saturating_add(count) });
                    continue;
                }
                Word::Symbol("") => session.own(Obj::missing_argument())?,
                Word::Symbol(name) => session.own(session.symbol(name)?)?,
                Word::String(text) => session.strings([text].into_iter())?,
                Word::Real(value) => session.numbers(&[value])?,
                Word::Integer(value) => session.numbers(&[value])?,
                Word::Logical(flag) => {
                    Vector::logical(session).filled(&[flag.map_or(NA_INTEGER, i32::from)])?
                }
                Word::Null => session.own(Obj::null())?,
            };
            parts.try_reserve(1)?;
            parts.push((std::mem::replace(&mut tag, Obj::null()), part));
            while let Some(call) = open.last().filter(|call| call.end == parts.len()) {
                let cells = parts[call.start..].iter().map(|(tag, part)| (*tag, part.obj()));
                let whole = (call.tag, session.cells(call.kind, cells)?);
                parts.truncate(call.start);
                parts.push(whole);
                open.pop();
            }
        }
        parts.pop().filter(|_| open.is_empty()).map(|(_, call)| call).ok_or_else(incomplete)
    }

    /// Keeps the formals and body that closures share, and stands for them by their id.
    pub(super) fn shared_code(&mut self, parts: Obj<'_>, id: u64) -> Result<Owned<'s>> {
        let session = self.session;
        if parts.len() != 2 || !is_formals(parts.item(0)) {
            return Err(malformed_storage());
        }
        if soundness::holds_function(&[parts.item(0), parts.item(1)]) {
            return Err(Error::content("code that is shared cannot hold a function"));
        }
        if self.references.is_known(id) {
            return Err(Error::content(format!(
                "the id {id} is used before function {id} is stored"
            )));
        }
        self.references.get_or_make(Storage::Function, id, || Ok(session.own(parts)?.keep()))?;
        self.references.mark_stored(id)?;
        session.numbers(&[id as f64])
    }

    /// A closure from a list of its formals, body and environment, or of an id and an environment.
    pub(super) fn closure(&mut self, parts: Obj<'_>) -> Result<Owned<'s>> {
        match parts.len() {
            2 => self.closure_sharing(parts.item(0).to_real(), parts.item(1)),
            3 => self.make_closure(parts, parts.item(2)),
            _ => Err(malformed_storage()),
        }
    }

    /// A closure from the ids of its code and its environment.
    pub(super) fn closure_of_ids(&mut self, ids: Obj<'_>) -> Result<Owned<'s>> {
        let &[code, environment] = ids.to_reals().unwrap_or_default().as_slice() else {
            return Err(malformed_storage());
        };
        let environment = self.environment_of_id(id_of(environment)?)?;
        self.closure_sharing(Some(code), environment)
    }

    fn closure_sharing(&mut self, id: Option<f64>, environment: Obj<'_>) -> Result<Owned<'s>> {
        // Code that was passed over is left blank, and the read then starts again or fails.
        let code =
            self.references
                .get_or_make(Storage::Function, id_of(id.unwrap_or(0.0))?, || Ok(Obj::null()))?;
        self.make_closure(code, environment)
    }

    fn make_closure(&self, code: Obj<'_>, environment: Obj<'_>) -> Result<Owned<'s>> {
        if !is_formals(code.item(0)) || environment.kind() != Kind::Environment {
            return Err(malformed_storage());
        }
        let code = self.session.list_of(Kind::List, [code.item(0), code.item(1)].into_iter())?;
        self.session.call(c"make_closure", &[code.obj(), environment])
    }
}

fn is_formals(formals: Obj<'_>) -> bool {
    matches!(formals.kind(), Kind::Null | Kind::Pairlist)
}
