//! A Rust value with room for a link.

use std::ops::Deref;
use std::sync::atomic::AtomicUsize;

use super::trace::{Trace, Visitor, derived};

/// A `T` whose object can be [linked](crate::link) to a C object. It dereferences to the `T`.
///
/// ```
/// use cagelink::heap::{Heap, Linkable};
/// use cagelink::link::{DefaultClient, Header, SharedLinks};
///
/// let (heap, mut mirror) = (Heap::default(), Header::new(1));
/// let (links, mut cx) = (SharedLinks::new(&heap, DefaultClient), heap.enter());
/// let name = cx.put(Linkable::new(String::from("Ada")))?;
/// // SAFETY: the mirror outlives every collection.
/// unsafe { links.create_link_from_pypy(name.get(&cx).reference(), &raw mut mirror) };
/// assert_eq!(name.get(&cx).len(), 3);
/// # Ok::<(), cagelink::heap::OutOfMemory>(())
/// ```
#[derive(Default)]
#[repr(C)]
pub struct Linkable<T> {
    _link: AtomicUsize,
    value: T,
}

impl<T> Linkable<T> {
    /// One with no link.
    pub const fn new(value: T) -> Self {
        Self { _link: AtomicUsize::new(0), value }
    }
}

impl<T> Deref for Linkable<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        &self.value
    }
}

// SAFETY: it has one part, after the word that is the links'.
unsafe impl<T: Trace> Trace for Linkable<T> {
    const NAME: &'static str = T::NAME;
    const NEEDS_DROP: bool = T::NEEDS_DROP;
    const HAS_HANDLES: bool = T::HAS_HANDLES;
    const TELLS_OF_DROP: bool = true;
    const IS_LINKABLE: bool = true;

    #[inline(always)]
    fn trace(&self, visitor: &mut impl Visitor) {
        derived::trace(&self.value, visitor);
    }

    #[inline(always)]
    fn trace_mut(&mut self, visitor: &mut impl Visitor) {
        self.value.trace_mut(visitor);
    }
}
