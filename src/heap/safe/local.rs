//! Local roots: one thread's table of values that must outlast a collection point.

use std::cell::{Cell, RefCell};
use std::ptr::NonNull;

use super::{Context, Ref, Storable};
use crate::heap::object::Value;
use crate::heap::{Heap, lock};
use crate::sync::thread_local;

const CHUNK_SLOTS: usize = 64;
/// The end of the free list, whose entries are slot addresses tagged as integers.
const END: Value = Value::int(0);

type Slot = Cell<Value>;

struct Table {
    /// The first free slot. Each holds the next.
    free: Cell<Value>,
    chunks: RefCell<Vec<std::rc::Rc<[Slot; CHUNK_SLOTS]>>>,
}

/// The slot that an entry of the free list stands for.
#[inline(always)]
fn slot_at(entry: Value) -> Option<NonNull<Slot>> {
    NonNull::new((entry.to_bits() - END.to_bits()) as *mut Slot)
}

impl Table {
    #[inline(always)]
    fn claim(&self, value: Value) -> NonNull<Slot> {
        let slot = slot_at(self.free.get()).unwrap_or_else(|| self.grow());
        // SAFETY: the free list holds only slots of this table.
        self.free.set(unsafe { slot.as_ref() }.replace(value));
        slot
    }

    #[inline(always)]
    fn release(&self, slot: &Slot) {
        let entry = Value::from_bits(std::ptr::from_ref(slot) as usize + END.to_bits());
        slot.set(self.free.replace(entry));
    }

    /// Adds a chunk to the free list, and gives the new head.
    #[cold]
    fn grow(&self) -> NonNull<Slot> {
        let chunk = std::rc::Rc::new([const { Cell::new(END) }; CHUNK_SLOTS]);
        chunk.iter().rev().for_each(|slot| self.release(slot));
        let head = NonNull::from(&chunk[0]);
        self.chunks.borrow_mut().push(chunk);
        head
    }

    fn for_each_slot(&self, f: impl FnMut(&Slot)) {
        self.chunks.borrow().iter().flat_map(|chunk| chunk.iter()).for_each(f);
    }

    fn is_unused(&self) -> bool {
        // SAFETY: the free list holds only slots of this table.
        let next = |slot: &NonNull<Slot>| slot_at(unsafe { slot.as_ref() }.get());
        let free = std::iter::successors(slot_at(self.free.get()), next).count();
        free == self.chunks.borrow().len() * CHUNK_SLOTS
    }
}

/// Owns a table. Locals point into it without counting, so it is freed only once none is left.
struct Owner(NonNull<Table>);

impl Owner {
    #[inline(always)]
    fn table(&self) -> &Table {
        // SAFETY: only dropping the owner frees the table.
        unsafe { self.0.as_ref() }
    }
}

impl Drop for Owner {
    fn drop(&mut self) {
        if self.table().is_unused() {
            // SAFETY: it came from a box, and no local points into it.
            drop(unsafe { Box::from_raw(self.0.as_ptr()) });
        }
    }
}

thread_local! {
    /// The tables of this thread's past contexts, kept for locals that outlived them.
    static ORPHANS: RefCell<Vec<Owner>> = const { RefCell::new(Vec::new()) };
}

/// A context's local roots.
pub(super) struct Locals(std::mem::ManuallyDrop<Owner>);

impl Locals {
    pub fn new() -> Self {
        let table = Box::new(Table { free: Cell::new(END), chunks: RefCell::default() });
        Self(std::mem::ManuallyDrop::new(Owner(Box::leak(table).into())))
    }

    /// Runs `f` with a copy of the table among the heap's roots, so that no other thread ever
    /// reaches into this one. `f` may drop locals, but cannot make, read or set any.
    pub fn deposited<T>(&mut self, heap: &Heap, f: impl FnOnce() -> T) -> T {
        let mut values = Vec::new();
        self.0.table().for_each_slot(|slot| values.push(slot.get()));
        let ticket = lock(&heap.0.roots).deposit(values);
        let _deposit = Deposit { table: self.0.table(), heap, ticket };
        f()
    }
}

impl Drop for Locals {
    fn drop(&mut self) {
        // SAFETY: the field is not used again.
        let owner = unsafe { std::mem::ManuallyDrop::take(&mut self.0) };
        let _ = ORPHANS.try_with(|orphans| {
            orphans.borrow_mut().push(owner);
            orphans.borrow_mut().retain(|owner| !owner.table().is_unused());
        });
    }
}

/// Copies the updated values back when dropped, to the slots that are still in use.
struct Deposit<'a> {
    table: &'a Table,
    heap: &'a Heap,
    ticket: usize,
}

impl Drop for Deposit<'_> {
    fn drop(&mut self) {
        let mut values = lock(&self.heap.0.roots).withdraw(self.ticket).into_iter();
        self.table.for_each_slot(|slot| {
            if let (Some(value), Some(_)) = (values.next(), slot.get().as_object()) {
                slot.set(value);
            }
        });
    }
}

/// A root that belongs to one [`Context`], and takes a few instructions to make or drop.
///
/// Every collection scans them all, so prefer a [`Root`](crate::heap::Root) for the many or the
/// long-lived. Using one with another context panics.
#[derive(Debug)]
pub struct Local {
    table: NonNull<Table>,
    slot: NonNull<Slot>,
}

impl Local {
    #[inline(always)]
    pub(super) fn new(cx: &Context, value: Value) -> Self {
        let owner = &cx.locals.0;
        Self { table: owner.0, slot: owner.table().claim(value) }
    }

    #[inline(always)]
    fn slot(&self, cx: &Context) -> &Slot {
        assert!(self.table == cx.locals.0.0, "the local belongs to another context");
        // SAFETY: a table outlives its locals.
        unsafe { self.slot.as_ref() }
    }

    /// The value, at its present address.
    #[inline(always)]
    pub fn get<'a>(&self, cx: &'a Context) -> Ref<'a> {
        Ref::new(cx, self.slot(cx).get())
    }

    /// Holds another value instead.
    #[inline]
    pub fn set(&self, cx: &Context, value: impl Storable) {
        self.slot(cx).set(value.value_in(cx));
    }
}

impl Drop for Local {
    #[inline(always)]
    fn drop(&mut self) {
        // SAFETY: a table outlives its locals, and stays on their thread.
        unsafe { self.table.as_ref().release(self.slot.as_ref()) };
    }
}
