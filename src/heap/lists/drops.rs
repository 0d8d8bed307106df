//! Dropping the Rust values that die.
//!
//! A collection only moves them out of the heap. Its mutator drops them once the pause is over.

use std::mem::MaybeUninit;
use std::panic::{AssertUnwindSafe, catch_unwind};

use super::registry::Registry;
use crate::heap::memory::key::Key;
use crate::heap::memory::object::Object;
use crate::heap::pacing::config::Scope;
use crate::heap::system::{Panic, keep_first};
use crate::heap::tracing::survivors::Survivors;

#[derive(Default)]
pub(in crate::heap) struct Drops {
    /// The values that need it.
    pub registered: Registry,
    pub graves: Graves,
}

/// Dead values, each after the address of its key.
#[derive(Default)]
pub(in crate::heap) struct Graves(Vec<MaybeUninit<usize>>);

#[allow(unsafe_op_in_unsafe_fn)] // The dead can be read until their collection ends.
impl Drops {
    /// # Safety
    /// `survivors` must be this heap's.
    pub unsafe fn sweep(&mut self, scope: Scope, survivors: &Survivors) {
        self.registered.update(scope, |object| {
            survivors.get(object).or_else(|| {
                self.graves.add(object);
                None
            })
        });
    }

    /// Drops every value, where it is.
    ///
    /// # Safety
    /// Nothing may use the heap again.
    pub unsafe fn drop_all(self) -> Option<Panic> {
        let mut panic = self.graves.empty();
        for object in self.registered.entries {
            bury(object.key(), object.raw_items().cast(), &mut panic);
        }
        panic
    }
}

#[allow(unsafe_op_in_unsafe_fn)] // A grave holds a whole value, which nothing else owns.
impl Graves {
    /// With no memory for its grave, a value is leaked.
    unsafe fn add(&mut self, object: Object) {
        let key = object.key();
        if self.0.try_reserve(1 + key.words()).is_ok() {
            self.0.push(MaybeUninit::new(std::ptr::from_ref(key) as usize));
            self.0.extend(std::slice::from_raw_parts(object.raw_items().cast(), key.words()));
        }
    }

    /// Drops all of them, and gives the first panic.
    pub fn empty(mut self) -> Option<Panic> {
        let (mut rest, mut panic) = (&mut self.0[..], None);
        while let Some((key, after)) = rest.split_first_mut() {
            // SAFETY: `add` wrote a key's address, and that many words of its value.
            unsafe {
                let key = &*(key.assume_init() as *const Key);
                bury(key, after.as_mut_ptr().cast(), &mut panic);
                rest = &mut after[key.words()..];
            }
        }
        panic
    }
}

/// # Safety
/// `value` must be a dead value of `key`, and not be used again.
unsafe fn bury(key: &Key, value: *mut (), first: &mut Option<Panic>) {
    // SAFETY: the caller's promise.
    let drop = || key.methods.map(|methods| unsafe { (methods.bury)(value) });
    if let Err(panic) = catch_unwind(AssertUnwindSafe(drop)) {
        keep_first(first, panic);
    }
}
