//! One array that C takes for the host's own: a list's items, an exception's fields, or a dict's place.
//!
//! C treats each slot as owning its item. It is the host's slot that does, so when C is found to have
//! written one, C is given a count on the old item and gives up its count on the new.

use std::cell::Cell;
use std::ops::Range;
use std::rc::Rc;

use super::work;
use crate::host::cpython::containers::HostList;
use crate::host::cpython::layout::exception_field::ExceptionField;
use crate::host::cpython::{Host, HostRef, Res};
use crate::host::cross::door;
use crate::object::twins::{self, Tag};
use crate::object::{Alloc, Obj, Own, memory, observer};

pub(super) type Slot = Cell<Option<Obj>>;

/// Where the host has the slots.
#[derive(PartialEq)]
pub(super) enum Source {
    Items,
    Fields(Vec<ExceptionField>),
    Dict,
}

pub(super) struct Array {
    pub(super) owner: Obj,
    pub(super) twin: HostRef,
    pub(super) source: Source,
    /// The address of C's slots, some of whose pages may be cold.
    pub(super) start: usize,
    pub(super) cold_pages: Cell<usize>,
    /// What they held when they last agreed with the host's, or when their page went cold.
    pub(super) agreed: Vec<Slot>,
    /// What the host's held then. It has `None`, the object, for an item that is not filled in.
    pub(super) theirs: Vec<Cell<Option<HostRef>>>,
}

/// A slot that C has written.
pub(super) struct Write {
    array: Rc<Array>,
    index: usize,
    old: Option<Obj>,
}

/// References whose release may run code, and so waits until all writes are stored.
#[derive(Default)]
pub(crate) struct Replaced {
    pub(crate) given_up: Vec<Own>,
    pub(crate) of_the_host: Vec<Host>,
}

fn words<T>(slots: &[T]) -> &[usize] {
    const { assert!(size_of::<T>() == size_of::<usize>()) };
    // SAFETY: a slot is a nullable pointer, and none is written while the words are compared.
    unsafe { std::slice::from_raw_parts(slots.as_ptr().cast(), slots.len()) }
}

impl Array {
    /// It has no place yet.
    pub(super) fn new(owner: Obj, twin: HostRef, source: Source, capacity: usize) -> Alloc<Self> {
        let agreed = memory::try_collect((0..capacity).map(|_| Alloc::Ok(Cell::new(None))))?;
        let theirs = memory::try_collect((0..capacity).map(|_| Alloc::Ok(Cell::new(None))))?;
        Ok(Self { owner, twin, source, start: 0, cold_pages: Cell::new(0), agreed, theirs })
    }

    pub(super) fn capacity(&self) -> usize {
        self.agreed.len()
    }

    /// C's slots. Reading one in a cold page would fault.
    pub(super) fn slots(&self) -> &[Slot] {
        // SAFETY: the array has this place for as long as anything can find it.
        unsafe { std::slice::from_raw_parts(self.start as *const Slot, self.capacity()) }
    }

    pub(super) fn addresses(&self, indexes: Range<usize>) -> Range<usize> {
        let address = |index| self.start + index * size_of::<Slot>();
        address(indexes.start)..address(indexes.end)
    }

    /// The indexes of the slots that lie at these addresses.
    pub(super) fn indexes(&self, addresses: &Range<usize>) -> Range<usize> {
        let index =
            |at: usize| self.capacity().min(at.saturating_sub(self.start) / size_of::<Slot>());
        index(addresses.start)..index(addresses.end)
    }

    fn list(&self) -> Option<HostList> {
        HostList::of(self.twin).filter(|_| matches!(self.source, Source::Items))
    }

    /// Those of the `indexes` that the host has slots for. C's other slots are its own affair.
    fn in_use(&self, indexes: &Range<usize>) -> Range<usize> {
        let len = match &self.source {
            // A class's deallocator releases the dict before it empties the slot.
            _ if self.twin.twin().is_dying() => 0,
            Source::Items => self.list().map_or(0, HostList::len),
            Source::Fields(fields) => fields.len(),
            Source::Dict => 1,
        };
        let in_use = indexes.start..indexes.end.min(len).max(indexes.start);
        work::count(self.twin.gil(), in_use.len());
        in_use
    }

    fn get(&self, index: usize) -> Option<HostRef> {
        match &self.source {
            Source::Items => self.list()?.get(index),
            Source::Fields(fields) => fields[index].get(),
            Source::Dict => self.twin.dict(),
        }
    }

