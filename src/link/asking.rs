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

/// Calls a client about `ob`, which must be valid. A panic is kept for later, and gives `None`.
#[inline(always)]
pub(super) fn ask<T>(
    ob: *mut Header,
    first: &mut Option<Panic>,
    question: impl FnOnce() -> T,
) -> Option<T> {
    ASKED.set(ob);
    let answer = catch_unwind(AssertUnwindSafe(question));
    ASKED.set(std::ptr::null_mut());
    answer.map_err(|panic| keep_first(first, panic)).ok()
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
