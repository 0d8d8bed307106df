//! Moving Rust values into the heap and out of it, which changes the form of their handles.

use super::trace::Trace;
use super::walk::{HANDLES, SURVEY, change, look};
use super::word::{self, OF_ANOTHER_CONTEXT};
use crate::heap::memory::object::{Object, Value};
use crate::heap::pacing::config::OutOfMemory;
use crate::heap::pacing::owned::Owned;
use crate::heap::safe::context::Context;
use crate::heap::safe::reference::Ref;

impl Context {
    /// What values from outside the heap own, or else why they cannot come in.
    #[inline(always)]
    pub(in crate::heap) fn inspect(&self, values: &[impl Trace]) -> Result<Owned, &'static str> {
        let (table, mut are_ours) = (self.locals.table(), true);
        // SAFETY: each word is that of a handle in the values.
        let survey = look::<{ HANDLES | SURVEY }>(
            values,
            #[inline(always)]
            |word| are_ours &= unsafe { word::is_rooted_in(word, table) },
        );
        if !are_ours {
            return Err(OF_ANOTHER_CONTEXT);
        }
        if survey.is_local && self.heap().0.thread.is_none() {
            return Err("the value is for one thread, so it needs a heap from `Heap::local`");
        }
        Ok(survey.owned)
    }

    /// Makes room for what values own, and gives that. It panics if they cannot come in.
    #[inline(always)]
    #[track_caller]
    pub(in crate::heap) fn admit(&mut self, values: &[impl Trace]) -> Result<Owned, OutOfMemory> {
        match self.inspect(values) {
            Ok(owned) => self.make_room_to_own(owned).map(|()| owned),
            Err(cause) => panic!("{cause}"),
        }
    }

    /// Notes a new object that holds values of `T`, which own this much.
    #[inline(always)]
    pub(in crate::heap) fn note_values<T: Trace>(&mut self, object: Object, owned: Owned) {
        if T::NEEDS_DROP {
            self.mutator.to_drop.push(object);
            self.mutator.count_owned(object, owned);
        }
    }

    /// Makes roots of the handles of values that leave `object`.
    ///
    /// # Safety
    /// They must come from that object, since the last collection point, and be hidden from the
    /// collector.
    #[inline(always)]
    pub(in crate::heap) unsafe fn take_out<T: Trace>(&self, object: Object, values: &mut [T]) {
        change::<HANDLES>(values, |word| word::rooted(Ref::new(self, Value::from_bits(word))));
        if T::NEEDS_DROP {
            let owned = look::<SURVEY>(values, drop).owned;
            self.mutator.count_owned(object, Owned::default() - owned);
        }
    }
}

/// Makes plain references of the handles of values that have been inspected.
///
/// # Safety
/// They must lie in an object of that heap before its next collection point, with the barrier run.
#[inline(always)]
pub(in crate::heap) unsafe fn bring_in(values: &mut [impl Trace]) {
    // SAFETY: each word is that of a handle, which gets the result.
    change::<HANDLES>(
        values,
        #[inline(always)]
        |word| unsafe { word::release(word) },
    );
}
