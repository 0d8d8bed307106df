//! Keeping an `io.BytesIO` or a `memoryview` in step with its mirror.
//!
//! C that declares a stream's struct for itself may move the position. It reads the content in
//! place, through a bytes object that is lent. C may narrow a memoryview to a part of its data.

use crate::abi::{PyMemoryViewObject, PyObject};
use crate::host::cpython::layout::modules::{Stream as Theirs, is_stream_type};
use crate::host::cpython::{HostRef, Res, fields};
use crate::host::support::scoped::Mark;
use crate::host::support::stack;
use crate::object::bytes::{self, Bytes};
use crate::object::cell::Cell;
use crate::object::twins::{self, Tag, Twin};
use crate::object::{Field, Gil, GilCell, Guarded, Obj, turn};

/// A stream that a running call has seen. It may have died since.
#[derive(Guarded)]
struct Open {
    mirror: Obj,
    twin: Twin,
    made: Mark,
    thread: libc::pthread_t,
}

static OPEN: GilCell<Vec<Open>> = GilCell::new(Vec::new());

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
        // SAFETY: the data is static.
        content.swap_ours(Some(unsafe { bytes::pointing_at(mirror.gil(), &b"\0"[..0], None) }?));
    }
    twins::ask_for_care(twin.twin());
    let (gil, twin) = (mirror.gil(), twin.twin());
    let open = Open { mirror, twin, made: Mark::tick(), thread: stack::this_thread() };
    let was_open = twins::tag(twin, Tag::Watched, true);
    compare(&open);
    if !was_open {
        OPEN.with(gil, |all| all.push(open));
        turn::open(gil);
    }
    Ok(())
}

/// The host never changes where a memoryview's data is, so any difference is C's.
pub(super) fn share_narrowing(mirror: Obj, twin: HostRef) {
    let ours = mirror.fields::<PyMemoryViewObject>();
    let Some((ours, mut theirs)) = ours.zip(fields::memory_view(twin)) else { return };
    // SAFETY: the twin has not been released, and one of one dimension has a shape.
    unsafe {
        let (ours, theirs) = (&ours.view, theirs.as_mut());
        (theirs.buf, theirs.len, theirs.readonly) = (ours.buf, ours.len, ours.readonly);
        if theirs.ndim == 1 && !ours.shape.is_null() {
            *theirs.shape = *ours.shape;
        }
    }
}

/// False if the stream has died.
fn compare(&Open { mirror, twin, .. }: &Open) -> bool {
    // A tuple with an empty slot may have taken the places of both.
    if twins::find_tagged(twin, Tag::Watched) != Some(mirror)
        || !HostRef::from(twin).ty().lineage().any(is_stream_type)
    {
        return false;
    }
    // SAFETY: the two are a pair of streams.
    unsafe {
        let (ours, theirs) =
            (&mut *mirror.cast::<Stream>(), &mut *HostRef::from(twin).cast::<Theirs>());
        if ours.position != *agreed(mirror) {
            theirs.position = ours.position.max(0);
        }
        (ours.position, *agreed(mirror), ours.length) =
            (theirs.position, theirs.position, theirs.length);
        let data = theirs.content.as_ref().and_then(HostRef::as_bytes);
        if let Some(lent) = Obj::new(ours.content).and_then(Bytes::of) {
            lent.point_at(data.unwrap_or(&b"\0"[..0]), None);
        }
    }
    true
}

pub(super) fn are_any_open(gil: Gil) -> bool {
    OPEN.with(gil, |all| !all.is_empty())
}

pub(super) fn compare_all(gil: Gil) {
    OPEN.with(gil, |all| all.retain(compare));
}

pub(super) fn close_returned(gil: Gil, began: Mark) {
    OPEN.with(gil, |all| {
        all.retain(|open| {
            let is_over = open.made >= began && open.thread == stack::this_thread();
            (is_over && compare(open)).then(|| twins::tag(open.twin, Tag::Watched, false));
            !is_over
        })
    });
}
