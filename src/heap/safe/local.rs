//! Local roots: one thread's table of values that must outlast a safepoint.

use std::cell::{Cell, RefCell, UnsafeCell};
use std::rc::Rc;

use super::super::object::Value;
use super::super::{Heap, lock};
use super::{Context, Ref, Storable};

/// The end of the free list.
const NONE: usize = usize::MAX >> 1;

pub(super) struct Locals {
    /// A free slot holds the index of the next, as an integer. Empty while deposited.
    slots: UnsafeCell<Vec<Value>>,
    free: Cell<usize>,
    /// Slots given up while the table was deposited.
    released_late: RefCell<Vec<usize>>,
}

impl Default for Locals {
    fn default() -> Self {
        Self {
            slots: UnsafeCell::default(),
            free: Cell::new(NONE),
            released_late: RefCell::default(),
        }
    }
}

/// Takes the table back from the heap when dropped.
pub(super) struct Deposit {
    locals: Rc<Locals>,
    heap: Heap,
    ticket: usize,
}

impl Locals {
    #[inline(always)]
    fn with_slots<T>(&self, f: impl FnOnce(&mut Vec<Value>) -> T) -> T {
        // SAFETY: the table stays on one thread, and no closure in this file comes back here.
        f(unsafe { &mut *self.slots.get() })
    }

    #[inline(always)]
    fn claim(&self, value: Value) -> usize {
        let index = self.free.get();
        self.with_slots(|slots| match slots.get_mut(index) {
            Some(slot) => {
                self.free.set(std::mem::replace(slot, value).to_bits() >> 1);
                index
            }
            None => push(slots, value),
        })
    }

    #[inline(always)]
    fn release(&self, index: usize) {
        self.with_slots(|slots| match slots.get_mut(index) {
            Some(slot) => *slot = Value::from_bits(self.free.replace(index) << 1 | 1),
            None => self.release_late(index),
        });
    }

    #[cold]
    fn release_late(&self, index: usize) {
        self.released_late.borrow_mut().push(index);
    }

    /// Moves the table to the heap's roots, so that no other thread ever reaches into this one.
    pub fn deposit(self: &Rc<Self>, heap: Heap) -> Deposit {
        let ticket = lock(&heap.0.roots).deposit(self.with_slots(std::mem::take));
        Deposit { locals: Rc::clone(self), heap, ticket }
    }
}

#[cold]
fn push(slots: &mut Vec<Value>, value: Value) -> usize {
    slots.push(value);
    slots.len() - 1
}

impl Drop for Deposit {
    fn drop(&mut self) {
        let table = lock(&self.heap.0.roots).withdraw(self.ticket);
        self.locals.with_slots(|slots| *slots = table);
        self.locals.released_late.take().into_iter().for_each(|index| self.locals.release(index));
    }
}

/// A root that belongs to one [`Context`], and takes a few instructions to make or drop.
///
/// Every collection scans them all, so prefer a [`Root`](super::super::Root) for the many or the
/// long-lived. Using one with another context panics.
pub struct Local {
    locals: Rc<Locals>,
    index: usize,
}

impl Local {
    #[inline(always)]
    pub(super) fn new(cx: &Context, value: Value) -> Self {
        Self { index: cx.locals.claim(value), locals: Rc::clone(&cx.locals) }
    }

    /// The value, at its present address.
    #[inline(always)]
    pub fn get<'a>(&self, cx: &'a Context) -> Ref<'a> {
        assert!(Rc::ptr_eq(&self.locals, &cx.locals), "the local belongs to another context");
        // SAFETY: the table never shrinks, and is deposited only while its context is borrowed
        // exclusively.
        Ref::new(cx, self.locals.with_slots(|slots| unsafe { *slots.get_unchecked(self.index) }))
    }

    /// Holds another value instead.
    #[inline]
    pub fn set(&self, cx: &Context, value: impl Storable) {
        let (_checked, value) = (self.get(cx), value.value_in(cx));
        self.locals.with_slots(|slots| slots[self.index] = value);
    }
}

impl Drop for Local {
    #[inline(always)]
    fn drop(&mut self) {
        self.locals.release(self.index);
    }
}

impl std::fmt::Debug for Local {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Local").field(&self.index).finish()
    }
}
