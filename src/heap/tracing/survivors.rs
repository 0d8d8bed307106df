//! What became of each object in a collection.

use crate::heap::memory::cage::Header;
use crate::heap::memory::object::Object;
use crate::heap::system::run::Run;

/// Tells what a collection did with each object, while the dead can still be read.
///
/// ```
/// use cagelink::heap::raw::{Object, Survivors};
///
/// /// The heart of a `LinkTable::sweep`, for a table that is a list.
/// unsafe fn sweep(list: &mut Vec<Object>, survivors: &Survivors) {
///     // SAFETY: the entries were current when the collection began.
///     list.retain_mut(|entry| unsafe { survivors.get(*entry) }.map(|now| *entry = now).is_some());
/// }
/// ```
pub struct Survivors(pub(in crate::heap) Step);

/// What has just been done.
#[derive(Clone, Copy)]
pub(in crate::heap) enum Step {
    /// This nursery was emptied.
    Promotion(Run),
    /// All that is alive was marked or copied.
    Tracing,
    /// The condemned cages were emptied, and nothing died.
    Evacuation,
}

impl Survivors {
    /// Where `object` now is, or `None` if it died.
    ///
    /// # Safety
    /// `object` must have been current when the collection began, or when it last swept this table.
    #[inline]
    pub unsafe fn get(&self, object: Object) -> Option<Object> {
        // SAFETY: nothing has been freed yet, and a full collection leaves no young object.
        unsafe {
            match self.0 {
                Step::Promotion(young) if young.contains(object.address()) => object.forwarded(),
                Step::Promotion(_) => Some(object),
                Step::Tracing if Header::of(object.address()).is_marked(object) => Some(object),
                Step::Tracing => object.forwarded(),
                Step::Evacuation if Header::of(object.address()).is_condemned() => {
                    object.forwarded().or(Some(object))
                }
                Step::Evacuation => Some(object),
            }
        }
    }
}
