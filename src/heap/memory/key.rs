//! Keys: the static descriptions that objects point at.

use std::any::TypeId;
use std::ops::Range;

use crate::heap::pacing::owned::Owned;
use crate::heap::system::WORD;

/// The most words a record may have, which keeps every record out of the large-object cages.
const MAX_RECORD_WORDS: usize = 4000;
const MAGIC: u32 = 0xCA6E_4B45;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Shape {
    Record,
    /// A record whose one word is a float.
    Float,
    /// A Rust value, which only its [`Methods`] can read.
    Value,
    /// Rust values side by side, with a length as a vector has.
    Slice,
    Vector,
    RawVector,
    /// Words of bytes. The last byte says how many are padding.
    Bytes,
    /// The same, in UTF-8.
    Text,
}

/// What Rust values have beside their handles.
#[derive(Clone, Copy, Default)]
pub struct Survey {
    pub(in crate::heap) owned: Owned,
    /// Whether dropping them may run the embedder's code.
    pub(in crate::heap) runs_code: bool,
    /// Whether they may be used on one thread only.
    pub(in crate::heap) is_local: bool,
}

type Update = unsafe fn(*mut (), Range<usize>, &mut dyn FnMut(usize) -> usize);

/// How a collector handles the Rust values of one type, given the first word after their header.
/// A range picks the items of a slice that lie in those words. A handle is shown as its bits.
#[derive(Debug)]
pub(in crate::heap) struct Methods {
    pub trace: unsafe fn(*mut (), Range<usize>, &mut dyn FnMut(usize)),
    pub update: Update,
    /// The same, for the handles that a store can have changed.
    pub update_stored: Update,
    pub survey: unsafe fn(*mut ()) -> Survey,
    /// Cuts the references of a dead value, and drops it.
    pub bury: unsafe fn(*mut ()),
    pub type_id: fn() -> TypeId,
    pub has_handles: bool,
}

/// Describes the layout of a kind of object. Keys compare by address, so make each a `static`.
///
/// ```
/// use cagelink::heap::Key;
///
/// static PAIR: Key = Key::record("pair", 0, 2);
/// static TEXT: Key = Key::raw_vector("text");
/// assert_eq!(PAIR.bytes(0), 3 * size_of::<usize>());
/// assert_ne!(PAIR, TEXT);
/// ```
#[derive(Debug)]
#[repr(align(16))] // An object's header keeps its flags in the low bits of the key's address.
pub struct Key {
    name: &'static str,
    raw_words: u32,
    ref_fields: u32,
    words: u32,
    shape: Shape,
    linkable: bool,
    magic: u32,
    pub(in crate::heap) methods: Option<&'static Methods>,
    /// The same, unless the values have no handles.
    pub(in crate::heap) traced: Option<&'static Methods>,
}

impl Key {
    const fn new(name: &'static str, shape: Shape, raw_words: usize, ref_fields: usize) -> Self {
        let words = raw_words.saturating_add(ref_fields);
        assert!(words <= MAX_RECORD_WORDS, "a record has at most 4000 words; use a vector");
        let (raw_words, ref_fields, words) = (raw_words as u32, ref_fields as u32, words as u32);
        Self {
            name,
            raw_words,
            ref_fields,
            words,
            shape,
            linkable: false,
            magic: MAGIC,
            methods: None,
            traced: None,
        }
    }

    /// A record: `raw_words` untraced words, then `ref_fields` traced ones, 4000 at most in all.
    pub const fn record(name: &'static str, raw_words: usize, ref_fields: usize) -> Self {
        Self::new(name, Shape::Record, raw_words, ref_fields)
    }

    /// A vector of traced items.
    pub const fn vector(name: &'static str) -> Self {
        Self::new(name, Shape::Vector, 0, 0)
    }

    /// A vector of untraced words.
    pub const fn raw_vector(name: &'static str) -> Self {
        Self::new(name, Shape::RawVector, 0, 0)
    }

    /// An immutable string of bytes. See [`Context::alloc_bytes`](crate::heap::Context::alloc_bytes).
    pub const fn byte_string(name: &'static str) -> Self {
        Self::new(name, Shape::Bytes, 0, 0)
    }

