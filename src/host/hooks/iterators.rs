//! Hearing when `zip` or one of its kin is about to fill its last tuple again.
//!
//! They do so once the tuple's count is one, and a weak link has no count. That is the old tuple's
//! death, though no deallocator runs.

use std::mem::offset_of;

use super::patch;
use crate::host::cpython::containers::HostList;
use crate::host::cpython::{Host, HostRef, Raised, Res, host, sys};
use crate::host::reclaim::hearing;
use crate::host::support::thunk::Unused;

/// One of each kind that may do so in some version.
const SAMPLES: &std::ffi::CStr = c"(lambda one, tools, collections: [
    zip(one), enumerate(one), iter(one.items()), reversed(one.items()),
    iter(collections.OrderedDict(one).items()), tools.product(one), tools.permutations(one),
    tools.combinations(one, 1), tools.combinations_with_replacement(one, 1),
    tools.zip_longest(one), tools.pairwise('ab'),
])({0: 0}, __import__('itertools'), __import__('_collections'))";

type Next = unsafe extern "C" fn(HostRef) -> *mut sys::PyObject;
type Wrapper =
    unsafe extern "C" fn(HostRef, Unused, Unused, Unused, Unused, Next) -> *mut sys::PyObject;

/// By the word of the iterator that holds the tuple.
#[rustfmt::skip]
const WRAPPERS: [Wrapper; 10] = [
    next::<0>, next::<1>, next::<2>, next::<3>, next::<4>,
    next::<5>, next::<6>, next::<7>, next::<8>, next::<9>,
];

/// # Safety
/// The iterator has this word.
#[inline]
unsafe fn word(iterator: HostRef, index: usize) -> Option<HostRef> {
    // SAFETY: promised by the caller.
    unsafe { iterator.cast::<Option<HostRef>>().add(index).read() }
}

unsafe extern "C" fn next<const WORD: usize>(
    iterator: HostRef,
    _: Unused,
    _: Unused,
    _: Unused,
    _: Unused,
    next: Next,
) -> *mut sys::PyObject {
    // SAFETY: the word is null or the iterator's tuple, and the host's function gets its argument.
    unsafe {
        if let Some(tuple) = word(iterator, WORD).filter(|tuple| tuple.count() == 1) {
            hearing::before_refill(tuple);
        }
        next(iterator)
    }
}

/// Wraps each kind that turns out to keep its result.
pub(crate) fn install() -> Res<()> {
    let globals = host!(PyDict_New())?;
    let samples = host!(PyEval_EvalCode(
        host!(Py_CompileString(SAMPLES, c"<cagelink>", sys::Py_eval_input))?,
        &globals,
        &globals
    ))?;
    for iterator in HostList::of(*samples).ok_or(Raised)?.items().flatten() {
        let result: Host = host!(PyIter_Next(iterator))?;
        let words = iterator.ty().tp_basicsize as usize / size_of::<usize>();
        // SAFETY: the words are within the iterator.
        let place = (0..words).find(|index| unsafe { word(iterator, *index) } == Some(*result));
        if let Some(place) = place {
            let (slot, wrapper) = (offset_of!(sys::PyTypeObject, tp_iternext), WRAPPERS[place]);
            // SAFETY: an iterator has this slot, and the wrapper takes its argument.
            unsafe { patch::slot(iterator.ty(), slot, &[c"__next__"], wrapper as *const ()) }?;
        }
    }
    Ok(())
}
