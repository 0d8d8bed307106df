//! Tagged words and the layout of objects.
//!
//! ```text
//! record:            header | raw words | fields
//! vector:   length | header | items
//! gap:      filler | unused
//! ```
//!
//! A reference is the address of the header. The two low bits of the first word tell the three
//! apart, which is what lets a cage be crawled.

use std::num::NonZeroUsize;
use std::ops::Range;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::{Acquire, Relaxed};

use super::key::{Key, Methods, Survey};
use crate::heap::system::WORD;
use crate::heap::system::run::Run;

/// Low bits of a vector's length word. A header's lowest bit is always clear.
pub(in crate::heap) const LENGTH_TAG: usize = 0b01;

/// Header bit: the rest of the header is the address of the copy. Set only inside a collection.
const FORWARDED: usize = 0b10;
/// Header bit: finalizer ordering's one bit. Set only while finalizers are being ordered.
pub(in crate::heap) const ORDERING: usize = 0b100;
/// Header bit: a store must take the barrier's slow path. Set on every old object that is not in
/// a mutator's log, and never under `semispace`.
pub(in crate::heap) const WATCHED: usize = 0b1000;
const FLAGS: usize = 0b1111;
/// All the words of any object.
pub(in crate::heap) const WHOLE: Range<usize> = 0..usize::MAX >> 8;

/// A word that a field can hold: null, a small integer or a reference.
///
/// ```
/// use cagelink::heap::raw::Value;
///
/// assert_eq!(Value::int(-3).as_int(), Some(-3));
/// assert_eq!(Value::NULL.as_object(), None);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Value(usize);

impl Value {
    /// What new fields hold: all bits zero.
    pub const NULL: Self = Self(0);
    /// The smallest immediate integer.
    pub const MIN_INT: isize = isize::MIN >> 1;
    /// The largest immediate integer.
    pub const MAX_INT: isize = isize::MAX >> 1;

    /// An immediate integer, which must lie within [`Self::MIN_INT`] and [`Self::MAX_INT`].
    #[inline]
    pub const fn int(n: isize) -> Self {
        debug_assert!(Self::try_int(n).is_some(), "the integer does not fit in a tagged word");
        Self((n << 1) as usize | 1)
    }

    /// An immediate integer, if `n` fits in one.
    #[inline]
    pub const fn try_int(n: isize) -> Option<Self> {
        if (n << 1) >> 1 == n { Some(Self((n << 1) as usize | 1)) } else { None }
    }

    /// The integer, if this is one.
    #[inline]
    pub const fn as_int(self) -> Option<isize> {
        if self.0 & 1 == 1 { Some(self.0 as isize >> 1) } else { None }
    }

    /// The object, if this is a reference.
    #[inline]
    pub fn as_object(self) -> Option<Object> {
        if self.0 & 1 == 1 { None } else { NonZeroUsize::new(self.0).map(Object) }
    }

    /// Whether this is [`Self::NULL`].
    #[inline]
    pub const fn is_null(self) -> bool {
        self.0 == 0
    }

    /// The tagged word.
    #[inline]
    pub const fn to_bits(self) -> usize {
        self.0
    }

    /// The inverse of [`Self::to_bits`].
    #[inline]
    pub const fn from_bits(bits: usize) -> Self {
        Self(bits)
    }
}

impl From<Object> for Value {
    #[inline]
    fn from(object: Object) -> Self {
        Self(object.address())
    }
}

/// The address of an object. Any collection may move or free it, unless noted otherwise.
///
/// # Safety
///
/// Every unsafe method needs the object to be *current*: obtained since the last point at which
/// its heap could collect. Indexes must be in bounds for the object's shape; only debug builds
/// check them.
///
/// ```
/// use cagelink::heap::{Heap, Key, raw::Value};
///
/// static CELL: Key = Key::record("cell", 0, 1);
/// let mut mutator = Heap::default().mutator();
/// let cell = mutator.try_alloc(&CELL).unwrap();
/// // SAFETY: nothing has collected since `cell` was made, and it has the field.
/// unsafe {
///     mutator.set_field(cell, 0, Value::int(7));
///     assert_eq!(cell.field(0).as_int(), Some(7));
/// }
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub struct Object(NonZeroUsize);

// The type's documentation states the one contract that these methods share.
#[allow(clippy::missing_safety_doc, unsafe_op_in_unsafe_fn)]
impl Object {
    /// The address of the header.
    #[inline]
    pub const fn address(self) -> usize {
        self.0.get()
    }

    /// The inverse of [`Self::address`]. The address must not be zero.
    #[inline]
    pub const unsafe fn from_address(address: usize) -> Self {
        Self(NonZeroUsize::new_unchecked(address))
    }

