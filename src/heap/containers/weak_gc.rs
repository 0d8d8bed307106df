//! A typed weak field.

use super::ephemeron::Entry;
use crate::heap::pacing::config::OutOfMemory;
use crate::heap::safe::context::Context;
use crate::heap::safe::storable::Null;
use crate::heap::typed::gc::{Gc, View};
use crate::heap::typed::word::{Word, handle};

/// Follows a `T` without keeping it alive. It is cleared as a [`Weak`](crate::heap::Weak) is, but
/// only by a full collection.
///
/// It is a handle as [`Gc`](crate::heap::Gc) is, to an ephemeron that has no value.
///
/// ```
/// use cagelink::heap::{Heap, Scope, WeakGc};
///
/// let mut cx = Heap::default().enter();
/// let parent = cx.put_str("parent")?;
/// let weak = WeakGc::new(&mut cx, &parent)?;
/// assert_eq!(weak.get(&cx).as_deref(), Some("parent"));
/// drop(parent);
/// cx.collect(Scope::Full);
/// assert!(weak.get(&cx).is_none());
/// # Ok::<(), cagelink::heap::OutOfMemory>(())
/// ```
pub struct WeakGc<T: ?Sized>(Word<T>);

handle!(shared WeakGc [T: ?Sized] WeakGc<T>);

impl<T: ?Sized> WeakGc<T> {
    /// Refers weakly to the object of a handle.
    #[track_caller]
    pub fn new(cx: &mut Context, target: &Gc<T>) -> Result<Self, OutOfMemory> {
        let like = target.get(cx).value().into();
        Entry::new(cx, 0, target, Null).map(|entry| Self(Word::like(entry.0, like)))
    }

    /// The value, unless a collection has found it dead.
    #[inline]
    #[track_caller]
    pub fn get<'a>(&self, cx: &'a Context) -> Option<View<'a, T>> {
        // SAFETY: the key is the object that it was made from.
        Entry(self.0.get(cx)).get().map(|(key, _)| unsafe { View::new(key, self.0.pattern()) })
    }
}
