//! A bound on how deep one death leads to the next, for chains of any length.

use std::cell::RefCell;

use crate::host::cpython::{Host, HostRef};
use crate::host::cross::late;
use crate::object::{Gil, Own};

/// As on CPython, what lies deeper waits until the outermost is done.
const MAX_DEPTH: usize = 50;

/// A last reference, whose release frees the object again.
pub(super) enum Waiting {
    Mirror(#[expect(dead_code, reason = "it is only dropped")] Own),
    Host(#[expect(dead_code, reason = "it is only dropped")] Host),
}

struct Nest {
    /// The twins that are being deallocated, with `None` for each other level.
    levels: Vec<Option<HostRef>>,
    waiting: Vec<Waiting>,
    is_unwinding: bool,
}

// It is never dropped, since a thread's last destructors may still free objects.
thread_local!(static NEST: std::mem::ManuallyDrop<RefCell<Nest>> = const {
    std::mem::ManuallyDrop::new(RefCell::new(Nest { levels: Vec::new(), waiting: Vec::new(), is_unwinding: false }))
});

fn with<R>(action: impl FnOnce(&mut Nest) -> R) -> R {
    NEST.with(|nest| action(&mut nest.borrow_mut()))
}

pub(super) fn is_full() -> bool {
    with(|nest| nest.levels.len() >= MAX_DEPTH)
}

pub(super) fn postpone(held: Waiting) {
    with(|nest| nest.waiting.push(held));
}

/// Runs `free` one level deeper. It deallocates the `twin`, if one is named.
pub(super) fn deeper(gil: Gil, twin: Option<HostRef>, free: impl FnOnce()) {
    with(|nest| nest.levels.push(twin));
    late::within(gil, free);
    let has_work = with(|nest| {
        nest.levels.pop();
        nest.levels.is_empty()
            && !nest.waiting.is_empty()
            && !std::mem::replace(&mut nest.is_unwinding, true)
    });
    if has_work {
        while let Some(held) = with(|nest| nest.waiting.pop()) {
            drop(held);
        }
        with(|nest| nest.is_unwinding = false);
    }
}

/// Whether this thread is inside the object's deallocator, which will not be heard again.
pub(super) fn is_being_deallocated(twin: HostRef) -> bool {
    with(|nest| nest.levels.contains(&Some(twin)))
}
