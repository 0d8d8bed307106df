//! Keeping an `io.BytesIO` or a new `memoryview` in step with its mirror.
//!
//! C that declares a stream's struct for itself may move the position. It reads the content in
//! place, through a bytes object that is lent. C may narrow a memoryview to a part of its data.

use smallvec::SmallVec;

use super::register;
use crate::abi::{PyMemoryViewObject, PyObject};
use crate::host::cpython::layout::modules::{Stream as Theirs, is_stream_type};
use crate::host::cpython::{HostRef, Res, fields};
use crate::host::support::scoped::{Entry, Mark};
use crate::object::bytes::{self, Bytes};
use crate::object::cell::Cell;
use crate::object::{Field, Gil, Obj, twins};

/// Only so many are open at a time.
const MOST: usize = 8;

#[repr(C)]
pub(crate) struct Stream {
    header: PyObject,
    pub(crate) content: *mut PyObject,
    position: isize,
    length: isize,
    /// Room for the host's other fields, which stay zero.
    rest: [usize; 3],
}

/// Where the position is kept as it last agreed with the twin's.
fn agreed(mirror: Obj) -> *mut isize {
    mirror.at::<isize>(size_of::<Stream>() as isize)
}

pub(crate) const SIZE: usize = size_of::<Stream>() + size_of::<isize>();

/// Shows C a stream as it is now, and keeps that up until the call returns.
pub(crate) fn open(mirror: Obj, twin: HostRef) -> Res<()> {
    // SAFETY: the mirror has this shape, whose content is null or an owned reference.
    let content = unsafe { Field::new(&raw mut (*mirror.cast::<Stream>()).content) };
    if content.get().is_none_or(|lent| Cell::of(lent).is_some()) {
        content.swap_ours(Some(bytes::lent(mirror.gil())?));
    }
    twins::ask_for_care(twin.twin());
    keep_open(mirror, twin);
    compare((mirror, Some(twin.twin())));
    Ok(())
}

/// Has the two compared until the call returns.
pub(crate) fn keep_open(mirror: Obj, twin: HostRef) {
    let entry = (mirror, Some(twin.twin()));
    let oldest = register::with(mirror.gil(), |open| {
        if open.streams.entries().all(|known| known != entry) {
            open.streams.push(entry);
        }
        let oldest = open.streams.entries().nth(MOST);
        oldest.inspect(|oldest| open.streams.remove(oldest.0))
    });
    oldest.into_iter().for_each(compare);
}

/// The host never changes where a view's data is, so any difference is C's.
///
/// # Safety
/// The two must be a pair.
unsafe fn carry_narrowing(mirror: Obj, twin: HostRef) {
    let Some(mut theirs) = fields::memory_view(twin) else { return };
    // SAFETY: the mirror of a memoryview has this struct, and a view of one dimension has a shape.
    unsafe {
        let (ours, theirs) = (&(*mirror.cast::<PyMemoryViewObject>()).view, theirs.as_mut());
        (theirs.buf, theirs.len, theirs.readonly) = (ours.buf, ours.len, ours.readonly);
        if theirs.ndim == 1 && !ours.shape.is_null() {
            *theirs.shape = *ours.shape;
        }
    }
}

fn compare((mirror, twin): Entry) {
    let Some(twin) = twin.filter(|twin| twins::find(*twin) == Some(mirror)) else { return };
    // SAFETY: the two are still paired, so both are live unless another stream has taken the
    // places of both, which the test of the type allows for.
    unsafe {
        if !HostRef::from(twin).ty().lineage().any(is_stream_type) {
            return carry_narrowing(mirror, twin.into());
        }
        let (ours, theirs) =
            (&mut *mirror.cast::<Stream>(), &mut *HostRef::from(twin).cast::<Theirs>());
        if ours.position != *agreed(mirror) {
            theirs.position = ours.position.max(0);
        }
        (ours.position, *agreed(mirror), ours.length) =
            (theirs.position, theirs.position, theirs.length);
        let data = theirs.content.as_ref().and_then(HostRef::as_bytes);
        if let Some(lent) = Obj::new(ours.content).and_then(Bytes::of) {
            lent.lend(data.unwrap_or(&b"\0"[..0]));
        }
    }
}

pub(super) fn compare_all(gil: Gil) {
    let all: SmallVec<[Entry; MOST]> = register::with(gil, |open| open.streams.entries().collect());
    all.into_iter().for_each(compare);
}

pub(super) fn close_returned(gil: Gil, began: Mark) {
    if register::with(gil, |open| open.streams.is_empty()) {
        return;
    }
    compare_all(gil);
    while register::with(gil, |open| open.streams.pop_since(began)).is_some() {}
}
