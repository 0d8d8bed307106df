//! Calling a [`Client`](super::Client), which is safe code and so may do anything that is safe.

use std::cell::Cell;
use std::os::unix::fs::FileExt;
use std::panic::{AssertUnwindSafe, catch_unwind};

use super::Header;
use crate::heap::keep_first;
use crate::heap::raw::Panic;

thread_local! {
    /// The C object that this thread's links are asking their client about.
    static ASKED: Cell<*mut Header> = const { Cell::new(std::ptr::null_mut()) };
}

#[derive(Default)]
pub(super) struct Asker {
    /// The client's first panic, until its collection is over.
    pub panic: Option<Panic>,
    /// Whether the client can do without [`count_of`] being quick.
    pub has_no_defaults: bool,
}

impl Asker {
    /// Calls a client about `ob`, which must be valid. A panic gives `None`.
    #[inline(always)]
    pub fn ask<T>(&mut self, ob: *mut Header, question: impl FnOnce() -> T) -> Option<T> {
        if !self.has_no_defaults {
            vouch_for(ob);
        }
        let answer = self.tell(question);
        if !self.has_no_defaults {
            vouch_for(std::ptr::null_mut());
        }
        answer
    }

    /// The same, about no C object.
    #[inline(always)]
    pub fn tell<T>(&mut self, call: impl FnOnce() -> T) -> Option<T> {
        catch_unwind(AssertUnwindSafe(call)).map_err(|it| keep_first(&mut self.panic, it)).ok()
    }
}

/// Inlined, the variable's address would be worked out for clients with no defaults too.
#[inline(never)]
fn vouch_for(ob: *mut Header) {
    ASKED.set(ob);
}

/// The count of `ob`, which safe code may have made up.
#[inline(always)]
#[track_caller]
pub(super) fn count_of(ob: *mut Header) -> isize {
    if ASKED.get() == ob && !ob.is_null() {
        // SAFETY: the links have vouched for it.
        unsafe { (*ob).refcnt }
    } else {
        count_from_the_system(ob).expect("the pointer is not to a C object")
    }
}

#[cold]
fn count_from_the_system(ob: *mut Header) -> std::io::Result<isize> {
    let mut bytes = [0; size_of::<isize>()];
    std::fs::File::open("/proc/self/mem")?.read_exact_at(&mut bytes, ob.addr() as u64)?;
    Ok(isize::from_ne_bytes(bytes))
}
