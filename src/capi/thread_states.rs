//! The mirrors of thread states. One lasts as long as the host's, which may outlive its thread.

use std::cell::Cell;

use hashbrown::{HashMap, HashSet};

use super::prelude::*;
use crate::abi::{PyInterpreterState, PyThreadState};
use crate::host::cpython::locking;
use crate::host::support::locked::Locked;

/// What C sees of a thread state, and the host's behind it.
#[repr(C)]
struct Thread {
    fields: PyThreadState,
    twin: *mut sys::PyThreadState,
}

// SAFETY: the pointers lead to what all threads share.
unsafe impl Send for Thread {}

/// The bridge runs in the main interpreter only.
pub(super) static mut INTERPRETER: PyInterpreterState =
    PyInterpreterState { next: null_mut(), modules_by_index: null_mut() };

#[derive(Default)]
struct Threads {
    /// By the address of the host's state. The host deletes those unheard.
    mirrors: HashMap<usize, Box<Thread>>,
    /// How many the last pruning left.
    survivors: usize,
}

static THREADS: Locked<Threads> = Locked::new();

// The id of the state that this thread last asked for, with its address and its mirror.
thread_local!(static LAST: Cell<((u64, usize), *mut PyThreadState)> = const { Cell::new(((0, 0), null_mut())) });

impl Threads {
    /// Drops the mirrors of deleted states, each time that their number has doubled.
    fn prune(&mut self, _: Gil) {
        if self.mirrors.len() >= 2 * self.survivors + 16 {
            let present = |state: *mut sys::PyThreadState| (!state.is_null()).then_some(state);
            // SAFETY: with the GIL, the list has only live states.
            let live: HashSet<_> = unsafe {
                let first =
                    present(sys::PyInterpreterState_ThreadHead(sys::PyInterpreterState_Main()));
                std::iter::successors(first, |state| present(sys::PyThreadState_Next(*state)))
                    .collect()
            };
            self.mirrors.retain(|_, thread| live.contains(&thread.twin));
            self.survivors = self.mirrors.len();
        }
    }
}

/// The mirror of a live state, or null for null.
pub(super) fn mirror(twin: *mut sys::PyThreadState) -> *mut PyThreadState {
    if twin.is_null() {
        return null_mut();
    }
    // SAFETY: the state is live.
    let key = (unsafe { sys::PyThreadState_GetID(twin) } as u64, twin as usize);
    if LAST.get().0 != key {
        LAST.set((key, look_up(twin, key.0)));
    }
    LAST.get().1
}

fn look_up(twin: *mut sys::PyThreadState, id: u64) -> *mut PyThreadState {
    let mut fields = PyThreadState {
        interp: &raw mut INTERPRETER,
        id,
        gilstate_counter: 1,
        ..Default::default()
    };
    fields._status.bound_gilstate = 1;
    let gil = locking::held();
    THREADS.with(|threads| {
        gil.inspect(|gil| threads.prune(*gil));
        let thread = threads
            .mirrors
            .entry(twin as usize)
            .or_insert_with(|| Box::new(Thread { fields, twin }));
        if thread.fields.id != id {
            thread.fields = fields;
        }
        (&raw mut **thread).cast()
    })
}

pub(super) fn twin(thread: *mut PyThreadState) -> *mut sys::PyThreadState {
    // SAFETY: C has only mirrors, and uses none whose state is deleted.
    unsafe { thread.cast::<Thread>().as_ref() }.map_or(null_mut(), |thread| thread.twin)
}
