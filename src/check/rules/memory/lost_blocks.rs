//! Blocks that C must free, and has no pointer to.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use crate::abi::PyObject;
use crate::check::books::blocks::{Block, Source};
use crate::check::books::{ledger, pointers};
use crate::check::place::calls;
use crate::check::report::faults::{self, Kind};
use crate::link::REFCNT_FROM_PYPY_OBJECT;
use crate::object::{Gil, Obj};

/// How many threads that C started are running. Their stacks and variables are not searched.
pub(crate) static THREADS_OF_C: AtomicUsize = AtomicUsize::new(0);

/// Reports each once.
pub(crate) fn search(gil: Gil) {
    // A running call may have the only pointer to any block in a local variable.
    if !calls::running(gil).is_empty() {
        return;
    }
    let has_threads = THREADS_OF_C.load(Relaxed) > 0;
    let is_root = |address, block: &Block| match block.source {
        Source::Bridge => is_object(address, block),
        _ => has_threads,
    };
    for block in pointers::unreachable(is_root) {
        let (origin, size) = (block.origin(), block.size);
        let (what, note) = match origin.is_some_and(|spot| spot.place.is_function) {
            true => ("kept", "the deallocator neither calls tp_free nor keeps the instance".into()),
            false => (
                "allocated",
                format!("the block has {size} byte{}", "s".repeat((size != 1).into())),
            ),
        };
        faults::anywhere(Kind::LostBlock, None, &[(what, origin)], note);
    }
}

/// Whether C has made an object of the block by writing its header, and the bridge has seen it.
fn is_object(address: usize, block: &Block) -> bool {
    // SAFETY: only the count is read, and the block has room for it.
    let object = unsafe { Obj::new_unchecked(address as *mut u8) };
    let is_linked = || (0..1 << 32).contains(&object.count().wrapping_sub(REFCNT_FROM_PYPY_OBJECT));
    let is_known = || object.count() != 0 && ledger::read(object, |_| ()).is_some();
    block.size >= size_of::<PyObject>() && (is_linked() || is_known())
}
