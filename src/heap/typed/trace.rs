//! What a type tells the collector.

use crate::heap::memory::key::Survey;
use crate::heap::pacing::owned::Owned;
use crate::heap::safe::storable::Sealed;

/// A type whose values can live in the heap. Derive it.
///
/// Every field must implement it too, or be marked `#[trace(skip)]` and be `Send + Sync`, which no
/// type that holds a [`Gc`](crate::heap::Gc) is. For [a local heap](crate::heap::Heap::local), a
/// field of any type may be marked `#[trace(local)]`. A handle in such a field stays a root.
///
/// The type may implement `Drop`. That [waits in a queue](crate::heap::Context::run_drops) once
/// the value is found dead, runs in no order, and finds the value's handles cut. For clean-up that
/// needs them, [register a finalizer].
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
/// be `Send` and `Sync`. The hidden constants keep their defaults.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot live in the heap",
    note = "derive `Trace` for it, or mark a field that holds no `Gc` with `#[trace(skip)]`"
)]
pub unsafe trait Trace: Sized + 'static {
    /// The name of its key.
    const NAME: &'static str = "value";
    /// Whether a dead value must be dropped. Handles need not be.
    const NEEDS_DROP: bool = std::mem::needs_drop::<Self>();
    /// False if no value of the type has a handle.
    #[doc(hidden)]
    const HAS_HANDLES: bool = true;
    /// Whether `trace` itself tells a survey if a drop may run the embedder's code.
    #[doc(hidden)]
    const TELLS_OF_DROP: bool = false;
    /// Whether its first word is a link slot.
    #[doc(hidden)]
    const IS_LINKABLE: bool = false;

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
pub trait Visitor: Sealed + Sized {
    /// Whether it looks at handles.
    #[doc(hidden)]
    fn visits(&self) -> bool;

    /// Gives what a handle's word is to become.
    #[doc(hidden)]
    fn visit(&mut self, word: usize) -> usize;

    /// What it has found, if it looks at more than handles.
    #[doc(hidden)]
    fn survey(&mut self) -> Option<&mut Survey>;

    /// Has `go` trace what `part` owns outside the heap, now or before the walk ends.
    ///
    /// # Safety
    /// The part must last until then, and be fit for `go`.
    #[doc(hidden)]
    unsafe fn descend(&mut self, part: *mut (), go: unsafe fn(*mut (), &mut Self));

    /// Counts memory that the value owns outside the heap, for the limit and the pacing.
    #[inline(always)]
    fn owns(&mut self, bytes: usize) {
        if let Some(survey) = self.survey() {
            survey.owned = survey.owned + Owned::of(bytes);
        }
    }
}

/// How a type traces each of its parts.
pub mod derived {
    use super::{Trace, Visitor};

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

    #[inline(always)]
    pub fn runs_code_if(condition: bool, visitor: &mut impl Visitor) {
        if let Some(survey) = visitor.survey() {
            survey.runs_code |= condition;
        }
    }

    #[inline(always)]
    pub fn trace<T: Trace>(part: &T, visitor: &mut impl Visitor) {
        runs_code_if(T::NEEDS_DROP && !T::TELLS_OF_DROP, visitor);
        part.trace(visitor);
    }

    /// A skipped field holds no handle, and any thread may use or drop it.
    #[inline(always)]
    pub fn skip<T: Send + Sync + 'static>(_: &T, visitor: &mut impl Visitor) {
        runs_code_if(super::may_run_code::<T>(), visitor);
    }

    /// A local field stays on its thread, and so do the roots in it.
    #[inline(always)]
    pub fn local<T: 'static>(_: &T, visitor: &mut impl Visitor) {
        runs_code_if(std::mem::needs_drop::<T>(), visitor);
        if let Some(survey) = visitor.survey() {
            survey.is_local = true;
        }
    }
}

/// Whether dropping a type that is not traced may run the embedder's code. Text never does.
#[inline(always)]
pub(in crate::heap) fn may_run_code<T: ?Sized + 'static>() -> bool {
    use std::any::TypeId as Id;
    let texts = [
        Id::of::<String>(),
        Id::of::<Box<str>>(),
        Id::of::<std::sync::Arc<str>>(),
        Id::of::<Vec<u8>>(),
    ];
    std::mem::needs_drop::<T>() && !texts.contains(&Id::of::<T>())
}