    /// The object's key.
    #[inline]
    pub unsafe fn key(self) -> &'static Key {
        &*((self.header() & !FLAGS) as *const Key)
    }

    /// Untraced word `i` of a record or raw vector.
    #[inline]
    pub unsafe fn raw_word(self, i: usize) -> usize {
        self.word(i).load(Relaxed)
    }

    /// Writes untraced word `i` of a record or raw vector.
    #[inline]
    pub unsafe fn set_raw_word(self, i: usize, word: usize) {
        self.word(i).store(word, Relaxed);
    }

    /// The traced field at word `i` of a record. Raw words count: the first field of
    /// `Key::record(_, 2, 1)` is `field(2)`, so that no key is consulted.
    #[inline]
    pub unsafe fn field(self, i: usize) -> Value {
        debug_assert!(self.has_field(i), "{} has no field at word {i}", self.key().name());
        Value(self.word(i).load(Acquire))
    }

    /// The length of a vector.
    #[inline]
    #[allow(clippy::len_without_is_empty)]
    pub unsafe fn len(self) -> usize {
        debug_assert!(!self.key().is_fixed(), "{} is not a vector", self.key().name());
        *((self.address() - WORD) as *const usize) >> 2
    }

    /// Item `i` of a traced vector.
    #[inline]
    pub unsafe fn item(self, i: usize) -> Value {
        debug_assert!(self.key().is_vector(), "{} has no items", self.key().name());
        Value(self.word(i).load(Acquire))
    }

    /// The first word after the header. References must not be written through it.
    #[inline]
    pub unsafe fn raw_items(self) -> *mut usize {
        (self.address() + WORD) as *mut usize
    }

    /// Calls `f` with each object that this one refers to.
    #[inline]
    pub unsafe fn for_each_child(self, mut f: impl FnMut(Object)) {
        self.for_each_in_value(WHOLE, &mut f);
        self.slots().iter().filter_map(|slot| Value(slot.load(Acquire)).as_object()).for_each(f);
    }

    /// If this has Rust values, calls `f` with each object that those in `words` refer to.
    #[inline(always)]
    pub(in crate::heap) unsafe fn for_each_in_value(
        self,
        words: Range<usize>,
        mut f: impl FnMut(Object),
    ) {
        if let Some(methods) = self.key().traced {
            let mut visit = |word| Value(word).as_object().map_or((), &mut f);
            (methods.trace)(self.raw_items().cast(), words, &mut visit);
        }
    }

    /// The same, and puts what `f` gives in its place. Given the words that were `stored` to, it
    /// may leave out what no store can change. The world must be stopped.
    #[inline(always)]
    pub(in crate::heap) unsafe fn update_in_value(
        self,
        stored: Option<Range<usize>>,
        mut f: impl FnMut(Object) -> Object,
    ) {
        if let Some(methods) = self.key().traced {
            let mut visit = |word| Value(word).as_object().map_or(word, |to| f(to).address());
            let update = if stored.is_some() { methods.update_stored } else { methods.update };
            update(self.raw_items().cast(), stored.unwrap_or(WHOLE), &mut visit);
        }
    }

    /// Replaces each object that this one refers to by what `f` gives. The world must be stopped.
    #[inline(always)]
    pub(in crate::heap) unsafe fn update_children(self, mut f: impl FnMut(Object) -> Object) {
        update_slots(self.slots(), &mut f);
        self.update_in_value(None, f);
    }

    pub(in crate::heap) unsafe fn survey(self) -> Survey {
        let survey = |methods: &Methods| (methods.survey)(self.raw_items().cast());
        self.key().methods.map(survey).unwrap_or_default()
    }

    /// Copies the object, which fills `from`, to `to`. The copy gains `flags`.
    #[inline(always)]
    pub(in crate::heap) unsafe fn move_to(self, from: Run, to: usize, flags: usize) -> Self {
        copy_words(from, to);
        let copy = Self::from_address(to + (self.address() - from.start));
        copy.set_header(self.header() | flags);
        self.set_header(copy.address() | FORWARDED);
        copy
    }

    /// The contents of a byte string or of text.
    #[inline]
    pub(in crate::heap) unsafe fn string<'a>(self) -> &'a [u8] {
        let padded = std::slice::from_raw_parts(self.raw_items().cast::<u8>(), self.len() * WORD);
        &padded[..padded.len() - 1 - usize::from(padded[padded.len() - 1])]
    }

    /// Gives the object another key of the same size. The world must be stopped.
    pub(in crate::heap) unsafe fn set_key(self, key: &'static Key) {
        self.set_header(std::ptr::from_ref(key) as usize | self.header() & FLAGS);
    }

    pub(in crate::heap) unsafe fn has_field(self, i: usize) -> bool {
        (self.key().raw_words()..self.key().words()).contains(&i)
    }

    #[inline]
    pub(in crate::heap) unsafe fn word<'a>(self, i: usize) -> &'a AtomicUsize {
        debug_assert!(
            i < if self.key().is_fixed() { self.key().words() } else { self.len() },
            "word {i} is outside this {}",
            self.key().name()
        );
        AtomicUsize::from_ptr(self.raw_items().add(i))
    }

    /// The memory the object occupies, a vector's length word included, and its traced words.
    #[inline(always)]
    pub(in crate::heap) unsafe fn layout<'a>(self) -> (Run, &'a [AtomicUsize]) {
        let (key, at) = (self.key(), self.address());
        let (start, words, first, slots) = if key.is_fixed() {
            (at, key.words(), key.raw_words(), key.ref_fields())
        } else {
            let len = self.len();
            (at - WORD, len, 0, if key.is_vector() { len } else { 0 })
        };
        let slots = std::slice::from_raw_parts(self.raw_items().add(first).cast(), slots);
        (Run { start, end: at + (1 + words) * WORD }, slots)
    }

    #[inline(always)]
    pub(in crate::heap) unsafe fn slots<'a>(self) -> &'a [AtomicUsize] {
        let (key, first) = (self.key(), self.raw_items().cast::<AtomicUsize>());
        match key.is_vector() {
            true => std::slice::from_raw_parts(first, self.len()),
            false => std::slice::from_raw_parts(first.add(key.raw_words()), key.ref_fields()),
        }
    }

    #[inline(always)]
    pub(in crate::heap) unsafe fn extent(self) -> Run {
        self.layout().0
    }

    /// The object that starts at `start`.
    #[inline]
    pub(in crate::heap) unsafe fn starting_at(start: usize) -> Self {
        Self::from_address(start + (*(start as *const usize) & LENGTH_TAG) * WORD)
    }

    /// Writes a record's header at `start`, and leaves its words as they are.
    #[inline]
    pub(in crate::heap) unsafe fn new_record(start: usize, key: &'static Key) -> Self {
        *(start as *mut usize) = std::ptr::from_ref(key) as usize;
        Self::from_address(start)
    }

    /// Writes a vector's length and header at `start`, and leaves its items as they are.
    #[inline]
    pub(in crate::heap) unsafe fn new_vector(start: usize, key: &'static Key, len: usize) -> Self {
        *(start as *mut usize) = len << 2 | LENGTH_TAG;
        Self::new_record(start + WORD, key)
    }

    #[inline]
    pub(in crate::heap) unsafe fn header(self) -> usize {
        AtomicUsize::from_ptr(self.address() as *mut usize).load(Relaxed)
    }

    #[inline]
    pub(in crate::heap) unsafe fn set_header(self, header: usize) {
        AtomicUsize::from_ptr(self.address() as *mut usize).store(header, Relaxed);
    }

    #[inline]
    pub(in crate::heap) unsafe fn has_flag(self, flag: usize) -> bool {
        self.header() & flag != 0
    }

    #[inline]
    pub(in crate::heap) unsafe fn set_flag(self, flag: usize, on: bool) {
        self.set_header(if on { self.header() | flag } else { self.header() & !flag });
    }

    /// The copy that this collection made, if any.
    #[inline]
    pub(in crate::heap) unsafe fn forwarded(self) -> Option<Self> {
        let header = self.header();
        (header & FORWARDED != 0).then(|| Self::from_address(header - FORWARDED))
    }
}

