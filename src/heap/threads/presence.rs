//! Which contexts this thread has, and whether the threads that have them can still come.

use std::cell::Cell;
use std::ptr::NonNull;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::slots::LocalTable;
use crate::heap::memory::object::Object;
use crate::heap::system::run::Run;
use crate::sync::thread_local;

/// A context, as its thread knows it. It lives at least as long as it is listed.
pub(in crate::heap) struct Seat {
    /// The number of the heap, and its nursery.
    pub heap: usize,
    pub young: Run,
    pub table: NonNull<LocalTable>,
    pub is_parked: Cell<bool>,
    /// Gives the identity of a current object.
    pub identify: Box<dyn Fn(Object) -> usize>,
    next: Cell<Option<NonNull<Seat>>>,
}

/// Tells of the contexts that a thread still has when it ends.
struct Exit;

thread_local! {
    // These need no destructor, so a context in another thread-local can use them to the last.
    static FIRST: Cell<Option<NonNull<Seat>>> = const { Cell::new(None) };
    static COUNT: Cell<usize> = const { Cell::new(0) };
    static EXIT: Exit = const { Exit };
}

/// A heap, and a thread that was ending while it had a running context there.
static LEFT_BEHIND: Mutex<Vec<(usize, libc::pid_t)>> = Mutex::new(Vec::new());

fn left_behind() -> MutexGuard<'static, Vec<(usize, libc::pid_t)>> {
    LEFT_BEHIND.lock().unwrap_or_else(PoisonError::into_inner)
}

fn this_thread() -> libc::pid_t {
    // SAFETY: the call has no arguments and no effects.
    unsafe { libc::syscall(libc::SYS_gettid) as libc::pid_t }
}

impl Drop for Exit {
    fn drop(&mut self) {
        for_each_seat(|seat| left_behind().push((seat.heap, this_thread())));
    }
}

/// Whether a thread has ended without dropping its context in `heap`.
pub(in crate::heap) fn is_abandoned(heap: usize) -> bool {
    // SAFETY: signal 0 is not sent. It asks whether this process has the thread.
    let is_gone =
        |id: libc::pid_t| unsafe { libc::syscall(libc::SYS_tgkill, libc::getpid(), id, 0) } != 0;
    left_behind().iter().any(|&(left, thread)| left == heap && is_gone(thread))
}

/// Whether this thread has exactly one context.
#[inline(always)]
pub(in crate::heap) fn is_alone() -> bool {
    COUNT.try_with(Cell::get) == Ok(1)
}

/// Calls `f`, which must not list or drop any, with each of this thread's seats.
#[inline]
pub(in crate::heap) fn for_each_seat(mut f: impl FnMut(&Seat)) {
    let mut next = FIRST.try_with(Cell::get).ok().flatten();
    // SAFETY: a seat takes itself off the list before it is freed.
    while let Some(seat) = next.map(|seat| unsafe { seat.as_ref() }) {
        f(seat);
        next = seat.next.get();
    }
}

/// How many contexts this thread has in `heap` that are not parked.
pub(in crate::heap) fn unparked_in(heap: usize) -> usize {
    let mut count = 0;
    for_each_seat(|seat| count += usize::from(seat.heap == heap && !seat.is_parked.get()));
    count
}

/// Keeps a seat on its thread's list.
pub(in crate::heap) struct Seated(NonNull<Seat>);

impl Seated {
    /// `table` must outlive the result.
    pub fn new(
        heap: usize,
        young: Run,
        table: NonNull<LocalTable>,
        identify: Box<dyn Fn(Object) -> usize>,
    ) -> Self {
        let _ = EXIT.try_with(|_| ());
        let next = Cell::new(FIRST.with(Cell::get));
        let seat =
            Box::new(Seat { heap, young, table, is_parked: Cell::new(false), identify, next });
        let seat = NonNull::from(Box::leak(seat));
        FIRST.with(|first| first.set(Some(seat)));
        COUNT.with(|count| count.update(|count| count + 1));
        Self(seat)
    }
}

impl std::ops::Deref for Seated {
    type Target = Seat;

    fn deref(&self) -> &Seat {
        // SAFETY: this owns it.
        unsafe { self.0.as_ref() }
    }
}

impl Drop for Seated {
    fn drop(&mut self) {
        let skip = |link: &Cell<_>| {
            if link.get() == Some(self.0) {
                link.set(self.next.get());
            }
        };
        for_each_seat(|seat| skip(&seat.next));
        let _ = (FIRST.try_with(skip), COUNT.try_with(|count| count.update(|count| count - 1)));
        if EXIT.try_with(|_| ()).is_err() {
            left_behind().retain(|&entry| entry != (self.heap, this_thread()));
        }
        // SAFETY: it came from a box, and is off the list.
        drop(unsafe { Box::from_raw(self.0.as_ptr()) });
    }
}
