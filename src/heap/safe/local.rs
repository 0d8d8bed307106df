//! Local roots: one thread's table of values that must outlast a collection point.

use std::cell::RefCell;
use std::ptr::NonNull;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::{Context, Ref, Storable};
use crate::heap::object::Value;
use crate::heap::presence::Seated;
use crate::heap::slots::{Slot, Table};
use crate::heap::{Heap, lock};
use crate::sync::thread_local;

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
        if self.table().free_empty_chunks() {
            // SAFETY: it came from a box, and no local points into it.
            drop(unsafe { Box::from_raw(self.0.as_ptr()) });
        }
    }
}

thread_local! {
    /// The tables of this thread's past contexts, kept for locals that outlived them.
    static ORPHANS: RefCell<Vec<Owner>> = const { RefCell::new(Vec::new()) };
}

/// A context's local roots, and its place among its thread's contexts.
pub(in crate::heap) struct Locals {
    pub seat: Seated,
    owner: std::mem::ManuallyDrop<Owner>,
}

impl Locals {
    pub fn new(heap: &Heap) -> Self {
        let owner = std::mem::ManuallyDrop::new(Owner(Table::new()));
        lock(&heap.0.roots).locals.push(Arc::clone(&owner.table().chunks));
        Self { seat: Seated::new(heap.0.world.heap, heap.0.young, owner.0), owner }
    }

    #[inline(always)]
    pub fn table(&self) -> &Table {
        self.owner.table()
    }

    /// Takes the table out of the heap's roots.
    pub fn withdraw(&self, heap: &Heap) {
        lock(&heap.0.roots).locals.retain(|chunks| !Arc::ptr_eq(chunks, &self.table().chunks));
    }

    /// Runs `f`, in which collections may update the table. It may drop and clone locals, but
    /// cannot make, read or set any.
    pub fn away<T>(&mut self, f: impl FnOnce() -> T) -> T {
        struct Away<'a>(&'a Table);
        impl Drop for Away<'_> {
            fn drop(&mut self) {
                self.0.is_away.set(false);
            }
        }
        let away = Away(self.table());
        away.0.is_away.set(true);
        f()
    }
}

impl Drop for Locals {
    fn drop(&mut self) {
        // SAFETY: the field is not used again, and the seat is dropped before any other code runs.
        let owner = unsafe { std::mem::ManuallyDrop::take(&mut self.owner) };
        let _ = ORPHANS.try_with(|orphans| {
            orphans.borrow_mut().push(owner);
            orphans.borrow_mut().retain(|owner| !owner.table().free_empty_chunks());
        });
    }
}

/// A root that belongs to one [`Context`], and takes a few instructions to make or drop.
///
/// Every collection scans them all, so prefer a [`Root`](crate::heap::Root) for the many or the
/// long-lived. Using one with another context panics. A clone is a root of its own.
///
/// ```
/// use cagelink::heap::{Heap, Int, Null};
///
/// let cx = Heap::default().enter();
/// let local = cx.local(Null);
/// local.set(&cx, Int(7));
/// assert_eq!(local.get(&cx).as_int(), Some(7));
/// ```
#[derive(Debug)]
pub struct Local {
    table: NonNull<Table>,
    slot: NonNull<Slot>,
}

impl Local {
    #[inline(always)]
    pub(super) fn new(cx: &Context, value: Value) -> Self {
        let owner = &cx.locals.owner;
        Self { table: owner.0, slot: owner.table().claim(value) }
    }

    #[inline(always)]
    fn slot(&self, cx: &Context) -> &Slot {
        assert!(self.table == cx.locals.owner.0, "the local belongs to another context");
        // SAFETY: a table outlives its locals.
        unsafe { self.slot.as_ref() }
    }

    /// The value, at its present address.
    #[inline(always)]
    pub fn get<'a>(&self, cx: &'a Context) -> Ref<'a> {
        Ref::new(cx, Value::from_bits(self.slot(cx).load(Relaxed)))
    }

    /// Holds another value instead.
    #[inline]
    pub fn set(&self, cx: &Context, value: impl Storable) {
        self.slot(cx).store(value.value_in(cx).to_bits(), Relaxed);
    }
}

impl Clone for Local {
    #[inline]
    fn clone(&self) -> Self {
        // SAFETY: a table outlives its locals, and stays on their thread.
        let slot = unsafe { self.table.as_ref().claim_copy(self.slot.as_ref()) };
        Self { table: self.table, slot }
    }
}

impl Drop for Local {
    #[inline(always)]
    fn drop(&mut self) {
        // SAFETY: a table outlives its locals, and stays on their thread.
        unsafe { self.table.as_ref().release(self.slot.as_ref()) };
    }
}
