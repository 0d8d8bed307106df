//! What the last steps of a full collection ask of its copier or its marker.

use crate::heap::memory::object::Object;

/// A full collection's tracer, with nothing left to scan. Its methods take current objects.
pub(in crate::heap) trait Tracer {
    /// Where the object now is, if it has been kept.
    unsafe fn kept(&self, object: Object) -> Option<Object>;

    /// Keeps the object and all it reaches, leaving their header bits as they are.
    unsafe fn keep_all_from(&mut self, object: Object);

    /// About how much has been kept so far.
    fn kept_bytes(&self) -> usize;
}
