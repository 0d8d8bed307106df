//! Keeping an `io.BytesIO` or a `memoryview` in step with its mirror.
//!
//! C that declares a stream's struct for itself may move the position. It reads the content in
//! place, through a bytes object that is lent. Only a stream's methods use or change the host's fields,
//! so the two are compared before and after each. C may narrow a memoryview to a part of its data.

use crate::abi::{PyMemoryViewObject, PyObject};
use crate::host::cpython::layout::modules::Stream as Theirs;
use crate::host::cpython::{HostRef, Res, fields};
use crate::object::bytes::{self, Bytes};
use crate::object::cell::Cell;
use crate::object::{Field, Obj, twins};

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

/// Shows C a stream as it is now.
pub(crate) fn open(mirror: Obj, twin: HostRef) -> Res<()> {
    // SAFETY: the mirror has this shape, whose content is null or an owned reference.
    let content = unsafe { Field::new(&raw mut (*mirror.cast::<Stream>()).content) };
    if content.get().is_none_or(|lent| Cell::of(lent).is_some()) {
        // SAFETY: the data is static.
        content.swap_ours(Some(unsafe { bytes::pointing_at(mirror.gil(), &b"\0"[..0], None) }?));
    }
    twins::ask_for_care(twin.twin());
    // SAFETY: only streams have this shape.
    unsafe { compare(twin) };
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

/// Gives a stream the position to which C has moved it, and shows C the rest, if it has a mirror.
///
/// # Safety
/// `twin` is an `io.BytesIO`.
pub(crate) unsafe fn compare(twin: HostRef) {
    let Some(mirror) = twins::find(twin.twin()) else { return };
    // SAFETY: the two are a pair of streams.
    unsafe {
        let (ours, theirs) = (&mut *mirror.cast::<Stream>(), &mut *twin.cast::<Theirs>());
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
}
