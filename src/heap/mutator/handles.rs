//! References that any thread can hold: strong, weak, interior and pinned.

use std::ptr::NonNull;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Acquire;

use super::heap::Heap;
use crate::heap::lists::roots::{RootTable, Roots};
use crate::heap::memory::object::{Object, Value};
use crate::heap::pause::shared::Shared;
use crate::heap::system::{WORD, lock};

/// One slot of a table. Its handle gives it back, and keeps its heap while it reads it.
#[derive(Clone, Copy, Debug)]
struct Place {
    slot: NonNull<AtomicUsize>,
    index: usize,
}

// SAFETY: the slot is atomic.
unsafe impl Send for Place {}
// SAFETY: as above.
unsafe impl Sync for Place {}

impl Place {
    fn claim(table: &mut RootTable, value: Value) -> Self {
        let index = table.claim();
        table.write(index, value);
        Self { slot: table.slot(index).into(), index }
    }

    /// # Safety
    /// Its heap must be alive.
    #[inline]
    unsafe fn get(self) -> Value {
        // SAFETY: chunks live as long as the heap.
        Value::from_bits(unsafe { self.slot.as_ref() }.load(Acquire))
    }
}

/// Owns a slot of the strong table or of the pinned one, and keeps the heap.
#[derive(Debug)]
struct Handle<const IS_PINNED: bool> {
    heap: Heap,
    place: Place,
}

impl<const IS_PINNED: bool> Handle<IS_PINNED> {
    fn table(roots: &mut Roots) -> &mut RootTable {
        if IS_PINNED { &mut roots.pinned } else { &mut roots.strong }
    }

    fn new(heap: &Heap, value: Value) -> Self {
        Self::with(heap, || value)
    }

    /// No collection updates the table between the call of `value` and its place there.
    fn with(heap: &Heap, value: impl FnOnce() -> Value) -> Self {
        let mut roots = lock(&heap.0.roots);
        Self { heap: heap.clone(), place: Place::claim(Self::table(&mut roots), value()) }
    }

    #[inline]
    fn get(&self) -> Value {
        // SAFETY: this keeps the heap.
        unsafe { self.place.get() }
    }
}

impl<const IS_PINNED: bool> Drop for Handle<IS_PINNED> {
    fn drop(&mut self) {
        Self::table(&mut lock(&self.heap.0.roots)).release(self.place.index);
    }
}

impl<const IS_PINNED: bool> Clone for Handle<IS_PINNED> {
    fn clone(&self) -> Self {
        Self::with(&self.heap, || self.get())
    }
}

/// Keeps a value alive and follows it when it moves. Any thread may hold, share, clone or drop
/// one. A clone is a root of its own, with the same value.
///
/// ```
/// use cagelink::heap::{Heap, Int};
///
/// let heap = Heap::default();
/// let root = heap.enter().get(Int(7)).root();
/// let seen = std::thread::spawn(move || root.get(&heap.enter()).as_int());
/// assert_eq!(seen.join().unwrap(), Some(7));
/// ```
#[derive(Clone, Debug)]
pub struct Root(Handle<false>);

impl Root {
    /// Roots a raw value.
    ///
    /// # Safety
    /// An object must be current in `heap`.
    pub unsafe fn new(heap: &Heap, value: Value) -> Self {
        Self(Handle::new(heap, value))
    }

    /// The raw value, which is current if the caller is a running mutator of the heap.
    #[inline]
    pub fn value(&self) -> Value {
        self.0.get()
    }

    /// Holds another raw value instead.
    ///
    /// # Safety
    /// As for [`Self::new`].
    pub unsafe fn set_value(&self, value: Value) {
        lock(&self.heap().0.roots).strong.write(self.0.place.index, value);
    }

    /// The heap that this points into.
    #[inline]
    pub fn heap(&self) -> &Heap {
        &self.0.heap
    }
}

/// Follows an object without keeping it or its heap alive. It is cleared before the object's
/// finalizer is due. As a field, a [`WeakGc`](crate::heap::WeakGc) costs less.
///
/// ```
/// use cagelink::heap::{Heap, Scope};
///
/// let mut cx = Heap::default().enter();
/// let weak = cx.put(7)?.get(&cx).reference().weak();
/// cx.collect(Scope::Full);
/// assert!(weak.get(&cx).is_none());
/// # Ok::<(), cagelink::heap::OutOfMemory>(())
/// ```
#[derive(Debug)]
pub struct Weak {
    heap: std::sync::Weak<Shared>,
    place: Place,
}

impl Weak {
    /// Refers weakly to a raw object.
    ///
    /// # Safety
    /// `object` must be current in `heap`.
    pub unsafe fn new(heap: &Heap, object: Object) -> Self {
        let place = Place::claim(&mut lock(&heap.0.roots).weak, object.into());
        Self { heap: Arc::downgrade(&heap.0), place }
    }

