//! Reading an object's fields for C that may not hold the GIL.
//!
//! On CPython a macro reads them, so a worker thread may do it while the GIL's holder waits for that
//! thread. Here they are behind the mirror's cell, which the GIL's holder may be moving.

use std::sync::OnceLock;

use crate::heap::Heap;
use crate::host::cpython::{HostRef, locking};
use crate::object::{Gil, Obj, cell, world};

static HEAP: OnceLock<Heap> = OnceLock::new();

pub(crate) fn start(gil: Gil) {
    HEAP.get_or_init(|| world::with(gil, |world| world.mutator.heap().clone()));
}

/// Runs `read`, which must only load from cells and mirrors, while no cell moves.
#[inline]
pub(crate) fn steadily<R>(read: impl FnOnce() -> R) -> R {
    if locking::is_held() { read() } else { HEAP.wait().while_still(read) }
}

/// The twin that a mirror already has. Without the GIL, only its fields may be read.
#[inline]
pub(crate) fn twin(mirror: Obj) -> Option<HostRef> {
    steadily(|| cell::twin_of(mirror)).map(HostRef::from)
}
