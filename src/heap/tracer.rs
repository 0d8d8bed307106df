//! What the last steps of a full collection ask of its copier or its marker.

use super::object::Object;

/// A full collection's tracer, with nothing left to scan. Its methods take current objects.
pub(super) trait Tracer {
    /// Where the object now is, if it has been kept.
    unsafe fn kept(&self, object: Object) -> Option<Object>;

    /// Keeps the object and all it reaches, leaving their header bits as they are.
    unsafe fn keep_all_from(&mut self, object: Object);

    /// About how much has been kept so far.
    fn kept_bytes(&self) -> usize;
}

/// Adds to a work list, unless the system has no memory for that.
#[inline(always)]
#[must_use]
pub(super) fn try_push<T>(list: &mut Vec<T>, item: T) -> bool {
    let has_room = list.len() < list.capacity() || list.try_reserve(1).is_ok();
    if has_room {
        list.push(item);
    }
    has_room
}