    fn replace(&self, index: usize, item: Option<Host>) -> Option<Host> {
        match &self.source {
            Source::Items => self.list()?.replace(index, item.unwrap_or(HostRef::none().own())),
            Source::Fields(fields) => fields[index].replace(item),
            Source::Dict => self.twin.replace_dict(item.filter(|dict| dict.is_dict())),
        }
    }

    /// Whether the host's slots hold the addresses that they did.
    pub(super) fn is_unchanged(&self, indexes: &Range<usize>) -> bool {
        let in_use = self.in_use(indexes);
        let has_shrunk =
            self.theirs[in_use.end..indexes.end].first().is_some_and(|it| it.get().is_some());
        !has_shrunk
            && match self.list() {
                Some(list) => {
                    in_use.is_empty() || list.has_items(in_use.start, words(&self.theirs[in_use]))
                }
                None => in_use.into_iter().all(|index| self.get(index) == self.theirs[index].get()),
            }
    }

    /// Takes the host's changes to these slots. Only if they are `hot` do C's own get them too.
    ///
    /// If it `may_be_other`, an address that is unchanged may be that of a new object.
    pub(super) fn load(&self, indexes: Range<usize>, is_hot: bool, may_be_other: bool) -> Res<()> {
        let show = |index: usize, ours: Option<Obj>, theirs: Option<HostRef>| {
            self.agreed[index].set(ours);
            self.theirs[index].set(theirs);
            is_hot.then(|| self.slots()[index].set(ours));
        };
        let in_use = self.in_use(&indexes);
        let cut_off =
            (in_use.end..indexes.end).take_while(|index| self.theirs[*index].get().is_some());
        cut_off.for_each(|index| show(index, None, None));
        for index in in_use {
            let (now, ours) = (self.get(index), self.agreed[index].get());
            let is_same = || now.and_then(|now| twins::find_tagged(now.twin(), Tag::Shown)) == ours;
            if now != self.theirs[index].get() || may_be_other && ours.is_some() && !is_same() {
                show(index, now.map(shown).transpose()?, now);
            }
        }
        Ok(())
    }

    pub(super) fn has_writes(&self, indexes: &Range<usize>) -> bool {
        let in_use = self.in_use(indexes);
        words(&self.slots()[in_use.clone()]) != words(&self.agreed[in_use])
    }

    /// Adds the slots among these that C has written to `writes`, and takes them as agreed.
    pub(super) fn find_writes(self: &Rc<Self>, indexes: &Range<usize>, writes: &mut Vec<Write>) {
        for index in if self.has_writes(indexes) { self.in_use(indexes) } else { 0..0 } {
            let new = self.slots()[index].get();
            let old = self.agreed[index].replace(new);
            writes.extend((old != new).then(|| Write { array: Rc::clone(self), index, old }));
        }
    }

    /// Gives C the reference that a slot had, unless that was the host's stand-in for no item.
    pub(super) fn give_to_c(&self, index: usize, old: Option<Obj>) {
        let was_empty = observer::tell(|observer| observer.filled(self.owner, index)) == Some(true);
        old.filter(|_| !was_empty).map(|old| old.own().into_ptr());
    }
}

/// The mirror of an item, which is tagged so that its end is noticed.
#[inline]
pub(crate) fn shown(item: HostRef) -> Res<Obj> {
    door::from_host(item).inspect(|_| _ = twins::tag(item.twin(), Tag::Shown, true))
}

/// Stores the writes in the host's slots. One that fails is undone when C next has the turn.
pub(super) fn store(writes: Vec<Write>, replaced: &mut Replaced) -> Res<()> {
    // An item that has only moved must be C's before its new slot takes it.
    for write in &writes {
        write.array.give_to_c(write.index, write.old);
        // C may have released it already, and so it is this release that settles its link.
        replaced.given_up.extend(write.old.map(Obj::own));
    }
    let mut outcome = Ok(());
    for Write { array, index, .. } in writes {
        // SAFETY: C gave up the reference by writing it there.
        let new = array.agreed[index].get().and_then(|new| unsafe { Own::new(new.ptr()) });
        let twin = outcome.and_then(|()| new.as_deref().copied().map(door::to_host).transpose());
        array.theirs[index].set(None);
        outcome = twin.map(|twin| {
            twin.as_ref().map(|twin| twins::tag(twin.twin(), Tag::Shown, true));
            replaced.of_the_host.extend(array.replace(index, twin));
            array.theirs[index].set(array.get(index));
        });
        replaced.given_up.extend(new);
    }
    outcome
}