    /// An immutable string of UTF-8. See [`Context::alloc_str`](crate::heap::Context::alloc_str).
    pub const fn text(name: &'static str) -> Self {
        Self::new(name, Shape::Text, 0, 0)
    }

    /// A record that is one float. See [`Context::alloc_float`](crate::heap::Context::alloc_float).
    pub const fn float(name: &'static str) -> Self {
        Self::new(name, Shape::Float, 1, 0)
    }

    /// For one Rust value of so many bytes, or else for a slice of them.
    pub(in crate::heap) const fn of_values(
        name: &'static str,
        bytes: Option<usize>,
        linkable: bool,
        methods: &'static Methods,
    ) -> Self {
        let key = match bytes {
            Some(bytes) => Self::new(name, Shape::Value, bytes.div_ceil(WORD), 0),
            None => Self::new(name, Shape::Slice, 0, 0),
        };
        let traced = if methods.has_handles { Some(methods) } else { None };
        Self { methods: Some(methods), traced, linkable, ..key }
    }

    /// Gives raw word 0 of this record to the links, so that its objects can be linked.
    pub const fn linkable(mut self) -> Self {
        let has_word = matches!(self.shape, Shape::Record) && self.raw_words > 0;
        assert!(has_word, "a linkable key must be a record with at least one raw word");
        self.linkable = true;
        self
    }

    /// The name given to the constructor.
    pub const fn name(&self) -> &'static str {
        self.name
    }

    /// How many untraced words a record has.
    #[inline]
    pub const fn raw_words(&self) -> usize {
        self.raw_words as usize
    }

    /// How many traced fields a record has.
    #[inline]
    pub const fn ref_fields(&self) -> usize {
        self.ref_fields as usize
    }

    /// Whether this describes a record, as opposed to a vector, a string or a Rust value.
    #[inline]
    pub const fn is_record(&self) -> bool {
        matches!(self.shape, Shape::Record | Shape::Float)
    }

    /// Whether every object of this key has the same size, and so no length word.
    #[inline]
    pub(in crate::heap) const fn is_fixed(&self) -> bool {
        matches!(self.shape, Shape::Record | Shape::Float | Shape::Value)
    }

    /// Whether this was made by [`Self::float`].
    #[inline]
    pub const fn is_float(&self) -> bool {
        matches!(self.shape, Shape::Float)
    }

    /// Whether this was made by [`Self::byte_string`].
    #[inline]
    pub const fn is_byte_string(&self) -> bool {
        matches!(self.shape, Shape::Bytes)
    }

    /// Whether this was made by [`Self::text`].
    #[inline]
    pub const fn is_text(&self) -> bool {
        matches!(self.shape, Shape::Text)
    }

    /// Whether this describes a vector of traced items.
    #[inline]
    pub const fn is_vector(&self) -> bool {
        matches!(self.shape, Shape::Vector)
    }

    /// Whether its objects have a length, and may refer to others.
    #[inline]
    pub(in crate::heap) const fn has_traced_items(&self) -> bool {
        self.is_vector() || matches!(self.shape, Shape::Slice) && self.traced.is_some()
    }

    /// Whether this describes a vector of untraced words.
    #[inline]
    pub const fn is_raw_vector(&self) -> bool {
        matches!(self.shape, Shape::RawVector)
    }

    /// Whether raw word 0 is a link slot.
    #[inline]
    pub const fn is_linkable(&self) -> bool {
        self.linkable
    }

    /// The size of an object, saturating. `len` is in words, and a record ignores it.
    #[inline]
    pub const fn bytes(&self, len: usize) -> usize {
        if self.is_fixed() {
            (1 + self.words()) * WORD
        } else {
            len.saturating_add(2).saturating_mul(WORD)
        }
    }

    /// How many words follow a record's header.
    #[inline]
    pub(crate) const fn words(&self) -> usize {
        self.words as usize
    }

    pub(in crate::heap) const fn is_intact(&self) -> bool {
        self.magic == MAGIC
    }
}

impl PartialEq for Key {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Eq for Key {}
