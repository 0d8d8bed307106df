//! What a type tells the collector, and the key that follows from it.

use std::any::TypeId;

use super::word::EMPTY;
use crate::heap::memory::key::{Key, Methods};
use crate::heap::safe::storable::Sealed;
use crate::heap::system::WORD;

/// A type whose values can live in the heap. Derive it.
///
/// Every field must implement it too, or be marked `#[trace(skip)]` and be `Send + Sync`, which no
/// type that holds a [`Gc`](crate::heap::Gc) is. The type may implement `Drop`. That runs after the
/// collection that found the value dead, on its thread and in no order, and finds the value's
/// handles cut. For clean-up that needs them, [register a finalizer].
///
/// ```
/// use cagelink::heap::{Gc, GcCell, Heap, Scope, Trace};
///
/// #[derive(Trace)]
/// enum Tree {
///     Leaf(f64),
///     Branch { name: String, children: Vec<Gc<Tree>>, parent: GcCell<Tree> },
/// }
///
/// let mut cx = Heap::default().enter();
/// let children = vec![cx.put(Tree::Leaf(1.5))?];
/// let tree = cx.put(Tree::Branch { name: "top".into(), children, parent: GcCell::default() })?;
/// cx.collect(Scope::Full);
/// let Tree::Branch { children, .. } = tree.get(&cx).value() else { unreachable!() };
/// assert!(matches!(*children[0].get(&cx), Tree::Leaf(1.5)));
/// # Ok::<(), cagelink::heap::OutOfMemory>(())
/// ```
///
/// [register a finalizer]: crate::heap::Ref::register_finalizer
///
#[doc = include_str!("misuse.md")]
///
/// # Safety
/// Both methods must pass the visitor on to each handle that the value owns, once, and do nothing
/// else. Which handles those are must not change through `&self`. Apart from them, the value must
/// be `Send` and `Sync`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot live in the heap",
    note = "derive `Trace` for it, or mark a field that holds no `Gc` with `#[trace(skip)]`"
)]
pub unsafe trait Trace: Sized + 'static {
    /// The name of its key.
    const NAME: &'static str = "value";
    /// Whether a dead value must be dropped. Handles need not be.
    const NEEDS_DROP: bool = std::mem::needs_drop::<Self>();

    /// Shows each handle to `visitor`.
    fn trace(&self, visitor: &mut impl Visitor);

    /// Has `visitor` update each handle.
    fn trace_mut(&mut self, visitor: &mut impl Visitor);
}

/// What the heap passes through a value. An implementation of [`Trace`] only hands it on.
///
/// ```
/// use cagelink::heap::{Gc, Trace, Visitor};
///
/// struct Named(&'static str, Gc<f64>);
///
/// // SAFETY: it has one handle, and the rest is `Send` and `Sync`.
/// unsafe impl Trace for Named {
///     fn trace(&self, visitor: &mut impl Visitor) {
///         self.1.trace(visitor);
///     }
///
///     fn trace_mut(&mut self, visitor: &mut impl Visitor) {
///         self.1.trace_mut(visitor);
///     }
/// }
/// ```
pub trait Visitor: Sealed {
    /// Gives what a handle's word is to become.
    #[doc(hidden)]
    fn visit(&mut self, word: usize) -> usize;

    /// Counts memory that the value owns outside the heap, so that collections keep pace with it.
    #[inline(always)]
    fn owns(&mut self, _bytes: usize) {}
}

pub(in crate::heap) struct With<F>(pub F);

impl<F> Sealed for With<F> {}
impl<F: FnMut(usize) -> usize> Visitor for With<F> {
    #[inline(always)]
    fn visit(&mut self, word: usize) -> usize {
        self.0(word)
    }
}

/// The key of a type. Each crate may have its own copy.
#[inline(always)]
pub(in crate::heap) fn key_of<T: Trace>() -> &'static Key {
    &const {
        assert!(align_of::<T>() <= WORD, "a value in the heap is aligned to a word; box it");
        let methods = &const {
            Methods {
                trace: trace::<T>,
                update: update::<T>,
                bury: bury::<T>,
                type_id: TypeId::of::<T>,
            }
        };
        Key::value(T::NAME, size_of::<T>(), methods)
    }
}

/// # Safety
/// `value` must point to a `T`.
unsafe fn trace<T: Trace>(value: *const (), f: &mut dyn FnMut(usize)) {
    // SAFETY: the caller's promise.
    unsafe { &*value.cast::<T>() }.trace(&mut With(|word| {
        f(word);
        word
    }));
}

/// # Safety
/// `value` must point to a `T` that is not lent.
unsafe fn update<T: Trace>(value: *mut (), f: &mut dyn FnMut(usize) -> usize) {
    // SAFETY: the caller's promise.
    unsafe { &mut *value.cast::<T>() }.trace_mut(&mut With(f));
}

/// # Safety
/// `value` must point to a `T` that is not used again.
unsafe fn bury<T: Trace>(value: *mut ()) {
    // SAFETY: the caller's promise.
    unsafe {
        (*value.cast::<T>()).trace_mut(&mut With(|_| EMPTY));
        value.cast::<T>().drop_in_place();
    }
}

pub mod derived {
    /// `YES` is whether `T` itself implements `Drop`: the inherent constant wins if it applies.
    pub struct HasDrop<T>(std::marker::PhantomData<T>);

    #[allow(drop_bounds)]
    impl<T: Drop> HasDrop<T> {
        pub const YES: bool = true;
    }

    pub trait Otherwise {
        const YES: bool = false;
    }

    impl<T> Otherwise for HasDrop<T> {}

    /// A skipped field holds no handle, and any thread may use or drop it.
    #[inline(always)]
    pub fn skip<T: Send + Sync + 'static>(_: &T) {}
}