impl Run {
    /// The objects in the run. An object's key is first read when the next one is asked for.
    ///
    /// # Safety
    /// Objects and gaps must tile the run, and stay as they are during the crawl.
    pub unsafe fn crawl(self) -> impl Iterator<Item = Object> {
        let mut previous: Option<Object> = None;
        // SAFETY: each step lands on the start of the next tile.
        std::iter::from_fn(move || unsafe {
            let mut at = previous.map_or(self.start, |object| object.extent().end);
            while at < self.end {
                let Some(gap) = Self::gap_at(at) else {
                    previous = Some(Object::starting_at(at));
                    return previous;
                };
                at = gap.end.max(at + WORD);
            }
            None
        })
    }
}

/// Replaces each object in `slots` by what `f` gives. The world must be stopped.
#[inline(always)]
pub(in crate::heap) fn update_slots(slots: &[AtomicUsize], mut f: impl FnMut(Object) -> Object) {
    for slot in slots {
        if let Some(object) = Value(slot.load(Relaxed)).as_object() {
            slot.store(f(object).address(), Relaxed);
        }
    }
}

/// # Safety
/// `from` must be readable, and as many bytes at `to` writable.
#[inline(always)]
unsafe fn copy_words(from: Run, to: usize) {
    let (source, target, words) = (from.start as *const usize, to as *mut usize, from.len() / WORD);
    // SAFETY: every copy stays inside both ranges. Two that overlap cover a small object without
    // a loop or a call.
    unsafe {
        let both_ends = |part: usize| {
            target.copy_from_nonoverlapping(source, part);
            target.add(words - part).copy_from_nonoverlapping(source.add(words - part), part);
        };
        match words {
            2..=4 => both_ends(2),
            5..=8 => both_ends(4),
            _ => target.copy_from_nonoverlapping(source, words),
        }
    }
}
