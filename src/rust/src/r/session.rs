//! One call from R: creates objects, and protects them for as long as Rust holds them.

use std::cell::RefCell;
use std::ffi::CStr;

use extendr_ffi::{self as api, SEXP};
use sdml::Result;

use super::ffi::{self, Arguments, Operation};
use super::{Kind, Obj, Str};

const PAGE_SLOTS: usize = 512;

/// Protects objects in the slots of preserved lists, which is far cheaper than an `Robj` each.
/// Not `Send`: it is made on R's thread, and so is everything that borrows it.
#[derive(Default)]
pub struct Session {
    pages: RefCell<Vec<SEXP>>,
    free_slots: RefCell<Vec<Slot>>,
}

#[derive(Clone, Copy)]
struct Slot {
    page: SEXP,
    index: isize,
}

/// An object that is protected until this is dropped.
pub struct Owned<'s> {
    session: &'s Session,
    slot: Slot,
    object: SEXP,
}

impl Session {
    #[inline]
    fn reserve(&self) -> Result<Owned<'_>> {
        let free = self.free_slots.borrow_mut().pop();
        let slot = free.map_or_else(|| self.add_page(), Ok)?;
        Ok(Owned { session: self, slot, object: Obj::null().0 })
    }

    fn add_page(&self) -> Result<Slot> {
        let slots = (self.pages.borrow().len() + 1) * PAGE_SLOTS;
        // Room for every slot, so that dropping an object never allocates.
        self.free_slots.borrow_mut().try_reserve(slots)?;
        let mut arguments = Arguments { count: PAGE_SLOTS as isize, ..Arguments::default() };
        // SAFETY: on R's thread; the operation takes only a count.
        let page = unsafe { ffi::guarded(ffi::sdml_allocate_preserved, &mut arguments) }?;
        self.pages.borrow_mut().push(page);
        let others = (1..PAGE_SLOTS as isize).rev().map(|index| Slot { page, index });
        self.free_slots.borrow_mut().extend(others);
        Ok(Slot { page, index: 0 })
    }

    /// # Safety
    /// As for [`ffi::guarded`].
    #[inline]
    pub(super) unsafe fn create(
        &self,
        operation: Operation,
        mut arguments: Arguments,
    ) -> Result<Owned<'_>> {
        // The slot comes first, since finding one can start a collection.
        let mut owned = self.reserve()?;
        // SAFETY: the caller's promise.
        owned.set(unsafe { ffi::guarded(operation, &mut arguments) }?);
        Ok(owned)
    }

    pub fn own(&self, object: Obj<'_>) -> Result<Owned<'_>> {
        let mut owned = self.reserve()?;
        owned.set(object.0);
        Ok(owned)
    }

    /// A vector whose numbers, if it has any, are not yet set.
    #[inline]
    pub(super) fn allocate(&self, kind: Kind, length: usize) -> Result<Owned<'_>> {
        let arguments =
            Arguments { code: kind as i32, count: length as isize, ..Arguments::default() };
        // SAFETY: R checks the type and the length.
        unsafe { self.create(ffi::sdml_allocate, arguments) }
    }

    /// A list, or an expression vector, of these items.
    pub fn list_of<'a>(
        &self,
        kind: Kind,
        items: impl ExactSizeIterator<Item = Obj<'a>>,
    ) -> Result<Owned<'_>> {
        let length = items.len();
        let list = self.allocate(if kind.is_list() { kind } else { Kind::List }, length)?;
        for (index, item) in items.take(length).enumerate() {
            // SAFETY: the list is new and long enough.
            unsafe { api::SET_VECTOR_ELT(list.object, index as isize, item.0) };
        }
        Ok(list)
    }

    pub fn list(&self, items: &[Owned<'_>]) -> Result<Owned<'_>> {
        self.list_of(Kind::List, items.iter().map(Owned::obj))
    }

    pub fn record(&self, fields: &[(&str, Obj<'_>)]) -> Result<Owned<'_>> {
        let list = self.list_of(Kind::List, fields.iter().map(|field| field.1))?;
        let names = self.strings(fields.iter().map(|field| Some(field.0)))?;
        list.set_attribute(Obj::names_symbol(), names.obj())?;
        Ok(list)
    }

    /// An object of type S4, with no slots yet.
    pub fn object(&self, is_s4: bool) -> Result<Owned<'_>> {
        let arguments = Arguments { code: is_s4.into(), ..Arguments::default() };
        // SAFETY: the operation takes only a flag.
        unsafe { self.create(ffi::sdml_allocate_object, arguments) }
    }

    /// A call or a pairlist. Each tag is a symbol or `NULL`.
    pub fn cells<'a>(
        &self,
        kind: Kind,
        cells: impl ExactSizeIterator<Item = (Obj<'a>, Obj<'a>)> + Clone,
    ) -> Result<Owned<'_>> {
        let tags = self.list_of(Kind::List, cells.clone().map(|(tag, _)| tag))?;
        let values = self.list_of(Kind::List, cells.map(|(_, value)| value))?;
        let (x, y, code) = (values.object, tags.object, kind as i32);
        // SAFETY: both are protected lists of one length.
        unsafe {
            self.create(ffi::sdml_allocate_cells, Arguments { x, y, code, ..Arguments::default() })
        }
    }

    /// A weak reference with no key if that is the kind, or else an external pointer with no address.
    pub fn pointer(&self, kind: Kind) -> Result<Owned<'_>> {
        let arguments = Arguments { code: kind as i32, ..Arguments::default() };
        // SAFETY: the operation takes only a type.
        unsafe { self.create(ffi::sdml_allocate_pointer, arguments) }
    }

    /// The symbol that a string names.
    pub fn install(&self, name: Str<'_>) -> Result<Obj<'static>> {
        let mut arguments = Arguments { x: name.0, ..Arguments::default() };
        // SAFETY: the argument is a string, and symbols are never collected.
        unsafe { ffi::guarded(ffi::sdml_install, &mut arguments).map(|symbol| Obj::new(symbol)) }
    }

    pub fn symbol(&self, name: &str) -> Result<Obj<'static>> {
        let name = self.string(name)?;
        self.install(name.obj().strings()?.first().copied().unwrap_or(Str::blank()))
    }

    /// Calls a function of the package or of base R. The arguments are not evaluated.
    pub fn call(&self, function: &CStr, arguments: &[Obj<'_>]) -> Result<Owned<'_>> {
        let list = self.list_of(Kind::List, arguments.iter().copied())?;
        let data = function.as_ptr().cast_mut().cast();
        // SAFETY: the name is NUL-terminated and only read, and the list is protected.
        unsafe {
            self.create(ffi::sdml_call, Arguments { x: list.object, data, ..Arguments::default() })
        }
    }

    /// The same list in a form whose items [`Obj::item`] can reach.
    pub fn ordinary_list<'a>(&'a self, list: Obj<'a>) -> Result<Obj<'a>> {
        if !(list.kind().is_list() && list.is_altrep()) {
            return Ok(list);
        }
        let copy = self.allocate(Kind::List, list.len())?;
        let mut arguments = Arguments {
            x: list.0,
            y: copy.object,
            count: list.len() as isize,
            ..Arguments::default()
        };
        // SAFETY: both are lists of this length.
        unsafe { ffi::guarded(ffi::sdml_copy_values, &mut arguments) }?;
        Ok(copy.keep())
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        // Newest first, which is where R starts to search.
        for &page in self.pages.get_mut().iter().rev() {
            // SAFETY: each page was preserved once, and nothing borrows the session any more.
            unsafe { api::R_ReleaseObject(page) };
        }
    }
}

impl<'s> Owned<'s> {
    #[inline]
    fn set(&mut self, object: SEXP) {
        self.object = object;
        // SAFETY: the page is a preserved list that has this slot.
        unsafe { api::SET_VECTOR_ELT(self.slot.page, self.slot.index, object) };
    }

    #[inline]
    pub fn obj(&self) -> Obj<'_> {
        // SAFETY: the slot protects the object while `self` lives.
        unsafe { Obj::new(self.object) }
    }

    /// Leaves the object protected until the session ends.
    pub fn keep(self) -> Obj<'s> {
        let object = std::mem::ManuallyDrop::new(self).object;
        // SAFETY: the slot is never given back.
        unsafe { Obj::new(object) }
    }

    /// R checks the value of each attribute that it gives a meaning to.
    #[inline]
    pub fn set_attribute(&self, symbol: Obj<'_>, value: Obj<'_>) -> Result<()> {
        self.assign(ffi::sdml_set_attribute, symbol, value)
    }

    /// Sets an attribute as `@<-` does, with no meaning attached to its name.
    pub fn set_slot(&self, symbol: Obj<'_>, value: Obj<'_>) -> Result<()> {
        self.assign(ffi::sdml_set_slot, symbol, value)
    }

    /// Does nothing to an object that is no external pointer.
    pub fn fill_pointer(&self, tag: Obj<'_>, protected: Obj<'_>) -> Result<()> {
        if self.obj().kind() != Kind::ExternalPointer {
            return Ok(());
        }
        self.assign(ffi::sdml_fill_pointer, tag, protected)
    }

    #[inline]
    fn assign(&self, operation: Operation, symbol: Obj<'_>, value: Obj<'_>) -> Result<()> {
        let mut arguments =
            Arguments { x: self.object, y: symbol.0, z: value.0, ..Arguments::default() };
        // SAFETY: all three are alive, and R checks their types.
        unsafe { ffi::guarded(operation, &mut arguments) }.map(drop)
    }

    pub fn into_s4(self) -> Result<Self> {
        // SAFETY: the object is alive.
        unsafe {
            self.session
                .create(ffi::sdml_mark_s4, Arguments { x: self.object, ..Arguments::default() })
        }
    }
}

impl Drop for Owned<'_> {
    #[inline]
    fn drop(&mut self) {
        self.set(Obj::null().0);
        self.session.free_slots.borrow_mut().push(self.slot);
    }
}
