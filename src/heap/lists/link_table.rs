//! What a collection asks of the links, which the heap otherwise knows nothing about.

use crate::heap::memory::object::Object;
use crate::heap::pacing::config::Scope;
use crate::heap::system::Panic;
use crate::heap::tracing::survivors::Survivors;

/// References to managed objects that live outside the heap and hold them only conditionally.
///
/// `cagelink::link::Links` is the implementation to use, and `()` stands for no links. A heap that
/// has links must be given the same table in every call that can collect, by every mutator.
///
/// ```
/// use cagelink::heap::{Heap, Scope, raw::LinkTable};
///
/// let mut links: cagelink::link::Links = Default::default();
/// Heap::default().mutator().collect(Scope::Full, &mut links);
/// assert_eq!(links.count(), 0);
/// ```
///
/// # Safety
/// The objects reported must be current, and the methods must neither panic nor use the heap.
pub unsafe trait LinkTable {
    /// Adds to `held` the objects that must stay alive. With [`Scope::Nursery`], only links made
    /// since the last sweep matter. It has room for [`Self::count`] of them.
    fn held(&mut self, scope: Scope, held: &mut Vec<Object>);

    /// Updates or drops each link in `scope`, and returns how many it dropped.
    ///
    /// # Safety
    /// `survivors` must come from the heap that the links point into.
    unsafe fn sweep(&mut self, scope: Scope, survivors: &Survivors) -> usize;

    /// Calls `f` with each linked object.
    fn for_each_object(&self, f: &mut dyn FnMut(Object));

    /// How many links there are.
    fn count(&self) -> usize;

    /// A panic that the table caught in a collection. The heap resumes it when it is whole again.
    fn take_panic(&mut self) -> Option<Panic> {
        None
    }
}

// SAFETY: it reports nothing.
unsafe impl LinkTable for () {
    fn held(&mut self, _: Scope, _: &mut Vec<Object>) {}

    unsafe fn sweep(&mut self, _: Scope, _: &Survivors) -> usize {
        0
    }

    fn for_each_object(&self, _: &mut dyn FnMut(Object)) {}

    fn count(&self) -> usize {
        0
    }
}