    /// The raw object unless it died. It is current if the caller is a running mutator of the heap.
    pub fn object(&self) -> Option<Object> {
        self.object_in(&self.heap()?)
    }

    #[inline]
    #[track_caller]
    pub(in crate::heap) fn object_in(&self, heap: &Heap) -> Option<Object> {
        assert!(self.heap.as_ptr() == Arc::as_ptr(&heap.0), "the value belongs to another heap");
        // SAFETY: that is its heap.
        unsafe { self.place.get() }.as_object()
    }

    /// The heap that this points into, unless that is gone.
    pub fn heap(&self) -> Option<Heap> {
        self.heap.upgrade().map(Heap)
    }
}

impl Clone for Weak {
    fn clone(&self) -> Self {
        // SAFETY: the heap is alive.
        let copy =
            |heap: Heap| Place::claim(&mut lock(&heap.0.roots).weak, unsafe { self.place.get() });
        Self { heap: self.heap.clone(), place: self.heap().map_or(self.place, copy) }
    }
}

impl Drop for Weak {
    fn drop(&mut self) {
        self.heap().inspect(|heap| lock(&heap.0.roots).weak.release(self.place.index));
    }
}

/// A root that points inside an object, such as an interpreter's place in its bytecode.
///
/// The pointer is frozen to (object, offset) when it is stored, and melted when it is read, so
/// collections see only an ordinary root.
///
/// ```
/// use cagelink::heap::{Heap, Interior, Key, Scope};
///
/// static CODE: Key = Key::raw_vector("code");
/// let mut mutator = Heap::default().mutator();
/// let code = mutator.try_alloc_vector(&CODE, 4).unwrap();
/// // SAFETY: nothing has collected since `code` was made, and it has the word.
/// let place = unsafe {
///     code.set_raw_word(2, 42);
///     Interior::freeze(mutator.heap(), code, code.raw_items().add(2).cast())
/// };
/// mutator.collect(Scope::Full, &mut ());
/// // SAFETY: the pointer is good until the next collection point.
/// assert_eq!(unsafe { *place.melt().cast::<usize>() }, 42);
/// ```
#[derive(Clone, Debug)]
pub struct Interior {
    object: Root,
    offset: usize,
}

impl Interior {
    /// Roots `pointer`.
    ///
    /// # Safety
    /// `object` must be current in `heap`.
    ///
    /// # Panics
    /// If `pointer` is neither inside the object's words nor just past them.
    pub unsafe fn freeze(heap: &Heap, object: Object, pointer: *const u8) -> Self {
        // SAFETY: the caller's promise.
        let (words, root) = unsafe {
            (object.raw_items() as usize..=object.extent().end, Root::new(heap, object.into()))
        };
        assert!(words.contains(&pointer.addr()), "the pointer is outside the object");
        Self { object: root, offset: pointer.addr() - object.address() }
    }

    /// The pointer, at the object's present address.
    #[inline]
    pub fn melt(&self) -> *mut u8 {
        (self.object.value().to_bits() + self.offset) as *mut u8
    }
}

/// Keeps an object alive and where it is, so that foreign code can use it while others collect.
///
/// ```
/// use cagelink::heap::{Heap, Key, Scope};
///
/// static BYTES: Key = Key::byte_string("bytes");
/// let heap = Heap::default();
/// let mut cx = heap.enter();
/// let line = cx.alloc_bytes(&BYTES, b"hello")?.local();
/// let pinned = cx.pin(line);
/// let address = pinned.as_ptr();
/// cx.park(|| {
///     heap.enter().collect(Scope::Full);
///     assert_eq!((pinned.as_ptr(), pinned.as_bytes()), (address, Some(&b"hello"[..])));
/// });
/// # Ok::<(), cagelink::heap::OutOfMemory>(())
/// ```
#[derive(Clone, Debug)]
pub struct Pinned(Handle<true>);

impl Pinned {
    /// # Safety
    /// `object` must be current in `heap`, and not in its nursery.
    pub(in crate::heap) unsafe fn new(heap: &Heap, object: Object) -> Self {
        Self(Handle::new(heap, object.into()))
    }

    /// The raw object, which is current for as long as this lives.
    #[inline]
    pub fn object(&self) -> Object {
        self.0.get().as_object().expect("only objects are pinned")
    }

    /// The object's first word or byte. Foreign code may write untraced words, and nothing else.
    /// A zero follows the bytes of a string.
    #[inline]
    pub fn as_ptr(&self) -> *mut u8 {
        (self.object().address() + WORD) as *mut u8
    }

    /// The contents, if this is a byte string or text. It needs no context.
    pub fn as_bytes(&self) -> Option<&[u8]> {
        let object = self.object();
        // SAFETY: the object stays put, and a string never changes.
        unsafe {
            (object.key().is_byte_string() || object.key().is_text()).then(|| object.string())
        }
    }

    /// The heap that this points into.
    #[inline]
    pub fn heap(&self) -> &Heap {
        &self.0.heap
    }
}
