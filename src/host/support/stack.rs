//! A guard on the depth of the machine stack, for recursion that the host does not count.

use std::cell::OnceCell;
use std::mem::MaybeUninit;

use crate::host::cpython::{Res, fail};
use crate::object::{Gil, GilCell, Guarded};

/// The safe part of a stack: its lowest address and its size.
#[derive(Clone, Copy, Guarded)]
struct Room(usize, usize);

/// The room of the last thread to ask. Comparing with it needs no thread-local lookup.
static LAST: GilCell<Room> = GilCell::new(Room(0, 0));

/// An address in the caller's stack frame.
#[inline(always)]
pub(crate) fn here() -> usize {
    let marker = MaybeUninit::<u8>::uninit();
    (&raw const marker) as usize
}

/// The part of this thread's stack below `here`, where every frame has returned.
pub(crate) fn returned(here: usize) -> std::ops::Range<usize> {
    own_stack().0..here
}

fn own_stack() -> (usize, usize) {
    thread_local!(static STACK: OnceCell<(usize, usize)> = const { OnceCell::new() });
    STACK.with(|stack| *stack.get_or_init(bounds))
}

/// Raises `RecursionError` if the stack is nearly full.
#[inline(always)]
pub(crate) fn check(gil: Gil) -> Res<()> {
    let here = here();
    let Room(low, size) = LAST.get(gil);
    if here.wrapping_sub(low) < size { Ok(()) } else { check_this_thread(gil, here) }
}

#[cold]
fn check_this_thread(gil: Gil, here: usize) -> Res<()> {
    let (bottom, size) = own_stack();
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

fn bounds() -> (usize, usize) {
    let mut attributes = MaybeUninit::uninit();
    let (mut bottom, mut size) = (std::ptr::null_mut(), 0);
    // SAFETY: the attributes are read and destroyed only once they are initialised.
    unsafe {
        if libc::pthread_getattr_np(libc::pthread_self(), attributes.as_mut_ptr()) == 0 {
            libc::pthread_attr_getstack(attributes.as_ptr(), &mut bottom, &mut size);
            libc::pthread_attr_destroy(attributes.as_mut_ptr());
        }
    }
    (bottom as usize, size)
}

/// What tells this thread from the others of its process.
pub(crate) fn this_thread() -> libc::pthread_t {
    // SAFETY: `pthread_self` has no preconditions.
    unsafe { libc::pthread_self() }
}
