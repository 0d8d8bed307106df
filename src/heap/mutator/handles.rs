//! References that any thread can hold: strong, weak, interior and pinned.

use std::ptr::NonNull;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Acquire;

use super::heap::Heap;
use crate::heap::lists::roots::{RootTable, Roots};
use crate::heap::memory::object::{Object, Value};
use crate::heap::system::{WORD, lock};

const STRONG: u8 = 0;
const WEAK: u8 = 1;
const PINNED: u8 = 2;

/// Owns one slot of a table.
#[derive(Debug)]
struct Handle<const KIND: u8> {
    heap: Heap,
    slot: NonNull<AtomicUsize>,
    index: usize,
}

// SAFETY: the slot is atomic, and `heap` keeps it allocated.
unsafe impl<const KIND: u8> Send for Handle<KIND> {}
// SAFETY: as above.
unsafe impl<const KIND: u8> Sync for Handle<KIND> {}

impl<const KIND: u8> Handle<KIND> {
    fn table(roots: &mut Roots) -> &mut RootTable {
        match KIND {
            STRONG => &mut roots.strong,
            WEAK => &mut roots.weak,
            _ => &mut roots.pinned,
        }
    }

    fn new(heap: &Heap, value: Value) -> Self {
        Self::with(heap, || value)
    }

    /// No collection updates the table between the call of `value` and its place there.
    fn with(heap: &Heap, value: impl FnOnce() -> Value) -> Self {
        let mut roots = lock(&heap.0.roots);
        let table = Self::table(&mut roots);
        let index = table.claim();
        table.write(index, value());
        Self { heap: heap.clone(), slot: table.slot(index).into(), index }
    }

    #[inline]
    fn get(&self) -> Value {
        // SAFETY: chunks live as long as the heap.
        Value::from_bits(unsafe { self.slot.as_ref() }.load(Acquire))
    }
}

impl<const KIND: u8> Drop for Handle<KIND> {
    fn drop(&mut self) {
        Self::table(&mut lock(&self.heap.0.roots)).release(self.index);
    }
}

impl<const KIND: u8> Clone for Handle<KIND> {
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
pub struct Root(Handle<STRONG>);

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
        lock(&self.heap().0.roots).strong.write(self.0.index, value);
    }

    /// The heap that this points into.
    #[inline]
    pub fn heap(&self) -> &Heap {
        &self.0.heap
    }
}

/// Follows an object without keeping it alive. It is cleared before the object's finalizer is due.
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
#[derive(Clone, Debug)]
pub struct Weak(Handle<WEAK>);

impl Weak {
    /// Refers weakly to a raw object.
    ///
    /// # Safety
    /// `object` must be current in `heap`.
    pub unsafe fn new(heap: &Heap, object: Object) -> Self {
        Self(Handle::new(heap, object.into()))
    }

    /// The raw object unless it died. It is current if the caller is a running mutator of the heap.
    #[inline]
    pub fn object(&self) -> Option<Object> {
        self.0.get().as_object()
    }

    /// The heap that this points into.
    #[inline]
    pub fn heap(&self) -> &Heap {
        &self.0.heap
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
pub struct Pinned(Handle<PINNED>);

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
