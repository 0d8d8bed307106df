//! A guard on the depth of the machine stack, for recursion that the host does not count.

use super::errands;
use crate::host::cpython::{Res, fail};
use crate::object::memory::stack::bounds;
pub(crate) use crate::object::memory::stack::here;
use crate::object::{Gil, GilCell, Guarded};

/// The safe part of a stack: its lowest address and its size.
#[derive(Clone, Copy, Guarded)]
struct Room(usize, usize);

/// The room of the last thread to ask. Comparing with it needs no thread-local lookup.
static LAST: GilCell<Room> = GilCell::new(Room(0, 0));

/// The part of this thread's stack below `here`, where every frame has returned.
pub(crate) fn returned(here: usize) -> std::ops::Range<usize> {
    bounds().0..here
}

/// Raises `RecursionError` if the stack is nearly full.
#[inline]
pub(crate) fn check(gil: Gil) -> Res<()> {
    let here = here();
    let Room(low, size) = LAST.get(gil);
    if here.wrapping_sub(low) < size { Ok(()) } else { check_this_thread(gil, here) }
}

#[cold]
fn check_this_thread(gil: Gil, here: usize) -> Res<()> {
    let (bottom, size) = bounds();
    if LAST.get(gil).0.wrapping_sub(bottom) >= size {
        errands::note_caller();
    }
    let margin = (size / 4).min(256 << 10);
    LAST.set(gil, Room(bottom + margin, size - margin));
    // Outside the bounds altogether is a coroutine's own stack, whose size is unknown.
    if here.wrapping_sub(bottom) < margin {
        return fail!(
            PyExc_RecursionError,
            "maximum recursion depth exceeded: the C stack is full"
        );
    }
    Ok(())
}

/// What tells this thread from the others of its process.
pub(crate) fn this_thread() -> libc::pthread_t {
    // SAFETY: `pthread_self` has no preconditions.
    unsafe { libc::pthread_self() }
}

/// The body of a function that passes its return address to another, as its first floating-point argument.
#[cfg(target_arch = "x86_64")]
macro_rules! with_caller {
    ($function:path) => {
        core::arch::naked_asm!("movq xmm0, [rsp]", "jmp {}", sym $function)
    };
}

#[cfg(target_arch = "aarch64")]
macro_rules! with_caller {
    ($function:path) => {
        core::arch::naked_asm!("fmov d0, x30", "b {}", sym $function)
    };
}
pub(crate) use with_caller;
