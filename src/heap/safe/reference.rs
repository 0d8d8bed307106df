//! Checked references, valid until their context can next collect.

use std::fmt;
use std::sync::atomic::Ordering::{AcqRel, Acquire};

use super::context::Context;
use crate::heap::memory::key::Key;
use crate::heap::memory::object::{Object, Value};
use crate::heap::mutator::handles::{Root, Weak};

/// Null, an integer, or an object, for as long as its [`Context`] is borrowed.
///
/// *Slots* are a record's traced fields or a vector's items, and *words* are untraced; each are
/// numbered from zero. Threads may race on either, and each access is atomic. A method panics on
/// an index out of bounds, and if it needs an object and this is none.
///
/// ```
/// use cagelink::heap::{Heap, Int, Key};
///
/// static ROW: Key = Key::vector("row");
/// let mut cx = Heap::default().enter();
/// let row = cx.alloc_vector(&ROW, 3)?;
/// row.set(2, Int(7));
/// assert_eq!((row.slots(), row.get(2).as_int()), (3, Some(7)));
/// # Ok::<(), cagelink::heap::OutOfMemory>(())
/// ```
#[derive(Clone, Copy)]
pub struct Ref<'a> {
    value: Value,
    cx: &'a Context,
}

impl<'a> Ref<'a> {
    /// `value` must be current in the heap of `cx`. It stays so while `cx` is borrowed, which is
    /// the reason for every unsafe block in this file.
    #[inline(always)]
    pub(in crate::heap) fn new(cx: &'a Context, value: Value) -> Self {
        Self { value, cx }
    }

