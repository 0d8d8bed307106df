//! What the heap takes from the system: addresses, pages, threads and `fork`.

pub(super) mod fork;
pub(super) mod mapping;
pub(super) mod run;
pub(super) mod spawn;

use crate::sync::{Mutex, MutexGuard};

/// Bytes in a heap word.
pub(super) const WORD: usize = size_of::<usize>();

/// Locks a mutex, poisoned or not: the heap panics only where its state is consistent.
pub(crate) fn lock<T: ?Sized>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}

/// What a panic carries.
pub type Panic = Box<dyn std::any::Any + Send>;

/// Remembers a panic unless there is one already. A later one is leaked, as its drop may panic.
#[cold]
pub(crate) fn keep_first(first: &mut Option<Panic>, panic: Panic) {
    if first.is_some() { std::mem::forget(panic) } else { *first = Some(panic) }
}

/// Adds to a work list, unless the system has no memory for that.
#[inline(always)]
#[must_use]
pub(in crate::heap) fn try_push<T>(list: &mut Vec<T>, item: T) -> bool {
    let has_room = list.len() < list.capacity() || list.try_reserve(1).is_ok();
    if has_room {
        list.push(item);
    }
    has_room
}
