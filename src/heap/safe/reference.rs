//! Checked references, valid until their context can next collect.

use std::fmt;
use std::sync::atomic::Ordering::{AcqRel, Acquire};

use super::{Context, Local, Storable};
use crate::heap::object::{Object, Value};
use crate::heap::{Key, Root, Weak};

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

    /// Writes slot `i`, through the barrier.
    #[inline(always)]
    #[track_caller]
    pub fn set(self, i: usize, value: impl Storable) {
        let (object, value) = (self.object(), value.value_in(self.cx));
        // SAFETY: both are current in one heap, and the slot exists.
        unsafe {
            let _checked = &object.slots()[i];
            self.cx.mutator.store(object, object.key().raw_words() + i, value);
        }
    }

    /// Writes `new` to slot `i` if that holds `current`, as one atomic step, through the barrier.
    /// Gives what it held, as `Ok` if that was `current`.
    ///
    /// ```
    /// # use cagelink::heap::{Heap, Int, Key, Null};
    /// static CELL: Key = Key::record("cell", 0, 1);
    /// let mut cx = Heap::default().enter();
    /// let cell = cx.alloc(&CELL)?;
    /// assert!(cell.compare_exchange(0, Null, Int(1)).is_ok());
    /// assert_eq!(cell.compare_exchange(0, Null, Int(2)).unwrap_err().as_int(), Some(1));
    /// # Ok::<(), cagelink::heap::OutOfMemory>(())
    /// ```
    #[inline]
    #[track_caller]
    pub fn compare_exchange(
        self,
        i: usize,
        current: impl Storable,
        new: impl Storable,
    ) -> Result<Self, Self> {
        let (object, cx) = (self.object(), self.cx);
        let (current, new) = (current.value_in(cx), new.value_in(cx));
        // SAFETY: all are current in one heap, and the slot exists.
        let outcome = unsafe {
            let _checked = &object.slots()[i];
            cx.mutator.compare_exchange(object, object.key().raw_words() + i, current, new)
        };
        outcome.map(|value| Self::new(cx, value)).map_err(|value| Self::new(cx, value))
    }

    /// Copies `n` items from `source[from..]` to `self[at..]`, which may overlap. Both must be
    /// vectors, and both traced or both raw.
    #[track_caller]
    pub fn copy_from(self, at: usize, source: Ref<'_>, from: usize, n: usize) {
        self.cx.check_heap(source.cx.heap());
        let (target, source) = (self.object(), source.object());
        // SAFETY: both are current in one heap, and the checks are the rest of the contract.
        unsafe {
            let keys = [target.key(), source.key()];
            let alike = keys.iter().all(|key| key.is_vector())
                || keys.iter().all(|key| key.is_raw_vector());
            assert!(alike, "items can be copied only between vectors of one kind");
            let fits = |vector: Object, first: usize| first.saturating_add(n) <= vector.len();
            assert!(fits(target, at) && fits(source, from), "the range is out of bounds");
            self.cx.mutator.copy_items(target, at, source, from, n);
        }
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

    /// Roots the value for this context.
    #[inline(always)]
    pub fn local(self) -> Local {
        Local::new(self.cx, self.value)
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
