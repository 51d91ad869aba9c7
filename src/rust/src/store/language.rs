//! Calls and functions. A little code is spelt out as nodes, which release 2.0.0 reads too. The
//! rest is written as words, and functions with the same code share it.

use sdml::mapping::Storage;
use sdml::mapping::code::Word;
use sdml::model::{NA_INTEGER, Type, is_unusual_nan};
use sdml::{Error, Result, limits};

use super::column::{Atomic, Values};
use super::node::{Attributes, Content, Item, ItemValues, Items, Marks, Node, identified, is_bare};
use super::storer::{Storer, Words};
use crate::r::{Kind, Numbers, Obj};
use crate::soundness;

/// How many parts of calls a file spells out as nodes, each of which takes some 300 bytes.
const SPELT_OUT_PARTS: usize = 200;

impl<'s> Storer<'s> {
    /// A call or a pairlist.
    pub(super) fn call(&mut self, call: Obj<'s>, attributes: Attributes<'s>) -> Result<Node<'s>> {
        let mut words = Words::new();
        if !self.spells_out(&[call]) && self.add_words(call, &mut words)? {
            let words = self.session.strings(words.into_iter())?.keep();
            return Ok(Node { attributes, ..self.spelt(Storage::Code, words.strings()?.into())? });
        }
        let (tags, values): (Vec<_>, Vec<_>) = call.cells().unzip();
        self.code.spelt_out_parts += values.len();
        let is_named = tags.iter().any(|tag| !tag.is_null());
        let names = tags.into_iter().filter(|_| is_named).map(Obj::symbol_name).collect();
        let storage = if call.kind() == Kind::Call { Storage::Call } else { Storage::Pairlist };
        let parts =
            values.into_iter().map(|value| self.part_of_call(value)).collect::<Result<Vec<_>>>()?;
        Ok(Node::list(Items::gathered(parts, names), attributes, Marks::of(storage)))
    }

    /// C code, such as dplyr's, can put a promise in a call.
    fn part_of_call(&self, part: Obj<'s>) -> Result<Item<'s>> {
        if part.kind() != Kind::Promise {
            return Ok(part.into());
        }
        let (boxed, forces) =
            (self.session.record(&[("promise", part)])?, self.session.flag(self.forces_promises)?);
        Ok(Item::Promise(
            self.session.call(c"bare_promise_parts", &[boxed.obj(), forces.obj()])?.keep(),
        ))
    }

    pub(super) fn closure(
        &mut self,
        closure: Obj<'s>,
        attributes: Attributes<'s>,
    ) -> Result<Node<'s>> {
        let parts = self.session.call(c"closure_parts", &[closure])?.keep();
        let (code, environment) = ([parts.item(0), parts.item(1)], parts.item(2));
        let marks = Marks::of(Storage::Closure);
        let environment_id = self.ids.get(&(Storage::Environment, environment)).copied();
        let first = match (self.id_of_code(code)?, environment_id) {
            (Some(code_id), Some(environment_id)) => {
                let ids = self.session.counts(&[code_id, environment_id])?.keep();
                let array = Atomic {
                    kind: Type::INTEGER,
                    count: 2,
                    values: Values::Integers(Numbers::of(ids)?),
                    infos: None,
                };
                return Ok(Node { content: Content::Array(array), attributes, marks });
            }
            (Some(code_id), None) => self.session.counts(&[code_id])?.keep().into(),
            (None, _) if self.spells_out(&code) || soundness::holds_function(&code) => {
                // Even a function with no calls in it takes room.
                self.code.spelt_out_parts += 1;
                return Ok(Node::list(Items::of_list(parts)?, attributes, marks));
            }
            (None, _) => Item::Function(code[0], code[1]),
        };
        let names = [self.word("code")?.strings()?, self.word("environment")?.strings()?].concat();
        Ok(Node::list(Items::gathered([first, environment.into()], names), attributes, marks))
    }

    pub(super) fn shared_code(&mut self, formals: Obj<'s>, body: Obj<'s>) -> Result<Node<'s>> {
        let id = self.new_id();
        let names = [self.word("formals")?.strings()?, self.word("body")?.strings()?].concat();
        let items = Items { values: ItemValues::Shared(id, [formals, body]), names: names.into() };
        Ok(Node::list(items, Attributes::default(), identified(Storage::Function, id)))
    }

    /// Lets later functions refer to code that has been written in full.
    pub(super) fn share_code(&mut self, id: usize, code: [Obj<'s>; 2]) -> Result<()> {
        self.code.by_address.insert(code, id);
        let words = self.words_of_function(code)?;
        self.code.by_words.extend(words.map(|words| (words, id)));
        Ok(())
    }

    /// Equal code is shared too, since objects from `readRDS()` each have their own copy.
    fn id_of_code(&mut self, code: [Obj<'s>; 2]) -> Result<Option<usize>> {
        if self.code.by_words.is_empty() || self.code.by_address.contains_key(&code) {
            return Ok(self.code.by_address.get(&code).copied());
        }
        let id =
            self.words_of_function(code)?.and_then(|words| self.code.by_words.get(&words).copied());
        self.code.by_address.extend(id.map(|id| (code, id)));
        Ok(id)
    }

    fn words_of_function(&mut self, code: [Obj<'s>; 2]) -> Result<Option<Words>> {
        let mut words = Words::new();
        for part in code {
            if (part.kind().has_cells() && !is_bare(part, part.kind()))
                || !self.add_words(part, &mut words)?
            {
                return Ok(None);
            }
        }
        Ok(Some(words))
    }

    /// Whether the file still has room to spell this code out. Once it has not, it never has.
    fn spells_out(&mut self, code: &[Obj<'s>]) -> bool {
        let (mut parts, mut pending) = (self.code.spelt_out_parts, code.to_vec());
        while let Some(call) = pending.pop().filter(|_| parts <= SPELT_OUT_PARTS) {
            let before = pending.len();
            pending.extend(call.cells().take(SPELT_OUT_PARTS + 1).map(|(_, value)| value));
            parts += pending.len() - before;
        }
        if parts > SPELT_OUT_PARTS {
            self.code.spelt_out_parts = parts;
        }
        parts <= SPELT_OUT_PARTS
    }

    /// False if a part has no word. The attributes of `code` itself are left to the caller.
    fn add_words(&mut self, code: Obj<'s>, words: &mut Words) -> Result<bool> {
        const WORDS_PER_POLL: usize = 1 << 16;
        let mut open: Vec<(Obj<'s>, _)> = Vec::new();
        let mut next = Some((Obj::null(), code));
        while let Some((tag, part)) = next {
            let tag =
                (!tag.is_null()).then(|| self.encoder.plain_text(tag.symbol_name()).map(Word::Tag));
            for word in tag.into_iter().chain([self.word_of(part, open.is_empty())?]) {
                let Some(word) = word else {
                    self.code.wordless.extend(open.into_iter().map(|(call, _)| call));
                    return Ok(false);
                };
                words.try_reserve(1)?;
                words.push(word.text());
                self.poll_within(usize::from(words.len() % WORDS_PER_POLL == 0))?;
            }
            if part.kind().has_cells() {
                open.push((part, part.cells()));
            }
            if open.len() > limits::NESTING {
                return Err(Error::limit(format!("calls nest more than {} deep", limits::NESTING)));
            }
            next = None;
            while let Some((_, cells)) = open.last_mut().filter(|_| next.is_none()) {
                next = cells.next();
                open.truncate(open.len() - usize::from(next.is_none()));
            }
        }
        Ok(true)
    }

    fn word_of(&self, part: Obj<'s>, is_outermost: bool) -> Result<Option<Word<'s>>> {
        let kind = part.kind();
        let is_plain = is_bare(part, kind) || (is_outermost && kind.has_cells());
        let integer = || Ok::<_, Error>(Numbers::<i32>::of(part)?.all()?[0]);
        Ok(match kind {
            Kind::Null => Some(Word::Null),
            Kind::Symbol => self.encoder.plain_text(part.symbol_name()).map(Word::Symbol),
            _ if !is_plain => None,
            _ if kind.has_cells()
                && (self.code.wordless.contains(&part) || !part.has_ordinary_cells()) =>
            {
                None
            }
            Kind::Call => Some(Word::Call(part.cells().count())),
            Kind::Pairlist => Some(Word::Pairlist(part.cells().count())),
            _ if part.len() != 1 => None,
            Kind::Logical => Some(integer()?)
                .map(|flag| Word::Logical((flag != NA_INTEGER).then_some(flag != 0))),
            Kind::Integer => Some(Word::Integer(integer()?)),
            Kind::Real => part.to_real().filter(|&value| !is_unusual_nan(value)).map(Word::Real),
            Kind::String => match part.strings()?[0] {
                string if string.is_missing() => Some(Word::String(None)),
                string => self.encoder.plain_text(string).map(|text| Word::String(Some(text))),
            },
            _ => None,
        })
    }
}
