//! A growable vector.

use super::growable::{Container, Index};
use crate::heap::pacing::config::OutOfMemory;
use crate::heap::safe::context::Context;
use crate::heap::safe::reference::Ref;
use crate::heap::typed::trace::Trace;
use crate::heap::typed::word::handle;

/// A vector of Rust values in the heap. A change takes constant time, at any length, unless it
/// shifts items. Threads may share one, and each operation is atomic.
///
/// It is a handle as [`Gc`](crate::heap::Gc) is. A clone is the same vector. A method that takes a
/// value panics as [`Context::put`] does, and one that takes an index to change panics if that is
/// out of bounds.
///
/// ```
/// use cagelink::heap::{GcVec, Heap, Scope};
///
/// let mut cx = Heap::default().enter();
/// let names = GcVec::new(&mut cx)?;
/// for name in ["Ada", "Grace"] {
///     let name = cx.put_str(name)?;
///     names.push(&mut cx, name)?;
/// }
/// cx.collect(Scope::Full);
/// assert_eq!(names.with(&cx, |all| all[0].get(&cx).len()), 3);
/// assert_eq!(&*names.pop(&mut cx).unwrap().get(&cx), "Grace");
/// # Ok::<(), cagelink::heap::OutOfMemory>(())
/// ```
pub struct GcVec<T>(Container<T, NoIndex>);

handle!(object GcVec [T] GcVec<T>);

#[derive(Default)]
struct NoIndex;

impl Index for NoIndex {
    const NAME: &'static str = "GcVec";

    #[inline(always)]
    fn bytes(&self) -> usize {
        0
    }
}

impl<T: Trace> GcVec<T> {
    /// An empty vector.
    pub fn new(cx: &mut Context) -> Result<Self, OutOfMemory> {
        Container::empty(cx).map(Self)
    }

    /// A handle to a value, if that is such a vector.
    pub fn of(value: Ref<'_>) -> Option<Self> {
        Container::downcast(value).map(Self)
    }

    /// Lends the items to `f`. Other threads that would change them wait.
    #[inline]
    #[track_caller]
    pub fn with<R>(&self, cx: &Context, f: impl FnOnce(&[T]) -> R) -> R {
        self.0.read(cx, |items, _| f(items))
    }

    /// How many items there are.
    #[inline]
    #[track_caller]
    pub fn len(&self, cx: &Context) -> usize {
        self.with(cx, <[T]>::len)
    }

    /// Whether there are none.
    #[track_caller]
    pub fn is_empty(&self, cx: &Context) -> bool {
        self.len(cx) == 0
    }

    /// A clone of an item, if there is one at that index.
    #[inline]
    #[track_caller]
    pub fn get(&self, cx: &Context, index: usize) -> Option<T>
    where
        T: Clone,
    {
        self.with(cx, |items| items.get(index).cloned())
    }

    /// Replaces an item, and gives the old one.
    #[inline]
    #[track_caller]
    pub fn set(&self, cx: &mut Context, index: usize, value: T) -> Result<T, OutOfMemory> {
        let owned = cx.admit(std::slice::from_ref(&value))?;
        // SAFETY: it has been admitted.
        self.0.write(cx, 0, |items, _| unsafe { items.replace(index, |item| item, value, owned) })
    }

    /// Adds an item at the end.
    #[inline]
    #[track_caller]
    pub fn push(&self, cx: &mut Context, value: T) -> Result<(), OutOfMemory> {
        self.add(cx, None, value)
    }

    /// Adds an item before the one at `index`, or at the end.
    #[track_caller]
    pub fn insert(&self, cx: &mut Context, index: usize, value: T) -> Result<(), OutOfMemory> {
        self.add(cx, Some(index), value)
    }

    #[inline(always)]
    #[track_caller]
    fn add(&self, cx: &mut Context, index: Option<usize>, value: T) -> Result<(), OutOfMemory> {
        let owned = cx.admit(std::slice::from_ref(&value))?;
        // SAFETY: it has been admitted, and there is room.
        self.0.write(cx, 1, |items, _| unsafe {
            items.insert(index.unwrap_or(items.len()), value, owned)
        })
    }

    /// Takes the last item out.
    #[inline]
    #[track_caller]
    pub fn pop(&self, cx: &mut Context) -> Option<T> {
        self.0.change(cx, |items, _| Some(items.remove(items.len().checked_sub(1)?, false)))
    }

    /// Takes an item out, and moves those after it down.
    #[track_caller]
    pub fn remove(&self, cx: &mut Context, index: usize) -> T {
        self.0.change(cx, |items, _| items.remove(index, true))
    }

    /// Takes an item out, and puts the last in its place.
    #[track_caller]
    pub fn swap_remove(&self, cx: &mut Context, index: usize) -> T {
        self.0.change(cx, |items, _| items.remove(index, false))
    }

    /// Takes out all but the first `len` items.
    #[track_caller]
    pub fn split_off(&self, cx: &mut Context, len: usize) -> Vec<T> {
        self.0.change(cx, |items, _| items.split_off(len))
    }

    /// Makes room for `more` items.
    #[track_caller]
    pub fn reserve(&self, cx: &mut Context, more: usize) -> Result<(), OutOfMemory> {
        self.0.write(cx, more, |_, _| ())
    }

    /// Gives up the room that the items do not need.
    #[track_caller]
    pub fn shrink_to_fit(&self, cx: &mut Context) -> Result<(), OutOfMemory> {
        self.0.move_to(cx, self.len(cx))
    }
}
