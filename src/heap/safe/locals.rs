//! A context's table of local roots, and its place among its thread's contexts.

use std::cell::RefCell;
use std::ptr::NonNull;
use std::sync::Arc;

use crate::heap::mutator::heap::Heap;
use crate::heap::system::lock;
use crate::heap::threads::presence::Seated;
use crate::heap::threads::slots::LocalTable;
use crate::sync::thread_local;

/// Owns a table. Locals point into it without counting, so it is freed only once none is left.
struct Owner(NonNull<LocalTable>);

impl Owner {
    #[inline(always)]
    fn table(&self) -> &LocalTable {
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
        let owner = std::mem::ManuallyDrop::new(Owner(LocalTable::new()));
        lock(&heap.0.roots).locals.push(Arc::clone(&owner.table().chunks));
        let shared = Arc::clone(&heap.0);
        let identify = Box::new(move |object| shared.identity(object));
        Self { seat: Seated::new(heap.0.world.heap, heap.0.young, owner.0, identify), owner }
    }

    #[inline(always)]
    pub fn table(&self) -> &LocalTable {
        self.owner.table()
    }

    /// Takes the table out of the heap's roots.
    pub fn withdraw(&self, heap: &Heap) {
        lock(&heap.0.roots).locals.retain(|chunks| !Arc::ptr_eq(chunks, &self.table().chunks));
    }

    /// Runs `f`, in which collections may update the table. It may drop and clone locals, but
    /// cannot make, read or set any.
    pub fn away<T>(&mut self, f: impl FnOnce() -> T) -> T {
        struct Away<'a>(&'a LocalTable);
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
