//! Keys: the static descriptions that objects point at.

use super::WORD;

/// The most words a record may have, which keeps every record out of the large-object cages.
const MAX_RECORD_WORDS: usize = 4000;
const MAGIC: u32 = 0xCA6E_4B45;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Shape {
    Record,
    Vector,
    RawVector,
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
    words: u32,
    shape: Shape,
    linkable: bool,
    magic: u32,
}

impl Key {
    const fn new(name: &'static str, shape: Shape, raw_words: usize, ref_fields: usize) -> Self {
        let words = raw_words.saturating_add(ref_fields);
        assert!(words <= MAX_RECORD_WORDS, "a record has at most 4000 words; use a vector");
        let (raw_words, words) = (raw_words as u32, words as u32);
        Self { name, raw_words, words, shape, linkable: false, magic: MAGIC }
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

    /// Gives raw word 0 of this record to the links, so that its objects can be linked.
    pub const fn linkable(mut self) -> Self {
        assert!(self.raw_words > 0, "a linkable key must be a record with at least one raw word");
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
        (self.words - self.raw_words) as usize
    }

    /// Whether this describes a record, as opposed to either kind of vector.
    #[inline]
    pub const fn is_record(&self) -> bool {
        matches!(self.shape, Shape::Record)
    }

    /// Whether this describes a vector of traced items.
    #[inline]
    pub const fn is_vector(&self) -> bool {
        matches!(self.shape, Shape::Vector)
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

    /// The size of an object, saturating. A record ignores `len`.
    #[inline]
    pub const fn bytes(&self, len: usize) -> usize {
        if self.is_record() {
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

    pub(super) const fn is_intact(&self) -> bool {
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
