//! Dropping the Rust values that die.
//!
//! A collection only moves them out of the heap. Once the pause is over, its mutator drops those
//! that just give memory back. Any whose drop may run the embedder's code wait in a queue.

use std::mem::MaybeUninit;
use std::panic::{AssertUnwindSafe, catch_unwind};

use super::registry::Registry;
use crate::heap::memory::object::Object;
use crate::heap::pacing::config::Scope;
use crate::heap::pacing::owned::Owned;
use crate::heap::system::run::Run;
use crate::heap::system::{Panic, WORD, keep_first};
use crate::heap::tracing::survivors::Survivors;

#[derive(Default)]
pub(in crate::heap) struct Drops {
    /// The values that need it.
    pub registered: Registry,
    /// Those that died in this pause.
    pub dead: DeadValues,
    pub queued: DeadValues,
}

/// Copies of dead objects, side by side.
#[derive(Default)]
pub(in crate::heap) struct DeadValues(Vec<MaybeUninit<usize>>);

#[allow(unsafe_op_in_unsafe_fn)] // The dead can be read until their collection ends.
impl Drops {
    /// Gives what the survivors own. Of a nursery collection, those are the ones that it moved.
    ///
    /// # Safety
    /// `survivors` must be this heap's.
    pub unsafe fn sweep(&mut self, scope: Scope, survivors: &Survivors) -> Owned {
        let mut owned = Owned::default();
        self.registered.update(scope, |object| {
            let survivor = survivors.get(object);
            match survivor {
                Some(now) if scope == Scope::Full || now != object => {
                    owned = owned + now.survey().owned
                }
                Some(_) => {}
                None => self.dead.add(object),
            }
            survivor
        });
        owned
    }

    /// Drops every value, where it is. Unless this `is_own_thread`, it leaks those that are for one.
    ///
    /// # Safety
    /// Nothing may use the heap again.
    pub unsafe fn drop_all(mut self, is_own_thread: bool) -> Option<Panic> {
        let dead = self.queued.objects().chain(self.dead.objects());
        let all = dead.chain(self.registered.entries);
        drop_each(all.filter(|object| is_own_thread || !object.survey().is_local))
    }
}

#[allow(unsafe_op_in_unsafe_fn)] // Each copy is of a whole object, whose values nothing else owns.
impl DeadValues {
    /// With no memory for its copy, a value is leaked.
    unsafe fn add(&mut self, object: Object) {
        let extent = object.extent();
        let words = std::slice::from_raw_parts(extent.start as *const _, extent.len() / WORD);
        if self.0.try_reserve(words.len()).is_ok() {
            self.0.extend_from_slice(words);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// With no memory for them, the others are leaked.
    pub fn append(&mut self, others: Self) {
        if self.0.try_reserve(others.0.len()).is_ok() {
            self.0.extend(others.0);
        }
    }

    unsafe fn objects(&mut self) -> impl Iterator<Item = Object> {
        let words = self.0.as_mut_ptr_range();
        Run { start: words.start as usize, end: words.end as usize }.crawl()
    }

    /// Drops those that run none of the embedder's code, and gives the rest.
    pub fn drop_plain(mut self) -> (Self, Option<Panic>) {
        let mut rest = Self::default();
        // SAFETY: each is either dropped or handed on.
        let panic =
            unsafe {
                drop_each(self.objects().filter(|object| {
                    object.survey().runs_code.then(|| rest.add(*object)).is_none()
                }))
            };
        (rest, panic)
    }

    /// Drops all of them, and gives the first panic.
    pub fn drop_all(mut self) -> Option<Panic> {
        // SAFETY: the copies go with `self`.
        unsafe { drop_each(self.objects()) }
    }
}

/// # Safety
/// The objects must have dead values, and not be used again.
unsafe fn drop_each(objects: impl Iterator<Item = Object>) -> Option<Panic> {
    let mut first = None;
    for object in objects {
        // SAFETY: the caller's promise.
        let drop =
            || unsafe { object.key().methods.map(|it| (it.bury)(object.raw_items().cast())) };
        if let Err(panic) = catch_unwind(AssertUnwindSafe(drop)) {
            keep_first(&mut first, panic);
        }
    }
    first
}
