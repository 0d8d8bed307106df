//! Freeing a chain of any length, of mirrors and host objects alike, within the machine stack.
//!
//! One death leads straight to the next while the stack has room, since a deallocator may count on
//! its items going first. Beyond that, deaths nest only so deep, and the rest wait for the
//! outermost of those on the same thread. Nothing here needs the bridge's GIL.

use std::cell::RefCell;
use std::mem::{ManuallyDrop, replace};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use crate::object::handle::Obj;
use crate::object::memory::stack;

const MAX_DEPTH: usize = 50;
const PAGE: usize = 4096;
/// Deaths nest freely in at most so much of a stack's top.
const MOST_ROOM: usize = 8 << 20;
/// Below that they leave three quarters of the stack, or this much, to the code that they run.
const MOST_KEPT: usize = 2 << 20;

/// The room of the last thread to ask: its lowest address, plus its size in pages.
static LAST_ROOM: AtomicUsize = AtomicUsize::new(0);

/// A last reference, and the function that releases it.
pub(crate) struct Waiting(pub(crate) *mut u8, pub(crate) unsafe fn(*mut u8));

#[derive(Default)]
struct Trashcan {
    /// Whose objects these are: zero for the bridge's interpreter, or the address of another.
    owner: usize,
    depth: usize,
    waiting: Vec<Waiting>,
}

// It is never dropped, since a thread's last destructors may still free objects.
thread_local!(static TRASHCAN: ManuallyDrop<RefCell<Trashcan>> = const {
    ManuallyDrop::new(RefCell::new(Trashcan { owner: 0, depth: 0, waiting: Vec::new() }))
});

fn with<R>(action: impl FnOnce(&mut Trashcan) -> R) -> R {
    TRASHCAN.with(|trashcan| action(&mut trashcan.borrow_mut()))
}

/// Whether a death can go ahead uncounted. If not, [`free`] decides.
#[inline]
pub(crate) fn has_room() -> bool {
    let room = LAST_ROOM.load(Relaxed);
    stack::here().wrapping_sub(room / PAGE * PAGE) < room % PAGE * PAGE
}

fn look_at_this_thread() -> bool {
    let (bottom, size) = stack::bounds();
    let room = MOST_ROOM.min(size - MOST_KEPT.min(size / 4 * 3));
    let low = (bottom + size - room).next_multiple_of(PAGE);
    LAST_ROOM.store(low + (bottom + size).saturating_sub(low) / PAGE, Relaxed);
    (low..bottom + size).contains(&stack::here())
}

/// Frees a dead object `now`, or takes a reference to it that is released `later`.
#[cold]
#[inline(never)]
pub(crate) fn free(owner: usize, now: &mut dyn FnMut(), later: &dyn Fn() -> Waiting) {
    if look_at_this_thread() {
        return now();
    }
    let depth = with(|trashcan| if trashcan.owner == owner { trashcan.depth } else { 0 });
    if depth >= MAX_DEPTH {
        let waiting = later();
        return with(|trashcan| trashcan.waiting.push(waiting));
    }
    if depth > 0 {
        with(|trashcan| trashcan.depth = depth + 1);
        let _done = scopeguard::guard((), |()| with(|trashcan| trashcan.depth = depth));
        return now();
    }
    let outer = with(|old| replace(old, Trashcan { owner, depth: 1, waiting: Vec::new() }));
    let _done = scopeguard::guard(outer, |outer| with(|trashcan| *trashcan = outer));
    now();
    while let Some(Waiting(object, release)) = with(|trashcan| trashcan.waiting.pop()) {
        // SAFETY: the function came with the reference, on this thread and for this interpreter.
        unsafe { release(object) };
    }
}

/// [`free`], for a mirror that the release of a count would free again.
#[inline]
pub(crate) fn free_mirror(mirror: Obj, mut now: impl FnMut()) {
    unsafe fn release(mirror: *mut u8) {
        // SAFETY: this is the count from below.
        drop(unsafe { Obj::new_unchecked(mirror).assume_owned() });
    }
    if has_room() {
        now()
    } else {
        free(0, &mut now, &|| Waiting(mirror.own().leak().cast(), release))
    }
}
