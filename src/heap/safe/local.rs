//! Local roots: one thread's values that must outlast a collection point.

use std::ptr::NonNull;
use std::sync::atomic::Ordering::Relaxed;

use super::context::Context;
use super::reference::Ref;
use super::storable::{Rooted, Sealed, Storable};
use crate::heap::memory::object::Value;
use crate::heap::threads::slots::{LocalSlot, LocalTable};

/// A root that belongs to one [`Context`], and takes a few instructions to make or drop.
///
/// Using one with another context panics. A clone is a root of its own.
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
    table: NonNull<LocalTable>,
    slot: NonNull<LocalSlot>,
}

impl Local {
    #[inline(always)]
    pub(in crate::heap) fn new(cx: &Context, value: Value) -> Self {
        let table = cx.locals.table();
        Self { table: table.into(), slot: table.claim(value) }
    }

    #[inline(always)]
    fn slot(&self, cx: &Context) -> &LocalSlot {
        assert!(self.table == cx.locals.table().into(), "the local belongs to another context");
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
        let (slot, value) = (self.slot(cx).into(), value.value_in(cx));
        // SAFETY: it has just been found to be a slot of that table.
        unsafe { cx.locals.table().write(slot, value) };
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

impl Context {
    /// A local root for anything that can be stored.
    #[inline]
    pub fn local(&self, value: impl Storable) -> Local {
        self.get(value).local()
    }
}

impl Ref<'_> {
    /// Roots the value for this context.
    #[inline(always)]
    pub fn local(self) -> Local {
        Local::new(self.context(), self.raw())
    }
}

impl Sealed for Local {}
impl Rooted for Local {}
impl Storable for Local {
    #[inline(always)]
    fn value_in(&self, cx: &Context) -> Value {
        self.get(cx).raw()
    }
}