    /// The context, for use while a new object still borrows it exclusively.
    #[inline(always)]
    pub fn context(self) -> &'a Context {
        self.cx
    }

    /// The unchecked value.
    #[inline(always)]
    pub fn raw(self) -> Value {
        self.value
    }

    /// Whether this is null.
    #[inline(always)]
    pub fn is_null(self) -> bool {
        self.value.is_null()
    }

    /// The integer, if this is one.
    #[inline(always)]
    pub fn as_int(self) -> Option<isize> {
        self.value.as_int()
    }

    /// The key, if this is an object.
    #[inline(always)]
    pub fn key(self) -> Option<&'static Key> {
        // SAFETY: the object is current.
        self.value.as_object().map(|object| unsafe { object.key() })
    }

    #[inline(always)]
    #[track_caller]
    pub(crate) fn object(self) -> Object {
        self.value.as_object().expect("null or an integer was used as an object")
    }

    /// How many slots the object has.
    #[inline(always)]
    #[track_caller]
    pub fn slots(self) -> usize {
        // SAFETY: the object is current.
        unsafe { self.object().slots() }.len()
    }

    /// Reads slot `i`.
    #[inline(always)]
    #[track_caller]
    pub fn get(self, i: usize) -> Self {
        // SAFETY: the object is current.
        let slots = unsafe { self.object().slots() };
        Self::new(self.cx, Value::from_bits(slots[i].load(Acquire)))
    }

    /// How many words the object has. A string or a Rust value has none.
    #[inline]
    #[track_caller]
    pub fn words(self) -> usize {
        let object = self.object();
        // SAFETY: the object is current.
        unsafe {
            match object.key() {
                key if key.is_record() => key.raw_words(),
                key if key.is_raw_vector() => object.len(),
                _ => 0,
            }
        }
    }

    /// Reads word `i`.
    #[inline]
    #[track_caller]
    pub fn word(self, i: usize) -> usize {
        assert!(i < self.words(), "the word is out of bounds");
        // SAFETY: the object is current, and the word exists.
        unsafe { self.object().raw_word(i) }
    }

    /// Writes word `i`. Word 0 of a linkable record belongs to the links.
    #[inline]
    #[track_caller]
    pub fn set_word(self, i: usize, word: usize) {
        self.check_writable(i);
        // SAFETY: the object is current, and the word is the caller's to write.
        unsafe { self.object().set_raw_word(i, word) };
    }

    /// As [`Self::compare_exchange`], for word `i`.
    #[inline]
    #[track_caller]
    pub fn compare_exchange_word(
        self,
        i: usize,
        current: usize,
        new: usize,
    ) -> Result<usize, usize> {
        self.check_writable(i);
        // SAFETY: the object is current, and the word is the caller's to write.
        unsafe { self.object().word(i) }.compare_exchange(current, new, AcqRel, Acquire)
    }

    #[inline]
    #[track_caller]
    fn check_writable(self, i: usize) {
        assert!(i < self.words(), "the word is out of bounds");
        assert!(i != 0 || !self.key().is_some_and(Key::is_linkable), "word 0 is the link slot");
    }

    /// A number that is this object's for good, and no other's in this heap. Its bits are well
    /// mixed, so it serves as a hash. Each call takes a lock, and the first some memory.
    ///
    /// ```
    /// # use cagelink::heap::{Heap, Key, Scope};
    /// static CELL: Key = Key::record("cell", 0, 1);
    /// let mut cx = Heap::default().enter();
    /// let cell = cx.alloc(&CELL)?.local();
    /// let before = cell.get(&cx).identity();
    /// cx.collect(Scope::Full);
    /// assert_eq!(cell.get(&cx).identity(), before);
    /// # Ok::<(), cagelink::heap::OutOfMemory>(())
    /// ```
    #[track_caller]
    pub fn identity(self) -> usize {
        // SAFETY: the object is current.
        unsafe { self.cx.mutator.identity(self.object()) }
    }

    /// Roots the value for any thread.
    pub fn root(self) -> Root {
        // SAFETY: the value is current.
        unsafe { self.cx.mutator.root(self.value) }
    }

    /// Refers to the object without keeping it alive.
    ///
    /// ```
    /// # use cagelink::heap::{Heap, Key, Scope};
    /// static CELL: Key = Key::record("cell", 0, 1);
    /// let mut cx = Heap::default().enter();
    /// let cell = cx.alloc(&CELL)?;
    /// let (strong, weak) = (cell.local(), cell.weak());
    /// cx.collect(Scope::Full);
    /// assert_eq!(weak.get(&cx), Some(strong.get(&cx)));
    /// drop(strong);
    /// cx.collect(Scope::Full);
    /// assert_eq!(weak.get(&cx), None);
    /// # Ok::<(), cagelink::heap::OutOfMemory>(())
    /// ```
    #[track_caller]
    pub fn weak(self) -> Weak {
        // SAFETY: the object is current.
        unsafe { Weak::new(self.cx.heap(), self.object()) }
    }

    /// Has the object come out of [`Context::next_finalizable`] once, after it becomes unreachable
    /// and after every dead finalizable object that reaches it, other than in a cycle.
    ///
    /// ```
    /// # use cagelink::heap::{Heap, Key, Scope};
    /// static FILE: Key = Key::record("file", 1, 0);
    /// static WRITER: Key = Key::record("writer", 0, 1);
    /// let mut cx = Heap::default().enter();
    /// let file = cx.alloc(&FILE)?.local();
    /// file.get(&cx).register_finalizer();
    /// cx.alloc_with(&WRITER, [file])?.register_finalizer();
    ///
    /// for expected in [&WRITER, &FILE] {
    ///     cx.collect(Scope::Full);
    ///     assert_eq!(cx.next_finalizable().unwrap().key(), Some(expected));
    ///     assert_eq!(cx.next_finalizable(), None);
    /// }
    /// # Ok::<(), cagelink::heap::OutOfMemory>(())
    /// ```
    #[track_caller]
    pub fn register_finalizer(self) {
        // SAFETY: the object is current.
        unsafe { self.cx.mutator.register_finalizer(self.object()) };
    }
}

/// References are equal if they are the same object, the same integer, or both null.
impl PartialEq for Ref<'_> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.value == other.value
    }
}

impl Eq for Ref<'_> {}

impl fmt::Debug for Ref<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.key(), self.as_int()) {
            (Some(key), _) => write!(f, "<{} at {:#x}>", key.name(), self.value.to_bits()),
            (_, Some(int)) => write!(f, "{int}"),
            _ => f.write_str("null"),
        }
    }
}

impl Context {
    /// Takes the next object whose finalizer is due. See [`Ref::register_finalizer`].
    pub fn next_finalizable(&self) -> Option<Ref<'_>> {
        self.mutator.next_finalizable().map(|object| Ref::new(self, object.into()))
    }

    /// Makes a raw value safe to use.
    ///
    /// # Safety
    /// An object must be current in this heap.
    #[inline]
    pub unsafe fn adopt(&self, value: Value) -> Ref<'_> {
        Ref::new(self, value)
    }
}
